"""All that is written through the netCDF library, which is not thread-safe."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from bondline.store.draft import blank, with_coordinates
from bondline.store.layout import Layout, bytes_of


@contextmanager
def netcdf_file(path: Path, mode: Any) -> Iterator[Any]:
    import netCDF4

    try:
        with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(path, mode) as file:
            yield file
    except RuntimeError as error:  # The library does not pass the system's reason on.
        raise OSError(f"{error}, as when the disk is full") from error


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    """A result that is no cube, and is in memory."""
    try:
        dataset.to_netcdf(path, engine="netcdf4")
    except RuntimeError as error:
        raise OSError(f"the netCDF result cannot be written: {error}") from error


def define_file(
    path: Path,
    layout: Layout,
    skeleton: xr.Dataset,
    attrs: Mapping[str, dict],
    compress: bool = False,
) -> None:
    """Create a file with a cube's coordinates, and its variables still without values."""
    flat, attrs = with_coordinates(skeleton, layout, attrs)
    with netcdf_file(path, "w") as file:
        _write_labels(file, flat)
        for name, (dims, shape, dtype) in layout.variables.items():
            for dim, size in zip(dims, shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            storage: dict[str, Any] = {"contiguous": True}
            if compress and dims:
                storage = {"zlib": True, "complevel": 1, "chunksizes": layout.shape(0, name)}
            created = file.createVariable(name, dtype, dims, fill_value=False, **storage)
            created.setncatts(attrs[name])


def write_skeleton(
    path: Path, layout: Layout, skeleton: xr.Dataset, attrs: Mapping[str, dict]
) -> None:
    """The same with a blank scalar in place of each variable, to hold its attributes."""
    flat, attrs = with_coordinates(skeleton, layout, attrs)
    with netcdf_file(path, "w") as file:
        _write_labels(file, flat.assign({name: ((), blank(name), attrs[name]) for name in attrs}))


def allocate(path: Path, layout: Layout) -> dict[str, int]:
    """Give each contiguous variable its room, without filling it, and return where that starts."""
    offsets = {}
    for name, (_, shape, dtype) in layout.variables.items():
        # At its first value HDF5 appends a variable's room to the file. The probe proves it.
        probe = np.frombuffer(b"bondline", dtype, count=1)
        offsets[name] = path.stat().st_size
        with netcdf_file(path, "a") as file:
            file[name][(0,) * len(shape)] = probe[0]
        found = np.fromfile(path, dtype, count=1, offset=offsets[name])
        grown = path.stat().st_size - offsets[name]
        if found.tobytes() != probe.tobytes() or grown != bytes_of(shape, dtype):
            raise OSError("this netCDF library lays out files in an unknown way, so write Zarr")
    return offsets


def _write_labels(file: Any, labels: xr.Dataset) -> None:
    # Dataset.to_netcdf would import distributed, a tenth of a small run's time.
    file.setncatts(labels.attrs)
    for dim, size in labels.sizes.items():
        file.createDimension(dim, size)
    for name, variable in labels.variables.items():
        kind = str if variable.dtype == object else variable.dtype.name
        created = file.createVariable(name, kind, variable.dims)
        created.setncatts(variable.attrs)
        created[...] = variable.to_numpy()
