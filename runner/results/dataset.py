"""The results of a dataset: one per subject, visit, task, fingerprint and `simulated`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from runner.core.errors import InputError, RunnerError
from runner.results.analysis import CLASSIC, OWN, Analysis
from runner.results.breakdown import ELECTRODE, parts_of, require_breakdown
from runner.results.cache import CacheSlot
from runner.results.pool_scoring import Findings, PoolJob
from runner.results.pooling import STRICT, Pool, Pooling, pool_runs
from runner.results.result import Part, Result
from runner.results.run_filter import runs_of_subjects, runs_of_tasks
from runner.results.workers import Progress, run_all
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset

__all__ = ["Request", "Result", "dataset_results", "result_of_run", "score_pools"]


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
    """Break each result down by `run`, `condition`, `electrode`, `block` or a named repeat such as `series`."""


PLAIN = Request()


def dataset_results(
    dataset: Dataset,
    *,
    subjects: Sequence[str] = (),
    tasks: Sequence[str] = (),
    visits: Sequence[int] = (),
    request: Request = PLAIN,
    progress: Progress | None = None,
    faults: list[RunnerError] | None = None,
) -> list[Result]:
    """Cached, and computed on every core. A run whose sidecar cannot be read goes to `faults`; the others go on."""
    runs = runs_of_subjects(dataset, subjects, [] if faults is None else faults)
    chosen = runs_of_tasks(runs, tasks)
    pools = pool_runs(chosen, runs, request.pooling)
    if missing := [visit for visit in visits if all(visit != pool.visit for pool in pools)]:
        held = ", ".join(str(visit) for visit in sorted({pool.visit for pool in pools}))
        raise InputError(f"There is no run of visit {missing[0]}.", held and f"Choose from: {held}.", dataset.root)
    return score_pools([pool for pool in pools if not visits or pool.visit in visits], request, progress, dataset)


def result_of_run(dataset: Dataset, run: StoredRun) -> Result:
    """The pooled result that the run belongs to."""
    runs = [other for other in dataset.runs(run.key.subject, []) if other.key != run.key] + [run]
    pools = [pool for pool in pool_runs(runs, runs) if run in (*pool.runs, *pool.excluded_runs)]
    return score_pools(pools, dataset=dataset)[0]


def score_pools(
    pools: Sequence[Pool], request: Request = PLAIN, progress: Progress | None = None, dataset: Dataset | None = None
) -> list[Result]:
    """With no `dataset` to hold the cache, nothing is written."""
    analysis = request.analysis
    jobs = [PoolJob.of(pool, analysis) for pool in _with_method(pools, analysis)]
    firsts = _results(jobs, progress, dataset)
    extras: list[list[PoolJob]] = [[] for _ in jobs]
    for job, first, wanted in zip(jobs, firsts, extras, strict=True):
        if first.is_live and request.offline:
            wanted.append(replace(job, offline=True))
        if first.score and request.classic:
            classic = PoolJob.of(job.pool, replace(analysis, method=CLASSIC))
            wanted += [classic] if classic.settings != job.settings else []
    seconds = iter(_results([job for wanted in extras for job in wanted], progress, dataset))
    done = [
        pair
        for job, first, wanted in zip(jobs, firsts, extras, strict=True)
        for pair in [(job, first), *((extra, next(seconds)) for extra in wanted)]
    ]
    require_breakdown(request.by, [result for _, result in done])
    return _broken_down(done, request.by, progress, dataset)


def _with_method(pools: Sequence[Pool], analysis: Analysis) -> Sequence[Pool]:
    """A method or an option chooses the pools whose paradigm has it."""
    if not pools or (analysis.method is None and "options" not in analysis.changes):
        return pools
    paradigms = [analysis.paradigm or (pool.settings.paradigm if pool.settings else None) for pool in pools]
    if kept := [pool for pool, name in zip(pools, paradigms, strict=True) if name and analysis.applies_to(name)]:
        return kept
    raise analysis.refusal([name for name in paradigms if name])


def _results(jobs: Sequence[PoolJob], progress: Progress | None, dataset: Dataset | None) -> list[Result]:
    slots = [CacheSlot(dataset, job) if dataset else None for job in jobs]
    cached = [slot.read() if slot else None for slot in slots]
    computed = iter(run_all([job for job, found in zip(jobs, cached, strict=True) if found is None], progress))
    results = []
    for job, slot, found in zip(jobs, slots, cached, strict=True):
        findings, faults = next(computed) if found is None else (found, ())
        if slot and found is None and not faults:
            slot.write(findings)
        results.append(_result(job, findings, faults))
    return results


def _result(job: PoolJob, findings: Findings, faults: tuple[RunnerError, ...]) -> Result:
    pool = job.pool
    return Result(
        pool.subject,
        pool.visit,
        pool.task,
        pool.fingerprint,
        pool.simulated,
        pool.runs,
        score=findings.score,
        reason=findings.reason,
        faults=faults,
        settings=job.settings,
        exploratory=job.exploratory,
        keys=findings.keys,
        excluded_trials=findings.excluded_trials,
        poor_electrodes=findings.poor_electrodes,
        poor_calibration=findings.poor_calibration,
        excluded_runs=pool.excluded_runs,
    )


def _broken_down(
    done: Sequence[tuple[PoolJob, Result]], by: Sequence[str], progress: Progress | None, dataset: Dataset | None
) -> list[Result]:
    """An electrode's row takes a scoring of its own; the other rows are counted from the outcomes."""
    singles = [
        (index, name, replace(job, settings=job.settings.model_copy(update={"channels": (name,)}), offline=True))
        for index, (job, result) in enumerate(done)
        if ELECTRODE in by and job.settings and result.score
        for name in result.score.channels
    ]
    electrodes: list[list[Part]] = [[] for _ in done]
    for (index, name, _), alone in zip(singles, _results([job for *_, job in singles], progress, dataset), strict=True):
        electrodes[index] += [Part(ELECTRODE, name, alone.score)] if alone.score else []
    return [
        replace(result, parts=(*parts_of(result, by), *rows)) if by else result
        for (_, result), rows in zip(done, electrodes, strict=True)
    ]
