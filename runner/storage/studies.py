"""The study of a dataset, as it was run, and each subject's place in it."""

import os
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from runner.core.errors import InputError, RunnerError
from runner.core.labels import bids_label
from runner.core.models import Stored
from runner.protocols.studies.plan import StudyPlan
from runner.storage.bids.participants import PARTICIPANTS
from runner.storage.dataset import Dataset
from runner.storage.documents import Document, read_document, write_document

if TYPE_CHECKING:
    from runner.protocols.studies.study import Study


class StudyVersion(Stored):
    first_run: datetime
    simulated: bool
    plan: StudyPlan


class StudyHistory(Stored):
    version: int = 1
    file: str = ""
    """The study's file, from the dataset's folder, so that both can move together."""
    versions: tuple[StudyVersion, ...] = ()

    def of_kind(self, simulated: bool | None = None) -> list[StudyVersion]:
        """By default those run on people, if there are any. A trial on the simulator never binds the real study."""
        kind = all(each.simulated for each in self.versions) if simulated is None else simulated
        return [each for each in self.versions if each.simulated == kind]


class Allocation(Stored):
    simulated: bool
    group: str | None = None
    row: int = 0
    """Which of the study's orders the subject has."""


class PartNote(Stored):
    at: datetime
    simulated: bool
    visit: int
    task: str
    action: Literal["skip", "repeat"]
    reason: str


class Participation(Stored):
    version: int = 1
    allocations: tuple[Allocation, ...] = ()
    notes: tuple[PartNote, ...] = ()

    def allocation(self, simulated: bool) -> Allocation | None:
        return next((each for each in reversed(self.allocations) if each.simulated == simulated), None)


def study_history(dataset: Dataset) -> StudyHistory:
    return _read(dataset.source_dir / "study.json", StudyHistory, "the list of the study's changes")


def _read(path: Path, model: type[Document], holding: str) -> Document:
    """A volunteer may be waiting, so a damaged file must have a way out that needs no backup."""
    try:
        return read_document(path, model) if path.exists() else model()
    except RunnerError as error:
        fix = f"{error.fix} To go on without it, give it another name. That loses only {holding}."
        raise RunnerError(error.cause, fix, path) from error


def require_same_study(dataset: Dataset, path: Path, plan: StudyPlan) -> None:
    """A study keeps its dataset through a new title or a new file name, but not through both."""
    history = study_history(dataset)
    held = history.versions[-1].plan.name if history.versions else plan.name
    if held != plan.name and Path(history.file).name != path.name:
        fix = "Give each study a dataset of its own, with --sessions DIR."
        raise InputError(f"This dataset holds another study: {held}.", fix, dataset.root)


def enrol(dataset: Dataset, study: "Study", code: str, allocation: Allocation | None, simulated: bool) -> None:
    """Store this version of the study, and the subject's place in it. Call it inside `dataset.writing()`."""
    history, file = study_history(dataset), study.path.resolve()
    with suppress(ValueError):  # On Windows, no path leads from one drive to another.
        file = Path(os.path.relpath(file, dataset.root.resolve()))
    versions = history.versions
    if study.plan not in [last.plan for last in history.of_kind(simulated)[-1:]]:
        versions += (StudyVersion(first_run=datetime.now().astimezone(), simulated=simulated, plan=study.plan),)
    write_document(dataset.source_dir / "study.json", StudyHistory(file=file.as_posix(), versions=versions))
    record = participation(dataset, code)
    if allocation and allocation != record.allocation(allocation.simulated):
        save_participation(dataset, code, record.model_copy(update={"allocations": (*record.allocations, allocation)}))


def study_file(dataset: Dataset) -> Path | None:
    """The file from which the study was last run or, if that is gone, its latest copy in `code/`."""
    from runner.protocols.studies.locations import is_study

    if (file := study_history(dataset).file) and (path := dataset.root.resolve() / file).is_file():
        return path.resolve()
    copies = sorted((dataset.root / "code").rglob("*.y*ml"), key=lambda path: (len(str(path.parent)), path))
    return next(filter(is_study, reversed(copies)), None)


def dataset_study(dataset: Dataset) -> StudyPlan | None:
    """The study as it was last run. A published copy has only its file."""
    if versions := study_history(dataset).of_kind():
        return versions[-1].plan
    if path := study_file(dataset):
        from runner.protocols.studies.loader import load_study

        return load_study(path).plan
    return None


def _participation_path(dataset: Dataset, code: str) -> Path:
    return dataset.source_dir / f"sub-{bids_label(code)}" / "study.json"


def participation(dataset: Dataset, code: str) -> Participation:
    return _read(_participation_path(dataset, code), Participation, "this subject's order, skips and repeats")


def save_participation(dataset: Dataset, code: str, record: Participation) -> None:
    with dataset.writing():
        write_document(_participation_path(dataset, code), record)


def subject_groups(dataset: Dataset) -> dict[str, str]:
    """By subject's code. What `participants.tsv` says counts, so that a wrong group can be fixed there."""
    typed = {subject.code: subject.group for subject in dataset.subjects() if subject.group}
    known = [*study_groups(dataset), *typed.values()] if typed else []
    return {code: group_among(group, known) for code, group in typed.items()}


def group_among(typed: str, groups: Iterable[str]) -> str:
    """As the first of them spells it. A spreadsheet gives a word a capital, and takes a number's zeros away."""

    def key(name: str) -> str:
        return name.lstrip("0") if name.isdecimal() else unicodedata.normalize("NFC", name).casefold()

    return next((group for group in groups if key(group) == key(typed)), typed)


def study_groups(dataset: Dataset) -> list[str]:
    """Of each version that was run, the latest first. A published copy has only the study's file."""
    with suppress(RunnerError):
        run = [version.plan for version in reversed(study_history(dataset).versions)]
        plans = run or filter(None, [dataset_study(dataset)])
        return list(dict.fromkeys(group for plan in plans for group in plan.groups))
    return []


def stray_groups(dataset: Dataset, planned: Iterable[str] = ()) -> Iterator[RunnerError]:
    """The subjects whose group the study does not have."""
    groups = subject_groups(dataset)
    known = list(dict.fromkeys([*planned, *study_groups(dataset)])) if groups else []
    for code, group in groups.items():
        if known and group_among(group, known) not in known:
            cause = f"Subject {code} is in the group `{group}`, which the study does not have."
            yield RunnerError(cause, f"Write one of: {', '.join(known)}.", dataset.root / PARTICIPANTS)
