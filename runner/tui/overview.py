"""What the home screen knows of a dataset, and the lines in which it says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from textual.content import Content

from runner.core.errors import RunnerError
from runner.core.labels import bids_label
from runner.core.quantities import format_duration
from runner.core.text import one_line
from runner.core.wording import counted, interval
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.subjects import Subject
from runner.tui import wording

if TYPE_CHECKING:
    from runner.results.result import Result
    from runner.session.resuming import Interrupted
    from runner.session.study.status import StudyStatus


@dataclass(frozen=True)
class SubjectRuns:
    subject: Subject
    runs: tuple[StoredRun, ...]
    """The latest first."""


def read_records(dataset: Dataset, faults: list[RunnerError]) -> list[SubjectRuns]:
    by_subject: dict[str, list[StoredRun]] = {}
    for run in sorted(dataset.runs(faults=faults), key=_recency, reverse=True):
        by_subject.setdefault(run.key.subject, []).append(run)
    return [SubjectRuns(subject, tuple(by_subject.get(bids_label(subject.code), ()))) for subject in dataset.subjects()]


def _recency(run: StoredRun) -> tuple[int, float]:
    return run.key.visit, run.started_s


def subject_line(record: SubjectRuns) -> Content:
    code = Content(record.subject.code).truncate(12, ellipsis=True, pad=True)
    return Content.assemble(code, (counted(len(record.runs), "run").rjust(8), "not bold $muted"))


def run_lines(run: StoredRun, results: "Sequence[Result] | None", is_brief: bool = False) -> Content:
    """`results` is None while they are being computed."""
    facts = run.facts
    when = f"{facts.started.astimezone():%Y-%m-%d %H:%M} · " if facts.started else ""
    marks = ["simulated"] * (facts.simulated and not is_brief) + [facts.ending] * (facts.ending != "complete")
    return Content.assemble(
        (f"{facts.task} ", "bold"),
        f"visit {run.key.visit} run {run.key.run} ",
        (", ".join(marks), "not bold $warning"),
        ("  " if any(marks) else " ")
        if is_brief
        else (f"\n  {when}{format_duration(run.duration_s)} long\n  ", "not bold $muted"),
        _outcome(run, results).stylize("not bold"),
    )


def _outcome(run: StoredRun, results: "Sequence[Result] | None") -> Content:
    if run.facts.excluded:
        return Content.styled(f"✗ excluded: {one_line(run.facts.excluded)}", "$error")
    if results is None:
        return Content.styled("scoring…", "$muted")
    result = next((result for result in results if run.key in (other.key for other in result.runs)), None)
    if result is None or result.score is None:
        reason = result and (result.reason or next((fault.cause for fault in result.faults), ""))
        return Content.styled(one_line(reason or "not scored"), "$muted")
    score, (sign, colour) = result.score, wording.verdict_sign(result.score)
    pooled = f", over {len(result.runs)} runs" if len(result.runs) > 1 else ""
    figure = f"{sign} {score.headline.brief} "
    return Content.assemble((figure, f"${colour}"), f"({interval(score.headline.ci95)}) {score.verdict}{pooled}")


def latest(records: Sequence[SubjectRuns]) -> int | None:
    """Which subject was recorded last."""
    return max(range(len(records)), key=lambda i: [_recency(run)[1] for run in records[i].runs[:1]], default=None)


def read_results(dataset: Dataset, record: SubjectRuns) -> "list[Result]":
    from runner.results.dataset import dataset_results

    return dataset_results(dataset, subjects=[record.subject.code]) if record.runs else []


def find_study(dataset: Dataset, opened: Path | None) -> "StudyStatus | None":
    """A dataset that is still empty takes the study of the present folder, if that has just one."""
    from runner.protocols.studies.locations import studies_in
    from runner.session.study.status import read_status

    if status := read_status(dataset, opened):
        return status
    near = [] if dataset.runs(faults=[]) else studies_in(Path())
    return read_status(dataset, near[0]) if len(near) == 1 else None


def summary_of(results: "Sequence[Result] | None", width: int) -> str:
    from runner.reports.summary.tables import make_summary
    from runner.reports.summary.terminal import format_summary

    return format_summary(make_summary(results), width) if results else ""


def find_interrupted(dataset: Dataset) -> "tuple[list[Interrupted], list[RunnerError]]":
    """Saves whatever a crash left, and then finds the runs that can be resumed."""
    from runner.session.resuming import interrupted_runs
    from runner.storage.export import recover

    faults = [run.error for run in (recover(dataset) if dataset.unexported() else ()) if run.error]
    return interrupted_runs(dataset), faults
