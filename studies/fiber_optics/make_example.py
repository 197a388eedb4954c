"""Write synthetic_beam.tsv, a made-up four-point bending test: python make_example.py."""

from pathlib import Path

import numpy as np
from synthetic import Crack, as_measured, export_lines, profile

SUPPORTS, LOADS = (100.0, 1500.0), (600.0, 1000.0)
# Each crack's position, the load step at which it opens, and its length at the last step.
CRACKS = ((480.0, 4, 42.0), (655.0, 2, 58.0), (810.0, 2, 62.0), (950.0, 3, 55.0), (1130.0, 5, 40.0))
LAST_STEP = 5


def strain_at(x: np.ndarray, step: int) -> np.ndarray:
    level = np.interp(x, [SUPPORTS[0], *LOADS, SUPPORTS[1]], [0, 1, 1, 0]) * 120 * step
    opened = [(at, L - 6 * (LAST_STEP - step)) for at, first, L in CRACKS if step >= first]
    return profile(x, [Crack(at, L, 0.07 * L) for at, L in opened], level)


def main() -> None:
    x = 150 + 2.6 * np.arange(501)
    clean = np.array([strain_at(x, step) for step in range(LAST_STEP + 1)])
    strain = as_measured(x, clean, np.random.default_rng(1))
    with Path(__file__).with_name("synthetic_beam.tsv").open("w", newline="\n") as file:
        file.writelines(export_lines(x, strain.values))


if __name__ == "__main__":
    main()
