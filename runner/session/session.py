"""The runs of one sitting, in order: one subject, one rig, and a queue of protocols."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from runner.core.errors import InputError
from runner.protocols.planning.planner import make_plan
from runner.protocols.translation import Translation
from runner.session.offers import Offer
from runner.session.request import RunRequest
from runner.session.run_options import new_seed
from runner.session.running.start_up import is_simulated
from runner.session.screening import Enrolment, screened
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.subjects import Subject


@dataclass
class Session:
    dataset: Dataset
    enrolment: Enrolment
    rig: Rig
    queue: Sequence[Offer] = ()
    """The protocols that are still to run."""
    language: Translation | None = None
    """In place of each protocol's own."""

    @property
    def subject(self) -> Subject:
        subject, screening = self.enrolment.subject, self.enrolment.screening
        return screened(subject, screening, is_simulated(self.rig.device)) if screening else subject

    def objection(self, offer: Offer) -> str:
        """Why this subject must not do it, if so."""
        try:
            self.subject.require_cleared(offer.needs_screening, is_simulated(self.rig.device))
        except InputError as error:
            return error.cause
        return ""

    def next_request(self) -> RunRequest:
        protocol, subject = self.queue[0].protocol, self.subject
        assert protocol is not None
        protocol = replace(protocol, language=self.language or protocol.language)
        plan, enrolment = make_plan(protocol, new_seed(), subject.code), self.enrolment
        return RunRequest(
            self.dataset,
            subject,
            plan,
            self.rig,
            protocol,
            operator=enrolment.operator,
            room_notes=enrolment.room_notes,
        )

    def advance(self) -> bool:
        """Take the protocol that has run off the queue, and say whether another follows."""
        self.queue = self.queue[1:]
        return bool(self.queue)


def repeated(request: RunRequest) -> RunRequest:
    """The whole run again, in a new order where its protocol is at hand."""
    plan = make_plan(request.protocol, new_seed(), request.subject.code) if request.protocol else request.plan
    return replace(request, plan=plan, resumption=None)
