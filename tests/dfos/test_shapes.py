import numpy as np
import pytest
from numpy.testing import assert_allclose

from bondline.dfos import shapes


@pytest.mark.parametrize("family", [shapes.RAMP, shapes.POINTED, shapes.ROUND, shapes.LAGGED])
def test_derivatives_match_finite_differences(family):
    p = np.array([300, 0.5, 800, 0.3, 30, 0.25, 0.2, 0.15, 4, -1, 20.1])
    x = np.linspace(-60, 60, 41)
    rows = shapes.evaluate(family, p, x)
    for index, step in enumerate(1e-6 * np.eye(len(p))):
        if index != shapes.BEND or family != shapes.POINTED:
            above, below = (shapes.evaluate(family, p + each, x)[0] for each in (step, -step))
            assert_allclose(rows[1 + index], (above - below) / 2e-6, atol=1e-4)
