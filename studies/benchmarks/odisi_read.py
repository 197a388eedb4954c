"""Time and memory to read a large ODiSI export, against pandas: python odisi_read.py [MB].

The file is generated in a temporary folder. Each reader runs in a process of its own, and its
memory is what it adds to the peak size of that process. This needs Linux or macOS.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bondline import dfos

sys.path.insert(0, str(Path(__file__).parents[1] / "fiber_optics"))
from synthetic import Crack, as_measured, export_lines, profile

GAGES, HEADER_LINES, REPEATS = 20_000, 9, 2


def write(path: Path, megabytes: float) -> None:
    x, rng = 80 + 0.65 * np.arange(GAGES), np.random.default_rng(0)
    strain = profile(x, [Crack(at) for at in np.arange(300, x[-1], 200)], 500)
    readings = (as_measured(x, strain, rng).values[0] for _ in count())
    with path.open("w", newline="\n") as file:
        size = 0
        for line in export_lines(x, readings):
            size += file.write(line)
            if size >= 1e6 * megabytes and "\tmeasurement\t" in line:
                break


def with_bondline(path: Path) -> np.ndarray:
    return dfos.read(path).values


def with_pandas(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", skiprows=HEADER_LINES, header=None, index_col=[0, 1, 2])


def measure(reader: Callable[[Path], Any], small: Path, large: Path) -> tuple[float, float, float]:
    """Processor seconds, peak memory over the result's, and the sum of all values as a check."""
    reader(small)
    before, start = peak_bytes(), time.process_time()
    result = reader(large)
    seconds, added = time.process_time() - start, peak_bytes() - before
    return seconds, added / (8 * result.size), float(np.nansum(np.asarray(result)))


def peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(megabytes: float) -> None:
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, pool:
        small, large = Path(folder, "small.tsv"), Path(folder, "large.tsv")
        write(small, 0)
        write(large, megabytes)
        print(f"{large.stat().st_size / 1e6:.0f} MB, {GAGES} gages, best of {REPEATS}")
        best = {}
        for name, reader in (("bondline", with_bondline), ("pandas", with_pandas)):
            runs = [pool.submit(measure, reader, small, large).result() for _ in range(REPEATS)]
            best[name] = seconds, memory, _ = min(runs)
            print(f"{name:9}{seconds:6.2f} s, {memory:.2f} times the result's memory")
    np.testing.assert_allclose(best["bondline"][2], best["pandas"][2], rtol=1e-12)
    print(f"bondline is {best['pandas'][0] / best['bondline'][0]:.1f} times as fast")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 500)
