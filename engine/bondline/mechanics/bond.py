"""The bond equations, solved exactly for a finite plate (see docs/theory.md).

    τ″ − λ² τ + Ks g V = 0
    σ⁗ + 4β⁴ σ + n3 τ′ + Kn w/EI = 0

Each plate end and each step in the load is a source of terms that decay away from it:

    τ = m V + u                      u = Σ a exp(−λ d)
    σ = peel_per_load w − c u′ + h   h = Σ Re z exp((−1 + i) β d)

with `d` the distance from the source, m = Ks g/λ² and c = n3/(λ⁴ + 4β⁴). Nothing grows, so nothing
overflows. The work is split into short passes over a tile, and a pass whose terms are all out of
reach is skipped.
"""

import math

import numpy as np

from bondline.mechanics.elementary import WAVE_REACH, decay, wave
from bondline.mechanics.jit import inline, kernel, routine
from bondline.mechanics.loads import STEPS
from bondline.mechanics.tiles import Record, advance, changed, columns_mask, lanes, tile_type

_PLATE_INPUTS = "unit_axial unit_bending unit_y2 unit_shear c2 t2 b2 prestress thermal_strain"

BOND = tile_type(
    f"""{_PLATE_INPUTS} beam_bending beam_axial y1 beam_lag ta adhesive_lag Kn
    length anchored clearance M_near V_near w_near M_far V_far w_far
    axial bending y2 plate_lag free_strain
    Ks lam inv_lam m inv_beta beta n3 c peel_per_load
    reach steps_near steps_far a_near a_far tau_end sigma_end tau_far_end sigma_far_end
    peak_at M_peak moment_work plated_moment_work plated_lever lever_near lever_far slope_near
    slope_far slope_at_peak deflection deflection_bare tau_max sigma_max tau sigma plate_force
    zone""",
    peak_tau=2,
    peak_sigma=2,
    bump=2,
    z_near=2,
    z_far=2,
    waves_near=2,
    waves_far=2,
    step_at=STEPS,
    step_V=STEPS,
    step_w=STEPS,
)
_PLATE_MASK = columns_mask(BOND, _PLATE_INPUTS)

# Below this βL the two ends' waves are too alike to tell apart in double precision.
_SHORTEST_PLATE = 3e-3


@routine
def _scale_plate(t: Record, count: int) -> None:
    for i in range(count):
        t2 = t.t2[i]
        inv_area = 1 / (t2 * t.b2[i])
        inv_t2 = inv_area * t.b2[i]
        t.axial[i] = t.unit_axial[i] * inv_t2
        t.bending[i] = t.unit_bending[i] * inv_t2**3
        t.y2[i] = t.unit_y2[i] * t2
        t.plate_lag[i] = t.c2[i] * t.unit_shear[i] * t2
        t.free_strain[i] = t.thermal_strain[i] - t.unit_axial[i] * t.prestress[i] * inv_area


@routine
def _coefficients(t: Record, count: int) -> None:
    for i in range(count):
        b2, lever = t.b2[i], t.y1[i] + t.y2[i]
        compliance = t.adhesive_lag[i] + t.beam_lag[i] + t.plate_lag[i]
        # g and λ²/Ks are kept multiplied by `flexibility`, so that one division serves all.
        flexibility = t.bending[i] + b2 * t.beam_bending[i]
        g = lever * t.bending[i] * t.beam_bending[i]
        stretch = (t.axial[i] + b2 * t.beam_axial[i]) * flexibility + g * (lever + t.ta[i]) * b2
        root = 1 / math.sqrt(stretch * compliance * flexibility)
        lam, inv_lam = stretch * root, compliance * flexibility * root
        t.lam[i], t.inv_lam[i] = lam, inv_lam
        t.Ks[i] = lam * flexibility * root
        t.m[i] = g * inv_lam * root
    for i in range(count):
        plate_on_beam = t.b2[i] * t.beam_bending[i]
        four_beta4 = t.Kn[i] * (t.bending[i] + plate_on_beam)
        beta = math.sqrt(math.sqrt(0.25 * four_beta4))
        n3 = t.Kn[i] * (t.y1[i] * plate_on_beam - t.bending[i] * t.y2[i])
        both = t.lam[i] ** 4 + four_beta4
        inverse = 1 / (beta * both)
        inv_beta = inverse * both
        t.beta[i], t.inv_beta[i], t.n3[i], t.c[i] = beta, inv_beta, n3, n3 * inverse * beta
        t.peel_per_load[i] = (n3 * t.m[i] - t.Kn[i] * t.beam_bending[i]) * 0.25 * inv_beta**4


@inline
def step_shear(t: Record, i: int, step: int) -> tuple[float, float]:
    """The amplitudes `a` before and after a step, which keep τ and τ′ continuous across it."""
    force, edge = 0.5 * t.m[i] * t.step_V[step, i], 0.5 * t.m[i] * t.step_w[step, i] * t.inv_lam[i]
    return force - edge, -force - edge


@inline
def step_peel(t: Record, i: int, step: int) -> tuple[complex, complex]:
    """The amplitudes `z` before and after a step, which keep σ, σ′, σ″ and σ‴ − Kn V/EI so."""
    dV, dw, inv_beta = t.step_V[step, i], t.step_w[step, i], t.inv_beta[i]
    coupled = t.c[i] * t.m[i] * t.lam[i] ** 2
    # The jumps of h and its derivatives, each divided by its power of β.
    jump0 = (t.c[i] * t.m[i] - t.peel_per_load[i]) * dw
    jump1 = -coupled * dV * inv_beta
    jump2 = coupled * dw * inv_beta**2
    jump3 = (t.Kn[i] * t.beam_bending[i] - coupled * t.lam[i] ** 2) * dV * inv_beta**3
    even = complex(jump3 / 8 - jump1 / 4, -jump3 / 8 - jump1 / 4)
    odd = complex(jump0 / 2, jump2 / 4)
    return even - odd, even + odd


@routine
def _shear_from_steps(t: Record, count: int, steps: int) -> None:
    """The sum of the steps' terms of u, as they arrive at each end."""
    for i in range(count):
        t.steps_near[i] = t.steps_far[i] = 0.0
    for step in range(STEPS):
        if steps >> step & 1:
            for i in range(count):
                before, after = step_shear(t, i, step)
                x = t.step_at[step, i]
                t.steps_near[i] += before * decay(t.lam[i] * x)
                t.steps_far[i] += after * decay(t.lam[i] * (t.length[i] - x))


@inline
def free_end_slope(t: Record, i: int, M: float, w: float) -> float:
    """u′ at a free end, where τ′ = Ks (ε0 − y1 M/EI)."""
    return t.Ks[i] * (t.free_strain[i] - t.y1[i] * M * t.beam_bending[i]) + t.m[i] * w


@inline
def _free_end_wave(t: Record, i: int, M: float, V: float, u: float, slope: float) -> complex:
    """The wave that gives σ″ = Kn M/EI and σ‴ = Kn V/EI − n3 τ, with V and u signed inward."""
    lam2, bending = t.lam[i] ** 2, t.Kn[i] * t.beam_bending[i]
    second = bending * M + t.c[i] * lam2 * slope
    third = bending * V - t.n3[i] * (t.m[i] * V + u) + t.c[i] * lam2 * lam2 * u
    scale = 0.5 * t.inv_beta[i] ** 2
    return complex((second + third * t.inv_beta[i]) * scale, second * scale)


@routine
def _near_end(t: Record, count: int) -> bool:
    """τ(0), and σ(0) but for waves from elsewhere. Says whether any such wave reaches an end."""
    for i in range(count):
        t.reach[i] = decay(t.lam[i] * t.length[i])
    crowded = False
    for i in range(count):
        reach, anchored = t.reach[i], t.anchored[i] != 0
        slope = free_end_slope(t, i, t.M_near[i], t.w_near[i])
        free = free_end_slope(t, i, t.M_far[i], t.w_far[i]) * t.inv_lam[i] + t.steps_far[i]
        far = -t.m[i] * t.V_far[i] - t.steps_far[i] if anchored else free
        echo = -reach if anchored else reach
        a_near = (t.steps_near[i] - slope * t.inv_lam[i] + far * reach) / (1 - echo * reach)
        u = 2 * a_near + slope * t.inv_lam[i]
        z = _free_end_wave(t, i, t.M_near[i], t.V_near[i], u, slope)
        t.a_near[i], t.a_far[i] = a_near, far + echo * a_near
        t.z_near[0, i], t.z_near[1, i] = z.real, z.imag
        t.tau_end[i] = t.m[i] * t.V_near[i] + u
        t.sigma_end[i] = t.peel_per_load[i] * t.w_near[i] - t.c[i] * slope + z.real
        crowded |= t.beta[i] * t.clearance[i] <= WAVE_REACH
    return crowded


@routine
def _far_end(t: Record, count: int) -> None:
    """The same at x = Lp, which is either free or anchored with τ = σ = σ′ = 0."""
    for i in range(count):
        anchored = t.anchored[i] != 0
        arriving = t.steps_far[i] + t.a_near[i] * t.reach[i]
        u, slope = t.a_far[i] + arriving, t.lam[i] * (t.a_far[i] - arriving)
        direct = t.peel_per_load[i] * t.w_far[i] - t.c[i] * slope
        free = _free_end_wave(t, i, t.M_far[i], -t.V_far[i], -u, slope)
        fixed = complex(-direct, direct + t.c[i] * t.lam[i] ** 2 * u * t.inv_beta[i])
        t.z_far[0, i] = fixed.real if anchored else free.real
        t.z_far[1, i] = fixed.imag if anchored else free.imag
        t.tau_far_end[i] = 0.0 if anchored else t.m[i] * t.V_far[i] + u
        t.sigma_far_end[i] = 0.0 if anchored else direct + free.real


@inline
def _reflect(z: complex, anchored: bool) -> complex:
    """The wave that an end sends back, so that its conditions still hold."""
    return complex(
        -z.real if anchored else z.real - 2 * z.imag,
        2 * z.real + z.imag if anchored else -z.imag,
    )


@routine
def _peel_from_steps(t: Record, count: int, steps: int) -> None:
    """The sum of the steps' waves, as they arrive at each end."""
    for i in range(count):
        t.waves_near[0, i] = t.waves_near[1, i] = t.waves_far[0, i] = t.waves_far[1, i] = 0.0
    for step in range(STEPS):
        if steps >> step & 1:
            for i in range(count):
                before, after = step_peel(t, i, step)
                near = before * wave(t.beta[i] * t.step_at[step, i])
                far = after * wave(t.beta[i] * (t.length[i] - t.step_at[step, i]))
                t.waves_near[0, i] += near.real
                t.waves_near[1, i] += near.imag
                t.waves_far[0, i] += far.real
                t.waves_far[1, i] += far.imag


@routine
def _couple_ends(t: Record, count: int) -> None:
    """Add the waves that reach each end from the steps and from the other end, with all echoes."""
    for i in range(count):
        anchored, reach = t.anchored[i] != 0, wave(t.beta[i] * t.length[i])
        own_near = complex(t.z_near[0, i], t.z_near[1, i])
        own_far = complex(t.z_far[0, i], t.z_far[1, i])
        steps_near = complex(t.waves_near[0, i], t.waves_near[1, i])
        steps_far = complex(t.waves_far[0, i], t.waves_far[1, i])
        # What arrives at the near end is a first round, plus one round trip of itself.
        first = steps_near + reach * (own_far + _reflect(steps_far + reach * own_near, anchored))
        real_trip = reach * _reflect(reach, anchored)
        imag_trip = reach * _reflect(reach * complex(-2.0, -1.0), anchored)
        determinant = (1 - real_trip.real) * (1 - imag_trip.imag) - imag_trip.real * real_trip.imag
        scale = 1 / determinant if t.beta[i] * t.length[i] > _SHORTEST_PLATE else np.nan
        at_near = complex(
            (first.real * (1 - imag_trip.imag) + imag_trip.real * first.imag) * scale,
            (first.imag * (1 - real_trip.real) + real_trip.imag * first.real) * scale,
        )
        z_near = own_near + _reflect(at_near, False)
        at_far = steps_far + reach * z_near
        z_far = own_far + _reflect(at_far, anchored)
        t.z_near[0, i], t.z_near[1, i] = z_near.real, z_near.imag
        t.z_far[0, i], t.z_far[1, i] = z_far.real, z_far.imag
        t.sigma_end[i] += 2 * (at_near.real - at_near.imag)
        t.sigma_far_end[i] += 0.0 if anchored else 2 * (at_far.real - at_far.imag)


@routine
def solve(walk: Record, t: Record, steps: int, both_ends: bool) -> None:
    """Solve one tile. `steps` has a bit for each step that can lie under the plate."""
    count = lanes(walk)
    if changed(walk, _PLATE_MASK):
        _scale_plate(t, count)
    _coefficients(t, count)
    if steps or walk.level == 0:
        _shear_from_steps(t, count if steps else len(t.steps_near), steps)
    crowded = _near_end(t, count)
    if crowded or both_ends:
        _far_end(t, count)
    if crowded:
        _peel_from_steps(t, count, steps)
        _couple_ends(t, count)


@kernel
def end_stresses(walks: np.ndarray, tiles: np.ndarray, steps: int, both_ends: bool) -> None:
    """Shear and peel stress at the plate's ends."""
    walk, t = walks[0], tiles[0]
    while advance(walk):
        solve(walk, t, steps, both_ends)
