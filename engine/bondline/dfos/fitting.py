"""Fit every family of shapes to a strain peak, each as simple as the measurement allows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bondline.dfos import shapes
from bondline.dfos.inputs import Floats
from bondline.dfos.peaks import Fit, Peak
from bondline.dfos.shapes import BEND, FLAT, KINK, KNEE, SCALE, SKEW

FEWEST_GAGES = 7
# What a further parameter must take off chi-square to be believed.
EVIDENCE = 14.0
# Each such step in chi-square divides a shape's weight by e. Likelihood alone would make it 2,
# but none of the shapes is quite the true one.
_WEIGHT_STEP = 4.0
_LEAST_WEIGHT = 0.1
# The level bends by at most this share of the peak's height per half-width.
_SHARPEST_KINK = 0.12

_Bounds = dict[int, tuple[float, float]]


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
    _Family(shapes.LAGGED, 0.9, 0.5, forms=(0.15, 0.98), bends=(0.0, 0.0)),
)


def fit_peak(x: Floats, strain: Floats, center: float, half_width: float) -> Peak:
    """The peak near `center`, which falls to half its height in about `half_width`."""
    line = (strain[0] + strain[-1]) / 2, (strain[-1] - strain[0]) / (x[-1] - x[0])
    return _Problem(x, strain, center, half_width, line, one_sided=False).solve()


def fit_flank(x: Floats, strain: Floats, center: float, half_width: float) -> Peak:
    """Like `fit_peak`, from gages on one side of a `center` that is known."""
    line = strain[np.argmax(np.abs(x - center))], 0.0
    return _Problem(x, strain, center, half_width, line, one_sided=True).solve()


@dataclass(frozen=True)
class _Problem:
    """Gages, and first guesses. `line` holds the level and its tilt."""

    x: Floats
    strain: Floats
    center: float
    half_width: float
    line: tuple[float, float]
    one_sided: bool

    def solve(self) -> Peak:
        candidates = [each for family in _FAMILIES for each in self._candidates(family)]
        least = min(fit.squares for fit, _ in candidates)
        variance = max(least / len(self.x), 1e-12)
        straight = min(fit.squares for fit, _ in candidates if not fit.has_kink)

        def cost(candidate: tuple[Fit, int]) -> float:
            fit, extras = candidate
            # A kink can pass for a tail or for part of one, so it must then do far better.
            if fit.has_kink and fit.has_tail and fit.squares > straight / 1.5:
                return np.inf
            if fit.has_kink and abs(fit.p[KNEE] - self.center) < self.half_width:
                extras += 1
            # A tail costs as much as a parameter: one that noise made up would widen the zone.
            return fit.squares / variance + EVIDENCE * (extras + fit.has_tail)

        costs = np.array([cost(candidate) for candidate in candidates])
        weights = np.maximum(np.exp((costs.min() - costs) / _WEIGHT_STEP) - _LEAST_WEIGHT, 0)
        weighted = zip(weights / weights.sum(), candidates, strict=True)
        return Peak([(weight, fit) for weight, (fit, _) in weighted if weight])

    def _candidates(self, family: _Family) -> list[tuple[Fit, int]]:
        """Fits of one family, each with its count of optional parameters."""
        x, center, half_width = self.x, self.center, self.half_width
        pitch = (x[-1] - x[0]) / (len(x) - 1)
        sway = 0.0 if self.one_sided else max(half_width / 2, pitch)
        height = max(self.strain[np.argmin(np.abs(x - center))] - self.line[0], 1.0)
        scale = family.scale_per_half_width * half_width
        lowest, highest = family.forms
        if family.code in (shapes.RAMP, shapes.LAGGED):  # Within one gage, a top is conjecture.
            lowest = min(max(lowest, pitch / scale), highest)
        start, bounds = np.zeros(KNEE + 1), np.zeros((2, KNEE + 1))
        start[:BEND] = *self.line, height, center, scale, max(family.form, lowest)
        bounds[0, :BEND] = -np.inf, -np.inf, 0, center - sway, scale / 5, lowest
        bounds[1, :BEND] = np.inf, np.inf, np.inf, center + sway, scale * 5, highest
        options: _Bounds = {} if self.one_sided else {SKEW: (-0.7, 0.7)}
        if family.code in (shapes.RAMP, shapes.ROUND):
            options[BEND] = family.bends
        # A shorter flat would only stand in for a round top.
        if family.code in (shapes.RAMP, shapes.POINTED) and half_width > 4 * pitch:
            options[FLAT] = (max(0.3 * half_width, 2 * pitch), 0.9 * half_width)

        simplest = self._fitted(family.code, start, bounds)
        found = self._refinements(simplest, bounds, options)
        kink = _SHARPEST_KINK * height / half_width
        bounds[:, KINK], bounds[:, KNEE] = (-kink, kink), x[[0, -1]]
        if len(x) >= 3 * FEWEST_GAGES and (kinked := self._kinked(simplest, bounds)):
            found += [(fit, n + 2) for fit, n in self._refinements(kinked, bounds, options)]
        return found

    def _refinements(self, fit: Fit, bounds: Floats, options: _Bounds) -> list[tuple[Fit, int]]:
        """`fit`, and then its fits with each further parameter that earns its place."""
        found = [(fit, 0)]
        for parameter, (low, high) in options.items():
            start, wider = fit.p.copy(), bounds.copy()
            wider[:, parameter] = low, high
            if parameter == FLAT:
                start[FLAT], start[SCALE] = low, 0.7 * start[SCALE]
            freer = self._fitted(fit.family, start, wider)
            if fit.squares - freer.squares > EVIDENCE * freer.squares / len(self.x):
                fit, bounds = freer, wider
                found.append((fit, len(found)))
        return found

    def _kinked(self, fit: Fit, bounds: Floats) -> Fit | None:
        """The fit on a level with a knee, if a linear trial at a few places promises a gain."""
        x = self.x
        rows = shapes.evaluate(fit.family, fit.p, x)
        basis = np.linalg.qr(rows[1 : 1 + BEND].T)[0]
        knees = np.linspace(x[0], x[-1], 18)[1:-1]
        hinges = np.maximum(x - knees[:, None], 0)
        hinges -= hinges @ basis @ basis.T
        gains = (hinges @ (self.strain - rows[0])) ** 2 / ((hinges**2).sum(axis=1) + 1e-12)
        if gains.max() <= EVIDENCE * fit.squares / len(x):
            return None
        start = fit.p.copy()
        start[KNEE] = knees[np.argmax(gains)]
        return self._fitted(fit.family, start, bounds)

    def _fitted(self, family: int, start: Floats, bounds: Floats) -> Fit:
        p = start.copy()
        return Fit(family, p, shapes.fit(family, p, bounds[0], bounds[1], self.x, self.strain))
