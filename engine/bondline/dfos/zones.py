"""Where each crack of a profile is, and how far its zone reaches."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from bondline.dfos.fitting import EVIDENCE, FEWEST_GAGES, fit_flank, fit_peak
from bondline.dfos.inputs import Floats
from bondline.dfos.peaks import SIDES, Peak

_FITTED_HALF_WIDTHS = 8.0
_TOP_SHARE = 0.25
# Zones that leave less than this share of the stretch between two cracks are taken to meet.
_LEAST_LEVEL_SHARE = 0.04
_DOUBTFUL_LEVEL_SHARE = 0.25
# Ground is level while its slope is under this share of the mean slope of the flanks beside it.
_LEVEL_SLOPE_SHARE = 0.2


@dataclass
class Site:
    """A crack's `peak`, the `window` that it describes, its `zone`, and a fit for each flank."""

    position: float
    peak: Peak
    window: Floats
    zone: Floats
    flanks: list[Peak]
    ends_in_corner: bool = False


def survey(
    x: Floats, strain: Floats, centers: Floats, half_widths: Floats, noise: float
) -> list[Site]:
    """The sites of the peaks near `centers`, from gages that were all measured."""
    shares = half_widths[:-1] / (half_widths[:-1] + half_widths[1:])
    borders = [
        _border(x, strain, left, right, share)
        for (left, right), share in zip(pairwise(centers), shares, strict=True)
    ]
    rooms = np.array(list(pairwise([x[0], *borders, x[-1]])))
    sites = []
    for center, half_width, room in zip(centers, half_widths, rooms, strict=False):
        window = np.clip(center + _FITTED_HALF_WIDTHS * half_width * SIDES, *room)
        near = _gages(x, window)
        peak = fit_peak(x[near], strain[near], center, half_width)
        sites.append(Site(peak.center, peak, window, peak.feet(), [peak, peak]))
    shared = [False, *(_meet(*each) for each in pairwise(sites)), False]
    for index, site in enumerate(sites):
        near = _gages(x, site.window)
        # A neighbor, or flanks that no shape fits, would pull the center away from the top.
        if shared[index] or shared[index + 1] or _misfits(site.peak, near, noise):
            site.position = _summit(x[near], strain[near], site.peak)
        if shared[index] != shared[index + 1]:
            _refit_free_flank(x, strain, site, int(shared[index]), rooms[index])
    for (left, right), close in zip(pairwise(sites), shared[1:], strict=False):
        beside = left.window[1] + 2 * (x[-1] - x[0]) / (len(x) - 1) * SIDES
        if (corner := _corner(beside, left, right)) is not None:
            left.zone[1] = right.zone[0] = corner
            left.window[1], right.window[0] = beside
            left.ends_in_corner = True
        elif close or _meet(left, right):
            left.zone[1] = right.zone[0] = _valley(x, strain, left.position, right.position)
    return sites


def _gages(x: Floats, window: Floats) -> slice:
    """Those in the window, or enough around it for a fit."""
    start, stop = np.searchsorted(x, window)
    lacking = max(FEWEST_GAGES - (stop - start), 0)
    start = max(min(start - lacking // 2, len(x) - FEWEST_GAGES), 0)
    return slice(start, max(stop, start + FEWEST_GAGES))


def _misfits(peak: Peak, gages: slice, noise: float) -> bool:
    count = gages.stop - gages.start
    return peak.squares > noise**2 * (count + 3 * np.sqrt(2 * count))


def _summit(x: Floats, strain: Floats, peak: Peak) -> float:
    """The center of gravity of the top of a peak."""
    places = np.linspace(x[0], x[-1], 5 * len(x))
    leftover = uniform_filter1d(strain - peak.strain(x), 3)
    curve = peak.strain(places) + np.interp(places, x, leftover)
    upper = peak.share(places) >= min(0.5, peak.share(places).max())
    places, curve = places[upper], curve[upper]
    weights = np.maximum(curve - curve.max() + _TOP_SHARE * np.ptp(curve), 0)
    return float(np.average(places, weights=weights)) if weights.any() else peak.center


def _meet(left: Site, right: Site) -> bool:
    """Whether two zones leave no level ground between them."""
    share = (right.zone[0] - left.zone[1]) / (right.position - left.position)
    if not _LEAST_LEVEL_SHARE <= share < _DOUBTFUL_LEVEL_SHARE:
        return share < _LEAST_LEVEL_SHARE
    # On true level ground, both fits find the same slope.
    middle = np.array([(left.zone[1] + right.zone[0]) / 2])
    steepest = min(left.peak.steepness, right.peak.steepness)
    return abs(left.peak.slope(middle) - right.peak.slope(middle))[0] > 0.1 * steepest


def _corner(places: Floats, left: Site, right: Site) -> float | None:
    """Where the flanks of two cracks cross between two places, if their valley is a sharp V."""
    if left.window[1] != right.window[0]:
        return None
    if places[0] <= left.position or places[-1] >= right.position:
        return None
    first, falling = left.peak.strain(places)[0], left.peak.slope(places)[0]
    last, rising = right.peak.strain(places)[-1], right.peak.slope(places)[-1]
    steepest = min(left.peak.steepness, right.peak.steepness)
    if min(-falling, rising) < 0.7 * steepest:
        return None
    corner = (first - last + rising * places[-1] - falling * places[0]) / (rising - falling)
    return float(corner) if places[0] < corner < places[-1] else None


def _refit_free_flank(x: Floats, strain: Floats, site: Site, side: int, room: Floats) -> None:
    """Fit by itself the flank that faces away from a close neighbor, which distorts the other."""
    reach = 3 * abs(site.zone[side] - site.position)
    end = np.clip(site.position + (reach if side else -reach), *room)
    near = slice(*np.searchsorted(x, sorted([site.position, end])))
    if near.stop - near.start < 2 * FEWEST_GAGES:
        return
    x, strain = x[near], strain[near]
    lower = strain <= (strain.max() + strain.min()) / 2
    half_width = max(np.abs(x[lower] - site.position).min(), x[1] - x[0])
    flank = fit_flank(x, strain, site.position, half_width)
    gain = np.sum((strain - site.peak.strain(x)) ** 2) - flank.squares
    if gain > EVIDENCE * flank.squares / len(x):
        site.flanks[side], site.zone[side] = flank, flank.feet()[side]


def _border(x: Floats, strain: Floats, left: float, right: float, share: float) -> float:
    """Where the fits of two peaks part: at `share` of the way, or downhill of it if on a flank."""
    border = left + share * (right - left)
    between = slice(*np.searchsorted(x, [left, right]))
    if between.stop - between.start < 3:
        return border
    x, strain = x[between], uniform_filter1d(strain[between], 3)
    slope = (strain[0] + strain[-1] - 2 * strain.min()) / (right - left)
    return float(x[np.argmin(strain + 2 * _LEVEL_SLOPE_SHARE * slope * np.abs(x - border))])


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
