import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from synthetic import Crack

from bondline import BondlineWarning, InputError, dfos

pytestmark = pytest.mark.filterwarnings("error")

COMPOSITE = {"modulus": 105e3, "thickness": 0.96}
CURVE = {0.02: 30, 0.1: 50, 0.3: 90}


def test_the_peak_and_the_force_by_hand():
    x = np.linspace(0, 60, 6001)
    model = dfos.armonico(x, effective_length=50, **COMPOSITE)
    assert_allclose(
        model["bond_stress"][[0, 250, 500, 5000, 6000]], [0, 1.75, 3.5, 0, 0], atol=1e-12
    )
    assert np.trapezoid(model["bond_stress"], x) == pytest.approx(59.65, abs=0.005)
    assert model["crack_strain"] * 1e-6 * 105e3 * 0.96 == pytest.approx(59.65, abs=0.005)


def test_strain_and_width_match_numerical_integration():
    x, crack = np.linspace(-70, 70, 57), Crack(0, 60, 0.05 * 60)
    settings = {"effective_length": 60, "alpha": 0.05, **COMPOSITE}
    model = dfos.armonico(x, level_strain=400, **settings)
    assert_allclose(model["strain"], 400 + crack.strain(x), rtol=1e-5)
    assert model["crack_width"] == pytest.approx(crack.width(400), rel=1e-5)
    from_tip = dfos.armonico(x, crack_strain=model["crack_strain"], **settings)
    assert_allclose(from_tip["strain"], model["strain"])


def test_labelled_inputs_broadcast():
    ply = {"ply": ["thin", "thick"]}
    model = dfos.armonico(
        [0, 10],
        alpha=[0.05, 0.07, 0.09],
        effective_length=[40, "5 cm"],
        peak_distance=[4, 5],
        modulus=xr.DataArray([230, 105], ply, attrs={"units": "GPa"}),
        thickness=xr.DataArray([0.2, 0.96], ply),
    )
    assert set(model["strain"].dims) == {
        "alpha",
        "effective_length",
        "peak_distance",
        "ply",
        "distance",
    }
    point = model.sel(alpha=0.07, effective_length=50, peak_distance=5, ply="thick")
    assert point["crack_width"] == pytest.approx(Crack(0).width(), rel=1e-5)
    assert model["crack_width"].units == "mm"


def test_a_length_within_the_peak_distance_has_no_meaning():
    with pytest.raises(InputError, match="above the peak distance"):
        dfos.armonico(effective_length=5, **COMPOSITE)
    with pytest.warns(BondlineWarning, match="1 of 2 points"):
        model = dfos.armonico(effective_length=[4, 50], **COMPOSITE)
    assert_allclose(model["peak_bond_stress"], [np.nan, 3.5])


def test_rule_of_mixtures():
    assert dfos.rule_of_mixtures(fiber="230 GPa", matrix=3000, fiber_fraction="40 %") == 93800
    with pytest.raises(InputError, match="fiber_fraction"):
        dfos.rule_of_mixtures(fiber=230e3, matrix=3000, fiber_fraction=40)


def test_the_monitoring_chain_by_hand():
    result = dfos.monitor([0.06, 0.2], curve=CURVE, bond_strength=4)
    assert_allclose(result["effective_length"], [40, 70])
    assert_allclose(result["margin"], [1.2, -0.9])
    assert_allclose(result["utilization"], [0.7, 1.225])


def test_the_curve_is_never_extrapolated():
    with pytest.warns(BondlineWarning, match="1 of 1 crack widths lie outside"):
        assert dfos.monitor(0.4, curve=CURVE)["peak_bond_stress"].isnull()


def test_a_curve_from_a_file(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("LENGTH [CM];Width [um];Note\n3,0;20;a\n;50;b\n5,0;100;c\n")
    with pytest.warns(BondlineWarning, match="1 of the curve's 3 points"):
        assert dfos.monitor(0.06, curve=path)["effective_length"] == pytest.approx(40)


@pytest.mark.parametrize("known", ["level_strain", "crack_strain"])
def test_calibration_recovers_alpha(known):
    cracks = [Crack(0, length, 0.09 * length) for length in (35, 50, 65)]
    widths = [crack.width(300) for crack in cracks]
    tips = [300 + crack.strain(np.zeros(1))[0] for crack in cracks]
    strain = {known: tips if known == "crack_strain" else 300}
    curve = dict(zip(widths, (35, 50, 65), strict=True))
    fit = dfos.calibrate(widths, curve=curve, **strain, **COMPOSITE)
    assert fit["alpha"] == pytest.approx(0.09, rel=1e-4)
    assert_allclose(fit["residual"], 0, atol=1e-6)


def test_residuals_are_measured_less_model():
    width = Crack(0).width()
    widths = [1.1 * width, 0.9 * width, np.nan]
    fit = dfos.calibrate(widths, effective_length=50, level_strain=0, **COMPOSITE)
    assert_allclose([fit["alpha"], fit["alpha_error"]], [0.07, 0.007], rtol=1e-4)
    assert_allclose(fit["residual"], [0.1 * width, -0.1 * width, np.nan], rtol=1e-4)


def test_widths_that_the_level_alone_exceeds_are_refused():
    with pytest.raises(InputError, match="not above zero"):
        dfos.calibrate([0.01], effective_length=50, level_strain=500, **COMPOSITE)
