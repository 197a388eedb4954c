"""The extremes and flag counts of a cube, gathered one chunk at a time in any order."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bondline.store.layout import Arrays, Layout
from bondline.study.outputs import INVALID


class Extreme(NamedTuple):
    value: float
    where: tuple[int, ...]


@dataclass
class Summary:
    """Extremes are of the finite values. Of equal ones the first in the cube is kept."""

    points: int = 0
    invalid: int = 0
    flags: Counter[int] = field(default_factory=Counter)
    infinite: Counter[str] = field(default_factory=Counter)
    lowest: dict[str, Extreme] = field(default_factory=dict)
    highest: dict[str, Extreme] = field(default_factory=dict)

    def add(self, other: "Summary") -> None:
        self.points += other.points
        self.invalid += other.invalid
        self.flags += other.flags
        self.infinite += other.infinite
        _keep_extremes(self.lowest, other.lowest, sign=1)
        _keep_extremes(self.highest, other.highest, sign=-1)


def _keep_extremes(kept: dict[str, Extreme], new: Mapping[str, Extreme], sign: int) -> None:
    for name, extreme in new.items():
        rivals = extreme, kept.get(name, extreme)
        kept[name] = min(rivals, key=lambda each: (sign * each.value, each.where))


def summarize(layout: Layout, index: int, arrays: Arrays) -> Summary:
    """The summary of one chunk, in a few vectorized passes while it is still in the cache."""
    status = np.asarray(arrays["status"]).reshape(-1)
    summary = Summary(points=status.size)
    if present := int(np.bitwise_or.reduce(status)):
        summary.invalid = int(np.count_nonzero(status & int(INVALID)))
        for flag in (1 << bit for bit in range(present.bit_length()) if present >> bit & 1):
            summary.flags[flag] = int(np.count_nonzero(status & flag))
    for name, array in arrays.items():
        if name == "status":
            continue
        values = np.asarray(array).reshape(-1)
        places = _places_of_extremes(values)
        if places and np.isinf(values[places]).any():
            infinite = np.isinf(values)
            summary.infinite[name] = int(np.count_nonzero(infinite))
            places = _places_of_extremes(np.where(infinite, np.nan, values))
        corner = [part.start for part in layout.slices(index, name)]
        for place, extremes in zip(places, (summary.lowest, summary.highest), strict=False):
            inside = np.unravel_index(place, np.shape(array))
            where = tuple(int(start + step) for start, step in zip(corner, inside, strict=True))
            extremes[name] = Extreme(float(values[place]), where)
    return summary


def _places_of_extremes(values: np.ndarray) -> list[int]:
    """Where the least and the greatest number are; nothing if all are NaN."""
    lowest = int(values.argmin())
    if not np.isnan(values[lowest]):
        return [lowest, int(values.argmax())]
    # argmin stops at a NaN, and nanargmin copies the array.
    ends = np.fmin.reduce(values), np.fmax.reduce(values)
    return [int((values == end).argmax()) for end in ends if not np.isnan(end)]
