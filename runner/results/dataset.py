"""The results of a dataset: one per subject, visit, task, fingerprint and `simulated`."""

from collections.abc import Sequence

from runner.core.errors import InputError, RunnerError
from runner.results.analysis import Analysis
from runner.results.pipeline import PLAIN, Request, score_sources
from runner.results.pooling import Pool, Pooling, pool_runs
from runner.results.result import Result
from runner.results.run_filter import runs_of_subjects, runs_of_tasks
from runner.results.workers import Progress
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset

__all__ = ["Request", "Result", "dataset_pools", "dataset_results", "pool_of_run", "result_of_run", "scorable"]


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
    pools = dataset_pools(dataset, subjects, tasks, visits, request.pooling, [] if faults is None else faults)
    return score_sources(scorable(pools, request.analysis), request, progress, dataset)


def dataset_pools(
    dataset: Dataset,
    subjects: Sequence[str],
    tasks: Sequence[str],
    visits: Sequence[int],
    pooling: Pooling,
    faults: list[RunnerError],
) -> list[Pool]:
    """An empty filter lets all pass."""
    runs = runs_of_subjects(dataset, subjects, faults)
    chosen = runs_of_tasks(runs, tasks)
    pools = pool_runs(chosen, runs, pooling)
    if missing := [visit for visit in visits if all(visit != pool.visit for pool in pools)]:
        held = ", ".join(str(visit) for visit in sorted({pool.visit for pool in pools}))
        raise InputError(f"There is no run of visit {missing[0]}.", held and f"Choose from: {held}.", dataset.root)
    return [pool for pool in pools if not visits or pool.visit in visits]


def result_of_run(dataset: Dataset, run: StoredRun) -> Result:
    """The pooled result that the run belongs to."""
    return score_sources([pool_of_run(dataset, run)], dataset=dataset)[0]


def pool_of_run(dataset: Dataset, run: StoredRun) -> Pool:
    runs = [other for other in dataset.runs(run.key.subject, []) if other.key != run.key] + [run]
    return next(pool for pool in pool_runs(runs, runs) if run in (*pool.runs, *pool.excluded_runs))


def scorable(pools: Sequence[Pool], analysis: Analysis) -> Sequence[Pool]:
    """A method or an option chooses the pools whose paradigm has it. A wrong one is refused before any work."""
    if pools and (analysis.method is not None or "options" in analysis.changes):
        names = [analysis.paradigm or (pool.settings.paradigm if pool.settings else None) for pool in pools]
        pools = [pool for pool, name in zip(pools, names, strict=True) if name and analysis.applies_to(name)]
        if not pools:
            raise analysis.refusal([name for name in names if name])
    for pool in pools:
        analysis.settings(pool.settings)
    return pools
