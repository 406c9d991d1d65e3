"""From a question to the data, planned or not, to its comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from runner.core.errors import InputError, RunnerError
from runner.protocols.measures import FACTORS, SCORED, PlannedComparison
from runner.results.analysis import CLASSIC, DEFAULT
from runner.results.breakdown import ELECTRODE
from runner.results.measures.comparisons import Comparison, Observation, compare_levels, observe
from runner.results.measures.definitions import splits_of
from runner.results.measures.table import Measured, MeasureRequest, Scope, measure, of_conditions
from runner.results.workers import Progress
from runner.storage.dataset import Dataset

_PLAIN = MeasureRequest()
_WITHOUT_LEVELS = {
    "group": "Give the study `groups:`, or add a column `group` to participants.tsv.",
    "condition": "Choose another --by, such as task or visit.",
    "channel": "Choose a measure of the signal, or another --by.",
}


@dataclass(frozen=True)
class ComparedMeasure:
    """All that one question to the data gives."""

    asked: PlannedComparison
    comparisons: tuple[Comparison, ...] = ()
    table: tuple[Measured, ...] = ()
    """What was compared."""
    reason: str = ""
    """Why a planned comparison cannot be made yet."""


def question(measure: str, by: str, levels: Sequence[str] = (), conditions: Sequence[str] = ()) -> PlannedComparison:
    """As it is typed on the command line."""
    if len(set(levels)) != len(levels) or len(levels) == 1:
        raise InputError("A comparison needs two or more levels that differ.", "Name them as in --levels A,B.")
    factor = by.casefold() if by.casefold() in FACTORS else by
    return PlannedComparison(measure=measure, by=factor, levels=tuple(levels), condition=tuple(conditions))


def planned_in(scope: Scope, study_file: str | None = None) -> tuple[PlannedComparison, ...]:
    """Those of a study's file, or of the dataset's study. Having none is an error."""
    if study_file:
        from runner.protocols.studies.loader import load_study

        planned = load_study(study_file).plan.comparisons
    else:
        planned = _of_dataset(scope)
    if not planned:
        fix = "Name one, as in `eegrun compare accuracy --by task`, or add `compare:` to the study."
        raise InputError(
            "No comparison is planned.", fix, study_file or (scope.dataset.root if scope.dataset else None)
        )
    return planned


def _of_dataset(scope: Scope) -> tuple[PlannedComparison, ...]:
    from runner.storage.studies import dataset_study

    datasets = [scope.dataset] if scope.dataset else [Dataset(path) for path in scope.paths]
    study = dataset_study(datasets[0]) if len(datasets) == 1 and datasets[0].exists else None
    return study.comparisons if study else ()


def compare(
    scope: Scope,
    asked: PlannedComparison,
    request: MeasureRequest,
    faults: list[RunnerError],
    progress: Progress | None = None,
) -> ComparedMeasure:
    """What goes wrong with one subject is added to `faults`, and the others go on."""
    by = "channel" if asked.by == ELECTRODE else asked.by
    request = replace(request, names=(asked.measure,), by=splits_of([by]), channels=asked.channels or request.channels)
    compared_tasks = asked.levels if by == "task" and "*" not in "".join(asked.levels) else ()
    scope = replace(scope, tasks=asked.task or scope.tasks or compared_tasks)
    if by == "visit" and scope.pooling.visits:
        raise InputError("Visits that are pooled cannot be compared.", "Leave out --pool visits.")
    if by == "method" and asked.measure not in SCORED:
        raise InputError(f"`{asked.measure}` does not depend on the method.", "Compare accuracy or bit_rate.")
    levels = asked.levels or ((DEFAULT, CLASSIC) if by == "method" else ())
    table: list[Measured] = []
    observations: list[Observation] = []
    for method in levels if by == "method" else [None]:
        analysis = replace(request.analysis, method=method or request.analysis.method)
        own = measure(scope, replace(request, analysis=analysis), faults, progress)
        faults += [fault for measured in own for fault in measured.faults]
        table += (own := of_conditions(own, asked.condition))
        observations += observe(own, by, method)
    if not any(measured.figures for measured in table):
        if faults:
            return ComparedMeasure(asked, table=tuple(table))
        raise InputError("There is nothing to compare yet.", "Record a run first.")
    if not observations:
        raise InputError(f"`{asked.measure}` has no {by} here.", _WITHOUT_LEVELS.get(by, "Choose another --by."))
    return ComparedMeasure(asked, tuple(compare_levels(observations, table, by, levels)), tuple(table))


def compare_planned(
    scope: Scope,
    faults: list[RunnerError],
    planned: Sequence[PlannedComparison] | None = None,
    request: MeasureRequest = _PLAIN,
    progress: Progress | None = None,
) -> list[ComparedMeasure]:
    """By default those of the dataset's study. Early in a study some lack their data, which is no fault."""
    findings = []
    for asked in _of_dataset(scope) if planned is None else planned:
        try:
            finding = compare(scope, asked, request, faults, progress)
        except InputError as error:
            finding = ComparedMeasure(asked, reason=error.cause)
        if request == _PLAIN:
            finding = replace(
                finding, comparisons=tuple(replace(one, exploratory=False) for one in finding.comparisons)
            )
        findings.append(finding)
    return findings
