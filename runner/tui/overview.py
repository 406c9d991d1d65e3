"""What the home screen knows of a dataset, and the lines in which it says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from textual.content import Content

from runner.core.errors import RunnerError
from runner.core.quantities import format_duration
from runner.core.text import one_line
from runner.core.wording import counted, interval, percent
from runner.storage.bids.names import bids_label
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.subjects import Subject
from runner.tui import wording

if TYPE_CHECKING:
    from runner.results.result import Result
    from runner.session.resuming import Interrupted


@dataclass(frozen=True)
class Record:
    subject: Subject
    runs: tuple[StoredRun, ...]
    """The latest first."""


def read_records(dataset: Dataset, faults: list[RunnerError]) -> list[Record]:
    by_subject: dict[str, list[StoredRun]] = {}
    for run in sorted(dataset.runs(faults=faults), key=_recency, reverse=True):
        by_subject.setdefault(run.key.subject, []).append(run)
    return [Record(subject, tuple(by_subject.get(bids_label(subject.code), ()))) for subject in dataset.subjects()]


def _recency(run: StoredRun) -> tuple[int, float]:
    return run.key.visit, run.started_s


def subject_line(record: Record) -> Content:
    code = Content(record.subject.code).truncate(12, ellipsis=True, pad=True)
    return Content.assemble(code, (counted(len(record.runs), "run").rjust(8), "not bold $muted"))


def run_lines(run: StoredRun, results: "Sequence[Result] | None") -> Content:
    """`results` is None while they are being computed."""
    facts = run.facts
    when = f"{facts.started.astimezone():%Y-%m-%d %H:%M} · " if facts.started else ""
    marks = ["simulated"] * facts.simulated + [facts.ending] * (facts.ending != "complete")
    return Content.assemble(
        (f"{facts.task} ", "bold"),
        f"visit {run.key.visit} run {run.key.run} ",
        (", ".join(marks), "not bold $warning"),
        (f"\n  {when}{format_duration(run.duration_s)} long\n  ", "not bold $muted"),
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
    pooled = f", over {len(result.runs)} runs" * (len(result.runs) > 1)
    figure = f"{sign} {percent(score.accuracy, 0)} "
    return Content.assemble((figure, f"${colour}"), f"({interval(score.ci95)}) {score.verdict}{pooled}")


def latest(records: Sequence[Record]) -> int | None:
    """Which subject was recorded last."""
    return max(range(len(records)), key=lambda i: [_recency(run)[1] for run in records[i].runs[:1]], default=None)


def read_results(dataset: Dataset, record: Record) -> "list[Result]":
    from runner.results.dataset import dataset_results

    return dataset_results(dataset, subjects=[record.subject.code]) if record.runs else []


def find_interrupted(dataset: Dataset) -> "tuple[list[Interrupted], list[RunnerError]]":
    """Saves whatever a crash left, and then finds the runs that can be resumed."""
    from runner.session.resuming import interrupted_runs
    from runner.storage.export import recover

    faults = [run.error for run in (recover(dataset) if dataset.unexported() else ()) if run.error]
    return interrupted_runs(dataset), faults
