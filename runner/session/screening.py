"""When a subject is asked for consent and screened, and what becomes of the answers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from runner.core.errors import RunnerError
from runner.display.flashes.forecast import needs_screening
from runner.session.request import RunRequest
from runner.session.running.start_up import is_simulated
from runner.storage.dataset import Dataset
from runner.storage.subjects import Screening, Subject


@dataclass(frozen=True)
class Enrolment:
    subject: Subject
    screening: Screening | None
    """Today's answers, which `subject` does not hold yet. None where those on record stand."""
    operator: str = ""
    room_notes: str = ""


def screened(subject: Subject, screening: Screening, simulated: bool) -> Subject:
    """The subject with today's answers. Those given for a simulation clear nobody, but a yes always counts."""
    is_clear = screening.consent and not screening.bars_flicker
    return subject.with_screening(screening.model_copy(update={"simulated": simulated and is_clear}))


def store_objection(dataset: Dataset, enrolment: Enrolment) -> bool:
    """Store a yes or a refusal, which counts even if no run follows, and say whether there was one to store.

    Of a stranger who refuses, nothing is stored.
    """
    subject, screening = enrolment.subject, enrolment.screening
    if screening is None:
        return False
    is_known = any(known.code == subject.code for known in dataset.subjects())
    if is_stored := screening.bars_flicker if screening.consent else is_known:
        dataset.save_subject(subject.with_screening(screening))
    return is_stored


def withdrawn_yeses(subject: Subject, answers: Mapping[str, bool | None]) -> list[str]:
    """The questions that had a yes last time and have a no now. The operator must confirm these."""
    earlier = subject.screening()
    return [key for key, yes in (earlier.answers if earlier else {}).items() if yes and answers.get(key) is False]


def consented_today(subject: Subject, simulated: bool) -> bool:
    screening = subject.screening(simulated)
    return bool(screening and screening.consent and screening.at.astimezone().date() == date.today())


def must_be_asked(request: RunRequest) -> bool:
    """Whether the subject's record lacks the consent or the screening that this run needs."""
    on_record = request.subject.screening(is_simulated(request.rig.device))
    return not on_record.consent if on_record else needs_screening(request.plan)


def with_answers(request: RunRequest, screening: Screening) -> RunRequest:
    """They are stored even if the run is then refused: nobody is asked twice, and --screened never overrules a yes."""
    simulated = is_simulated(request.rig.device)
    if not screening.consent and request.subject.screening(simulated) is None:
        raise RunnerError("The subject does not consent, so nothing was recorded or stored.")
    subject = screened(request.subject, screening, simulated)
    request.dataset.save_subject(subject)
    return replace(request, subject=subject)
