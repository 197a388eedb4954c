"""Print the errors of `bondline.dfos` on generated profiles: python accuracy.py [BEAMS]."""

import sys

import numpy as np
from synthetic import BOUNDED, MODULUS, SHAPES, THICKNESS, Crack, as_measured, profile

from bondline import dfos

LEVEL = 500.0


def errors(shape: str, pitch: float, seed: int) -> dict[str, np.ndarray]:
    """Signed errors on one beam with five cracks: in gages for position, else in percent."""
    rng = np.random.default_rng(seed)
    x = np.arange(0, 1900, pitch)
    positions, lengths = 250 + 350 * np.arange(5) + rng.uniform(-20, 20, 5), rng.uniform(40, 70, 5)
    cracks = [Crack(at, L, 0.07 * L, shape) for at, L in zip(positions, lengths, strict=True)]
    strain = as_measured(x, profile(x, cracks, LEVEL), rng).isel(time=0)
    total = dfos.analyze(strain, modulus=MODULUS, thickness=THICKNESS)
    if total.sizes["crack"] != len(cracks):
        raise SystemExit(f"{shape}, {pitch} mm, seed {seed}: {total.sizes['crack']} cracks for 5")
    net = dfos.analyze(strain, modulus=MODULUS, thickness=THICKNESS, width="net")
    field = [abs(total["bond_stress"]).sel(x=slice(at - 70, at + 70)).max() for at in positions]
    widths = [crack.width(LEVEL) for crack in cracks]
    ratios = {
        "net width": net["crack_width"].values / [crack.width() for crack in cracks],
        "peak stress": total["peak_bond_stress"].values / (0.07 * lengths),
        "at gages": np.array(field) / (0.07 * lengths),
    }
    if shape in BOUNDED:
        ratios["total width"] = total["crack_width"].values / widths
    if shape == "armonico":
        ratios["alpha"] = (
            dfos.calibrate(
                widths,
                effective_length=total["effective_length"],
                crack_strain=total["crack_strain"],
                modulus=MODULUS,
                thickness=THICKNESS,
            )["alpha"].values[None]
            / 0.07
        )
    position = (total["crack_position"].values - positions) / pitch
    return {"position": position} | {name: 100 * (ratio - 1) for name, ratio in ratios.items()}


def main(beams: int) -> None:
    names = ["position", "total width", "net width", "peak stress", "at gages", "alpha"]
    print("Root-mean-square / worst error over", 5 * beams, "cracks\n")
    print("| Shape | Pitch |", " | ".join(names), "|\n" + "|---" * (len(names) + 2) + "|")
    for shape in SHAPES:
        for pitch in (2.6, 0.65):
            runs = [errors(shape, pitch, seed) for seed in range(beams)]
            pooled = {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}
            cells = {
                name: f"{np.sqrt(np.mean(each**2)):.1f} / {each[np.argmax(np.abs(each))]:+.1f}"
                for name, each in pooled.items()
            }
            print(f"| {shape} | {pitch} |", " | ".join(cells.get(name, "") for name in names), "|")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
