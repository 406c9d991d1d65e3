"""What the dataset knows of a subject. Subjects are codes; no name is stored."""

from datetime import datetime
from typing import Literal

from runner.core.errors import InputError
from runner.core.models import Stored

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
    screenings: tuple[Screening, ...] = ()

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
        screening = self.screening(simulated)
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
