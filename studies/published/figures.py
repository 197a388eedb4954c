"""A figure for each study that has no printed values."""

from pathlib import Path

import numpy as np
from printed_values import PRINTED_STUDIES, compute, study_names

from bondline import InputError, plots


def draw_all(folder: Path, overwrite: bool) -> list[Path]:
    """The longest axis runs along the curves, the next across them, and others make more files."""
    jobs = {}
    for name in sorted(set(study_names()) - PRINTED_STUDIES):
        cube = compute(name)
        along, *others = sorted(map(str, cube.dims), key=cube.sizes.__getitem__, reverse=True)
        across, held = next(iter(others), None), others[1:]
        for index in np.ndindex(*(cube.sizes[dim] for dim in held)):
            at = {dim: cube[dim][i].item() for dim, i in zip(held, index, strict=True)}
            stem = name.replace("/", "_") + "".join(f"_{dim}_{at[dim]:g}" for dim in at)
            jobs[folder / f"{stem}.png"] = cube, along, across, at
    if not overwrite and (taken := next((path for path in jobs if path.exists()), None)):
        raise InputError(f"{taken} exists. Choose another folder, or add --overwrite.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, (cube, along, across, at) in jobs.items():
        if along == "x":
            figure = plots.profile(cube, by=across, at=at)
        else:
            figure = plots.line(cube, ["tau_end", "sigma_end"], x=along, by=across, at=at)
        plots.save(figure, path, overwrite=overwrite)
    return list(jobs)
