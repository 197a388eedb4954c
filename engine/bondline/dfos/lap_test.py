"""The reduction of a double-lap shear test to effective length against crack width."""

import warnings

import numpy as np
import xarray as xr

from bondline.dfos.cleaning import MAX_GAP, clean_profiles
from bondline.dfos.fitting import FEWEST_GAGES, fit_peak
from bondline.dfos.inputs import (
    MICRO,
    Floats,
    Quantity,
    Sweepable,
    aligned,
    number,
    numbers,
    pair,
    profiles,
)
from bondline.dfos.variables import described
from bondline.errors import BondlineWarning, InputError

_LEAST_STRAIN = 50.0
_STRAIN_PER_NOISE = 8.0
# A composite that keeps this share of its strain to the last gage was not measured to its foot.
_CUT_OFF_SHARE = 0.05


def double_lap(
    strain: xr.DataArray,
    *,
    displacement: Sweepable,
    unbonded: tuple[Quantity, Quantity],
    elongation: Sweepable | None = None,
    max_gap: Quantity = MAX_GAP,
) -> xr.DataArray:
    """The curve of effective length against equivalent crack width, for `monitor`.

    The width is the blocks' relative displacement less the elongation of the unbonded composite.
    The length runs from an end of the unbonded stretch to where the strain has died out, as a
    mean over the blocks that the gages cover. Readings that give no length are left out.

    Args:
        strain: Of the composite, over (time, x).
        displacement: Between the blocks in mm, one value for each reading.
        unbonded: Where the unbonded stretch between the blocks starts and ends, on the `x` axis.
        elongation: Of that stretch, in mm. By default its mean strain times its length.
    """
    start, end = sorted(number("unbonded", each, "mm") for each in pair("unbonded", unbonded))
    cleaned = clean_profiles(profiles(strain, gages=FEWEST_GAGES), max_gap)
    x, rows = cleaned["x"].values, cleaned["strain"].values
    if end < x[0] - MAX_GAP or start > x[-1] + MAX_GAP:
        raise InputError(f"The gages, from {x[0]:g} to {x[-1]:g} mm, miss the unbonded stretch.")
    if elongation is None:
        stretching = np.array([_elongation(x, row, start, end) for row in rows])
    else:
        stretching = _per_reading("elongation", elongation, cleaned["strain"])
    widths = _per_reading("displacement", displacement, cleaned["strain"]) - stretching

    least = np.maximum(_LEAST_STRAIN, _STRAIN_PER_NOISE * cleaned["noise"].values)
    loaded = np.nan_to_num(rows).max(axis=1) >= least
    lengths = np.full(len(rows), np.nan)
    for step in np.flatnonzero(loaded):
        sides = [_length(x - end, rows[step]), _length(start - x[::-1], rows[step, ::-1])]
        if found := [side for side in sides if np.isfinite(side)]:
            lengths[step] = np.mean(found)
    usable = np.isfinite(lengths) & (widths > 0)
    cause = "the displacement is within the elongation, or the strain outruns the gages"
    if not usable.any():
        raise InputError(f"No reading gives a point: there is no load, {cause}.")
    if count := np.count_nonzero(loaded & ~usable):
        warnings.warn(f"{count} loaded readings give no point: {cause}.", BondlineWarning, 2)
    order = np.flatnonzero(usable)[np.argsort(widths[usable])]
    coords = {"crack_width": widths[order], "time": ("crack_width", cleaned["time"].values[order])}
    return described(xr.DataArray(lengths[order], coords, "crack_width", name="effective_length"))


def _per_reading(name: str, values: Sweepable, strain: xr.DataArray) -> Floats:
    if isinstance(values, xr.DataArray):
        aligned(values, strain)
    series = np.atleast_1d(numbers(name, values if np.ndim(values) else [values], "mm"))
    if series.shape != (len(strain),):
        raise InputError(f"{name} has {series.size} values for {len(strain)} readings.")
    return series


def _elongation(x: Floats, strain: Floats, start: float, end: float) -> float:
    known = np.isfinite(strain)
    if not known.any():
        return np.nan
    free = strain[known & (x >= start) & (x <= end)]
    mean = free.mean() if len(free) else np.interp((start + end) / 2, x[known], strain[known])
    return float(mean * (end - start) * MICRO)


def _length(distance: Floats, strain: Floats) -> float:
    """How far the strain reaches into a block, by the same fit that measures a beam's cracks."""
    bonded = (distance >= 0) & np.isfinite(strain)
    distance, strain = distance[bonded], strain[bonded]
    if len(distance) < FEWEST_GAGES or strain.max() < _LEAST_STRAIN:
        return np.nan
    top = np.argmax(strain)
    if strain[top:].min() > 0.2 * strain[top]:
        return np.nan
    shoulder, half = (
        distance[top + np.argmax(strain[top:] < share * strain[top])] for share in (0.9, 0.5)
    )
    # Debonding leaves a plateau before the fall, which counts toward the length but is no peak.
    plateau = max(2 * shoulder - half, 0.0) if shoulder > 0.6 * half else 0.0
    half_width = half - plateau
    near = (distance > plateau) & (distance < plateau + 8 * half_width)
    if np.count_nonzero(near) < FEWEST_GAGES // 2 + 1:
        return np.nan
    reach, fall = distance[near] - plateau, strain[near]
    peak = fit_peak(np.r_[-reach[::-1], reach], np.r_[fall[::-1], fall], 0.0, half_width)
    if strain[-3:].mean() > _CUT_OFF_SHARE * strain[top] and peak.feet()[1] > reach[-1]:
        return np.nan
    return float(min(plateau + np.ptp(peak.feet()) / 2, distance[-1]))
