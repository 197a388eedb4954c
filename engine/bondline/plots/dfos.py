"""Strain and bond stress along a fiber, with its cracks and the model."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bondline.dfos.inputs import Quantity, positive
from bondline.dfos.model import ALPHA, PEAK_DISTANCE, armonico
from bondline.dfos.report import chosen_reading, reading_name
from bondline.errors import InputError
from bondline.plots.style import BLUE, GRAY, VERMILION, new_figure

__all__ = ["plot_fiber"]

_MOST_NUMBERED_CRACKS = 40


def plot_fiber(
    result: xr.Dataset,
    *,
    reading: int | None = None,
    alpha: Quantity = ALPHA,
    peak_distance: Quantity = PEAK_DISTANCE,
) -> Figure:
    """One reading of what `bondline.dfos.analyze` returns, with Armonico's model over each crack.

    The model starts from the measured strain at the crack. Its length is the measured one, or
    `model_effective_length` if the result holds that.

    Args:
        reading: Its number, from 0, or from -1 for the last. By default the most strained.
    """
    if not isinstance(result, xr.Dataset) or not {"bond_stress", "zone_end"} <= set(result):
        raise InputError("This plots what `bondline.dfos.analyze` returns.")
    alpha = positive("alpha", alpha, "N/mm^3")
    peak_distance = positive("peak_distance", peak_distance, "mm")
    one = result.isel(time=chosen_reading(result, reading)) if "time" in result.dims else result
    cracks = one.drop_dims("x").dropna("crack", subset=["crack_position"])

    figure = new_figure(10, 6)
    upper, lower = figure.subplots(2, sharex=True)
    for axes, name, label in (
        (upper, "strain", "Strain (microstrain)"),
        (lower, "bond_stress", "Bond stress (MPa)"),
    ):
        axes.plot(one["x"], one[name], color=BLUE, linewidth=1.2, label="measured")
        axes.set_ylabel(label)
        axes.margins(x=0)
        _mark_cracks(axes, cracks)
    lower.set_xlabel("Position along the fiber (mm)")
    lower.axhline(0, color="0.8", linewidth=0.6, zorder=0)
    if 0 < cracks.sizes["crack"] <= _MOST_NUMBERED_CRACKS:
        numbers = upper.secondary_xaxis("top")
        numbers.set_xticks(cracks["crack_position"].values, map(str, cracks["crack"].values))
        numbers.set_xlabel("Crack")
    x, strain, stress = _model(cracks, alpha, peak_distance)
    if len(x):
        style = {"color": VERMILION, "linewidth": 1.2, "linestyle": (0, (3, 1.5))}
        upper.plot(x, strain, **style, label=f"model, α = {alpha:g} N/mm³")
        lower.plot(x, stress, **style)
    handles, labels = upper.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
    names = [one.attrs.get("test_name") or one.attrs.get("source"), reading_name(one)]
    figure.suptitle(", ".join(filter(None, names)), parse_math=False, usetex=False)
    return figure


def _mark_cracks(axes: Axes, cracks: xr.Dataset) -> None:
    places = (cracks[name].values for name in ("crack_position", "zone_start", "zone_end"))
    for position, start, end in zip(*places, strict=True):
        axes.axvline(position, color=GRAY, linewidth=0.6, zorder=1, label="crack")
        if np.isfinite(start + end):
            axes.axvspan(start, end, facecolor="0.93", edgecolor="white", zorder=0, label="zone")


def _model(cracks: xr.Dataset, alpha: float, peak_distance: float) -> np.ndarray:
    """Rows of position, strain and signed stress, with NaN between cracks to break the line."""
    length = cracks.get("model_effective_length", cracks["effective_length"])
    cracks = cracks.assign(length=length).isel(crack=(length > peak_distance).values)
    if not cracks.sizes["crack"]:
        return np.empty((3, 0))
    beyond = peak_distance + (cracks["length"] - peak_distance) * _steps(0, 1, 40)
    reach = xr.concat([0 * beyond + peak_distance * _steps(0, 1, 40), beyond], "step")
    distance = xr.concat([-reach.isel(step=slice(None, None, -1)), reach], "step")
    model = armonico(
        distance.drop_attrs(),
        effective_length=cracks["length"],
        crack_strain=cracks["crack_strain"],
        modulus=cracks.attrs["modulus"],
        thickness=cracks.attrs["thickness"],
        alpha=alpha,
        peak_distance=peak_distance,
    )
    x = cracks["crack_position"] + distance
    x = x.where(~((x < cracks["zone_start"]) | (x > cracks["zone_end"])))
    rows: tuple[Any, ...] = x, model["strain"], -np.sign(distance) * model["bond_stress"]
    return np.array(
        [row.transpose("crack", "step").pad(step=(0, 1)).values.ravel() for row in rows]
    )


def _steps(start: float, stop: float, count: int) -> xr.DataArray:
    return xr.DataArray(np.linspace(start, stop, count), dims="step")
