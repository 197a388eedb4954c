"""Strain profiles with known cracks. Nothing here is measured, and nothing uses bondline."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid

Floats = NDArray[np.float64]

MODULUS, THICKNESS = 105e3, 0.96
STRESS_PER_SLOPE = MODULUS * THICKNESS * 1e-6

# Bond stress at a distance r from a crack of length L, to any scale.
# Some are named for the strain that they give, and bilinear, trapezoid and gamma for the stress.
SHAPES: dict[str, Callable[[Floats, float], Floats]] = {
    "armonico": lambda r, L: np.minimum(r / 5, np.log(np.clip(r, 5, L) / L) / np.log(5 / L)),
    "triangle": lambda r, L: 1.0 * (r < L),
    "cosine": lambda r, L: np.sin(np.pi * r / L) * (r < L),
    "bilinear": lambda r, L: np.interp(r, [0, L / 5, L], [0, 1, 0]),
    "trapezoid": lambda r, L: np.interp(r, [0, L / 8, L / 2, L], [0, 1, 1, 0]),
    "gamma": lambda r, L: r * np.exp(-7 * r / L),
    "gaussian": lambda r, L: r * np.exp(-0.5 * (3.5 * r / L) ** 2),
    "exponential": lambda r, L: np.exp(-3 * r / L),
    "sech": lambda r, L: np.tanh(5 * r / L) / np.cosh(np.minimum(5 * r / L, 50)),
}
# The other shapes never quite level off, so only their area above the level is defined.
BOUNDED = ("armonico", "triangle", "cosine", "bilinear", "trapezoid")


@dataclass(frozen=True)
class Crack:
    """A strain peak, integrated numerically from its bond stress. Lengths are in mm."""

    position: float
    length: float = 50.0
    peak_stress: float = 3.5
    shape: str = "armonico"

    def strain(self, x: Floats) -> Floats:
        """Microstrain above the level."""
        r = np.union1d(np.linspace(0, 5 * self.length, 25001), 5)  # The model peaks at 5 mm.
        stress = SHAPES[self.shape](r, self.length)
        slope = stress / stress.max() * self.peak_stress / STRESS_PER_SLOPE
        fall = cumulative_trapezoid(slope, r, initial=0)
        return np.interp(np.abs(x - self.position), r, fall[-1] - fall)

    def width(self, level: float = 0.0) -> float:
        """The peak's area, plus that of a `level` of strain over its length to either side."""
        x = self.position + self.length * np.linspace(-5, 5, 20001)
        return float(np.trapezoid(self.strain(x), x) + 2 * self.length * level) * 1e-6


def profile(x: Floats, cracks: list[Crack], level: Floats | float = 0.0) -> Floats:
    """The strain without any flaw."""
    return level + sum((crack.strain(x) for crack in cracks), np.zeros(len(x)))


def as_measured(x: Floats, strain: Floats, rng: np.random.Generator) -> xr.DataArray:
    """With 5 microstrain of noise, 1 % dropouts and 0.3 % isolated spikes of 500 to 5000."""
    values = np.atleast_2d(strain) + rng.normal(0, 5, np.atleast_2d(strain).shape)
    spikes = rng.random(values.shape) < 0.003
    spikes[:, 1:] &= ~spikes[:, :-1]
    values[spikes] += rng.choice([-1, 1], spikes.sum()) * rng.uniform(500, 5000, spikes.sum())
    values[rng.random(values.shape) < 0.01] = np.nan
    return xr.DataArray(values.round(1), coords={"x": x}, dims=("time", "x"))


def export_lines(x: Floats, readings: Iterable[Floats]) -> Iterator[str]:
    """The lines of a full ODiSI export, with a reading a minute and positions rounded to 0.1 mm."""
    start = datetime(2025, 1, 1, 12)
    fields = {
        "Test Name": "Synthetic beam",
        "Notes": "SYNTHETIC: generated from known cracks, not measured",
        "Date": start,
        "Timezone": "UTC+0",
        "Gage Pitch (mm)": f"{x[1] - x[0]:.3g}",
        "Units": "microstrain",
        "X-Axis Units": "m",
    }
    yield from (f"{key}:\t{value}\n" for key, value in fields.items())
    yield "-" * 40 + "\n"
    yield "x-axis\t\t" + "".join(f"\t{each / 1000:.4f}" for each in x) + "\n"
    for step, row in enumerate(readings):
        stamp = f"{start + timedelta(minutes=step):%Y-%m-%d %H:%M:%S.%f}"
        yield f"{stamp}\tmeasurement\tstrain" + "\t%.1f" * len(x) % tuple(row) + "\n"
