"""What the dataset knows of a subject. Subjects are codes; no name is stored."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import Field

from runner.core.errors import InputError, RunnerError
from runner.core.files import as_runner_error
from runner.core.labels import bids_label
from runner.core.models import Stored
from runner.storage.documents import read_document

RECORD = "subject.json"
TRAITS = ("age", "sex", "handedness", "vision")
CONSENT = "I have explained the session, and that you may stop at any time. Do you agree to take part?"
AGREEMENT = "Do you agree to take part?"
"""In place of `CONSENT`, after a lab's own words."""
SCREENING_QUESTIONS = {
    "seizure": "Have you ever had a seizure, or been told that you have epilepsy?",
    "family": "Does a parent, sibling or child of yours have epilepsy?",
    "light": "Has flashing light or a striped pattern ever made you faint, twitch, feel ill or get a migraine?",
}


class Screening(Stored):
    at: datetime
    consent: bool
    answers: dict[str, bool] = {}
    """By key of `SCREENING_QUESTIONS`; empty where the operator vouched for them with `--screened`."""
    language: str | None = None
    """The code of the one that they were asked in."""
    simulated: bool = False
    """Given for a simulated run, so it clears no real person."""
    copied: bool = False
    """A "yes" that came along with a run from another code or dataset. It says nothing of consent."""

    @property
    def refuses(self) -> bool:
        return not self.consent and not self.copied

    @property
    def bars_flicker(self) -> bool:
        return any(self.answers.values())


class Subject(Stored):
    version: int = 1
    code: str
    age: int | None = None
    sex: Literal["female", "male", "other"] | None = None
    handedness: Literal["left", "right", "ambidextrous"] | None = None
    vision: Literal["normal", "corrected", "impaired"] | None = None
    group: str | None = None
    """In the dataset's study."""
    screenings: tuple[Screening, ...] = ()
    uid: str = ""
    """Drawn when the record is first saved."""
    damage: str = Field(default="", exclude=True)
    """Why the record cannot be trusted, with its path. Such a subject is never cleared, and never saved."""

    def require_whole(self) -> "Subject":
        if self.damage:
            raise RunnerError(
                self.damage,
                f"It may hold a yes in the screening, so subject {self.code} cannot be run. Restore it from a backup, "
                "or delete it and ask the subject for consent and the screening again.",
            )
        return self

    def screening(self, simulated: bool = False) -> Screening | None:
        """The latest one that counts for this kind of run. A copied "yes" stands until the question is asked again."""
        real = [screening for screening in self.screenings if not screening.simulated]
        counted = real or (self.screenings if simulated else ())
        latest: Screening | None = None
        for screening in counted:
            if latest and screening.copied:
                screening = latest.model_copy(update={"answers": latest.answers | screening.answers})
            elif latest and latest.bars_flicker:
                screening = screening.model_copy(update={"answers": latest.answers | screening.answers})
            latest = screening
        return latest

    def with_yes_of(self, other: "Subject") -> "Subject":
        """With every "yes" ever given under the other record, as nobody can know which of the two people gave it."""
        subject = self
        for given in other.screenings:
            yes = {question: True for question, answer in given.answers.items() if answer}
            standing = subject.screening()
            if yes and not (standing and yes.items() <= standing.answers.items()):
                subject = subject.with_screening(Screening(at=given.at, consent=False, answers=yes, copied=True))
        return subject

    def with_screening(self, screening: Screening) -> "Subject":
        return self.model_copy(update={"screenings": (*self.screenings, screening)})

    def require_cleared(self, flickers: bool, simulated: bool) -> None:
        """Refuse a run that the subject's record does not allow."""
        screening = self.require_whole().screening(simulated)
        if screening and screening.refuses:
            raise InputError(
                f"Subject {self.code} is on record as not consenting.",
                "If they have changed their mind, record their consent in the console: eegrun",
            )
        if flickers and screening is None:
            raise InputError(
                f"This protocol flickers, and subject {self.code} has no photosensitivity screening on record.",
                "Get their consent, and ask:\n"
                + "".join(f"  {question}\n" for question in SCREENING_QUESTIONS.values())
                + "If every answer is no, run again with --screened.",
            )
        if flickers and screening and screening.bars_flicker:
            raise InputError(
                f"Subject {self.code} answered yes in the photosensitivity screening, and this protocol flickers.",
                "Choose a protocol with no flicker, such as eyes. --screened does not overrule an answer.",
            )


def read_record(folder: Path) -> Subject:
    """The subject of this folder in `sourcedata/`. A record that is missing or damaged gives only the code."""
    path, label = folder / RECORD, folder.name.removeprefix("sub-")
    try:
        subject = read_document(path, Subject) if path.exists() else Subject(code=label, screenings=())
        # A damaged key would be passed over as unknown, and a yes with it.
        if "screenings" not in subject.model_fields_set or any(
            "answers" not in s.model_fields_set for s in subject.screenings
        ):
            raise RunnerError("Its screenings are incomplete.")
        if bids_label(subject.code) != label:
            raise RunnerError(f"This is the record of subject {subject.code}, in another's folder.")
    except (RunnerError, OSError) as error:
        return Subject(code=label, damage=f"{path}: {as_runner_error(error).cause}")
    for copy in folder.glob("subject?*.json"):  # A sync tool's other version may be the one with the yes.
        with suppress(RunnerError, OSError):
            other = read_document(copy, Subject)
            known = {screening.at for screening in subject.screenings}
            unknown = tuple(screening for screening in other.screenings if screening.at not in known)
            subject = subject.with_yes_of(other.model_copy(update={"screenings": unknown}))
    return subject
