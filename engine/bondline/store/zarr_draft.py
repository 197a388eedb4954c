"""A Zarr store that many machines fill at once.

The library writes the metadata. A chunk is the plain bytes of its array, put in place by a
rename, so it is written exactly when its files are there at their full size. Bondline's own files
lie inside the `status` array, where no Zarr reader looks.
"""

import math
import secrets
import shutil
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import xarray as xr

from bondline.errors import InputError
from bondline.store.draft import AS_STORED, Draft, Manifest, blank, with_coordinates
from bondline.store.folders import rename_unless_beaten
from bondline.store.layout import Arrays, Layout, bytes_of


def require_zarr() -> Any:
    try:
        import zarr
    except ImportError:
        raise InputError(
            "Zarr cubes need the zarr package. Install bondline with its 'cluster' extra, "
            "or use a .nc file."
        ) from None
    return zarr


class ZarrDraft(Draft):
    MANIFEST = "status/bondline.json"
    SHARED = True

    @property
    def _workspace(self) -> Path:
        return self.folder / "status" / f"unfinished-{self.manifest.token}"

    @classmethod
    def create(
        cls, folder: Path, manifest: Manifest, skeleton: xr.Dataset, attrs: Mapping[str, dict]
    ) -> Self:
        zarr, layout = require_zarr(), manifest.layout
        flat, attrs = with_coordinates(skeleton, layout, attrs)
        # Every chunk of a coordinate gets its file, so that a lost one can be told.
        flat.to_zarr(folder, mode="w-", zarr_format=3, consolidated=False, write_empty_chunks=True)
        group = zarr.open_group(folder, mode="r+")
        for name, (dims, shape, dtype) in layout.variables.items():
            group.create_array(
                name,
                shape=shape,
                dtype=dtype,
                chunks=layout.shape(0, name),
                compressors=None,
                fill_value=blank(name),
                dimension_names=dims,
                # One flat folder: nested ones would take several inodes a chunk.
                chunk_key_encoding={"name": "default", "separator": "."},
                attributes={key: np.asarray(value).tolist() for key, value in attrs[name].items()},
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Consolidated metadata")  # xarray expects them.
            zarr.consolidate_metadata(folder)
        manifest.save(folder / cls.MANIFEST)
        return cls(folder, manifest)

    @classmethod
    def room(cls, layout: Layout) -> tuple[int, int]:
        sizes = _file_sizes(layout).values()
        return layout.count * sum(sizes), max(sizes)

    def room_to_resume(self, chunks: int) -> int:
        return chunks * sum(_file_sizes(self.layout).values())

    def skeleton(self) -> tuple[xr.Dataset, dict[str, dict]]:
        cube = xr.open_dataset(self.folder, engine="zarr", **AS_STORED)
        names = list(self.layout.variables)
        return cube.drop_vars(names).load(), {name: cube[name].attrs for name in names}

    def missing(self, indices: range | None = None) -> list[int]:
        sizes = _file_sizes(self.layout).items()
        return [
            index
            for index in (range(self.layout.count) if indices is None else indices)
            if not all(_has_size(self._file(index, name), size) for name, size in sizes)
        ]

    def begin(self) -> None:
        self._workspace.mkdir(exist_ok=True)
        if self.load(self.folder) != self:
            self._workspace.rmdir()
            raise FileNotFoundError(self.folder)

    def write(self, index: int, arrays: Arrays, checksum: Sequence[int] = ()) -> None:
        # The status goes last, so that a point never looks valid before its values are there.
        for name in sorted(self.layout.variables, key=lambda name: name == "status"):
            dtype, shape = self.layout.variables[name].dtype, self.layout.shape(0, name)
            values = np.asarray(arrays[name], dtype, order="C")
            if values.shape != shape:
                padded = np.full(shape, blank(name), dtype)
                padded[tuple(map(slice, values.shape))] = values
                values = padded
            temporary = self._workspace / secrets.token_hex(8)
            try:
                temporary.write_bytes(values.reshape(-1).data)
                temporary.replace(self._file(index, name))
            except BaseException:
                temporary.unlink(missing_ok=True)
                raise

    def read(self, index: int) -> Arrays | None:
        arrays = {}
        for name, variable in self.layout.variables.items():
            shape = self.layout.shape(0, name)
            try:
                values = np.fromfile(self._file(index, name), variable.dtype)
            except FileNotFoundError:
                return None
            if values.size != math.prod(shape):
                return None
            inside = tuple(map(slice, self.layout.shape(index, name)))
            arrays[name] = np.asarray(values.reshape(shape)[inside])
        return arrays

    def publish(self, path: Path, *, replace: bool) -> None:
        if self.folder != path:
            if replace:
                # Moved into the draft, it is out of reach of a second run that is a step behind.
                self._workspace.mkdir(exist_ok=True)
                rename_unless_beaten(path, self._workspace / "replaced")
            self.folder.rename(path)
        shutil.rmtree(path / self._workspace.relative_to(self.folder), ignore_errors=True)

    def _file(self, index: int, name: str) -> Path:
        position = self.layout.position(index)
        places = (str(position.get(dim, 0)) for dim in self.layout.variables[name].dims)
        return self.folder / name / ".".join(("c", *places))


def lost_coordinates(folder: Path, cube: xr.Dataset) -> list[str]:
    """The coordinates that lack a chunk, which Zarr would quietly fill in."""
    lost = []
    for name, coordinate in cube.coords.items():
        lengths = zip(coordinate.shape, coordinate.encoding["chunks"], strict=True)
        count = math.prod(-(-size // chunk) for size, chunk in lengths)
        files = [each for each in (folder / str(name)).rglob("*") if each.is_file()]
        if len(files) <= count:  # One of them is the metadata.
            lost.append(str(name))
    return lost


def _file_sizes(layout: Layout) -> dict[str, int]:
    return {
        name: bytes_of(layout.shape(0, name), variable.dtype)
        for name, variable in layout.variables.items()
    }


def _has_size(path: Path, size: int) -> bool:
    try:
        return path.stat().st_size == size
    except FileNotFoundError:
        return False
