"""Where a study stands, in the words that `eegrun status` and the console share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from runner.core.errors import RunnerError
from runner.core.text import one_line
from runner.core.wording import counted, listed
from runner.protocols.studies.loader import load_study
from runner.protocols.studies.plan import StudyPlan
from runner.protocols.studies.study import Study
from runner.session.study.changes import past_changes, pending_changes
from runner.session.study.progress import PartProgress, SubjectProgress, VisitProgress, study_progress
from runner.storage.bids.names import free_code
from runner.storage.dataset import Dataset
from runner.storage.studies import require_same_study, stray_groups, study_file, study_history

if TYPE_CHECKING:
    from runner.results.result import Result

SIGNS = {"done": "✓", "skipped": "–", "interrupted": "!", "missing": "·"}
LEGEND = "✓ done; ? done, could be guesses; ! interrupted; – skipped; · due"


@dataclass(frozen=True)
class StudyStatus:
    plan: StudyPlan
    study: Study | None
    """None if its file is gone or faulty, and `plan` is then the one that was last run."""
    subjects: list[SubjectProgress]
    changes: list[str]
    """Those that no run has used yet come last."""
    is_changed: bool
    """The file differs from the study as it was last run."""
    today: list[tuple[SubjectProgress, VisitProgress]]
    """The visits that were begun today and lack a part, the latest first."""
    faults: list[RunnerError] = field(default_factory=list)

    @property
    def counted(self) -> list[SubjectProgress]:
        """Those who take part. Once a person is measured, the simulated subjects no longer count."""
        begun = [each for each in self.subjects if any(visit.is_begun for visit in each.visits)]
        return [each for each in begun if not each.simulated] or begun

    @property
    def tally(self) -> str:
        subjects = self.counted
        kind = "simulated subject" if any(each.simulated for each in subjects) else "subject"
        done = sum(each.is_complete for each in subjects)
        total = max(self.plan.subjects or 0, len(subjects))
        return f"{done} of {counted(total, kind)} complete" if total else "no subject yet"

    @property
    def waiting(self) -> list[SubjectProgress]:
        """Who must come back, the one who has waited longest first."""

        def last_s(each: SubjectProgress) -> float:
            return max((at.timestamp() for visit in each.visits if (at := visit.last_started)), default=0.0)

        return sorted((each for each in self.counted if not each.is_complete and not each.refuses), key=last_s)

    @property
    def next_subject(self) -> SubjectProgress | None:
        return self.today[0][0] if self.today else next(iter(self.waiting), None)

    @property
    def new_code(self) -> str | None:
        """None once the study has the subjects that it planned."""
        has_enough = self.plan.subjects and sum(not each.refuses for each in self.counted) >= self.plan.subjects
        return None if has_enough else free_code([each.subject.code for each in self.subjects])

    @property
    def next_step(self) -> str:
        for subject, visit in self.today:
            return f"Next: subject {subject.subject.code} goes on with {_due(visit, most=3)} in visit {visit.number}."
        steps = [f"subject {each.subject.code} for visit {_first_due(each)}" for each in self.waiting[:1]]
        steps += [f"a new subject, {self.new_code}"] if self.new_code else []
        if steps and (self.waiting or self.plan.subjects or not self.counted):
            return f"Next: {', or '.join(steps)}."
        return f"Nothing is missing. A new subject would be {self.new_code}." if steps else "The study is complete."

    def lists(self) -> dict[str, list[str]]:
        """By heading, without the empty ones."""
        missing = [
            f"Subject {each.subject.code}, visit {visit.number}: {_due(visit) if visit.is_begun else 'all of it'}"
            for each in self.waiting
            for visit in each.visits
            if visit.due
        ]
        if (lacking := (self.plan.subjects or 0) - sum(not each.refuses for each in self.counted)) > 0:
            missing.append(counted(lacking, "new subject"))
        notes = [
            f"Subject {each.subject.code}, visit {visit.number}, {note.action} {note.task}: {one_line(note.reason)}"
            for each in self.subjects
            for visit in each.visits
            for part in visit.parts
            for note in part.notes
        ]
        lists = {"Missing": missing, "Skipped or repeated": notes, "Changes of the study": self.changes}
        return {heading: lines for heading, lines in lists.items() if lines}


def _due(visit: VisitProgress, most: int | None = None) -> str:
    names = [f"the rest of {each.part.name}" if each.interrupted else each.part.name for each in visit.due]
    return listed(names if most is None or len(names) <= most else [names[0], f"{len(names) - 1} more parts"])


def _first_due(subject: SubjectProgress) -> int:
    due = [visit for visit in subject.visits if visit.due]
    return next((visit for visit in due if not visit.is_begun), due[0]).number


def read_status(dataset: Dataset, file: str | Path | None = None) -> StudyStatus | None:
    """Of the study in `file`, or else of the dataset's own. None if there is neither."""
    study, faults = None, list[RunnerError]()
    versions = study_history(dataset).of_kind()
    try:
        if source := file or study_file(dataset):
            study = load_study(source)
    except RunnerError as error:
        if file or not versions:
            raise
        faults.append(error)
    if study:
        require_same_study(dataset, study.path, study.plan)
    elif not versions:
        return None
    plan = study.plan if study else versions[-1].plan
    subjects, pending = study_progress(dataset, plan, faults), pending_changes(dataset, plan)
    faults += stray_groups(dataset, plan.groups)
    visits = [(each, each.visit_today(dataset)) for each in subjects if not each.refuses]
    today = [(each, visit) for each, visit in visits if visit and visit.due]
    today.sort(key=lambda pair: at.timestamp() if (at := pair[1].last_started) else 0.0, reverse=True)
    changes = [*past_changes(dataset), *(f"Not yet run: {change}" for change in pending)]
    return StudyStatus(plan, study, subjects, changes, bool(pending), today, faults)


def result_of(part: PartProgress, results: "Sequence[Result]") -> "Result | None":
    """The one that holds the part's latest run."""
    keys = [run.key for run in part.runs[-1:]]
    return next((result for result in results if any(run.key in keys for run in result.runs)), None)


def part_cell(part: PartProgress, result: "Result | None") -> str:
    """A sign and at most five letters."""
    if part.state == "done" and result and (score := result.score):
        return f"{SIGNS['done'] if score.verdict == 'above chance' else '?'} {score.headline.brief}"
    if part.interrupted:
        word = f"{part.interrupted.trials_done}/{part.interrupted.trials_total}"
        word = word if len(word) <= 5 else "cut"
    elif part.state == "done":
        word = "done"
    else:
        word = "skip" if part.state == "skipped" else "again" if part.runs else "due"
    return f"{SIGNS[part.state]} {word}"
