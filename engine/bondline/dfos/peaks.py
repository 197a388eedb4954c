"""The curve that describes one strain peak: a blend of the shapes that fit it about as well."""

import math
from dataclasses import dataclass

import numpy as np

from bondline.dfos import shapes
from bondline.dfos.inputs import Floats
from bondline.dfos.shapes import BEND, CENTER, FLAT, FORM, HEIGHT, KINK, KNEE, SCALE, SKEW

SIDES = np.array([-1.0, 1.0])
# A tail is followed down to this share of the peak, and run out from there as a parabola.
_FOOT = 0.02


@dataclass(frozen=True)
class Fit:
    """One fitted shape, with the parameters that `shapes` names and its sum of squared errors."""

    family: int
    p: Floats
    squares: float

    @property
    def has_tail(self) -> bool:
        """Whether the flanks level off as slowly as an exponential does."""
        longest = {shapes.RAMP: np.inf, shapes.POINTED: -0.15, shapes.ROUND: 0.15}
        return self.p[FORM] > longest.get(self.family, 0.0)

    @property
    def has_kink(self) -> bool:
        return bool(self.p[KINK])

    def steepest(self) -> Floats:
        """Where each flank is steepest."""
        form, power = self.p[FORM], self._power
        if self.family == shapes.RAMP:
            ramp = self.p[CENTER] + (self.p[FLAT] + form * self.p[SCALE]) * SIDES
            return np.clip(ramp, *self._either_side(shapes.LONGEST_RAMP))
        if self.family == shapes.LAGGED:
            return self._either_side(form * math.log(form) / (form - 1))
        return self._either_side(((power - 1) / (power + form + 1e-9)) ** (1 / power) + 1e-6)

    def feet(self) -> Floats:
        """Where each flank levels off."""
        if self.family == shapes.RAMP:
            return self._either_side(1.0)
        form, power = self.p[FORM], self._power
        if self.family == shapes.LAGGED:
            u = -math.log(_FOOT)
            for _ in range(3):
                u = math.log((1 - form * math.exp(u - u / form)) / (1 - form) / _FOOT)
            return self._either_side(u + 2)
        z = math.expm1(-form * math.log(_FOOT)) / form if form else -math.log(_FOOT)
        run_out = z ** (1 / power) * (1 + 2 * (1 + form * z) / (power * z))
        return self._either_side(min(run_out, (-form) ** (-1 / power)) if form < 0 else run_out)

    @property
    def _power(self) -> float:
        return 1.0 if self.family == shapes.POINTED else 2 + self.p[BEND]

    def _either_side(self, u: float) -> Floats:
        scales = self.p[SCALE] * np.exp(self.p[SKEW] * SIDES)
        return self.p[CENTER] + (self.p[FLAT] + u * scales) * SIDES


@dataclass(frozen=True)
class Peak:
    """Fits with weights that add up to 1."""

    fits: list[tuple[float, Fit]]

    @property
    def center(self) -> float:
        return sum(weight * fit.p[CENTER] for weight, fit in self.fits)

    @property
    def squares(self) -> float:
        return min(fit.squares for _, fit in self.fits)

    @property
    def steepness(self) -> float:
        """The size of the steepest slope."""
        return float(np.abs(self.slope(self.steepest())).max())

    def strain(self, x: Floats) -> Floats:
        return self._rows(x)[0]

    def slope(self, x: Floats) -> Floats:
        rows = self._rows(x)
        return -rows[1 + CENTER] - rows[1 + KNEE]

    def level(self, x: Floats) -> Floats:
        """The strain that there would be without the peak."""
        rises = (
            weight * fit.p[HEIGHT] * shapes.evaluate(fit.family, fit.p, x)[1 + HEIGHT]
            for weight, fit in self.fits
        )
        return self.strain(x) - sum(rises)

    def share(self, x: Floats) -> Floats:
        """What is left of the peak's height at `x`, from 1 down to 0."""
        return self._rows(x)[1 + HEIGHT]

    def steepest(self) -> Floats:
        """The places where a flank may be steepest."""
        return np.concatenate([fit.steepest() for _, fit in self.fits])

    def feet(self) -> Floats:
        """Where each flank levels off."""
        return np.sum([weight * fit.feet() for weight, fit in self.fits], axis=0)

    def _rows(self, x: Floats) -> Floats:
        (weight, fit), *others = self.fits
        rows = weight * shapes.evaluate(fit.family, fit.p, x)
        for weight, fit in others:
            rows += weight * shapes.evaluate(fit.family, fit.p, x)
        return rows
