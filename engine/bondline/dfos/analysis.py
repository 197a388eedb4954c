"""Bond stress and cracks for every reading."""

import warnings
from typing import Literal

import numpy as np
import xarray as xr

from bondline.dfos.cleaning import KEPT, MAX_GAP, clean_profiles
from bondline.dfos.cracks import Crack, measure
from bondline.dfos.fitting import FEWEST_GAGES
from bondline.dfos.inputs import (
    MICRO,
    Floats,
    Quantity,
    like,
    positive,
    profiles,
    warn_of_unit_slips,
)
from bondline.dfos.tracking import track
from bondline.dfos.variables import described
from bondline.errors import BondlineWarning, check_choice
from bondline.store.progress import show_progress
from bondline.version import __version__

_LEAST_PROMINENCE = 50.0
_PROMINENCE_PER_NOISE = 8.0
_LEAST_TRACKING_DISTANCE = 10.0
_VALUES_PER_CHUNK = 200_000


def analyze(
    strain: xr.DataArray,
    *,
    modulus: Quantity,
    thickness: Quantity,
    derivative: Literal["adaptive", "forward"] = "adaptive",
    width: Literal["total", "net"] = "total",
    prominence: Quantity | None = None,
    max_gap: Quantity = MAX_GAP,
    progress: bool = False,
) -> xr.Dataset:
    """Clean the strain, and find the bond stress `E t dε/dx` and the cracks of every reading.

    Args:
        strain: Over (time, x) or x alone, as `read` returns it, with tension positive.
        modulus, thickness: Of the composite, in MPa and mm.
        derivative: `adaptive` stands noise and keeps peaks; `forward` is the plain difference.
        width: `total` integrates the strain over a crack's zone; `net` takes off the level
            between cracks first.
        prominence: How far a peak must rise to be a crack, in microstrain. By default 50, or 8
            times the reading's noise if that is more.
        max_gap: As for `clean`.
        progress: Report on stderr how far a long analysis has come.

    Returns:
        What `clean` returns, `bond_stress` over (time, x), and over (time, crack):
        `crack_position`, `crack_width`, `effective_length` (the mean of both sides), `zone_start`,
        `zone_end`, `crack_strain` and `peak_bond_stress`. They are NaN while a crack is not seen,
        and where a gap or the end of the fiber hides what they need.
    """
    check_choice("derivative", derivative, ("adaptive", "forward"))
    check_choice("width", width, ("total", "net"))
    modulus, thickness = positive("modulus", modulus, "MPa"), positive("thickness", thickness, "mm")
    warn_of_unit_slips(modulus, thickness)
    least = None if prominence is None else positive("prominence", prominence, "microstrain")
    result = clean_profiles(profiles(strain, gages=FEWEST_GAGES), max_gap)
    x, values, flags = result["x"].values, result["strain"].values, result["cleaning"].values

    slope = np.empty_like(values)
    readings = []
    noises = result["noise"].values
    size = max(_VALUES_PER_CHUNK // len(x), 1)
    chunks = [range(start, len(values))[:size] for start in range(0, len(values), size)]
    with show_progress("Analyzing", len(chunks), enabled=progress and len(chunks) > 1) as advance:
        for chunk in chunks:
            for step in chunk:
                row, noise = values[step], noises[step]
                threshold = least or max(_LEAST_PROMINENCE, _PROMINENCE_PER_NOISE * noise)
                slope[step], cracks = measure(x, row, flags[step] == KEPT, noise, threshold)
                if derivative == "forward":
                    slope[step] = np.append(np.diff(row) / np.diff(x), np.nan)
                    cracks = [_with_steepest_of(slope[step], x, crack) for crack in cracks]
                readings.append(np.array(cracks).reshape(-1, len(Crack._fields)))
            advance()

    stress_per_slope = modulus * thickness * MICRO
    slope *= stress_per_slope
    tolerance = max(_LEAST_TRACKING_DISTANCE, 2 * float(np.median(np.diff(x))))
    position, tip, start, end, total_width, net_width, steepest = _by_identity(readings, tolerance)
    per_crack = {
        "crack_position": position,
        "crack_width": total_width if width == "total" else net_width,
        "effective_length": (end - start) / 2,
        "zone_start": start,
        "zone_end": end,
        "crack_strain": tip,
        "peak_bond_stress": steepest * stress_per_slope,
    }
    result["bond_stress"] = (("time", "x"), slope)
    result = result.assign({name: (("time", "crack"), each) for name, each in per_crack.items()})
    result = result.assign_coords(crack=np.arange(1, position.shape[1] + 1))
    result.attrs |= {"modulus": modulus, "thickness": thickness, "derivative": derivative}
    result.attrs |= {"width": width, "prominence": least or "auto", "bondline_version": __version__}
    _warn_of_unmeasured(result)
    return like(described(result), strain)


def _with_steepest_of(slope: Floats, x: Floats, crack: Crack) -> Crack:
    # A zone without an end runs off the fiber.
    inside = ~((x < crack.start) | (x > crack.end))[:-1]
    steepest = np.abs(slope[:-1][inside]).max() if inside.any() else np.nan
    return crack._replace(steepest_slope=float(steepest))


def _by_identity(readings: list[Floats], tolerance: float) -> Floats:
    """The fields of `Crack`, each over (time, crack)."""
    identities, count = track([cracks[:, 0] for cracks in readings], tolerance)
    table = np.full((len(Crack._fields), len(readings), count), np.nan)
    for step, (cracks, identity) in enumerate(zip(readings, identities, strict=True)):
        table[:, step, identity] = cracks.T
    return table


def _warn_of_unmeasured(result: xr.Dataset) -> None:
    seen = result["crack_position"].notnull()
    if count := int((seen & result["crack_width"].isnull()).sum()):
        warnings.warn(
            f"{count} of {int(seen.sum())} crack widths are NaN, since the zone runs into an end "
            "of the fiber or holds a gap longer than max_gap.",
            BondlineWarning,
            stacklevel=3,
        )
