"""Opening a stored cube, and telling a finished one from all else."""

import json
import secrets
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends.locks import HDF5_LOCK, NETCDFC_LOCK, CombinedLock

from bondline.errors import InputError
from bondline.store.draft import AS_STORED, Draft, blank, plain_text, refuse_newer_format
from bondline.store.folders import CUBE_SUFFIXES, PathLike, draft_folders, local_path
from bondline.store.layout import slabs_of_cube
from bondline.store.netcdf_draft import SIGNATURE, NetcdfDraft
from bondline.store.zarr_draft import ZarrDraft, lost_coordinates, require_zarr
from bondline.study.keys import TABLES

_CUBE_ATTRIBUTES = ("study", "bondline_version", "format_version")


@dataclass(frozen=True)
class Stored:
    """A cube whose values are still on disk, with the chunks in which it is best read.

    An unfinished one has its draft too, and the numbers of the missing chunks.
    """

    cube: xr.Dataset
    chunks: dict[str, int]
    draft: Draft | None = None
    missing: tuple[int, ...] = ()


def open_cube(path: PathLike, *, allow_incomplete: bool = False) -> xr.Dataset:
    """Open a netCDF or Zarr cube as a lazy, Dask-backed Dataset.

    An unfinished cube raises `InputError`. With `allow_incomplete` it opens: the points that are
    missing are NaN with the status `not_computed`, and the attribute `missing_chunks` is set.
    """
    stored = find_cube(path) if allow_incomplete else find_finished(path)
    # A path is no name for Dask to know the values by: the cube there may have been replaced.
    cube = stored.cube.chunk(stored.chunks, token=secrets.token_hex())
    cube = cube.assign_coords(stored.cube.coords)
    cube.set_close(stored.cube.close)
    return cube


def find_finished(path: PathLike) -> Stored:
    stored = find_cube(path)
    if missing := stored.cube.attrs.get("missing_chunks"):
        stored.cube.close()
        total = f" of {stored.draft.layout.count:,}" if stored.draft else ""
        raise InputError(
            f"{path} is unfinished: {missing:,}{total} chunks are missing. Run the same command "
            "again to finish it. In Python, allow_incomplete=True opens it as it is."
        )
    return stored


def find_cube(path: PathLike) -> Stored:
    """The cube at a path, or else the draft that is to become it."""
    place = local_path(path)
    if not place.exists() and not (drafts := drafts_of(place)):
        raise InputError(f"{path} does not exist. `bondline run STUDY -o CUBE` makes a cube.")
    if place.suffix.lower() == ".toml" and not looks_like_cube(place):
        raise InputError(f"{path} is a study, not a cube. `bondline run {path}` makes its cube.")
    draft = _draft_in(place) if place.exists() else drafts[0]
    missing = draft.missing() if draft else []
    if draft and (missing or isinstance(draft, NetcdfDraft)):
        return Stored(_with_gaps(draft, len(missing)), draft.layout.chunks, draft, tuple(missing))
    cube = open_plain(draft.folder if draft else place)
    chunks = draft.layout.chunks if draft else _reading_chunks(cube)
    tidied = _tidied(cube)
    tidied.set_close(cube.close)
    return Stored(tidied, chunks)


def drafts_of(path: Path) -> list[Draft]:
    """The unfinished cubes beside a path that are meant for it."""
    return [draft for draft in map(_draft_in, draft_folders(path)) if draft]


def looks_like_cube(path: PathLike) -> bool:
    """Whether a path that may name a study file or a cube names a cube."""
    place = local_path(path)
    if place.is_dir() or place.suffix.lower() in CUBE_SUFFIXES:
        return True
    if not place.is_file():
        return False
    with place.open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


def open_plain(path: Path) -> xr.Dataset:
    """A cube's file or store as xarray opens it, checked to be a cube that we can read."""
    # Under its own lock object, xarray shares open files by path, and would go on reading a cube
    # that has been replaced. This is the same lock in another object.
    lock = CombinedLock([NETCDFC_LOCK, HDF5_LOCK])
    backend: dict[str, Any] = {"engine": "netcdf4", "lock": lock}
    if path.is_dir():
        if not any((path / name).exists() for name in ("zarr.json", ".zgroup")):
            raise InputError(f"{path} is a folder, and not a Zarr cube.")
        backend = {"engine": "zarr"}
        require_zarr()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Failed to open Zarr store with consolidated")
            cube = xr.open_dataset(path, cache=False, **backend, **AS_STORED)
    except PermissionError:
        raise
    except Exception as error:  # Each library, and each of its codecs, raises its own kinds.
        raise _damaged(path, getattr(error, "strerror", None) or error) from None
    try:
        refuse_newer_format(cube.attrs.get("format_version"), path)
        if "status" not in cube or not all(name in cube.attrs for name in _CUBE_ATTRIBUTES):
            raise InputError(f"{path} is not a bondline cube: it lacks the study or the status.")
        if (path / ZarrDraft.MANIFEST).exists():
            lost = lost_coordinates(path, cube) if ZarrDraft.load(path) else [ZarrDraft.MANIFEST]
            if lost:
                raise _damaged(path, f"{lost[0]} cannot be read")
    except InputError:
        cube.close()
        raise
    return cube


def _damaged(path: Path, reason: Any) -> InputError:
    return InputError(
        f"{path} is cut short, damaged or not a cube ({reason}). Copy it afresh, or run its "
        "study again with --overwrite."
    )


def _draft_in(folder: Path) -> Draft | None:
    return ZarrDraft.load(folder) or NetcdfDraft.load(folder)


def _reading_chunks(cube: xr.Dataset) -> dict[str, int]:
    # A compressed chunk is read whole, so the file's own grid is best where it has one.
    return cube["status"].encoding.get("preferred_chunks") or slabs_of_cube(cube)


def _tidied(cube: xr.Dataset) -> xr.Dataset:
    """The same from either format: in the study's order, which Zarr forgets, and unencoded."""
    try:
        tables = json.loads(cube.attrs["study"])
        inputs = [f"{table}_{key}" for table in TABLES for key in tables.get(table, ())]
        order = [*cube["status"].dims, *tables["labels"], *inputs, *tables["output"]["variables"]]
    except (ValueError, KeyError, TypeError):
        order = []
    names = [name for name in dict.fromkeys([*order, *cube.variables]) if name in cube.variables]
    variables = plain_text(cube.drop_encoding()).variables
    results = {name: variables[name] for name in names if name in cube.data_vars}
    coords = {name: variables[name].load() for name in names if name in cube.coords}
    return xr.Dataset(results, coords, cube.attrs)


def _with_gaps(draft: Draft, missing: int) -> xr.Dataset:
    """The chunks that a draft has, with blanks between them."""
    import dask.array as da

    layout = draft.layout
    if isinstance(draft, ZarrDraft):
        open_plain(draft.folder).close()
    cube, attrs = draft.skeleton()
    for name, (dims, shape, dtype) in layout.variables.items():
        chunks = da.core.normalize_chunks(layout.shape(0, name), shape)
        meta = np.empty((0,) * len(shape), dtype)
        values = da.map_blocks(_read_or_blank, draft, variable=name, chunks=chunks, meta=meta)
        cube[name] = dims, values, attrs[name]
    cube = _tidied(cube)
    return cube.assign_attrs(missing_chunks=missing) if missing else cube


def _read_or_blank(draft: Draft, variable: str, block_id: tuple[int, ...] = ()) -> np.ndarray:
    layout, index = draft.layout, 0
    for place, length in zip(block_id, layout.grid, strict=False):
        index = index * length + place
    if arrays := draft.read(index):
        return arrays[variable]
    return np.full(layout.shape(index, variable), blank(variable), layout.variables[variable].dtype)
