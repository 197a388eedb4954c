"""The Ishigami function with a = 7 and b = 0.1, and its shares of variance, integrated by hand."""

import numpy as np

_V1 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2
_V2 = 7**2 / 8
_V13 = 0.1**2 * np.pi**8 * (1 / 18 - 1 / 50)

VARIANCE = _V1 + _V2 + _V13
FIRST_ORDER = np.array([_V1, _V2, 0]) / VARIANCE
TOTAL = np.array([_V1 + _V13, _V2, _V13]) / VARIANCE
PAIRWISE = np.array([[np.nan, 0, _V13], [0, np.nan, 0], [_V13, 0, np.nan]]) / VARIANCE


def function(*shares):
    """Each of three inputs runs from -π to π as its share runs from 0 to 1."""
    x, y, z = (np.pi * (2 * share - 1) for share in shares)
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)
