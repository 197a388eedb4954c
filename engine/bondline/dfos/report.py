"""What is said about a result: the model beside it, and its cracks as a table."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from bondline.dfos.monitoring import Curve, monitor
from bondline.dfos.variables import described
from bondline.errors import InputError
from bondline.store.tabular import inert

# What a terminal shows of each crack: a heading and the decimals.
_PRINTED = {
    "crack_position": ("position", 1),
    "crack_width": ("width", 4),
    "effective_length": ("length", 1),
    "peak_bond_stress": ("peak stress", 2),
    "model_peak_bond_stress": ("by the model", 2),
    "margin": ("margin", 2),
    "model_margin": ("model margin", 2),
}


def with_model(
    result: xr.Dataset, *, alpha: float, curve: Curve | None, bond_strength: float | None
) -> xr.Dataset:
    """`result` with the model's peak stress `α L`, and the margins against a strength."""
    length, added = result["effective_length"], {}
    if curve is not None:
        length = monitor(result["crack_width"], curve=curve)["effective_length"]
        added["model_effective_length"] = length
    added["model_peak_bond_stress"] = peak = alpha * length
    settings = {"alpha": alpha}
    if bond_strength is not None:
        added["margin"] = bond_strength - result["peak_bond_stress"]
        added["model_margin"] = bond_strength - peak
        settings["bond_strength"] = bond_strength
    bare = {name: each.drop_attrs(deep=False) for name, each in added.items()}
    return described(result.assign(bare).assign_attrs(settings))


def chosen_reading(result: xr.Dataset | xr.DataArray, reading: int | None) -> int:
    """The index `reading`, checked, or else that of the highest mean strain."""
    count = result.sizes["time"]
    if reading is None:
        return int(np.nan_to_num(result["strain"].mean("x").values, nan=-np.inf).argmax())
    if not isinstance(reading, int | np.integer) or not -count <= reading < count:
        raise InputError(f"There is no reading {reading!r}. They run from 0 to {count - 1}.")
    return int(reading) % count


def reading_name(one: xr.Dataset) -> str:
    """The heading or the time of a single reading, if it has either."""
    if "label" in one.coords:
        return str(one["label"].item())
    if "time" not in one.coords:
        return ""
    time = one["time"].values
    return str(pd.Timestamp(time[()])) if time.dtype.kind == "M" else f"reading {time}"


def write_crack_table(result: xr.Dataset, path: Path, *, decimal_comma: bool) -> None:
    """A CSV file with a row for each crack of each reading."""
    cracks = result[[name for name, each in result.data_vars.items() if "crack" in each.dims]]
    table = cracks.to_dataframe(["time", "crack"]).reset_index().dropna(subset="crack_position")
    table = table[[*(name for name in ("time", "label", "crack") if name in table), *cracks]]
    plain = True
    if "label" in table:
        table["label"] = table["label"].astype(str).map(inert)
        plain = all(map(str.isascii, table["label"]))
    table.rename(columns={name: f"{name} [{cracks[name].units}]" for name in cracks}).to_csv(
        path,
        index=False,
        float_format="%.7g",
        sep=";" if decimal_comma else ",",
        decimal="," if decimal_comma else ".",
        encoding="utf-8" if plain else "utf-8-sig",
    )


def crack_lines(one: xr.Dataset) -> Iterator[str]:
    """The cracks of a single reading, in columns."""
    cracks = one.drop_dims("x").dropna("crack", subset=["crack_position"])
    if not cracks.sizes["crack"]:
        yield "No cracks."
        return
    columns = [["crack", "", *map(str, cracks["crack"].values)]]
    for name, (heading, decimals) in _PRINTED.items():
        if name in cracks:
            cells = (f"{value:.{decimals}f}" for value in cracks[name].values)
            columns.append([heading, cracks[name].units, *cells])
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  ".join(map(str.rjust, row, widths))
