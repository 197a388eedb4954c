"""Midspan deflection from the curvature that a fiber measures."""

import warnings

import numpy as np
import xarray as xr

from bondline.dfos.cleaning import MAX_GAP, clean_profiles
from bondline.dfos.inputs import (
    MICRO,
    Floats,
    Quantity,
    aligned,
    conversion,
    like,
    number,
    pair,
    profiles,
)
from bondline.dfos.variables import described
from bondline.errors import BondlineWarning, InputError

_LEAST_COVER = 0.6


def midspan_deflection(
    strain: xr.DataArray,
    *,
    supports: tuple[Quantity, Quantity],
    neutral_axis_distance: Quantity | xr.DataArray,
    max_gap: Quantity = MAX_GAP,
) -> xr.DataArray:
    """The bending deflection halfway between two supports, in mm, with sagging positive.

    The strain is cleaned first; a gap that stays makes the reading NaN. Beyond the ends of the
    fiber, the curvature is taken to fall in a line to zero at the supports.

    Args:
        supports: Their positions on the fiber's `x` axis.
        neutral_axis_distance: How far the fiber lies below the neutral axis, in mm. A DataArray
            may vary over time and x.
    """
    cleaned = clean_profiles(profiles(strain), max_gap)["strain"]
    return like(deflection_of(cleaned, supports, neutral_axis_distance), strain)


def deflection_of(
    cleaned: xr.DataArray, supports: tuple[Quantity, Quantity], distance: Quantity | xr.DataArray
) -> xr.DataArray:
    """`midspan_deflection`, for strain over (time, x) that is clean already."""
    left, right = sorted(number("supports", each, "mm") for each in pair("supports", supports))
    curvature = cleaned * MICRO / _lever(distance, cleaned)
    x = cleaned["x"].values
    start, end = max(x[0], left), min(x[-1], right)
    if not start < (left + right) / 2 < end:
        raise InputError(
            f"The fiber, from {x[0]:g} to {x[-1]:g} mm, does not pass the middle of supports at "
            f"{left:g} and {right:g} mm. Give the supports as positions on the fiber's axis."
        )
    values = np.array([_unit_load_work(x, row, left, right) for row in curvature.values])
    if (cover := (end - start) / (right - left)) < _LEAST_COVER:
        message = f"The fiber covers {cover:.0%} of the span, so much of the curvature is assumed."
        warnings.warn(message, BondlineWarning, stacklevel=3)
    if count := np.count_nonzero(np.isnan(values)):
        message = f"{count} of {len(values)} deflections are NaN, for gaps longer than max_gap."
        warnings.warn(message, BondlineWarning, stacklevel=3)
    coords = cleaned.isel(x=0, drop=True).coords
    return described(xr.DataArray(values, coords, "time", name="deflection"))


def _lever(distance: Quantity | xr.DataArray, strain: xr.DataArray) -> xr.DataArray:
    name = "neutral_axis_distance"
    if not isinstance(distance, xr.DataArray):
        distance = xr.DataArray(number(name, distance, "mm"))
    if set(distance.dims) - {"time", "x"} or (distance == 0).any():
        raise InputError(f"{name} cannot be zero, and may vary only over time and x.")
    aligned(distance, strain)
    return distance * conversion(name, distance.attrs.get("units", "mm"), "mm")


def _unit_load_work(x: Floats, curvature: Floats, left: float, right: float) -> float:
    """`∫ κ m dx`, where `m` is the moment of a unit load at midspan."""
    known = np.flatnonzero(np.isfinite(curvature) & (x > left) & (x < right))
    middle = (left + right) / 2
    if not len(known) or not x[known[0]] < middle < x[known[-1]]:
        return np.nan
    # A few gages lost at an end merely shorten the fiber; more are a gap like any other.
    if len(known) < 0.9 * np.count_nonzero((x > left) & (x < right)):
        return np.nan
    fiber = slice(known[0], known[-1] + 1)
    places, values = np.r_[left, x[fiber], right], np.r_[0, curvature[fiber], 0]
    nodes = np.union1d(places, middle)
    kappa, m = np.interp(nodes, places, values), np.minimum(nodes - left, right - nodes) / 2
    # Both are linear between nodes, so this is their product's exact integral.
    products = kappa[:-1] * (2 * m[:-1] + m[1:]) + kappa[1:] * (m[:-1] + 2 * m[1:])
    return float(products @ np.diff(nodes) / 6)
