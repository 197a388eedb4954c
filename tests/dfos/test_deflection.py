import numpy as np
import pytest
import xarray as xr

from bondline import BondlineWarning, InputError, dfos

SPAN, LEVER, CURVATURE = 2000, 150, 1e-5
X = np.arange(100, 1901, 2.5)
BEAM = {"supports": (0, SPAN), "neutral_axis_distance": LEVER}


def strain_of(moment):
    return xr.DataArray(1e6 * CURVATURE * LEVER * moment, coords={"x": X}, dims="x")


@pytest.mark.parametrize(
    ("moment", "coefficient"),
    [
        (np.interp(X, [0, 1000, 2000], [0, 1, 0]), 1 / 12),
        (np.interp(X, [0, 2000 / 3, 4000 / 3, 2000], [0, 1, 1, 0]), 23 / 216),
        (4 * X / SPAN * (1 - X / SPAN), 5 / 48),
    ],
)
def test_textbook_deflections(moment, coefficient):
    strain = strain_of(moment)
    strain[[100, 300]] = [np.nan, 9000]
    expected = coefficient * CURVATURE * SPAN**2
    assert dfos.midspan_deflection(strain, **BEAM) == pytest.approx(expected, rel=1e-3)


def test_a_long_gap_gives_no_number():
    strain = strain_of(np.where(abs(X - 700) < 20, np.nan, 1))
    with pytest.warns(BondlineWarning, match="1 of 1 deflections are NaN"):
        assert dfos.midspan_deflection(strain, **BEAM).isnull()


def test_supports_in_meters_are_refused():
    with pytest.raises(InputError, match="does not pass the middle"):
        dfos.midspan_deflection(strain_of(X / SPAN), supports=(0, 2), neutral_axis_distance=LEVER)
