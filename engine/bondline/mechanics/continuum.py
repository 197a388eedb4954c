"""The continuum theory: the peak stresses of plane-stress elasticity, in closed form.

The shear equation of `bond` is solved with a softer spring, and each free end's value is then
corrected for what a spring cannot know. Every term is a product of five ratios:

    a⁴ = Ga/E2    p⁴ = Ga b2/(E1 b1)    r⁴ = t2/ta    o⁴ = E2/G2    h⁴ = ta/(2 y1)

s = a/r measures the adhesive's thickness against the decay length: s² ≈ λ ta. No ratio depends on
the loads, so the peaks are linear in them. docs/choosing-a-theory.md has the formulas.
"""

import math
from typing import NamedTuple

import numpy as np

from bondline.mechanics import echoes
from bondline.mechanics.elementary import DECAY_REACH
from bondline.mechanics.jit import inline, kernel, routine
from bondline.mechanics.loads import STEPS
from bondline.mechanics.sources import free_end_slope
from bondline.mechanics.tiles import Record, advance, lanes, tile_type


class Coefficients(NamedTuple):
    """Dimensionless, and fitted to finite elements by studies/continuum/fit.py."""

    # The shear compliance, over ta/Ga.
    adhesive: float = 1.082
    free_edge: float = 3.459
    half_plane: float = 12.24
    plate_shear: float = 1.735
    # Shear from the beam's strain, which stretches the adhesive too and comes with curvature.
    stretch: float = 0.7516
    stretch_relief: float = 0.606
    thick_plate: float = 0.1476
    curvature: float = 0.5634
    # A half-plane passes load on over a longer length than a spring, unless the beam ends there.
    long_transfer: float = 0.01379
    overhang: float = 0.06908
    # Peel over shear: the levers of the adhesive and of the plate, and the beam giving way.
    adhesive_lever: float = 2.053
    plate_lever: float = 0.6735
    plate_warping: float = 0.8734
    sinking: float = 0.7551
    deep_sinking: float = 0.01432
    # Peel from the beam's strain.
    contraction: float = 1.551
    soft_contraction: float = 1.259
    curvature_peel: float = 0.4452


FITTED = Coefficients()

# Fourth roots are taken beforehand, over just the axes that each of them has.
INPUTS = """unit_axial unit_bending unit_y2 t2 b2 prestress thermal_strain beam_bending beam_axial
    y1 ta adhesive_lag length anchored M_near V_near w_near M_far V_far w_far"""
CONTINUUM = tile_type(
    f"""{INPUTS} Ga inv_b2 root_Ga root_ta inv_root_ta root_axial root_anisotropy root_t2 root_b2
    root_face inv_root_depth exposure_near exposure_far
    a p r h inverse inv_t2 compliance per_strain per_force relief peel_ratio peel_per_strain
    bending free_strain Ks lam inv_lam m reach steps_near steps_far force_near a_near a_far
    tau_end sigma_end tau_far_end sigma_far_end Kn""",
    step_at=STEPS,
    step_V=STEPS,
    step_w=STEPS,
)


@routine
def _factors(t: Record, count: int, c: Coefficients) -> None:
    for i in range(count):
        a, r = t.root_Ga[i] * t.root_axial[i], t.root_t2[i] * t.inv_root_ta[i]
        h = t.root_ta[i] * t.inv_root_depth[i]
        t.a[i], t.p[i], t.r[i], t.h[i] = a, t.root_Ga[i] * t.root_b2[i] * t.root_face[i], r, h
        t.inverse[i] = 1 / (a * r * h**3)  # One division serves all negative powers.
    for i in range(count):
        a, p, r, h, o = t.a[i], t.p[i], t.r[i], t.h[i], t.root_anisotropy[i]
        inv_r, inv_a = t.inverse[i] * h**3 * a, t.inverse[i] * h**3 * r
        s, inv_s = a * inv_r, r * inv_a
        # `give` compares the beam's face with the plate, and `lever` is about β t2.
        give, lever = p * inv_s, a * r
        softening = c.adhesive + (c.free_edge * s + c.half_plane * p**4) * s
        t.compliance[i] = t.adhesive_lag[i] * (softening + c.plate_shear * a * (lever * o) ** 2)
        t.inv_t2[i] = (inv_r * t.inv_root_ta[i]) ** 4

        shear = c.stretch + (c.thick_plate * p * r * r - c.stretch_relief) * give
        t.per_strain[i] = t.Ga[i] * (shear + c.curvature * r * h**3 * inv_s**2)
        t.per_force[i] = c.long_transfer * p**3 * t.inverse[i] * r
        t.relief[i] = c.overhang * p * give

        sunk = (c.sinking * p + c.deep_sinking * (o * give) ** 2) * (p * give) ** 2
        held = o * o / (o * o + sunk)
        of_plate = (c.plate_lever + c.plate_warping * lever) * lever * o
        t.peel_ratio[i] = held * (c.adhesive_lever * s * inv_r + of_plate)
        peel = c.soft_contraction * a * s - c.contraction + c.curvature_peel * (r * h * inv_s) ** 2
        t.peel_per_strain[i] = held * t.Ga[i] * peel


@routine
def _shear_spring(t: Record, count: int) -> bool:
    """λ and m of the bond equations, with the shear acting at the adhesive's mid-plane.

    Says whether the plate's ends feel each other.
    """
    for i in range(count):
        b2, axial = t.b2[i], t.unit_axial[i] * t.inv_t2[i]
        t.bending[i] = t.unit_bending[i] * t.inv_t2[i] ** 3
        t.free_strain[i] = t.thermal_strain[i] - axial * t.prestress[i] * t.inv_b2[i]
        arm = t.y1[i] + t.unit_y2[i] * t.t2[i] + t.ta[i]
        both = t.bending[i] + b2 * t.beam_bending[i]
        g = (arm - 0.5 * t.ta[i]) * t.bending[i] * t.beam_bending[i]
        stiffness, slip = (axial + b2 * t.beam_axial[i]) * both + g * arm * b2, t.compliance[i]
        root = 1 / math.sqrt(stiffness * slip * both)
        t.lam[i], t.inv_lam[i] = stiffness * root, slip * both * root
        t.Ks[i], t.m[i] = stiffness * both * root * root, g * slip * both * root * root
    short = False
    for i in range(count):
        t.a_near[i] = -free_end_slope(t, i, t.M_near[i], t.w_near[i]) * t.inv_lam[i]
        t.reach[i] = 0.0
        short |= t.lam[i] * t.length[i] <= DECAY_REACH
    return short


@routine
def _add_echoes(t: Record, count: int, steps: int, both_ends: bool) -> None:
    echoes.shear_from_steps(t, count, steps, both_ends)
    for i in range(count):
        # The shear force's part, which with the steps' terms has no jump as a force passes the end.
        t.force_near[i] = t.m[i] * t.V_near[i] + 2 * t.steps_near[i]
    if both_ends:
        echoes.couple_shear(t, count)


@inline
def _peaks(
    t: Record, i: int, spring: float, force_part: float, M: float, w: float, exposure: float
) -> tuple[float, float]:
    """Shear and peel at a free end. The corrections fade on a plate too short to develop them."""
    developed = 1 - t.reach[i]
    strain_per_moment = developed * t.y1[i] * t.beam_bending[i]
    # Under a uniform load, elasticity adds w/(5 b1) to the stress on a rectangle's face.
    added = w * t.y1[i] ** 2 * (2 / 15) * (1 - exposure**4) * strain_per_moment
    spring += t.Ks[i] * t.inv_lam[i] * added
    strain, transfer = M * strain_per_moment + added, developed * t.per_force[i] * force_part
    tau = spring / (1 + t.relief[i] * exposure) + transfer + t.per_strain[i] * strain
    return tau, t.peel_ratio[i] * (spring + transfer) + t.peel_per_strain[i] * strain


@routine
def _near_peaks(t: Record, count: int) -> None:
    for i in range(count):
        spring = t.m[i] * t.V_near[i] + t.a_near[i] + 2 * t.steps_near[i]
        t.tau_end[i], t.sigma_end[i] = _peaks(
            t, i, spring, t.force_near[i], t.M_near[i], t.w_near[i], t.exposure_near[i]
        )


@routine
def _far_peaks(t: Record, count: int) -> None:
    """Seen from the far end, shear that stretches the plate is negative."""
    for i in range(count):
        direct = t.m[i] * t.V_far[i] + t.steps_far[i]
        spring = direct + t.a_far[i] + (t.a_near[i] + t.steps_near[i]) * t.reach[i]
        tau, sigma = _peaks(
            t, i, -spring, -direct - t.steps_far[i], t.M_far[i], t.w_far[i], t.exposure_far[i]
        )
        t.tau_far_end[i] = 0.0 if t.anchored[i] != 0 else -tau
        t.sigma_far_end[i] = 0.0 if t.anchored[i] != 0 else sigma


@routine
def _peel_spring(t: Record, count: int) -> None:
    """The Kn whose β gives the same peel over shear, 2β (y2 + ta/2). It shapes the profile."""
    for i in range(count):
        beta = t.peel_ratio[i] / (2 * t.unit_y2[i] * t.t2[i] + t.ta[i])
        t.Kn[i] = 4 * beta**4 / (t.bending[i] + t.b2[i] * t.beam_bending[i])


@kernel
def peak_stresses(
    walks: np.ndarray, tiles: np.ndarray, steps: int, near_only: bool, coefficients: Coefficients
) -> None:
    """The peaks at the plate's ends, and the springs that go with them."""
    walk, t = walks[0], tiles[0]
    while advance(walk):
        count = lanes(walk)
        _factors(t, count, coefficients)
        short = _shear_spring(t, count)
        _add_echoes(t, count, steps, short or not near_only)
        _near_peaks(t, count)
        if not near_only:
            _far_peaks(t, count)
            _peel_spring(t, count)
