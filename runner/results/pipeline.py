"""The one path from recordings to results, for our own runs and for other programs' files.

A source opens into pools, and each pool is worked on where it was opened, so its samples are read once and never
cross between processes. Any other figure of a pool is a further `work` for `for_each_pool`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, TypeVar

from runner.core.errors import RunnerError
from runner.results.analysis import CLASSIC, OWN, Analysis
from runner.results.breakdown import ELECTRODE, TRIAL, key_parts_of, parts_of, require_breakdown
from runner.results.cache import CacheSlot
from runner.results.collecting import collected
from runner.results.marks import with_reasons
from runner.results.pool_scoring import Findings, PoolJob
from runner.results.pooling import STRICT, Pool, Pooling
from runner.results.result import Result, ScorePart
from runner.results.workers import Progress, run_all
from runner.storage.dataset import Dataset

T = TypeVar("T")


class Source(Protocol):
    """Recordings that have been found, and not yet read. It must pickle."""

    def open(self) -> list[Pool]:
        """New pools, which hold their samples for as long as they live."""


@dataclass(frozen=True)
class Request:
    """Which figures are wanted of each pool."""

    analysis: Analysis = OWN
    pooling: Pooling = STRICT
    classic: bool = False
    """Add a result by the paradigm's classic method."""
    offline: bool = False
    """Add to each live result that of decoding the recording again."""
    by: tuple[str, ...] = ()
    """Break each result down by `run`, `condition`, `electrode`, `block`, `trial` or a named repeat."""


PLAIN = Request()


def for_each_pool(
    sources: Sequence[Source], work: Callable[[Pool], list[T]], progress: Progress | None = None
) -> list[T]:
    """All that `work` gives, in the sources' order and computed on every core. `work` must pickle."""
    return [item for items in run_all([partial(_work_on, each, work) for each in sources], progress) for item in items]


def _work_on(source: Source, work: Callable[[Pool], list[T]]) -> list[T]:
    return [item for pool in source.open() for item in work(pool)]


def score_sources(
    sources: Sequence[Source],
    request: Request = PLAIN,
    progress: Progress | None = None,
    dataset: Dataset | None = None,
) -> list[Result]:
    """With no `dataset` to hold the cache, nothing is written."""
    results = for_each_pool(sources, partial(pool_results, request=request, dataset=dataset), progress)
    require_breakdown(request.by, results)
    return results


def pool_results(pool: Pool, request: Request, dataset: Dataset | None) -> list[Result]:
    """The pool's own result first, then those that the request adds."""
    analysis = request.analysis
    if pool.files and pool.settings:
        # Only now is their paradigm known, and one subject's refusal must not stop the others.
        faults: list[RunnerError] = []
        with collected(faults, pool.place):
            analysis.settings(pool.settings)
        if faults:
            return [_result(PoolJob(pool, None), Findings(reason=faults[0].cause), (*pool.faults, *faults))]
    job = PoolJob.of(pool, analysis)
    done = [(job, first := _scored(job, dataset))]
    others = [replace(job, offline=True)] if first.was_live and request.offline else []
    if first.score and request.classic:
        classic = PoolJob.of(pool, replace(analysis, method=CLASSIC))
        others += [classic] if classic.settings != job.settings else []
    done += [(other, _scored(other, dataset)) for other in others]
    by = request.by
    return [
        replace(
            result,
            parts=tuple(_parts(job, result, by, dataset)),
            key_parts=tuple(key_parts_of(result, by)),
            lists_trials=TRIAL in by,
        )
        for job, result in done
    ]


def _scored(job: PoolJob, dataset: Dataset | None) -> Result:
    question = (job.settings and job.settings.model_dump_json(), job.mains_hz, job.offline)
    paradigm = job.settings.paradigm if job.settings else None
    slot = CacheSlot(dataset, job.pool, Findings, "score", question, paradigm) if dataset else None
    if slot and (cached := slot.read()):
        return _result(job, cached, ())
    findings, faults = job()
    if slot and not faults:
        slot.write(findings)
    return _result(job, findings, faults)


def _result(job: PoolJob, findings: Findings, faults: tuple[RunnerError, ...]) -> Result:
    pool = job.pool
    return Result(
        pool.subject,
        pool.visit,
        pool.task,
        pool.fingerprint,
        pool.simulated,
        pool.runs,
        tuple(pool.files),
        faults=faults,
        settings=job.settings,
        exploratory=job.exploratory,
        excluded_runs=pool.excluded_runs,
        notices=pool.notices,
        **vars(findings.model_copy(update={"marks": with_reasons(findings.marks, pool.runs)})),
    )


def _parts(job: PoolJob, result: Result, by: Sequence[str], dataset: Dataset | None) -> Iterator[ScorePart]:
    """An electrode's row takes a scoring of its own; the other rows are counted from the outcomes."""
    yield from parts_of(result, by)
    if ELECTRODE in by and job.settings and result.score:
        for name in result.score.channels:
            alone = replace(job, settings=job.settings.model_copy(update={"channels": (name,)}), offline=True)
            if score := _scored(alone, dataset).score:
                yield ScorePart(ELECTRODE, name, score)
