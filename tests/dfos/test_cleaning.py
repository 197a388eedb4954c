import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from synthetic import SHAPES, Crack, profile

from bondline import dfos

X = 2.6 * np.arange(300)


def along(values):
    return xr.DataArray(values, coords={"x": X}, dims="x")


def test_changes_are_counted_and_long_gaps_stay():
    line = 100 + 2 * X
    flawed = line.copy()
    flawed[[0, 20, 40, 41, 42, *range(100, 110)]] = np.nan
    flawed[[60, 200, 201]] += [3000, -900, -2000]
    strain = along(flawed.copy())
    result = dfos.clean(strain)
    assert (result.dropouts_filled, result.spikes_removed, result.values_missing) == (4, 3, 11)
    assert result["cleaning"].values[[1, 20, 60, 105]].tolist() == [0, 1, 2, 3]
    line[[0, *range(100, 110)]] = np.nan
    assert_allclose(result["strain"], line)
    assert_array_equal(strain, flawed)
    assert dfos.clean(strain, max_gap="3 cm").values_missing == 1


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("position", [390, 391.3])
def test_the_tip_of_a_crack_is_no_spike(shape, position):
    values = profile(X, [Crack(position, shape=shape)])
    assert_array_equal(dfos.clean(along(values))["strain"], values)


@pytest.mark.parametrize("gage", range(144, 157))
@pytest.mark.parametrize("jump", [-400, 2000])
def test_a_spike_on_a_crack_goes_alone(gage, jump):
    values = profile(X, [Crack(390)]) + np.random.default_rng(0).normal(0, 5, len(X))
    values[gage] += jump
    assert np.flatnonzero(dfos.clean(along(values))["cleaning"]).tolist() == [gage]


def test_the_noise_is_measured_through_a_slope():
    values = 3 * X + np.random.default_rng(0).normal(0, 5, (20, len(X)))
    result = dfos.clean(xr.DataArray(values, coords={"x": X}, dims=("time", "x")))
    assert result["noise"].mean() == pytest.approx(5, rel=0.05)
