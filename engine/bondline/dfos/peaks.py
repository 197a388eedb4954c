"""The curve that best describes one strain peak."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bondline.dfos import shapes
from bondline.dfos.inputs import Floats
from bondline.dfos.shapes import BEND, CENTER, FORM, HEIGHT, LEVEL, SCALE, SKEW, TILT

FEWEST_GAGES = 7
# A tail is followed down to this share of the peak, and run out from there as a parabola.
_FOOT = 0.02
# What a further parameter must take off chi-square to be believed.
_EVIDENCE = 10.0


class _Family(NamedTuple):
    code: int
    scale_per_half_width: float
    form: float
    forms: tuple[float, float]
    bends: tuple[float, float]


_FAMILIES = (
    _Family(shapes.RAMP, 3.8, 0.1, forms=(0.02, 0.7), bends=(-0.8, 1.5)),
    _Family(shapes.POINTED, 1.6, -0.2, forms=(-1.0, 0.5), bends=(0.0, 0.0)),
    _Family(shapes.ROUND, 1.2, 0.1, forms=(-0.7, 1.5), bends=(-0.6, 1.5)),
)


@dataclass(frozen=True)
class Peak:
    """A fitted shape, with the parameters that `shapes` names and its sum of squared errors."""

    family: int
    p: Floats
    squares: float

    @property
    def center(self) -> float:
        return float(self.p[CENTER])

    def strain(self, x: Floats) -> Floats:
        return shapes.evaluate(self.family, self.p, x)[0]

    def slope(self, x: Floats) -> Floats:
        return -shapes.evaluate(self.family, self.p, x)[1 + CENTER]

    def level(self, x: Floats) -> Floats:
        """The strain that there would be without the peak."""
        return self.p[LEVEL] + self.p[TILT] * (x - self.center)

    def share(self, x: Floats) -> Floats:
        """What is left of the peak's height at `x`, from 1 down to 0."""
        return shapes.evaluate(self.family, self.p, x)[1 + HEIGHT]

    def steepest(self) -> Floats:
        """Where each flank is steepest."""
        form, power = self.p[FORM], self._power
        if self.family == shapes.RAMP:
            return self._either_side(form)
        return self._either_side(((power - 1) / (power + form + 1e-9)) ** (1 / power) + 1e-6)

    def feet(self) -> Floats:
        """Where each flank levels off."""
        if self.family == shapes.RAMP:
            return self._either_side(1.0)
        form, power = self.p[FORM], self._power
        z = math.expm1(-form * math.log(_FOOT)) / form if form else -math.log(_FOOT)
        run_out = z ** (1 / power) * (1 + 2 * (1 + form * z) / (power * z))
        return self._either_side(min(run_out, (-form) ** (-1 / power)) if form < 0 else run_out)

    @property
    def _power(self) -> float:
        return 1.0 if self.family == shapes.POINTED else 2 + self.p[BEND]

    def _either_side(self, u: float) -> Floats:
        stretch = math.exp(self.p[SKEW])
        return self.center + u * self.p[SCALE] * np.array([-1 / stretch, stretch])


def fit_peak(x: Floats, strain: Floats, center: float, half_width: float) -> Peak:
    """The best of all shapes for a peak near `center`, as simple as the measurement allows."""
    pitch = (x[-1] - x[0]) / (len(x) - 1)
    level = (strain[0] + strain[-1]) / 2
    height = max(strain[np.argmin(np.abs(x - center))] - level, 1.0)
    tilt = (strain[-1] - strain[0]) / (x[-1] - x[0])
    sway = max(half_width / 2, pitch)
    candidates = []
    for family in _FAMILIES:
        scale = family.scale_per_half_width * half_width
        lowest, highest = family.forms
        if family.code == shapes.RAMP:  # A ramp within one gage would be pure conjecture.
            lowest = min(max(lowest, pitch / scale), highest)
        start = np.array([level, tilt, height, center, scale, max(family.form, lowest), 0, 0])
        low = np.array([-np.inf, -np.inf, 0, center - sway, scale / 5, lowest, 0, 0])
        high = np.array([np.inf, np.inf, np.inf, center + sway, scale * 5, highest, 0, 0])
        best = _fitted(family.code, start, low, high, x, strain)
        candidates.append((best, extras := 0))
        for parameter, bounds in ((SKEW, (-0.7, 0.7)), (BEND, family.bends)):
            low[parameter], high[parameter] = bounds
            freer = _fitted(family.code, best.p, low, high, x, strain)
            if best.squares - freer.squares > _EVIDENCE * freer.squares / len(x):
                best, extras = freer, extras + 1
                candidates.append((best, extras))
            else:
                low[parameter] = high[parameter] = 0
    variance = min(peak.squares for peak, _ in candidates) / len(x)
    return min(candidates, key=lambda each: each[0].squares + _EVIDENCE * variance * each[1])[0]


def _fitted(family: int, start: Floats, low: Floats, high: Floats, x: Floats, y: Floats) -> Peak:
    p = start.copy()
    return Peak(family, p, shapes.fit(family, p, low, high, x, y))
