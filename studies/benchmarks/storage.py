"""Writing cubes: netCDF against a raw write, and two Zarr worker processes against one.

    python studies/benchmarks/storage.py [--points 1e8] [--repeats 5] [--folder .]

Rivals take turns, and each keeps its best time. All of them write a new file and leave the
flushing to the operating system.
"""

import argparse
import os
import shutil
import tempfile
import time
from functools import partial
from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

import bondline
from bondline.store.execution import local_cluster

BYTES_A_POINT = 8 + 8 + 2


class Comparison(NamedTuple):
    name: str
    seconds: float
    peer: str
    peer_seconds: float

    @property
    def speedup(self):
        return self.peer_seconds / self.seconds


def five_axis_study(points):
    """The five-axis study on a grid of about this many points."""
    study = bondline.Study.from_file(Path(__file__).parents[1] / "five_axis.toml")
    length = round(points ** (1 / 5))
    return study.replace(
        beam_damage=np.linspace(0, 0.3, max(1, round(points / length**4))),
        plate_porosity=np.linspace(0, 0.2, length),
        plate_k=np.linspace(0, 10, length),
        plate_fiber_angle=np.linspace(0, 90, length),
        plate_thickness=np.linspace(1, 8, length),
    )


def write_raw(path, size, block):
    with path.open("wb") as file:
        for start in range(0, size, len(block)):
            file.write(block[: size - start])


def check(study, path):
    part = {dim: slice(None, None, 7) for dim in study.sizes}
    with bondline.open_cube(path) as cube:
        xr.testing.assert_equal(cube.isel(part), bondline.sweep(study).isel(part))


def best_times(jobs, repeats):
    """`jobs` maps each output's path to what writes it. The first round only warms up."""
    times = {path: [] for path in jobs}
    for _ in range(repeats + 1):
        for path, write in jobs.items():
            start = time.perf_counter()
            write(path)
            times[path].append(time.perf_counter() - start)
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    return [min(each[1:]) for each in times.values()]


def netcdf_against_raw(study, folder, repeats):
    bondline.run(study, folder / "checked.nc").close()
    check(study, folder / "checked.nc")
    (folder / "checked.nc").unlink()
    size = prod(study.sizes.values()) * BYTES_A_POINT
    jobs = {
        folder / "cube.nc": lambda path: bondline.run(study, path).close(),
        folder / "raw": partial(write_raw, size=size, block=memoryview(os.urandom(1 << 23))),
    }
    ours, raw = best_times(jobs, repeats)
    return Comparison("compute and write netCDF", ours, "raw write of the same bytes", raw)


def two_workers_against_one(study, folder, repeats):
    def run_on(client, path):
        with client.as_current():
            bondline.run(study, path)

    with local_cluster(1, 1) as one, local_cluster(2, 1) as two:
        run_on(two, folder / "checked.zarr")
        check(study, folder / "checked.zarr")
        shutil.rmtree(folder / "checked.zarr")
        jobs = {
            folder / "two.zarr": partial(run_on, two),
            folder / "one.zarr": partial(run_on, one),
        }
        pair, single = best_times(jobs, repeats)
    return Comparison("Zarr, two worker processes", pair, "one worker process", single)


def measure(points=1e8, repeats=5, folder=None):
    """Both comparisons. The caller's script needs a `__main__` guard, for the workers."""
    study = five_axis_study(points)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        comparisons = netcdf_against_raw, two_workers_against_one
        return [compare(study, Path(scratch), repeats) for compare in comparisons]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=float, default=1e8)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--folder", default=".", help="on the disk to measure")
    for each in measure(**vars(parser.parse_args())):
        print(
            f"{each.name}: {each.seconds:.2f} s; {each.peer}: {each.peer_seconds:.2f} s; "
            f"speed ratio {each.speedup:.2f}"
        )


if __name__ == "__main__":
    main()
