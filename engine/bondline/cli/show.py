"""`bondline show`: what a study or a cube holds."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import click

from bondline.cli._settings import set_option, study_with

if TYPE_CHECKING:
    from bondline.store.layout import Layout
    from bondline.store.opening import Stored
    from bondline.store.summary import Summary

# A larger cube is read through only when asked.
_SUMMARIZED_BYTES = 4e9


@click.command()
@click.argument("path", metavar="STUDY_OR_CUBE")
@set_option
@click.option(
    "--summary/--no-summary",
    default=None,
    help="Read a cube through for its extremes and invalid points. By default, up to 4 GB.",
)
def command(path: str, settings: tuple[str, ...], summary: bool | None) -> None:
    """Describe a study or a cube.

    Gives the axes and inputs; of a cube also the range of each result, or what is still missing.
    """
    from bondline.cli._report import caution_lines, input_lines, shape_lines
    from bondline.store.layout import Layout
    from bondline.store.opening import find_cube, looks_like_cube
    from bondline.sweep.plan import Plan

    if settings or not looks_like_cube(path):
        plan = Plan(study_with(path, settings))
        cube, layout = plan.skeleton(), Layout.of(plan.variables, plan.chunks)
        _print([*shape_lines(cube, layout), *input_lines(cube)])
    else:
        stored = find_cube(path)
        with stored.cube as cube:
            layout = Layout.of(cube.data_vars, stored.chunks)
            _print([*shape_lines(cube, layout), *input_lines(cube), ""])
            _print(_state(path, stored, layout))
            if summary is None and layout.nbytes > _SUMMARIZED_BYTES:
                click.echo("Add --summary to read it through for the range of each result.")
            elif summary is not False:
                _print(_results(stored, layout))
    _print(caution_lines(cube))


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(line)


def _state(path: str, stored: "Stored", layout: "Layout") -> Iterator[str]:
    import math

    from bondline.store.folders import local_path
    from bondline.store.opening import drafts_of

    if stored.draft:
        points = sum(math.prod(layout.shape(index, "status")) for index in stored.missing)
        yield (
            f"Unfinished: {len(stored.missing):,} of {layout.count:,} chunks are missing "
            f"({points:,} points). Run the same command again to resume."
        )
        if stored.missing:
            yield f"Missing chunks: {_ranges(stored.missing)}"
        return
    if "missing_chunks" in stored.cube.attrs:
        yield "Unfinished: this is a copy of a cube with missing chunks."
        return
    yield f"Finished, by bondline {stored.cube.attrs['bondline_version']}."
    for draft in drafts_of(local_path(path)):
        yield (
            f"Its replacement is unfinished: {len(draft.missing()):,} of {draft.layout.count:,} "
            f"chunks are missing in {draft.folder.name}."
        )


def _ranges(indices: Sequence[int], most: int = 12) -> str:
    runs: list[list[int]] = []
    for index in indices:
        if runs and runs[-1][1] == index - 1:
            runs[-1][1] = index
        else:
            runs.append([index, index])
    words = [f"{first}-{last}" if last > first else str(first) for first, last in runs[:most]]
    return ", ".join(words + ["..."] * (len(runs) > most))


def _results(stored: "Stored", layout: "Layout") -> Iterator[str]:
    from bondline.cli._report import summary_lines
    from bondline.store.execution import on_threads
    from bondline.store.progress import show_progress
    from bondline.store.summary import Summary, summarize
    from bondline.sweep.threads import default_threads

    cube, draft, total = stored.cube, stored.draft, Summary()
    indices = sorted(set(range(layout.count)).difference(stored.missing))

    def read(index: int) -> "Summary":
        arrays = draft.read(index) if draft else layout.read(cube, index)
        return summarize(layout, index, arrays) if arrays else Summary()

    def collect(_: int, part: "Summary") -> None:
        total.add(part)
        advance()

    slow = bool(indices) and layout.nbytes > _SUMMARIZED_BYTES
    with show_progress("Reading", len(indices), enabled=slow) as advance:
        on_threads(lambda index: partial(read, index), indices, collect, default_threads())
    if total.points:
        if draft:
            yield f"What follows is of the {total.points:,} points that are there."
        units = {name: each.attrs.get("units") for name, each in cube.data_vars.items()}
        yield from summary_lines(cube, layout, total, units)
