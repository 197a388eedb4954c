"""Any cube gets a picture with no options, and without warnings."""

import io

import numpy as np
import pytest
import xarray as xr

import bondline
from bondline import InputError, plots

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

EIGHT = {"start": 1, "stop": 8, "num": 8}
NORMAL = {"beam_E": {"dist": "normal", "mean": 30e3, "sd": 3e3}, "sampling_n": 32}
LIMITS = {"limits_tensile_strength": 4, "output_variables": "load_factor"}
GRADED = {"plate_material": None, "plate_top": "cfrp", "plate_bottom": "gfrp"}
ALONG = "distance from the plate end (mm)"
THICKNESS = "plate thickness (mm)"
SHEAR = "shear stress at the plate end (MPa)"

# The study's changes, then the first panel's x label and whether it is a heat map.
CUBES = {
    "one design": ({}, ALONG, False),
    "one invalid design": ({"plate_width": 300}, "", False),
    "axis of one value": ({"plate_thickness": [4]}, ALONG, False),
    "names": ({"model_theory": ["smith_teng", "tounsi_2009"]}, "theory", False),
    "names and numbers": (
        {"plate_material": ["cfrp", "steel"], "plate_thickness": [1, 2]},
        THICKNESS,
        False,
    ),
    "two long axes": ({"plate_thickness": EIGHT, "load_udl": EIGHT}, "plate thickness (mm)", True),
    "constant": (
        {"plate_thickness": EIGHT, "adhesive_thickness": EIGHT, "load_udl": 0},
        None,
        True,
    ),
    "all invalid": ({"plate_width": [300, 400]}, "plate width (mm)", False),
    "all invalid map": (
        {"plate_width": 300, "plate_thickness": EIGHT, "load_udl": EIGHT},
        THICKNESS,
        True,
    ),
    "all infinite": (
        {"load_udl": 0, "plate_thickness": EIGHT, "plate_prestress": 1e3, **LIMITS},
        THICKNESS,
        False,
    ),
    "zero and infinity": ({**GRADED, "plate_k": [np.inf, 0]}, "plate grading index", False),
    "linked, with repeats": (
        {"plate_thickness": {"values": [1, 1, 2], "dim": "pair"}},
        "pair",
        False,
    ),
    "profiles": ({"output_variables": ["tau_end", "tau"], "output_x": [0, 50, 5000]}, ALONG, False),
    "profile at one place": (
        {"output_variables": "tau", "output_x": 5, "plate_thickness": EIGHT},
        THICKNESS,
        False,
    ),
    "samples": (NORMAL, SHEAR, False),
    "constant samples": ({**NORMAL, "load_udl": 0}, SHEAR, False),
    "invalid samples": ({**NORMAL, "plate_width": 300}, SHEAR, False),
    "invalid samples and limits": (
        {**NORMAL, **LIMITS, "plate_width": 300, "plate_thickness": EIGHT},
        THICKNESS,
        False,
    ),
    "samples on a grid": ({**NORMAL, "plate_thickness": EIGHT, "load_udl": EIGHT}, THICKNESS, True),
    "samples and limits": (
        {**NORMAL, **LIMITS, "plate_thickness": EIGHT, "load_udl": [1, 9]},
        "uniform load (N/mm)",
        False,
    ),
}


@pytest.mark.parametrize("name", CUBES)
def test_any_cube_gets_a_picture(design, name):
    changes, label, mapped = CUBES[name]
    figure = plots.plot(design.replace(**changes))
    figure.savefig(io.BytesIO(), dpi=30)
    ax = figure.axes[0]
    assert label in (None, ax.get_xlabel())
    assert any(type(c).__name__ == "QuadMesh" for c in ax.collections) == mapped


def test_cases_go_by_their_labels(design, tmp_path):
    (tmp_path / "cases.csv").write_text("name,plate_thickness\nthin,1\nthick,8\n")
    ax = plots.plot(design.replace(cases_file=tmp_path / "cases.csv")).axes[0]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["thin", "thick"]
    assert ax.lines[0].get_linestyle() == "None"


def test_very_many_cases_give_a_histogram():
    ax = plots.plot(xr.DataArray(np.arange(5000.0), dims="case")).axes[0]
    assert sum(bar.get_height() for bar in ax.patches) == 5000


def test_the_worst_case_of_everything_is_a_number(grid):
    worst = float(bondline.sweep(grid).tau_end.max())
    (text,) = plots.plot(grid, "tau_end", worst=list(grid.sizes)).axes[0].texts
    assert text.get_text() == f"shear stress at the plate end: {worst:.4g} MPa"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "heat_mop"}, "Did you mean 'heatmap'"),
        ({"kind": "line", "y": "beam_damage"}, "y does not apply"),
        ({"kind": "sensitivity", "worst": True}, "worst does not apply"),
        ({"kind": "profile", "variables": "tau_end"}, "does not vary along the bond"),
        ({"kind": "histogram"}, "needs samples or cases"),
    ],
)
def test_options_that_do_not_fit_the_kind(grid, options, message):
    with pytest.raises(InputError, match=message):
        plots.plot(grid, **options)
