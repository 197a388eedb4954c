"""The slope of one strain profile, and the measures of its cracks.

A filter that stands noise would flatten the peaks, so each is first described by a fitted curve,
its guide. Only what the guides leave over is filtered, and then added back: a poor guide costs
quietness, but the result still follows the measurement.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bondline.dfos.detection import find_cracks
from bondline.dfos.inputs import MICRO, Floats
from bondline.dfos.peaks import FEWEST_GAGES, Peak, fit_peak
from bondline.dfos.smoothing import adaptive_slope

_FITTED_HALF_WIDTHS = 8.0
# Zones that leave less than this share of the stretch between two cracks are taken to meet.
_LEAST_LEVEL_SHARE = 0.04
# A flank that is still this high where the fiber ends was not measured to its foot.
_CUT_OFF_SHARE = 0.05


class Crack(NamedTuple):
    """Lengths in mm, strain in microstrain and its slope in microstrain per mm."""

    position: float
    strain: float
    start: float
    end: float
    total_width: float
    net_width: float
    steepest_slope: float


class _Profile(NamedTuple):
    x: Floats
    strain: Floats
    residual_slope: Floats
    slope: Floats
    gaps: NDArray[np.bool_]


def measure(
    x: Floats, strain: Floats, measured: NDArray[np.bool_], noise: float, prominence: float
) -> tuple[Floats, list[Crack]]:
    """The slope and the cracks of a cleaned profile, of which only `measured` values are fitted."""
    slope = np.full(len(x), np.nan)
    known = np.flatnonzero(measured)
    if len(known) < FEWEST_GAGES:
        return slope, []
    fiber = slice(known[0], known[-1] + 1)
    x, strain, measured = x[fiber], strain[fiber], measured[fiber]
    known_x, known_strain = x[measured], strain[measured]

    centers, half_widths = find_cracks(x, np.interp(x, known_x, known_strain), prominence)
    borders = [_valley(known_x, known_strain, *each) for each in pairwise(centers)]
    peaks, windows = _fit_peaks(known_x, known_strain, centers, half_widths)
    guide, guide_slope = _guide(x, peaks, windows)
    residual = np.interp(x, known_x, known_strain - guide[measured])
    residual_slope = adaptive_slope(x, residual, noise)
    gaps = np.isnan(strain)
    slope[fiber] = np.where(gaps, np.nan, guide_slope + residual_slope)
    profile = _Profile(x, guide + residual, residual_slope, slope[fiber], gaps)
    zones = _zones(peaks, borders)
    # What lies beyond a zone is level ground, up to the next one.
    edges = np.concatenate([[-np.inf], *zones, [np.inf]])
    limits = np.column_stack([edges[:-2:2], edges[3::2]])
    return slope, [_crack(profile, *each) for each in zip(peaks, zones, limits, strict=True)]


def _fit_peaks(
    x: Floats, strain: Floats, centers: Floats, half_widths: Floats
) -> tuple[list[Peak], Floats]:
    """Each peak, fitted on a window that stops short of its neighbors."""
    windows = centers[:, None] + _FITTED_HALF_WIDTHS * half_widths[:, None] * [-1, 1]
    shares = half_widths[:-1] / (half_widths[:-1] + half_widths[1:])
    borders = centers[:-1] + shares * np.diff(centers)
    windows[1:, 0] = np.maximum(windows[1:, 0], borders)
    windows[:-1, 1] = np.minimum(windows[:-1, 1], borders)
    peaks = []
    for center, half_width, window in zip(centers, half_widths, windows, strict=True):
        start, stop = np.searchsorted(x, window)
        lacking = max(FEWEST_GAGES - (stop - start) + 1, 0) // 2
        near = slice(max(start - lacking, 0), stop + lacking)
        peaks.append(fit_peak(x[near], strain[near], center, half_width))
    return peaks, windows


def _guide(x: Floats, peaks: list[Peak], windows: Floats) -> tuple[Floats, Floats]:
    """The fitted curves end to end, joined so that neither a step nor a kink is left over."""
    guide, slope = np.zeros((2, len(x)))
    if not peaks:
        return guide, slope
    rises = np.full(len(x) - 1, np.nan)
    slope[:] = np.nan
    for peak, window in zip(peaks, windows, strict=True):
        start, stop = np.searchsorted(x, window)
        near = slice(max(start - 1, 0), stop + 1)
        curve, slope[near] = peak.strain(x[near]), peak.slope(x[near])
        rises[near.start : near.start + len(curve) - 1] = np.diff(curve)
    covered = np.isfinite(slope)
    slope = np.interp(x, x[covered], slope[covered])
    bridges = (slope[1:] + slope[:-1]) / 2 * np.diff(x)
    guide[1:] = np.cumsum(np.where(np.isnan(rises), bridges, rises))
    return guide, slope


def _valley(x: Floats, strain: Floats, left: float, right: float) -> float:
    """Where the strain between two cracks is lowest, and so the bond stress changes sign."""
    span = right - left
    between = slice(*np.searchsorted(x, [left, right]))
    x, strain = x[between], strain[between]
    if len(x) < 3:
        return (left + right) / 2
    lowest = x[np.argmin(strain)]
    for _ in range(2):
        near = np.abs(x - lowest) <= 0.2 * span
        if np.count_nonzero(near) < 4:
            break
        powers = np.vander(x[near] - lowest, 3)
        curvature, slope, _ = np.linalg.solve(powers.T @ powers, powers.T @ strain[near])
        if curvature > 0:
            lowest += np.clip(-slope / (2 * curvature), -0.1 * span, 0.1 * span)
    return float(np.clip(lowest, left + 0.1 * span, right - 0.1 * span))


def _zones(peaks: list[Peak], valleys: list[float]) -> list[Floats]:
    zones = [peak.feet() for peak in peaks]
    for index, valley in enumerate(valleys):
        left, right = peaks[index].center, peaks[index + 1].center
        if zones[index + 1][0] - zones[index][1] < _LEAST_LEVEL_SHARE * (right - left):
            zones[index][1] = zones[index + 1][0] = np.clip(valley, left, right)
    return zones


def _crack(profile: _Profile, peak: Peak, zone: Floats, limits: Floats) -> Crack:
    x = profile.x
    ends = np.clip(zone, x[0], x[-1])
    cut_off = (ends != zone) & (peak.share(ends) > _CUT_OFF_SHARE)
    inside = slice(*np.searchsorted(x, ends))
    # The trapezoid rule needs the tip and the ends, which fall between gages.
    between = np.array([ends[0], peak.center, ends[1]])
    nodes = np.sort(np.concatenate([x[inside], between]))
    fitted = peak.strain(nodes)
    near = slice(max(inside.start - 1, 0), inside.stop + 1)
    leftover = profile.strain[near] - peak.strain(x[near])
    strain = fitted + np.interp(nodes, x[near], leftover)
    area = np.trapezoid(strain, nodes)

    level = np.mean([_level(profile, peak, *each) for each in zip(ends, limits, strict=True)])
    net_area = area - level * (ends[1] - ends[0])

    flanks = np.clip(peak.steepest(), *ends)
    slopes = peak.slope(flanks) + np.interp(flanks, x, profile.residual_slope)
    steepest = np.abs(np.concatenate([slopes, profile.slope[inside]])).max()
    tip = np.interp(peak.center, nodes, strain)
    if profile.gaps[inside].any():
        tip = area = net_area = steepest = np.nan
    if cut_off.any():
        area = net_area = np.nan
    start, end = np.where(cut_off, np.nan, ends)
    return Crack(peak.center, tip, start, end, area * MICRO, net_area * MICRO, steepest)


def _level(profile: _Profile, peak: Peak, end: float, limit: float) -> float:
    """The strain at the end of a zone, averaged over the level ground beyond it if there is any."""
    length = end - peak.center
    outer = min(end + 0.7 * length, limit, key=lambda place: abs(place - end))
    start, stop = np.searchsorted(profile.x, sorted([end, outer]))
    if stop - start >= FEWEST_GAGES:
        near, curve = slice(start, stop), peak.level
    else:
        start, stop = np.searchsorted(profile.x, sorted([end - length / 4, end]))
        near, curve = slice(max(start - 1, 0), stop + 1), peak.strain
    return float(curve(np.array([end]))[0] + np.mean(profile.strain[near] - curve(profile.x[near])))
