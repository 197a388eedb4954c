"""The papers' printed numbers, each beside the one that its study gives."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import bondline

FOLDER = Path(__file__).parent

# The dimensions of each table's study, slowest first, in the order of published_peaks.csv.
_TABLE_2 = ("beam_damage", "plate_prestress", "model_theory", "plate")
_ROW_ORDER = {
    ("rabahi_2019", "2a"): _TABLE_2,
    ("rabahi_2019", "2b"): _TABLE_2,
    ("rabahi_2019", "2c"): _TABLE_2,
    ("rabahi_2019", "3"): ("plate_porosity", "beam_damage", "plate_thickness"),
    ("benferhat_2023", "3"): ("row",),
    ("benferhat_2023", "4"): ("pair", "plate_porosity", "plate_k"),
    ("benferhat_2023", "5"): ("plate_porosity_form", "plate_porosity"),
}
PRINTED_STUDIES = {f"{paper}/table_{table}" for paper, table in _ROW_ORDER} | {
    "daouadji_2022/table_2"
}

# Names for the positions along the dimensions that link several inputs.
_PLATES = {"plate": ["CFRP", "GFRP", "steel", "graded", "porous"]}
_LABELS: dict[str, dict[str, list[Any]]] = {
    "rabahi_2019/table_2a": _PLATES,
    "rabahi_2019/table_2b": _PLATES,
    "rabahi_2019/table_2c": _PLATES,
    "rabahi_2019/table_2_sandwich": {"faces": [0, 0.05, 0.1, 0.15, 0.2]},
    "benferhat_2023/table_3": {"row": ["steel, Smith and Teng", "CFRP", "GFRP", "steel"]},
    "benferhat_2023/table_4": {"pair": ["Al/Al2O3", "Al/ZrO2", "Ti-6Al-4V/Al2O3"]},
    "benferhat_2023/figure_03": {"pair": ["Al/ZrO2", "Ti-6Al-4V/Al2O3"]},
    "daouadji_2022/table_2": {"load": ["uniform", "tip"]},
    "daouadji_2022/figures_05_06": {"beam": ["concrete", "steel"]},
}

# Table 2 of Daouadji 2022: mm under 30 kN/m, limit in kN/m, mm under 20 kN, limit in kN.
_DEFLECTIONS = {
    "none": (4.653, 48.38, 5.514, 27.27),
    "gfrp": (4.418, 50.92, 5.236, 28.73),
    "cfrp": (4.051, 55.55, 4.801, 31.25),
    "steel": (3.805, 59.14, 4.510, 33.33),
    "sika_wrap": (3.740, 60.19, 4.433, 33.93),
}
_QUANTITIES = ("deflection_udl", "limit_udl", "deflection_point", "limit_point")
_LOADS = np.array([30.0, 20.0])
_DEFLECTION_LIMIT = 7.5


def study_names() -> list[str]:
    """Every study in this folder, as `rabahi_2019/table_3`."""
    return sorted(f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.toml"))


def compute(name: str, **changes: Any) -> xr.Dataset:
    study = bondline.Study.from_file(FOLDER / f"{name}.toml")
    return bondline.sweep(study.replace(**changes)).compute().assign_coords(_LABELS.get(name, {}))


def agrees(computed: Any, printed: Any) -> Any:
    """Within 1 % + 0.01 MPa."""
    return abs(computed - printed) <= 0.01 * abs(printed) + 0.01


def stresses() -> pd.DataFrame:
    """The rows of published_peaks.csv, with `tau` and `sigma` from the tables' studies."""
    rows = pd.read_csv(FOLDER / "published_peaks.csv", dtype={"table": str})
    for (paper, table), order in _ROW_ORDER.items():
        cube = compute(f"{paper}/table_{table}").transpose(*order)
        own = (rows.paper == paper) & (rows.table == table)
        for stress in ("tau", "sigma"):
            rows.loc[own, stress] = cube[f"{stress}_end"].to_numpy().ravel()
    return rows


def deflections() -> pd.DataFrame:
    """Table 2 of Daouadji 2022, by plate and quantity."""
    cube = compute("daouadji_2022/table_2")
    bare = cube.deflection_bare.isel(plate_material=0).to_numpy()
    results = {"none": (bare, _DEFLECTION_LIMIT / bare)}
    for plate in cube.plate_material.to_numpy():
        own = cube.sel(plate_material=plate)
        results[plate] = own.deflection.to_numpy(), own.load_factor.to_numpy()
    rows: list[tuple[str, str, float, float]] = []
    for plate, (deflection, factor) in results.items():
        computed = np.column_stack([deflection, factor * _LOADS]).ravel()
        rows += zip([plate] * 4, _QUANTITIES, _DEFLECTIONS[plate], computed, strict=True)
    return pd.DataFrame(rows, columns=["plate", "quantity", "printed", "computed"])
