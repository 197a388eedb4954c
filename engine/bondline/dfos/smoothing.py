"""A slope that is smoothed as much as the noise calls for, and no more."""

from functools import cache

import numpy as np
from scipy.signal import savgol_coeffs

from bondline.dfos.inputs import Floats

# Savitzky-Golay windows and degrees, from the sharpest to the quietest.
_FILTERS = ((5, 4), (7, 4), (5, 2), (9, 2), (17, 2), (33, 2), (65, 2))
_LONGEST_WINDOW = 45.0
# Noise gets many tries at a short filter's band, and a slope changes little within it anyway.
_SHORT_WINDOW = 8.0
_SHORT_BAND, _BAND = 5.0, 3.7


def adaptive_slope(x: Floats, values: Floats, noise: float) -> Floats:
    """The slope by the widest filter, moved to within the error band of each sharper one.

    Where the values are smooth, the bands hold the quiet estimate and leave it alone. At a
    feature they pull it to the sharp estimate, less what noise could explain.
    """
    even = np.linspace(x[0], x[-1], len(x))
    pitch = even[1] - even[0]
    values = np.interp(even, x, values)
    slope = np.gradient(values)
    usable = [each for each in _FILTERS if each[0] <= min(len(x), max(_LONGEST_WINDOW / pitch, 5))]
    for rank, (window, degree) in enumerate(reversed(usable)):
        weights, half = _weights(window, degree), window // 2
        head, tail = weights[:half] @ values[:window], weights[half + 1 :] @ values[-window:]
        estimate = np.concatenate([head, np.correlate(values, weights[half]), tail])
        gains = np.linalg.norm(weights, axis=1)
        band = np.full(len(x), gains[half])
        band[:half], band[-half:] = gains[:half], gains[half + 1 :]
        band *= bool(rank) * noise * (_SHORT_BAND if window * pitch < _SHORT_WINDOW else _BAND)
        slope = np.clip(slope, estimate - band, estimate + band)
    return np.interp(x, even, slope / pitch)


@cache
def _weights(window: int, degree: int) -> Floats:
    """One row of weights for the slope at each place in the window."""
    rows = [savgol_coeffs(window, degree, deriv=1, pos=at, use="dot") for at in range(window)]
    return np.array(rows)
