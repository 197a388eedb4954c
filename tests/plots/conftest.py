import matplotlib.pyplot as plt
import pytest

import bondline


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def design():
    return bondline.Study(
        title="One beam",
        beam={"span": 3000, "width": 200, "depth": 300, "material": "concrete"},
        adhesive={"material": "epoxy", "thickness": 2},
        plate={"width": 200, "offset": 300, "thickness": 4, "material": "cfrp"},
        load={"udl": 50},
    )


@pytest.fixture
def grid(design):
    return design.replace(
        beam_damage=[0, 0.1, 0.2], plate_thickness=[1, 2, 4, 8], adhesive_thickness=[1, 2, 3, 4, 5]
    )


@pytest.fixture
def graded(design):
    return design.replace(
        plate_material=None, plate_top="cfrp", plate_bottom="gfrp", plate_k=[0, 1, 5, float("inf")]
    )


@pytest.fixture
def sampled(design):
    return design.replace(
        beam_E={"dist": "normal", "mean": 30e3, "sd": 3e3},
        load_udl=[35, 40, 45],
        sampling_n=64,
        limits_tensile_strength=4,
        output_variables=["tau_end", "utilization"],
    )


@pytest.fixture
def caption():
    return lambda figure: " ".join(figure.get_supxlabel().split())
