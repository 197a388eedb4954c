"""Writing a cube, or part of one, in another format, a chunk at a time."""

import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path

import xarray as xr

from bondline.errors import InputError
from bondline.store import folders
from bondline.store.draft import Draft, Manifest, key_of
from bondline.store.execution import on_threads
from bondline.store.layout import Layout, slabs_of_cube
from bondline.store.netcdf_draft import NetcdfDraft
from bondline.store.netcdf_file import define_file, netcdf_file
from bondline.store.progress import show_progress
from bondline.store.tabular import Rows, write_csv, write_xlsx
from bondline.store.target import check_replaceable, is_taken
from bondline.store.zarr_draft import ZarrDraft
from bondline.sweep.threads import default_threads

SUFFIXES = (*folders.CUBE_SUFFIXES, ".csv", ".xlsx")


def export(
    cube: xr.Dataset,
    output: folders.PathLike,
    *,
    overwrite: bool = False,
    compress: bool = False,
    units: bool = True,
    decimal_comma: bool = False,
    progress: bool = False,
) -> None:
    """The output appears only when it is whole."""
    path, suffix = folders.local_path(output), folders.suffix_of(output, SUFFIXES)

    def is_in_the_way() -> bool:
        if taken := is_taken(path) if suffix == ".zarr" else path.exists():
            check_replaceable(path, str(output), folder=suffix == ".zarr")
            if not overwrite:
                raise InputError(f"{output} exists. {folders.REPLACE}")
        return taken

    is_in_the_way()
    layout = Layout.of(cube.data_vars, slabs_of_cube(cube))
    kind = ZarrDraft if suffix == ".zarr" else NetcdfDraft
    exact = suffix in folders.CUBE_SUFFIXES and not compress
    rows = None if suffix in folders.CUBE_SUFFIXES else Rows(cube, units)
    # A cell of a table takes two bytes at the very least.
    least = 2 * rows.layout.points * len(rows.names) if rows and suffix == ".csv" else 0
    folders.check_room(path, *(kind.room(layout) if exact else (least, least)))
    count = (rows.layout if rows else layout).count
    with (
        folders.scratch_folder(path) as scratch,
        show_progress("Exporting", count, enabled=progress and count > 1) as advance,
    ):
        if exact:
            _copy(cube, layout, kind, scratch, advance).publish(path, replace=is_in_the_way())
        else:
            file = scratch / "incomplete"
            if not rows:
                _compress(cube, layout, file, advance)
            elif suffix == ".xlsx":
                write_xlsx(rows, file, advance)
            else:
                with file.open("wb") as stream:
                    write_csv(rows, stream, decimal_comma, advance)
            is_in_the_way()
            file.replace(path)
    folders.remove_scratch(path)


def _parts(cube: xr.Dataset) -> tuple[xr.Dataset, dict[str, dict]]:
    attrs = {str(name): variable.attrs for name, variable in cube.data_vars.items()}
    return cube.drop_vars(attrs), attrs


def _copy(
    cube: xr.Dataset, layout: Layout, kind: type[Draft], folder: Path, advance: Callable[[], None]
) -> Draft:
    token = secrets.token_hex(8)
    manifest = Manifest(key_of(cube) or token, cube.attrs["bondline_version"], token, layout)
    draft = kind.create(folder, manifest, *_parts(cube))
    draft.begin()

    def copy(index: int) -> None:
        draft.write(index, layout.read(cube, index))

    indices = range(layout.count)
    on_threads(lambda i: partial(copy, i), indices, lambda *_: advance(), min(default_threads(), 4))
    return draft


def _compress(cube: xr.Dataset, layout: Layout, path: Path, advance: Callable[[], None]) -> None:
    define_file(path, layout, *_parts(cube), compress=True)
    for index in range(layout.count):
        arrays = layout.read(cube, index)
        with netcdf_file(path, "a") as file:
            for name, values in arrays.items():
                file[name][layout.slices(index, name) or ...] = values
        advance()
