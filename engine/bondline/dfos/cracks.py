"""The slope of one strain profile, and the measures of its cracks.

A filter that stands noise would flatten the peaks, so each is first described by a fitted curve,
its guide. Only what the guides leave over is filtered, and then added back: a poor guide costs
quietness, but the result still follows the measurement.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bondline.dfos.detection import find_cracks
from bondline.dfos.fitting import FEWEST_GAGES
from bondline.dfos.inputs import MICRO, Floats
from bondline.dfos.peaks import Peak
from bondline.dfos.smoothing import adaptive_slope
from bondline.dfos.zones import Site, survey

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
    sites = survey(known_x, known_strain, centers, half_widths, noise)
    guide, guide_slope = _guide(x, sites)
    residual = np.interp(x, known_x, known_strain - guide[measured])
    residual_slope = adaptive_slope(x, residual, noise)
    gaps = np.isnan(strain)
    slope[fiber] = np.where(gaps, np.nan, guide_slope + residual_slope)
    profile = _Profile(x, guide + residual, residual_slope, slope[fiber], gaps)
    # What lies beyond a zone is level ground, up to the next one.
    edges = np.concatenate([[-np.inf], *(site.zone for site in sites), [np.inf]])
    limits = np.column_stack([edges[:-2:2], edges[3::2]])
    return slope, [_crack(profile, *each) for each in zip(sites, limits, strict=True)]


def _guide(x: Floats, sites: list[Site]) -> tuple[Floats, Floats]:
    """The fitted curves end to end, joined so that neither a step nor a kink is left over."""
    rises, slope = np.zeros(len(x) - 1), np.zeros(len(x))
    if not sites:
        return slope.copy(), slope
    for ends, curve in _pieces(x, sites):
        start, stop = np.searchsorted(x, ends)
        near = slice(max(start - 1, 0), stop + 1)
        places = np.clip(x[near], ends[0], ends[1])
        if isinstance(curve, Peak):
            slopes, steps = curve.slope(places), np.diff(curve.strain(places))
        else:
            slopes = np.interp(places, ends, curve)
            steps = (slopes[1:] + slopes[:-1]) / 2 * np.diff(places)
        rises[near.start : near.start + len(steps)] += steps
        slope[near] = np.where((places == x[near]) & (ends[1] > ends[0]), slopes, slope[near])
    return np.append(0, np.cumsum(rises)), slope


def _pieces(x: Floats, sites: list[Site]) -> Iterator[tuple[list[float], Peak | list[float]]]:
    """Stretches from left to right, each with its peak, or the slopes at the ends of a bridge."""
    place, slope = x[0], sites[0].peak.slope(sites[0].window)[0]
    corner = None
    for site in sites:
        (start, end), (first, last) = site.window, site.peak.slope(site.window)
        if corner is not None:
            yield [place, corner], [slope, slope]
            place, slope = corner, first
        yield [place, start], [slope, first]
        yield [start, end], site.peak
        place, slope, corner = end, last, site.zone[1] if site.ends_in_corner else None
    yield [place, x[-1]], [slope, slope]


def _crack(profile: _Profile, site: Site, limits: Floats) -> Crack:
    x, peak, zone = profile.x, site.peak, site.zone
    ends = np.clip(zone, x[0], x[-1])
    left_over = [flank.share(ends)[side] for side, flank in enumerate(site.flanks)]
    cut_off = (ends != zone) & (np.array(left_over) > _CUT_OFF_SHARE)
    inside = slice(*np.searchsorted(x, ends))
    # The trapezoid rule needs the tip and the ends, which fall between gages.
    between = np.array([ends[0], peak.center, ends[1]])
    nodes = np.sort(np.concatenate([x[inside], between]))
    fitted = peak.strain(nodes)
    near = slice(max(inside.start - 1, 0), inside.stop + 1)
    leftover = profile.strain[near] - peak.strain(x[near])
    strain = fitted + np.interp(nodes, x[near], leftover)
    area = np.trapezoid(strain, nodes)

    sides = zip(site.flanks, ends, limits, strict=True)
    level = np.mean([_level(profile, *side) for side in sides])
    net_area = area - level * (ends[1] - ends[0])
    if (ends != limits).all():  # On level ground, a kink under the peak is no part of the crack.
        net_area -= np.trapezoid(peak.level(nodes) - peak.level(ends).mean(), nodes)

    flanks = np.clip(peak.steepest(), *ends)
    slopes = peak.slope(flanks) + np.interp(flanks, x, profile.residual_slope)
    steepest = np.abs(np.concatenate([slopes, profile.slope[inside]])).max()
    tip = np.interp(site.position, nodes, strain)
    if profile.gaps[inside].any():
        tip = area = net_area = steepest = np.nan
    if cut_off.any():
        area = net_area = np.nan
    start, end = np.where(cut_off, np.nan, ends)
    return Crack(site.position, tip, start, end, area * MICRO, net_area * MICRO, steepest)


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
