"""A session whose queue is what one subject still lacks in one visit of a study."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from runner.core.errors import InputError, RunnerError, suggest
from runner.protocols.reading.faults import FaultyInput
from runner.protocols.studies.plan import StudyPart
from runner.protocols.studies.study import Study
from runner.session.offers import Offer
from runner.session.request import RunRequest
from runner.session.resuming import resume_request
from runner.session.run_options import new_seed
from runner.session.running.start_up import is_simulated
from runner.session.screening import consented_today
from runner.session.session import Session
from runner.session.study.allocation import allocate
from runner.session.study.changes import changed_scales, pending_changes
from runner.session.study.electrodes import PassedCheck, montage
from runner.session.study.progress import PartProgress, SubjectProgress, subject_progress
from runner.storage.export import recover
from runner.storage.journal.run_folder import Rig
from runner.storage.studies import PartNote, enrol, participation, require_same_study, save_participation
from runner.storage.subjects import Subject


@dataclass(kw_only=True)
class StudySession(Session):
    """Call `begin` first, and again when the wanted visit or group has changed."""

    study: Study
    wanted_visit: int | None = None
    wanted_group: str | None = None
    speed: float | None = None
    seed: int | None = None
    passed_check: PassedCheck | None = None

    visit: int = field(init=False)
    progress: SubjectProgress = field(init=False)
    changes: list[str] = field(init=False)
    """Of the study's file, since it was last run."""
    offers: dict[str, Offer] = field(init=False)
    """By task."""
    _placed: Rig | None = field(init=False, default=None)

    def begin(self, or_later_visit: bool = False) -> None:
        """Find the subject's group, order and visit. It stores nothing but the runs that a crash left.

        With `or_later_visit`, a visit of today that lacks nothing gives way to one that does.
        """
        dataset, plan, subject = self.dataset, self.study.plan, self.enrolment.subject
        require_same_study(dataset, self.study.path, plan)
        if faults := changed_scales(dataset, self.study, self.simulated):
            raise FaultyInput(*faults)
        if self.wanted_visit and self.wanted_visit > plan.visits:
            fix = f"Choose a visit up to {plan.visits}, or raise `visits` in {self.study.path}."
            raise InputError(f"The study has no visit {self.wanted_visit}.", fix)
        if dataset.unexported():
            recover(dataset)
        allocation = allocate(dataset, plan, subject, self.simulated, self.wanted_group)
        self.progress = subject_progress(dataset, plan, subject, self.simulated, allocation)
        usual = self.progress.visit_due(dataset) if or_later_visit else self.progress.visit_now(dataset)
        self.visit = self.wanted_visit = self.wanted_visit or usual.number
        self.changes = pending_changes(dataset, plan, self.simulated)
        self.offers = {each.part.name: self._offer(each.part) for each in self.parts}
        self.queue = [self.offers[each.part.name] for each in self.due]

    def change_rig(self, rig: Rig) -> None:
        before, self.rig = self.rig, rig
        try:
            self.begin()
        except RunnerError:
            self.rig = before
            raise

    def _offer(self, part: StudyPart) -> Offer:
        # A hurried run has an ideal display, and so an LED too.
        rig = self.rig_for(part) if self.speed is None else self.rig_for(part).model_copy(update={"led_port": ""})
        return Offer.of(part.name, {}, self.study.protocols[part.number], self.study.plan_of(part), rig)

    @property
    def simulated(self) -> bool:
        return is_simulated(self.rig.device)

    @property
    def subject(self) -> Subject:
        subject = super().subject
        return subject.model_copy(update={"group": self.progress.group or subject.group})

    @property
    def parts(self) -> tuple[PartProgress, ...]:
        return self.progress.visits[self.visit - 1].parts

    @property
    def due(self) -> list[PartProgress]:
        return self.progress.visits[self.visit - 1].due

    @property
    def title(self) -> str:
        group = f", group {self.progress.group}" if self.progress.group else ""
        return f"Subject {self.enrolment.subject.code}{group}, visit {self.visit} of {self.study.plan.visits}"

    @property
    def left_s(self) -> float:
        """The longest that the parts which are due can take."""
        return sum(
            step.longest_s
            for each in self.due
            if (plan := self.offers[each.part.name].plan)
            for step in plan.steps
            if each.interrupted is None or step.index in each.interrupted.steps
        )

    @property
    def lacks_consent(self) -> bool:
        """It is asked once a day, so not again after a crash."""
        if self.enrolment.screening:
            return not self.enrolment.screening.consent
        return not consented_today(self.subject, self.simulated)

    def rig_for(self, part: StudyPart) -> Rig:
        own = {"channels": part.channels, "reference": part.reference}
        return self.rig.model_copy(update={key: value for key, value in own.items() if value})

    def electrode_change(self, part: StudyPart) -> str:
        """What to say if the part needs other electrodes than this session's latest run."""
        rig = self.rig_for(part)
        if self._placed is None or montage(rig) == montage(self._placed):
            return ""
        reference = f" against {rig.reference}" if rig.reference else ""
        return f"The electrodes change: {part.name} records {', '.join(rig.channels) or 'every input'}{reference}."

    def next_request(self, electrodes_moved: bool = False) -> RunRequest:
        """The first part that is due; of an interrupted one, only its rest."""
        part, interrupted = self.due[0].part, self.due[0].interrupted
        self._placed = self.rig_for(part)
        if interrupted:
            request = resume_request(self.dataset, interrupted, electrodes_moved)
        else:
            seed = new_seed() if self.seed is None else self.seed + part.number
            plan = self.study.plan_of(part, seed, self.subject.code)
            done = [each for each in self.parts if each.state == "done"]
            plan = plan.model_copy(update={"other_work_s": (self._work_s(done), self._work_s(self.due[1:]))})
            request = RunRequest(self.dataset, self.subject, plan, self.rig, self.study.protocols[part.number])
        return replace(
            request,
            subject=self.subject,
            rig=self.rig_for(part),
            visit=self.visit,
            speed=self.speed,
            operator=self.enrolment.operator or request.operator,
            room_notes=self.enrolment.room_notes or request.room_notes,
            study=self.study,
            allocation=self.progress.allocation,
        )

    def _work_s(self, parts: list[PartProgress]) -> float:
        return sum(step.work_s for each in parts if (plan := self.offers[each.part.name].plan) for step in plan.steps)

    def advance(self) -> bool:
        """Look again at what the dataset holds, and say whether a part is still due."""
        before = self.progress
        self.progress = subject_progress(
            self.dataset, self.study.plan, before.subject, self.simulated, before.allocation
        )
        self.queue = [self.offers[each.part.name] for each in self.due]
        return bool(self.queue)

    def check_note(self, action: Literal["skip", "repeat"], task: str) -> PartProgress:
        """The part, unless there is nothing to skip or to repeat."""
        found = next((each for each in self.parts if each.part.name == task), None)
        if found is None:
            raise InputError(f"Visit {self.visit} has no part `{task}`.", suggest(task, self.offers))
        if action == "skip" and found.state == "done":
            fix = 'To leave its run out of the results: eegrun amend RUN --exclude "REASON"'
            raise InputError(f"The part {task} is done, so it cannot be skipped.", fix)
        if action == "repeat" and found.state == "missing" and not found.notes:
            raise InputError(f"The part {task} has not been run yet, so it cannot be repeated.", "It runs in its turn.")
        return found

    def note(self, action: Literal["skip", "repeat"], task: str, reason: str) -> None:
        """Skip a part, or make it due again. A repeat is scored together with the earlier runs."""
        self.check_note(action, task)
        note = PartNote(
            at=datetime.now().astimezone(),
            simulated=self.simulated,
            visit=self.visit,
            task=task,
            action=action,
            reason=require_reason(reason),
        )
        subject = self.subject
        with self.dataset.writing():
            self.dataset.save_subject(subject)
            enrol(self.dataset, self.study, subject.code, self.progress.allocation, self.simulated)
            record = participation(self.dataset, subject.code)
            save_participation(self.dataset, subject.code, record.model_copy(update={"notes": (*record.notes, note)}))
        self.advance()


def require_reason(text: str) -> str:
    if not (reason := " ".join(text.encode(errors="replace").decode().split())):
        raise InputError("Skipping or repeating a part needs a reason.", "For example: the subject was tired.")
    return reason
