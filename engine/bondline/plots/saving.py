"""Writing a figure to a file, whole or not at all."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from bondline.errors import InputError
from bondline.plots.style import release
from bondline.store import folders

# Without a date, the same figure gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def save(
    figure: Figure, path: folders.PathLike, *, overwrite: bool = False, dpi: float = 150
) -> None:
    """Write a figure as PNG, SVG or PDF, by the ending of its name, and close it."""
    place = check_output(path, overwrite)
    suffix = folders.suffix_of(path, _METADATA)
    # Journals refuse the Type 3 fonts that Matplotlib embeds by default.
    settings = rc_context({"pdf.fonttype": 42, "svg.hashsalt": "bondline"})
    with folders.scratch_folder(place) as scratch, settings:
        figure.savefig(scratch / "figure", format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
        (scratch / "figure").replace(place)
    release(figure)


def check_output(
    path: folders.PathLike, overwrite: bool, inputs: Iterable[folders.PathLike] = ()
) -> Path:
    """Refuse, before any work, a path that a figure cannot be written to."""
    folders.suffix_of(path, _METADATA)
    place = folders.local_path(path)
    folders.refuse_own_input(place, inputs)
    if place.exists() and not place.is_file():
        raise InputError(f"{path} is a folder or a device, not a file. Name another output.")
    if place.exists() and not overwrite:
        raise InputError(
            f"{path} exists. Name another output, or replace it with --overwrite "
            "(overwrite=True in Python)."
        )
    folders.check_room(place, 0, 0)
    return place
