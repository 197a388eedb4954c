"""Seeded random designs of every kind, as dicts of parameter names."""

import numpy as np

from reference.shooting import SHEAR_LAG
from reference.stiffness import FORMS


def random_design(seed):
    rng = np.random.default_rng(seed)
    design = {"model_theory": str(rng.choice(list(SHEAR_LAG)))}
    design |= _beam(rng)
    design |= {
        "adhesive_E": 50.0 if rng.random() < 0.15 else _log_uniform(rng, 50, 15e3),
        "adhesive_nu": rng.uniform(0.2, 0.49),
        "adhesive_thickness": _log_uniform(rng, 0.2, 8),
        "plate_width": rng.uniform(20, 100),
        "plate_thickness": _log_uniform(rng, 0.2, 20),
    }
    design |= _plate(rng)
    return design | _placement_and_loads(rng, design["beam_span"], design["beam_support"])


def _log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _beam(rng):
    depth = rng.uniform(120, 900)
    kind = str(rng.choice(["rectangle", "i_section", "tube", "custom"]))
    sizes = {
        "rectangle": {"width": rng.uniform(100, 400), "depth": depth},
        "i_section": {
            "width": rng.uniform(100, 300),
            "depth": depth,
            "web_thickness": rng.uniform(4, 15),
            "flange_thickness": rng.uniform(6, 25),
            "root_radius": rng.uniform(0, 25),
        },
        "tube": {"diameter": depth, "wall_thickness": rng.uniform(3, 30)},
        "custom": {
            "area": 150 * depth,
            "inertia": rng.uniform(8, 25) * depth**3,
            "depth": depth,
            "centroid": rng.uniform(0.3, 0.7) * depth,
        },
    }[kind]
    beam = sizes | {
        "section": kind,
        "support": str(rng.choice(["simple", "cantilever"])),
        "span": rng.uniform(600, 6000),
        "E": _log_uniform(rng, 8e3, 210e3),
        "nu": rng.uniform(0.1, 0.35),
        "damage": rng.uniform(0, 0.6),
        "porosity": rng.uniform(0, 0.1),
    }
    return {f"beam_{key}": value for key, value in beam.items()}


def _material(rng, path):
    if rng.random() < 0.25:
        fiber = {"E": rng.uniform(70e3, 400e3), "nu": 0.25, "E_transverse": rng.uniform(15e3, 70e3)}
        own = {f"fiber_{key}": value for key, value in fiber.items()}
        own |= {"matrix_E": 4500.0, "matrix_nu": 0.35, "fiber_fraction": rng.uniform(0.4, 0.7)}
    else:
        own = {"E": rng.uniform(60e3, 250e3), "nu": rng.uniform(0.2, 0.35)}
        if rng.random() < 0.6:
            own |= {"E_transverse": rng.uniform(9e3, 30e3), "G": rng.uniform(4e3, 9e3)}
    return {f"{path}_{key}": value for key, value in own.items()}


def _layer(rng, path, graded, layup):
    layer = {
        f"{path}_fiber_angle": rng.uniform(-90, 90),
        f"{path}_porosity_form": str(rng.choice(list(FORMS))),
        # Voids eat into the softer face first: a graded layer can take only a few.
        f"{path}_porosity": rng.uniform(0, 0.04 if graded else 0.4),
    }
    if layup:
        angles = rng.choice([0, 30, 45, -45, -60, 90], rng.integers(2, 5))
        layer[f"{path}_layup"] = f"[{'/'.join(map(str, angles))}]"
    if not graded:
        return layer | _material(rng, path)
    layer[f"{path}_k"] = float(rng.choice([0, 1, np.inf, *np.exp(rng.uniform(-1, 3, 4))]))
    return layer | _material(rng, f"{path}_top") | _material(rng, f"{path}_bottom")


def _plate(rng):
    kind = rng.choice(["plain", "graded", "layup", "layers"])
    rules = ["exact", "midplane", *(["neutral_point"] if kind in ("plain", "graded") else [])]
    plate = {"model_homogenization": str(rng.choice(rules))}
    if kind != "layers":
        return plate | _layer(rng, "plate", kind == "graded", kind == "layup")
    plate["plate_fiber_angle"] = rng.uniform(0, 30)
    for index in range(rng.integers(2, 4)):
        path = f"plate_layers_{index}"
        plate[f"{path}_share"] = rng.uniform(1, 4)
        plate |= _layer(rng, path, rng.random() < 0.4, rng.random() < 0.2)
    return plate


def _placement_and_loads(rng, span, support):
    length = float(rng.choice([30, _log_uniform(rng, 30, span - 5), rng.uniform(0.5, 0.99) * span]))
    gap = span - length
    offset = gap if support == "cantilever" else gap / 2
    design = {"plate_length": length} if rng.random() < 0.5 else {"plate_offset": offset}
    if rng.random() < 0.5:
        offset = rng.uniform(2, gap - 2)
        design = {"plate_offset": offset, "plate_length": length}

    def position():
        beside_an_end = [end + side for end in (offset, offset + length) for side in (-1, 1)]
        anywhere = [rng.uniform(0, span), *(offset + rng.uniform(0, length, 2))]
        return float(min(rng.choice(beside_an_end + anywhere), span))

    start, stop = sorted([position(), position()])
    options = [
        {"load_udl": rng.uniform(-20, 60)},
        {
            "load_udl": rng.uniform(-20, 60),
            "load_udl_from": start,
            "load_udl_to": stop + 1e-3 * (span - stop),
        },
        {"load_point": rng.uniform(1e3, 1e5)},
        {"load_point": -rng.uniform(1e3, 1e5), "load_point_at": position()},
        {"load_pair": rng.uniform(1e3, 1e5)},
        {"load_pair": rng.uniform(1e3, 1e5), "load_pair_at": position()},
        {"load_moment_left": rng.uniform(-5e7, 5e7)},
        {"load_moment_right" if support == "simple" else "load_moment_left": rng.uniform(1e6, 5e7)},
        {"plate_prestress": rng.uniform(1e3, 1e5)},
        {"load_temperature": rng.uniform(-40, 40), "beam_expansion": 1e-5, "plate_expansion": 1e-6},
    ]
    for index in rng.choice(len(options), rng.integers(1, 6), replace=False):
        design |= options[index]
    return design
