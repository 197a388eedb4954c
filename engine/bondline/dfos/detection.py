"""Which strain peaks are cracks."""

import warnings

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import find_peaks, peak_prominences, peak_widths

from bondline.dfos.inputs import Floats

# A crack must stand out within one of these distances, in mm.
_REACHES = (25.0, 50.0, 100.0, 200.0)
# The hump of a bending moment falls halfway at half of any reach, or further out. A crack does
# so well within it.
_WIDEST_SHARE = 0.36
_BLUR = 1.3


def find_cracks(x: Floats, strain: Floats, prominence: float) -> tuple[Floats, Floats]:
    """Rough positions of the cracks in a profile without NaN, and their half-height half-widths."""
    even = np.linspace(x[0], x[-1], len(x))
    pitch = even[1] - even[0]
    # The median removes any spike too small for the cleaning to be sure of.
    smooth = median_filter(np.interp(even, x, strain), 3, mode="mirror")
    smooth = gaussian_filter1d(smooth, max(_BLUR / pitch, 0.5), mode="nearest")
    widest = 2 * round(_REACHES[-1] / pitch) + 3
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "some peaks have a")  # ... flat top, and fail below.
        peaks = _distinct(
            smooth, find_peaks(smooth, prominence=prominence, wlen=widest)[0], prominence
        )
        centers, half_widths = np.full((2, len(peaks)), np.nan)
        for reach in _REACHES:
            gages = max(round(reach / pitch), 2)
            heights = peak_prominences(smooth, peaks, wlen=2 * gages + 1)
            _, _, left, right = peak_widths(smooth, peaks, prominence_data=heights)
            room = np.minimum(gages, np.maximum(peaks, len(x) - 1 - peaks))
            narrow = np.maximum(peaks - left, right - peaks) < _WIDEST_SHARE * room
            new = narrow & (heights[0] >= prominence) & np.isnan(centers)
            centers[new] = x[0] + pitch * (left + right)[new] / 2
            half_widths[new] = pitch * np.maximum((right - left)[new] / 2, 1)
    found = np.flatnonzero(np.isfinite(centers))
    found = found[np.argsort(centers[found])]
    return centers[found], half_widths[found]


def _distinct(smooth: Floats, peaks: np.ndarray, prominence: float) -> np.ndarray:
    """Keep one of two tops of equal height, which SciPy gives the full prominence each."""
    kept = list(peaks[:1])
    for peak in peaks[1:]:
        if min(smooth[kept[-1]], smooth[peak]) - smooth[kept[-1] : peak].min() >= prominence:
            kept.append(peak)
    return np.array(kept, dtype=np.intp)
