"""Statics: where the plate lies, and the moment, shear and load intensity along it.

`s` runs from the left support, or from a cantilever's tip. M is positive when it stretches the
plated face, V = M′ and w = −M″. Every force and every edge of the uniform load is a *step* in V
or in w.
"""

import numpy as np

from bondline.mechanics.elementary import given_or, positive
from bondline.mechanics.jit import inline, kernel
from bondline.mechanics.tiles import Record, advance, lanes, tile_type
from bondline.study.choices import SUPPORTS
from bondline.study.outputs import Status

STEPS = 5
POINT, PAIR_NEAR, PAIR_FAR, UDL_START, UDL_STOP = range(STEPS)

_CANTILEVER = SUPPORTS.index("cantilever")
_PLATE_OFF_SPAN = float(Status.PLATE_OFF_SPAN)
_LOAD_OFF_SPAN = float(Status.LOAD_OFF_SPAN)
# Lengths that should add up to the span may miss it by rounding.
_SLACK = 1e-12

LOADS = tile_type(
    """support span given_offset given_length udl udl_from udl_to point point_at pair pair_at
    moment_left moment_right
    offset length anchored clearance reaction status M_near V_near w_near M_far V_far w_far
    peak_at moment_work plated_moment_work plated_lever lever_near lever_far slope_near slope_far
    M_peak overhang_near overhang_far""",
    position=STEPS,
    dV=STEPS,
    dw=STEPS,
    step_at=STEPS,
    step_V=STEPS,
    step_w=STEPS,
)


@inline
def _place_plate(t: Record, i: int) -> None:
    span, cantilever = t.span[i], t.support[i] == _CANTILEVER
    gaps = 1.0 if cantilever else 2.0
    offset = given_or(t.given_offset[i], (span - t.given_length[i]) / gaps)
    length = given_or(t.given_length[i], span - gaps * offset)
    fits = (offset >= -_SLACK * span) & (length > 0) & (offset + length <= span * (1 + _SLACK))
    t.offset[i], t.length[i] = offset, length
    t.overhang_near[i] = offset
    t.overhang_far[i] = np.inf if cantilever else span - offset - length
    t.anchored[i] = 1.0 if cantilever & (offset + length >= span * (1 - _SLACK)) else 0.0
    t.status[i] = 0.0 if fits else _PLATE_OFF_SPAN


@inline
def _place_loads(t: Record, i: int) -> None:
    span, cantilever = t.span[i], t.support[i] == _CANTILEVER
    down = -1.0 if cantilever else 1.0
    point_at = given_or(t.point_at[i], 0.0 if cantilever else span / 2)
    pair_at = given_or(t.pair_at[i], span / 3)
    start, stop = t.udl_from[i], given_or(t.udl_to[i], span)
    _set_step(t, i, POINT, point_at, -down * t.point[i], 0.0)
    _set_step(t, i, PAIR_NEAR, pair_at, -down * t.pair[i], 0.0)
    _set_step(t, i, PAIR_FAR, span - pair_at, -down * t.pair[i], 0.0)
    _set_step(t, i, UDL_START, start, 0.0, down * t.udl[i])
    _set_step(t, i, UDL_STOP, stop, 0.0, -down * t.udl[i])
    end = span * (1 + _SLACK)
    off_span = (
        ((t.point[i] != 0) & (point_at > end))
        | ((t.pair[i] != 0) & (pair_at > end))
        | ((t.udl[i] != 0) & ((stop > end) | (start > stop)))
    )
    t.status[i] += _LOAD_OFF_SPAN if off_span else 0.0


@inline
def _set_step(t: Record, i: int, step: int, position: float, dV: float, dw: float) -> None:
    t.position[step, i], t.dV[step, i], t.dw[step, i] = position, dV, dw


@inline
def _forces(t: Record, i: int, s: float, closed: bool) -> tuple[float, float, float]:
    """M, V and w at `s`. A step exactly there counts if `closed`."""
    M, V, w = t.moment_left[i] + t.reaction[i] * s, t.reaction[i], 0.0
    for step in range(STEPS):
        past = s - t.position[step, i]
        counts = (past > 0) | (closed & (past == 0))
        dV, dw = (t.dV[step, i], t.dw[step, i]) if counts else (0.0, 0.0)
        M += (dV - dw * past / 2) * past
        V += dV - dw * past
        w += dw
    return M, V, w


@inline
def _load_plate(t: Record, i: int) -> None:
    """The forces just inside each plate end, and the steps between them."""
    t.reaction[i] = 0.0
    unbalanced = _forces(t, i, t.span[i], True)[0] - t.moment_right[i]
    t.reaction[i] = 0.0 if t.support[i] == _CANTILEVER else -unbalanced / t.span[i]
    near, far = t.offset[i], t.offset[i] + t.length[i]
    t.M_near[i], t.V_near[i], t.w_near[i] = _forces(t, i, near, True)
    t.M_far[i], t.V_far[i], t.w_far[i] = _forces(t, i, far, False)
    clearance = t.length[i]
    for step in range(STEPS):
        position, dV, dw = t.position[step, i], t.dV[step, i], t.dw[step, i]
        inside = (near < position) & (position < far) & ((dV != 0) | (dw != 0))
        x = min(position - near, t.length[i])
        t.step_at[step, i] = x if inside else 0.0
        t.step_V[step, i] = dV if inside else 0.0
        t.step_w[step, i] = dw if inside else 0.0
        clearance = min(clearance, x, t.length[i] - x) if inside else clearance
    t.clearance[i] = clearance


@inline
def _moment_work(t: Record, i: int, s: float, peak: float, rise: float, fall: float) -> float:
    """∫ M m ds from 0 to `s`, where the unit load's moment m rises to `peak` and then falls."""
    before = min(s, peak)
    once, twice = _moment_integrals(t, i, s)
    twice_before = _moment_integrals(t, i, before)[1]
    lever = rise * before + fall * (s - before)
    return lever * once - rise * twice_before - fall * (twice - twice_before)


@inline
def _moment_integrals(t: Record, i: int, s: float) -> tuple[float, float]:
    once = (t.moment_left[i] + t.reaction[i] * s / 2) * s
    twice = (t.moment_left[i] / 2 + t.reaction[i] * s / 6) * s * s
    for step in range(STEPS):
        past, dV, dw = positive(s - t.position[step, i]), t.dV[step, i], t.dw[step, i]
        once += (dV / 2 - dw * past / 6) * past**2
        twice += (dV / 6 - dw * past / 24) * past**3
    return once, twice


@inline
def _unit_load(t: Record, i: int) -> None:
    """What virtual work needs of a unit force at midspan, or at a cantilever's tip."""
    span, near, far = t.span[i], t.offset[i], t.offset[i] + t.length[i]
    peak, rise, fall = (span, 1.0, 1.0) if t.support[i] == _CANTILEVER else (span / 2, 0.5, -0.5)
    within = min(max(peak, near), far)
    t.peak_at[i] = min(within - near, t.length[i])
    t.M_peak[i] = _forces(t, i, within, True)[0]
    t.moment_work[i] = _moment_work(t, i, span, peak, rise, fall)
    up_to_near = _moment_work(t, i, near, peak, rise, fall)
    t.plated_moment_work[i] = _moment_work(t, i, far, peak, rise, fall) - up_to_near
    lever_near = rise * min(near, peak) + fall * positive(near - peak)
    lever_peak = lever_near + rise * (within - near)
    lever_far = lever_peak + fall * (far - within)
    t.plated_lever[i] = (
        (lever_near + lever_peak) * (within - near) + (lever_peak + lever_far) * (far - within)
    ) / 2
    t.lever_near[i], t.lever_far[i] = lever_near, lever_far
    t.slope_near[i], t.slope_far[i] = rise, fall


@kernel
def plate_loads(walks: np.ndarray, tiles: np.ndarray, for_deflection: bool) -> None:
    """Everything that depends on the span, the plate's position and the loads alone."""
    walk, t = walks[0], tiles[0]
    while advance(walk):
        for i in range(lanes(walk)):
            _place_plate(t, i)
            _place_loads(t, i)
        for i in range(lanes(walk)):
            _load_plate(t, i)
        if for_deflection:
            for i in range(lanes(walk)):
                _unit_load(t, i)
