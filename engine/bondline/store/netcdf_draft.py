"""A netCDF4 file that any number of threads fill, and that a kill cannot corrupt.

The library lays out the file, with contiguous variables, and closes it. Chunks then go straight
to their bytes, so the file's metadata never change again. Until the last one is there the file
lacks its signature, and no reader takes it for a cube.
"""

import ctypes
import json
import math
import os
import shutil
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr

from bondline.store.draft import AS_STORED, Draft, Manifest
from bondline.store.layout import Arrays, Layout, bytes_of, slabs
from bondline.store.netcdf_file import allocate, define_file, write_skeleton
from bondline.store.summary import summarize

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SKELETON = "coordinates.nc"
# Below this many points a piece, the system calls cost more than the writing.
_SHORTEST_PIECE = 2048
_SHORT_RUN_SECONDS = 10


class NetcdfDraft(Draft):
    MANIFEST = "bondline.json"
    SHARED = False

    @property
    def _data(self) -> Path:
        return self.folder / f"{self.manifest.token}.data"

    @property
    def _journal(self) -> Path:
        return self.folder / f"{self.manifest.token}.journal"

    @property
    def _size(self) -> int:
        return min(self.manifest.offsets.values()) + self.layout.nbytes

    @classmethod
    def load(cls, folder: Path) -> Self | None:
        draft = super().load(folder)
        try:
            if draft and draft._data.stat().st_size >= min(draft.manifest.offsets.values()):
                return draft
        except FileNotFoundError:
            pass
        return None

    @classmethod
    def create(
        cls, folder: Path, manifest: Manifest, skeleton: xr.Dataset, attrs: Mapping[str, dict]
    ) -> Self:
        data = cls(folder, manifest)._data
        write_skeleton(folder / _SKELETON, manifest.layout, skeleton, attrs)
        define_file(data, manifest.layout, skeleton, attrs)
        offsets = allocate(data, manifest.layout)
        with data.open("r+b") as file:
            file.write(bytes(len(SIGNATURE)))
        draft = cls(folder, replace(manifest, offsets=offsets))
        draft.manifest.save(folder / cls.MANIFEST)
        return draft

    @classmethod
    def room(cls, layout: Layout) -> tuple[int, int]:
        return layout.nbytes, layout.nbytes

    def room_to_resume(self, chunks: int) -> int:
        reserved = 512 * getattr(self._data.stat(), "st_blocks", 0)
        return min(self._size - reserved, self.layout.nbytes * chunks // self.layout.count)

    def skeleton(self) -> tuple[xr.Dataset, dict[str, dict]]:
        empty = xr.load_dataset(self.folder / _SKELETON, engine="netcdf4", **AS_STORED)
        names = list(self.layout.variables)
        return empty.drop_vars(names), {name: empty[name].attrs for name in names}

    def missing(self, indices: range | None = None) -> list[int]:
        written, size = self._read_journal(), self._data.stat().st_size
        if size < self._size:
            written = {index: [] for index in written if self._end(index) <= size}
        return [
            index
            for index in (range(self.layout.count) if indices is None else indices)
            if index not in written
        ]

    def begin(self) -> None:
        with self._data.open("r+b") as file:
            if file.seek(0, os.SEEK_END) != self._size:
                file.truncate(self._size)
            _reserve(file.fileno(), self._size)

    def write(self, index: int, arrays: Arrays, checksum: Sequence[int] = ()) -> None:
        with self._data.open("r+b") as file:
            for name, variable in self.layout.variables.items():
                values = np.ascontiguousarray(arrays[name], variable.dtype).reshape(-1)
                for offset, part in self._pieces(index, name):
                    file.seek(offset)
                    file.write(values[part].data)
        # The line starts afresh, in case a full disk has cut the one before it short.
        with self._journal.open("ab") as journal:
            journal.write(f"\n{[index, *checksum]}".encode())

    def read(self, index: int) -> Arrays | None:
        arrays = {}
        with self._data.open("rb") as file:
            for name, variable in self.layout.variables.items():
                arrays[name] = np.zeros(self.layout.shape(index, name), variable.dtype)
                values = arrays[name].reshape(-1)
                for offset, part in self._pieces(index, name):
                    file.seek(offset)
                    file.readinto(values[part].data)
        intact = summarize(self.layout, index, arrays).checksum == self._recorded.get(index)
        return arrays if intact else None

    def publish(self, path: Path, *, replace: bool) -> None:
        age = time.time() - (self.folder / self.MANIFEST).stat().st_mtime
        with self._data.open("r+b", buffering=0) as file:
            # Waiting for the disk can take longer than a short run, which is soon repeated.
            if replace or age > _SHORT_RUN_SECONDS:
                os.fsync(file.fileno())
            file.write(SIGNATURE)
            if replace:
                os.fsync(file.fileno())
        self._data.replace(path)
        shutil.rmtree(self.folder, ignore_errors=True)

    @cached_property
    def _recorded(self) -> dict[int, list[int]]:
        return self._read_journal()

    def _read_journal(self) -> dict[int, list[int]]:
        records = {}
        for line in self._journal.read_bytes().split(b"\n") if self._journal.exists() else ():
            try:
                index, *checks = json.loads(line)
            except (ValueError, TypeError):
                continue
            records[index] = checks
        return records

    def _pieces(self, index: int, name: str) -> Iterator[tuple[int, slice]]:
        """Each unbroken piece of a chunk: its offset in the file, and its part of the values."""
        _, whole, dtype = self.layout.variables[name]
        shape = self.layout.shape(index, name)
        corner = [part.start for part in self.layout.slices(index, name)]
        strides = [bytes_of(whole[axis + 1 :], dtype) for axis in range(len(whole))]
        start = self.manifest.offsets[name] + sum(map(int.__mul__, corner, strides))
        cut = _last_cut(shape, whole)
        length = math.prod(shape[cut:])
        for number, steps in enumerate(np.ndindex(shape[:cut])):
            offset = start + sum(map(int.__mul__, steps, strides))
            yield offset, slice(number * length, (number + 1) * length)

    def _end(self, index: int) -> int:
        name = max(self.manifest.offsets, key=self.manifest.offsets.__getitem__)
        *_, (offset, part) = self._pieces(index, name)
        return offset + bytes_of((part.stop - part.start,), self.layout.variables[name].dtype)


def writable_chunks(layout: Layout) -> dict[str, int]:
    """The layout's chunks, or slabs of their size if they would lie scattered over the file."""
    shape = layout.shape(0, "status")
    cut = _last_cut(shape, layout.variables["status"].shape)
    scattered = math.prod(shape[cut:]) < _SHORTEST_PIECE and math.prod(shape[:cut]) > 64
    return slabs(layout.sizes, math.prod(shape)) if scattered else layout.chunks


def _last_cut(shape: tuple[int, ...], whole: tuple[int, ...]) -> int:
    return max((axis for axis, size in enumerate(shape) if size < whole[axis]), default=0)


def _reserve(descriptor: int, size: int) -> None:
    """Claim the disk space now, where that is possible. It also makes the writes faster."""
    if sys.platform == "linux":
        # os.posix_fallocate would fall back on writing to every block, over another run's chunks.
        allocate = ctypes.CDLL(None).fallocate
        allocate.argtypes = [ctypes.c_int, ctypes.c_int, ctypes.c_int64, ctypes.c_int64]
        allocate(descriptor, 0, 0, size)
