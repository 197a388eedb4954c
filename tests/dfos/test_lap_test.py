import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from synthetic import BOUNDED, Crack, as_measured

from bondline import BondlineWarning, InputError, dfos

LENGTHS, WIDTHS = np.array([40, 55, 70, 90]), np.array([0.03, 0.06, 0.1, 0.2])


def specimen(x, shape="armonico"):
    """Strain, the free 40 mm's elongation, and the blocks' displacement."""
    cracks = [Crack(0, length, 0.07 * length, shape) for length in LENGTHS]
    strain = np.array([crack.strain(np.maximum(abs(x) - 20, 0)) for crack in cracks])
    elongation = 40e-6 * np.array([crack.strain(np.zeros(1))[0] for crack in cracks])
    return strain, elongation, WIDTHS + elongation


@pytest.mark.parametrize("shape", BOUNDED)
def test_the_curve_is_recovered(shape):
    x = np.arange(-250, 250, 2.6)
    strain, _, displacement = specimen(x, shape)
    measured = as_measured(x, np.vstack([0 * x, strain]), np.random.default_rng(0))
    curve = dfos.double_lap(measured, displacement=[0, *displacement], unbonded=(-20, 20))
    assert_allclose(curve["crack_width"], WIDTHS, rtol=0.01)
    assert_allclose(curve, LENGTHS, rtol=0.05)
    assert dfos.monitor(0.08, curve=curve)["effective_length"] == pytest.approx(62.5, rel=0.05)


def test_a_few_foil_gages_on_one_block():
    x = np.arange(20, 160, 10.0)
    strain, elongation, displacement = specimen(x, "triangle")
    measured = xr.DataArray(strain, coords={"x": x}, dims=("time", "x"))
    curve = dfos.double_lap(
        measured, displacement=displacement, elongation=elongation, unbonded=(-20, 20)
    )
    assert_allclose(curve, LENGTHS, rtol=0.05)


def test_strain_that_outruns_the_gages_gives_no_point():
    x = np.arange(-20, 85, 2.6)
    strain, _, displacement = specimen(x, "triangle")
    measured = xr.DataArray(strain, coords={"x": x}, dims=("time", "x"))
    with pytest.warns(BondlineWarning, match="2 loaded readings give no point"):
        curve = dfos.double_lap(measured, displacement=displacement, unbonded=(-20, 20))
    assert_allclose(curve, LENGTHS[:2], rtol=0.05)
    with pytest.raises(InputError, match="2 values for 4 readings"):
        dfos.double_lap(measured, displacement=[1, 2], unbonded=(-20, 20))
