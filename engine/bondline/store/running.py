"""Running a study into a cube on disk, or resuming that."""

import re
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import xarray as xr

from bondline.errors import BondlineWarning, InputError
from bondline.store import folders
from bondline.store.draft import Draft
from bondline.store.execution import Task, active_client, on_cluster, on_threads
from bondline.store.layout import Arrays, Layout
from bondline.store.opening import find_cube, looks_like_cube, open_cube
from bondline.store.progress import show_progress
from bondline.store.summary import Summary, summarize
from bondline.store.target import Target
from bondline.study.study import Study
from bondline.sweep.blocks import Block
from bondline.sweep.plan import Plan
from bondline.sweep.threads import default_threads

Shard = tuple[int, int]


def run(
    study: Study | folders.PathLike,
    path: folders.PathLike,
    *,
    overwrite: bool = False,
    workers: int | None = None,
    shard: Shard | str | None = None,
    chunks: Mapping[str, int] | None = None,
    progress: bool = False,
) -> xr.Dataset | None:
    """Compute a study into a `.nc` file or a `.zarr` folder, and return the opened cube.

    `study` may also be the path of a study file or of a cube. The same call again resumes an
    interrupted run, and leaves a finished cube as it is.

    overwrite: replace what is at `path`, once the new cube is whole.
    workers: the number of threads; by default all that this process may use. While a
        `distributed.Client` is active, its cluster does the work instead.
    shard: `(i, n)` or `"i/n"` computes only every n-th chunk of a Zarr cube, from the i-th.
        The result is None while other shards are still missing.
    chunks: the chunk length along some dimensions. It never changes a result.
    progress: show the progress on stderr.
    """
    if not isinstance(study, Study):
        source, study = study, load_study(study)
        protect_source(source, path, overwrite)
    if workers is not None and (not isinstance(workers, Integral) or workers < 1):
        raise InputError(f"workers = {workers!r}: give a whole number of threads, 1 or more.")
    part = parse_shard(shard)
    target = Target(Plan(study, chunks), path, overwrite, part is not None)
    outcome = fill(target, part, workers, progress)
    return None if outcome.missing else open_cube(target.path)


def load_study(path: folders.PathLike) -> Study:
    """The study in a study file, or the one that made a cube."""
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise InputError(
            f"Give a Study or a path, not a {type(path).__name__}. Study(**tables) and "
            "Study.from_cube(dataset) make one."
        )
    if not looks_like_cube(path):
        return Study.from_file(path)
    with find_cube(path).cube as cube:
        if "selection" in cube.attrs:
            message = f"{path} is a selection, but its study is that of the whole cube."
            warnings.warn(message, BondlineWarning, stacklevel=3)
        return Study.from_cube(cube)


def protect_source(source: folders.PathLike, path: folders.PathLike, overwrite: bool) -> None:
    """Refuse an output that would replace its study. A cube may resume itself, though."""
    output = folders.local_path(path)
    if overwrite or output != folders.local_path(source) or not looks_like_cube(source):
        folders.refuse_own_input(output, [source])


def parse_shard(shard: Any) -> Shard | None:
    if shard is None:
        return None
    text = "/".join(map(str, shard)) if isinstance(shard, tuple | list) else str(shard)
    match = re.fullmatch(r"\s*([0-9]{1,18})\s*/\s*([0-9]{1,18})\s*", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"shard {text}: give I/N with I from 0 to N - 1, such as 0/4 to 3/4.")
    return int(match[1]), int(match[2])


@dataclass
class Outcome:
    """Counts are of chunks. `summary` covers this run's share of them, unless it had no work."""

    computed: int = 0
    kept: int = 0
    missing: int = 0
    total: int = 0
    points_computed: int = 0
    seconds: float = 0
    summary: Summary | None = None


def fill(target: Target, shard: Shard | None, threads: int | None, progress: bool) -> Outcome:
    """Compute what is missing of a cube, or of one shard of it, and publish it once whole."""
    outcome, start = Outcome(), time.perf_counter()
    if target.finished:
        target.tidy()
        return outcome
    try:
        _Run(target, outcome, threads).complete(shard, progress)
    except (FileNotFoundError, FileExistsError) as error:
        # A second run on the same output may have got there first.
        if not target.is_whole():
            raise InputError(
                f"{target.name} was replaced or removed during the run, or a worker cannot see "
                f"its disk ({error}). Make sure that no other study is being run into it."
            ) from None
        target.tidy()
        outcome.missing, outcome.summary = 0, None
    except (OSError, CancelledError) as error:
        reason = (error.strerror or error) if isinstance(error, OSError) else "the cluster has gone"
        failure = OSError(
            f"{target.name} is unfinished: {reason}. Finished chunks are kept; run the same "
            "command again to resume."
        )
        failure.errno = getattr(error, "errno", None)
        raise failure from error
    outcome.seconds = time.perf_counter() - start
    return outcome


class _Run:
    def __init__(self, target: Target, outcome: Outcome, threads: int | None) -> None:
        self.target, self.outcome, self.draft = target, outcome, target.open()
        self.plan, self.summary = target.plan, Summary()
        if self.plan.chunks != self.draft.layout.chunks:
            self.plan = Plan(self.plan.study, self.draft.layout.chunks)
        self.client, self.threads = active_client(), threads or default_threads()
        if self.client and threads:
            message = "workers is ignored, since the active distributed.Client does the work."
            warnings.warn(message, BondlineWarning, stacklevel=4)

    def complete(self, shard: Shard | None, progress: bool) -> None:
        draft, outcome, layout = self.draft, self.outcome, self.draft.layout
        first, step = shard or (0, 1)
        share = range(first, layout.count, step)
        missing = draft.missing(share)
        kept = sorted(set(share).difference(missing))
        outcome.total, outcome.kept = layout.count, len(kept)
        if missing:
            room = draft.room_to_resume(len(missing)), draft.room(layout)[1]
            folders.check_room(self.target.path, *room)
            draft.begin()
            with show_progress("Computing", len(share), len(kept), enabled=progress) as advance:
                self._compute(missing, advance)
        # Only a netCDF draft can hold a damaged chunk unseen; the summary needs the rest.
        if kept and (not draft.SHARED or (missing and progress)):
            with show_progress("Checking", len(kept), 0, enabled=progress) as advance:
                self._check(kept, advance)
        if self.summary.points:
            outcome.summary = self.summary
        outcome.missing = len(draft.missing()) if draft.SHARED else 0
        if not outcome.missing:
            self.target.publish(draft)
        elif not shard or not draft.folder.exists():
            raise FileNotFoundError(f"{outcome.missing} chunks have vanished")

    def _compute(self, indices: Sequence[int], advance: Callable[[], None]) -> None:
        draft, here = self.draft, self.client is not None and not self.draft.SHARED

        def task_of(index: int) -> Task:
            if here:
                return partial(_compute, self.plan.block(index), draft.layout, index)
            return partial(_compute_and_write, self.plan.block(index), draft, index)

        def collect(index: int, summary: Any) -> None:
            if here:
                summary, arrays = summary
                draft.write(index, arrays, summary.checksum)
            self.summary.add(summary)
            self.outcome.computed += 1
            self.outcome.points_computed += summary.points
            advance()

        self._execute(task_of, indices, collect, self.client)

    def _check(self, indices: Sequence[int], advance: Callable[[], None]) -> None:
        """Read back the chunks of earlier runs, and compute again any that are damaged."""
        damaged = []

        def task_of(index: int) -> Task:
            return partial(_read, self.draft, index)

        def collect(index: int, summary: Summary | None) -> None:
            if summary:
                self.summary.add(summary)
                advance()
            else:
                damaged.append(index)

        self._execute(task_of, indices, collect, self.client if self.draft.SHARED else None)
        if damaged:
            self.outcome.kept -= len(damaged)
            self.draft.begin()
            self._compute(damaged, advance)

    def _execute(
        self,
        task_of: Callable[[int], Task],
        indices: Sequence[int],
        collect: Callable[[int, Any], None],
        client: Any,
    ) -> None:
        if client:
            on_cluster(task_of, indices, collect, client)
        else:
            on_threads(task_of, indices, collect, self.threads)


def _compute(block: Block, layout: Layout, index: int) -> tuple[Summary, Arrays]:
    arrays = block.compute()
    return summarize(layout, index, arrays), arrays


def _compute_and_write(block: Block, draft: Draft, index: int) -> Summary:
    summary, arrays = _compute(block, draft.layout, index)
    draft.write(index, arrays, summary.checksum)
    return summary


def _read(draft: Draft, index: int) -> Summary | None:
    arrays = draft.read(index)
    return summarize(draft.layout, index, arrays) if arrays else None
