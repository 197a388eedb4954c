"""Time and memory of the sensitivity indices of a lazy cube, against those of its mean.

    python studies/benchmarks/sensitivity.py [--points 1e9] [--shape six_axes]

Each measurement runs in a process of its own, so that the peak memory is its own. Unix only.
"""

import argparse
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import bondline

RANGES = {
    "beam_damage": (0, 0.3),
    "plate_porosity": (0, 0.1),
    "plate_fiber_angle": (0, 90),
    "plate_thickness": (1, 8),
    "adhesive_thickness": (0.5, 4),
    "load_udl": (10, 80),
    "plate_offset": (100, 500),
    "plate_width": (100, 200),
    "beam_depth": (250, 400),
}
# Each shape's number of axes, and what it changes besides. A plate over 200 mm wide is invalid.
SHAPES = {
    "six_axes": (6, {}),
    "nine_axes": (9, {}),
    "with_gaps": (5, {"plate_width": (100, 220)}),
}
JOBS = {
    "mean": lambda cube: cube["tau_end"].mean().compute(),
    "mean, skipna=False": lambda cube: cube["tau_end"].mean(skipna=False).compute(),
    "sensitivity": lambda cube: bondline.sensitivity(cube["tau_end"]),
}


def lazy_cube(shape, points):
    count, changes = SHAPES[shape]
    ranges = dict(list(RANGES.items())[:count]) | changes
    length = int(np.ceil(points ** (1 / len(ranges)) - 1e-9))
    study = bondline.Study.from_file(Path(__file__).parents[1] / "five_axis.toml")
    axes = {name: np.linspace(*ends, length) for name, ends in ranges.items()}
    return bondline.sweep(study.replace(plate_k=2, output_variables=["tau_end"], **axes))


def clocks():
    """Elapsed time, and processor time, which other programs disturb less."""
    return np.array([time.perf_counter(), time.process_time()])


def measure(job, shape, points):
    warnings.simplefilter("ignore", bondline.BondlineWarning)
    JOBS[job](lazy_cube(shape, 1e6))  # Load the compiled kernels.
    cube = lazy_cube(shape, points)
    start = clocks()
    JOBS[job](cube)
    seconds = clocks() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return cube["tau_end"].size, seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=float, default=1e9)
    parser.add_argument("--shape", choices=SHAPES, action="append")
    options = parser.parse_args()
    print("| Cube | Points | Job | Elapsed s | / mean | CPU s | / mean | Peak MiB |")
    print("|---|---|---|---|---|---|---|---|")
    for shape in options.shape or SHAPES:
        times = {}
        for job in JOBS:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                size, times[job], peak = pool.submit(measure, job, shape, options.points).result()
            pairs = zip(times[job], times[job] / times["mean"], strict=True)
            figures = " | ".join(f"{seconds:.1f} | {ratio:.2f}" for seconds, ratio in pairs)
            print(f"| {shape} | {size:.2e} | {job} | {figures} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
