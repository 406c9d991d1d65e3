"""Which recordings are measured: some of a dataset's runs, or files where they lie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from runner.core.errors import InputError, RunnerError, suggest
from runner.core.labels import task_label
from runner.protocols.measures import MeasureSettings
from runner.results.analysis import Analysis
from runner.results.dataset import dataset_pools, scorable
from runner.results.measures.definitions import latest_settings
from runner.results.pipeline import Request, Source, for_each_pool
from runner.results.pooling import STRICT, Pool, Pooling
from runner.results.workers import Progress
from runner.storage.bids.names import lookalike, subject_code
from runner.storage.dataset import Dataset
from runner.storage.studies import subject_groups

if TYPE_CHECKING:
    from runner.formats import ReadOptions

T = TypeVar("T")


@dataclass(frozen=True)
class Scope:
    """An empty filter lets all pass."""

    dataset: Dataset | None = None
    """It also holds the cache. With `paths` in its place, nothing is written."""
    paths: tuple[Path, ...] = ()
    reading: "ReadOptions | None" = None
    subjects: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ()
    visits: tuple[int, ...] = ()
    pooling: Pooling = STRICT

    def filters(self) -> dict[str, dict[str, str]]:
        """By flag, each name as typed under the form in which it is matched."""
        return {
            "subject": {lookalike(subject_code(subject)): subject for subject in self.subjects},
            "task": {lookalike(task_label(task)): task for task in self.tasks},
            "visit": {str(visit): str(visit) for visit in self.visits},
        }


@dataclass(frozen=True)
class FoundPools:
    scope: Scope
    sources: Sequence[Source]
    latest: dict[str, MeasureSettings]
    """By task."""

    def for_each(self, work: Callable[[Pool], list[T]], progress: Progress | None = None) -> list[T]:
        """A dataset's pools are filtered already, but only reading another program's files tells their task."""
        filters = self.scope.filters() if self.scope.paths else {}
        done = for_each_pool(self.sources, partial(_if_admitted, filters, work), progress)
        for flag, wanted in filters.items() if done else ():
            held = dict(names[flag] for names, _ in done)
            for form in wanted.keys() - held.keys():
                raise InputError(f"No recording has the {flag} `{wanted[form]}`.", suggest(wanted[form], held.values()))
        return [item for _, items in done for item in items]

    def groups(self) -> dict[str, str]:
        """By subject. Files take theirs from the nearest `participants.tsv`."""
        if self.scope.dataset:
            return subject_groups(self.scope.dataset)
        groups: dict[str, str] = {}
        for path in map(Path.absolute, self.scope.paths):
            tables = (folder / "participants.tsv" for folder in (path, *path.parents[:4]))
            if table := next(filter(Path.is_file, tables), None):
                groups |= _groups_in(table)
        return groups


def find(scope: Scope, analysis: Analysis, faults: list[RunnerError]) -> FoundPools:
    sources: Sequence[Source]
    if scope.dataset:
        pools = dataset_pools(scope.dataset, scope.subjects, scope.tasks, scope.visits, scope.pooling, faults)
        sources = scorable(pools, analysis)
    else:
        from runner.formats import ReadOptions
        from runner.results.files import find_sources

        sources = find_sources(scope.paths, Request(analysis, scope.pooling), scope.reading or ReadOptions(), faults)
    runs = [run for source in sources if isinstance(source, Pool) for run in source.runs]
    if scope.dataset and (scope.subjects or scope.visits):
        runs = [run for run in scope.dataset.runs(faults=[]) if run.facts.excluded is None]
    return FoundPools(scope, sources, latest_settings(runs))


def _if_admitted(
    filters: dict[str, dict[str, str]], work: Callable[[Pool], list[T]], pool: Pool
) -> list[tuple[dict[str, tuple[str, str]], list[T]]]:
    names = {
        "subject": (lookalike(pool.subject), pool.subject),
        "task": (lookalike(task_label(pool.task)), pool.task),
        "visit": (str(pool.visit), str(pool.visit)),
    }
    is_admitted = all(names[flag][0] in wanted for flag, wanted in filters.items() if wanted)
    return [(names, work(pool) if is_admitted else [])]


def _groups_in(path: Path) -> dict[str, str]:
    from runner.formats.bids_events import read_table

    rows = read_table(path, ("participant_id", "group")).each(
        lambda row: (row.get("participant_id", ""), row.get("group"))
    )
    return {subject.removeprefix("sub-"): group for subject, group in rows if group and group != "n/a"}
