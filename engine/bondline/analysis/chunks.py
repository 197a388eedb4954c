"""The chunks of arrays, fetched one at a time in any order.

Dask's own scheduling would hold most of a cube in memory when each chunk feeds sums along every
dimension, so the analysis of variance chooses the order itself.
"""

from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import dask
import dask.core
import dask.local
import dask.threaded
import numpy as np
import xarray as xr
from dask.base import get_scheduler
from dask.optimization import cull

from bondline.sweep.threads import default_threads

# Of arrays that have no chunks of their own.
_POINTS_PER_CHUNK = 2**20


class Chunks:
    """Arrays with the same dimensions, cut alike. `slices` has each dimension's pieces."""

    def __init__(self, arrays: Sequence[xr.Variable]) -> None:
        self._arrays = list(arrays)
        scheduler = get_scheduler()
        self._cluster: Callable[..., Any] | None = None
        if scheduler not in (None, dask.threaded.get, dask.local.get_sync):
            # Only a cluster's own scheduler can reach what was persisted there.
            self._cluster = scheduler if hasattr(scheduler, "__self__") else None
        workers = dask.config.get("num_workers", None) or default_threads()
        self.threads = 1 if scheduler is dask.local.get_sync else int(workers)
        self._graph: dict[Hashable, Any] = {}
        lengths = next((array.chunks for array in arrays if array.chunks), None)
        if lengths:
            lengths = tuple(tuple(filter(None, pieces)) for pieces in lengths)
            self._arrays = [a.chunk(dict(zip(a.dims, lengths, strict=True))) for a in arrays]
        else:
            lengths = _cut(arrays[0].shape)
        self.slices = [
            [slice(*ends) for ends in pairwise(accumulate(pieces, initial=0))] for pieces in lengths
        ]
        if self._arrays[0].chunks:
            for array in self._arrays:
                self._graph.update(array.data.__dask_graph__())
            if not self._cluster:
                self._compute_shared_tasks()

    def fetch(self, index: tuple[int, ...]) -> list[np.ndarray]:
        """One chunk of each array. Threads may call this at the same time."""
        if not self._graph:
            region = tuple(pieces[i] for pieces, i in zip(self.slices, index, strict=True))
            return [array[region].to_numpy() for array in self._arrays]
        keys = self._keys(index)
        get = self._cluster or dask.core.get
        return [np.asarray(block) for block in get(cull(self._graph, keys)[0], keys)]

    def _keys(self, index: tuple[int, ...]) -> list[Any]:
        return [(array.data.name, *index) for array in self._arrays]

    def _compute_shared_tasks(self) -> None:
        """Without this, `cube / cube.max()` would find the maximum anew for every chunk."""
        first = tuple(0 for _ in self.slices)
        last = tuple(len(pieces) - 1 for pieces in self.slices)
        if first == last:
            return
        needs = cull(self._graph, self._keys(first))[1]
        shared = needs.keys() & cull(self._graph, self._keys(last))[0].keys()
        used = {need for key in needs.keys() - shared for need in needs[key] if need in shared}
        if costly := [key for key in used if needs[key]]:
            values = dask.threaded.get(cull(self._graph, costly)[0], costly)
            for key, value in zip(costly, values, strict=True):
                self._graph[key] = (dask.core.literal(value),)


def _cut(shape: tuple[int, ...]) -> tuple[tuple[int, ...], ...]:
    """Chunks that are contiguous in memory, or in a file."""
    room, lengths = _POINTS_PER_CHUNK, []
    for size in reversed(shape):
        step = min(size, max(room, 1))
        room //= size
        lengths.append(tuple(min(step, size - start) for start in range(0, size, step)))
    return tuple(reversed(lengths))
