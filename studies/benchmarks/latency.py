"""Huge lazy cubes and start-up, each measured in a process of its own."""

import os
import resource
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import problems
from problems import even_lengths
from timing import best_times, output_of, print_table

import bondline


def lazy(points):
    return bondline.sweep(problems.graded_study(problems.grid(even_lengths(points))))


def measure(job, points):
    """Print seconds, points and the process's peak memory in MiB."""
    lazy(1e5).compute()
    start = time.perf_counter()
    cube = lazy(points)
    if job == "maximum":
        cube["tau_end"].max().compute()
    else:
        repr(cube)
        cube.isel(plate_k=7, plate_fiber_angle=3, plate_thickness=11).compute()
    seconds = time.perf_counter() - start
    print(seconds, cube["tau_end"].size, peak_memory())


def peak_memory():
    # Linux carries ru_maxrss over from the parent process.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def huge_cubes(points, repeats):
    def row(name, job, points):
        runs = [output_of(sys.executable, __file__, job, str(points)) for _ in range(repeats)]
        seconds, size, memory = min(tuple(map(float, run.split())) for run in runs)
        each = f"{seconds / size * 1e9:.2f}" if job == "maximum" else ""
        return [name, f"{size:.2g}", f"{seconds:.2f}", each, f"{memory:.0f}"]

    jobs = [
        ("Maximum of `tau_end`", "maximum", points * 10),
        ("Maximum of `tau_end`", "maximum", points * 100),
        ("Describe it, and compute a slice over two axes", "slice", points * 1e4),
    ]
    print_table(["Lazy cube", "Points", "s", "ns a point", "Peak MiB"], (row(*job) for job in jobs))


def start_up(points, repeats):
    with tempfile.TemporaryDirectory() as folder:
        command = partial(output_of, Path(sys.executable).with_name("bondline"), cwd=folder)
        command("new")
        run = partial(command, "run", "study.toml", "--overwrite")

        def cold():
            run(env=os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)})

        jobs = {
            "`bondline --help`": partial(command, "--help"),
            "`bondline run` on the starter study": run,
            "The same with an empty kernel cache": cold,
            "`python -c 'import xarray, numba'`": partial(
                output_of, sys.executable, "-c", "import xarray, numba"
            ),
        }
        seconds = best_times(jobs, repeats)
    print_table(["Command", "s"], ([name, f"{t:.2f}"] for name, t in seconds.items()))


if __name__ == "__main__":
    measure(sys.argv[1], float(sys.argv[2]))
