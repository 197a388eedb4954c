"""From a study to a lazy cube: stages, chunks and the Dask graph."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

    from bondline.study.study import Study


def sweep(
    study: "Study | str | PathLike[str]", *, chunks: Mapping[str, int] | None = None
) -> "xr.Dataset":
    """The results of a study, or of a study file, as a lazy Dask-backed Dataset.

    Nothing is computed until values are needed, and then only the part that was selected.
    `chunks` sets the chunk length along some dimensions; it never changes a result.
    """
    from bondline.study.study import Study
    from bondline.sweep.graph import lazy_cube
    from bondline.sweep.plan import Plan

    return lazy_cube(Plan(study if isinstance(study, Study) else Study.from_file(study), chunks))
