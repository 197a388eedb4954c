"""Generated beams whose cracks are known, from the model's own shape to harder ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import uniform_filter1d
from synthetic import BOUNDED, SHAPES, STRESS_PER_SLOPE, Crack, Floats, profile

STEP = 0.05
X = np.arange(0, 1900, STEP)
LEVEL = 500.0


@dataclass(frozen=True)
class Beam:
    """Flawless strain over `X`. Without `zones` the peaks have tails, and only `net_widths`."""

    strain: Floats
    positions: Floats
    zones: Floats | None = None
    net_widths: Floats | None = None

    def total_widths(self) -> Floats:
        area = cumulative_trapezoid(self.strain, X, initial=0)
        return 1e-6 * np.diff(np.interp(self.zones, X, area))[:, 0]

    def peak_stresses(self) -> Floats:
        stress = STRESS_PER_SLOPE * np.abs(np.gradient(self.strain, STEP))
        zones = self.positions[:, None] + [-100, 100] if self.zones is None else self.zones
        return np.array([stress[slice(*np.searchsorted(X, zone))].max() for zone in zones])


def spaced(
    rng: np.random.Generator,
    shape: str = "armonico",
    lengths: tuple[float, float] = (40, 70),
    level: Floats | float = LEVEL,
) -> Beam:
    """Five cracks about 350 mm apart, each with a peak stress of 0.07 times its length."""
    positions, reach = _positions(rng), rng.uniform(*lengths, 5)
    cracks = [Crack(at, L, 0.07 * L, shape) for at, L in zip(positions, reach, strict=True)]
    zones = np.column_stack([positions - reach, positions + reach]) if shape in BOUNDED else None
    net_widths = np.array([crack.width() for crack in cracks])
    return Beam(profile(X, cracks, level), positions, zones, net_widths)


def close(rng: np.random.Generator, spacing: tuple[float, float]) -> Beam:
    """Five cracks whose strains add up, and whose zones part at the valleys."""
    positions, reach = 600 + np.cumsum(rng.uniform(*spacing, 5)), rng.uniform(45, 60, 5)
    cracks = [Crack(at, L, 0.07 * L) for at, L in zip(positions, reach, strict=True)]
    strain, zones = (
        profile(X, cracks, LEVEL),
        np.column_stack([positions - reach, positions + reach]),
    )
    for index, ends in enumerate(pairwise(positions)):
        if zones[index, 1] > zones[index + 1, 0]:
            between = slice(*np.searchsorted(X, ends))
            zones[index, 1] = zones[index + 1, 0] = X[between][np.argmin(strain[between])]
    return Beam(strain, positions, zones)


def slipping(rng: np.random.Generator, law: Callable[[Floats], Floats]) -> Beam:
    """Peaks that solve `E t s'' = τ(s)`, for a law of stress against slip that peaks at (1, 1)."""
    positions, strain, widths = _positions(rng), np.full(len(X), LEVEL), []
    for position in positions:
        strength, slip_at_peak = rng.uniform(3, 6), rng.uniform(0.008, 0.015)
        slip = slip_at_peak * rng.uniform(1.5, 4) * np.geomspace(1, 1e-7, 20001)
        work = cumulative_trapezoid(strength * law(slip[::-1] / slip_at_peak), slip[::-1])[::-1]
        rise = np.sqrt(2 * work / (STRESS_PER_SLOPE * 1e6))
        distance = -cumulative_trapezoid(1 / rise, slip[:-1], initial=0)
        strain += 1e6 * np.interp(np.abs(X - position), distance, rise, right=0)
        widths.append(2 * slip[0])
    return Beam(strain, positions, net_widths=np.array(widths))


def averaged(rng: np.random.Generator) -> Beam:
    """As gages see it that average over 5.2 mm. The stress that they can show is the truth."""
    beam = spaced(rng)
    return replace(beam, strain=uniform_filter1d(beam.strain, round(5.2 / STEP)))


def _positions(rng: np.random.Generator) -> Floats:
    return 250 + 350 * np.arange(5) + rng.uniform(-20, 20, 5)


BEAMS: dict[str, Callable[[np.random.Generator], Beam]] = {
    **{shape: partial(spaced, shape=shape) for shape in SHAPES},
    "four-point bending": partial(
        spaced, level=np.interp(X, [0, 630, 1270, 1900], [0, 800, 800, 0])
    ),
    "cracks 90 to 130 mm apart": partial(close, spacing=(90, 130)),
    "cracks 50 to 90 mm apart": partial(close, spacing=(50, 90)),
    "small cracks, L = 22 to 35 mm": partial(spaced, lengths=(22, 35)),
    "gages that average": averaged,
    "bilinear slip law": partial(slipping, law=lambda s: np.interp(s, [0, 1, 6], [0, 1, 0])),
    "Popovics slip law": partial(slipping, law=lambda s: 3 * s / (2 + s**3)),
    "power slip law": partial(slipping, law=lambda s: np.minimum(s**0.5, np.exp((1 - s) / 2))),
}
