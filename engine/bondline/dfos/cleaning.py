"""Dropouts and spikes."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from bondline.dfos.inputs import Floats, Quantity, like, number, profiles
from bondline.dfos.variables import described
from bondline.errors import InputError

KEPT, DROPOUT, SPIKE, GAP = range(4)
MAX_GAP = 8.0
# Exports carry one decimal, so no reading is truly quieter than this, in microstrain.
_LEAST_NOISE = 0.03
# Closer gages overlap, so that their noise is alike and hides from a difference.
_INDEPENDENT_PITCH = 1.3
_NORMAL_MEDIAN_DEVIATION = 0.6745
# The share of its rise per gage by which a steep flank may wobble.
_FLANK_SLACK = 0.15


def clean(strain: xr.DataArray, *, max_gap: Quantity = MAX_GAP) -> xr.Dataset:
    """Replace dropouts and spikes by interpolation along the fiber.

    A gap longer than `max_gap` (mm of missing gages), or at an end of the fiber, stays NaN.

    Returns:
        `strain`; `cleaning`, which flags each value as 0 kept, 1 a dropout filled, 2 a spike
        replaced or 3 left NaN; and each reading's `noise`. The attributes `dropouts_filled`,
        `spikes_removed` and `values_missing` count the values.
    """
    return like(clean_profiles(profiles(strain), max_gap), strain)


def clean_profiles(table: xr.DataArray, max_gap: Quantity) -> xr.Dataset:
    """`clean`, for strain that `profiles` has checked."""
    longest = number("max_gap", max_gap, "mm")
    if longest < 0:
        raise InputError(f"max_gap cannot be negative, as {max_gap} is.")
    x = table["x"].values
    values = np.array(table.values, order="C")
    flags = np.zeros(values.shape, np.int8)
    noise = np.full(len(values), np.nan)
    spikes = 0
    for step, row in enumerate(values):
        measured = np.flatnonzero(np.isfinite(row))
        noise[step] = noise_level(x[measured], row[measured])
        good = _without_spikes(x, row, measured, noise[step])
        spikes += len(measured) - len(good)
        flags[step] = DROPOUT
        flags[step, measured] = SPIKE
        flags[step, good] = KEPT
        _fill(x, row, good, longest)
        flags[step, np.isnan(row)] = GAP
    meanings = {
        "flag_values": np.arange(4, dtype=np.int8),
        "flag_meanings": "kept dropout_filled spike_replaced missing",
    }
    counts = {
        "dropouts_filled": int(np.count_nonzero(flags == DROPOUT)),
        "spikes_removed": spikes,
        "values_missing": int(np.count_nonzero(flags == GAP)),
    }
    variables = {
        "strain": (table.dims, values),
        "cleaning": (table.dims, flags, meanings),
        "noise": ("time", noise),
    }
    inherited = {
        key: value for key, value in table.attrs.items() if key not in ("units", "long_name")
    }
    return described(xr.Dataset(variables, table.coords, inherited | counts | {"max_gap": longest}))


def noise_level(x: Floats, strain: Floats) -> float:
    """The standard deviation of the noise, from fourth differences, which a profile barely has."""
    if len(x) < 5:
        return _LEAST_NOISE
    lag = int(np.clip(round(_INDEPENDENT_PITCH / np.median(np.diff(x))), 1, len(x) // 5))
    for _ in range(4):
        strain = strain[lag:] - strain[:-lag]
    gain = np.sqrt(70)  # The norm of (1, -4, 6, -4, 1).
    return max(float(np.median(np.abs(strain)) / _NORMAL_MEDIAN_DEVIATION / gain), _LEAST_NOISE)


def _without_spikes(
    x: Floats, strain: Floats, good: NDArray[np.intp], noise: float
) -> NDArray[np.intp]:
    # Removing some spikes uncovers their neighbors, so each test gets a second look.
    for test in (_far_from_median, _far_from_median, _off_every_trend):
        if len(good) >= 5:
            good = good[~test(x[good], strain[good], noise)]
    return good


def _far_from_median(x: Floats, strain: Floats, noise: float) -> NDArray[np.bool_]:
    """Spikes alone or in pairs. The tip of a crack leaves the median too, but only by its slope."""
    median = median_filter(strain, 5, mode="mirror")
    steps = np.diff(x)
    slope = np.abs(np.diff(median)) / steps
    steepest = maximum_filter1d(np.append(slope, slope[-1]), 7)
    reach = np.maximum(np.append(steps, steps[-1]), np.insert(steps, 0, steps[0]))
    return np.abs(strain - median) > 6 * noise + 3 * steepest * reach


def _off_every_trend(x: Floats, strain: Floats, noise: float) -> NDArray[np.bool_]:
    """Spikes on a steep flank: beyond the lines from the left, from the right and across."""
    steps, rises = np.diff(x), np.diff(strain)
    before, after = steps[1:-2], steps[2:-1]
    from_left, from_right = rises[:-3] / steps[:-3] * before, rises[3:] / steps[3:] * after
    across = (strain[1:-3] * after + strain[3:-1] * before) / (before + after)
    trends = np.array([strain[1:-3] + from_left, strain[3:-1] - from_right, across])
    above, below = strain[2:-2] - trends.max(axis=0), trends.min(axis=0) - strain[2:-2]
    # The tip of a crack is beyond them too, but by less than its flanks rise in a step.
    rise = np.maximum(np.abs(from_left), np.abs(from_right))
    above -= rise * np.where((from_left > 0) & (from_right < 0), 1, _FLANK_SLACK)
    below -= rise * np.where((from_left < 0) & (from_right > 0), 1, _FLANK_SLACK)
    beyond = np.pad(np.maximum(above, below), 2)
    # A spike bends the lines of its neighbors, which must not go with it.
    return (beyond > 5 * noise) & (beyond == maximum_filter1d(beyond, 5))


def _fill(x: Floats, strain: Floats, good: NDArray[np.intp], longest: float) -> None:
    if not len(good):
        strain[:] = np.nan
        return
    strain[:] = np.interp(x, x[good], strain[good], left=np.nan, right=np.nan)
    missing = np.diff(good) - 1
    lengths = np.diff(x[good]) * missing / (missing + 1)
    for gap in np.flatnonzero(lengths > longest + 1e-9):
        strain[good[gap] + 1 : good[gap + 1]] = np.nan
