"""The way from nothing to a session: subject, rig and protocols, with Esc going back a screen."""

from functools import partial
from typing import Literal

from runner.core.errors import RunnerError
from runner.session.request import RunRequest
from runner.session.start_up import is_simulated
from runner.tui.background import carry_out
from runner.tui.menu import Offer
from runner.tui.run_flow import RunFlow, fresh_plan
from runner.tui.screens.protocols import ProtocolsPage
from runner.tui.screens.rig import REMEMBERED, RigPage, remembered_rig
from runner.tui.screens.subject import Enrolment, SubjectPage, screened
from runner.tui.widgets.dialogs import Choose, Notice

Place = Literal["subject", "rig", "protocols", "run", "home"]

_WAYS_ON: dict[str, Place] = {
    "Try again": "run",
    "Change the rig": "rig",
    "Change the protocols": "protocols",
    "End the session": "home",
}


class NewSession:
    """Each step keeps what the operator chose, and gives the next place."""

    def __init__(self, guide: RunFlow, subject_code: str = "") -> None:
        self._guide, self._app, self._dataset = guide, guide.app, guide.app.dataset
        settings = self._dataset.settings()
        self._code, self._operator = subject_code, settings.operator
        self._enrolment: Enrolment | None = None
        self._rig = remembered_rig(settings)
        self._queue = [Offer(source) for source in settings.protocols]

    async def go(self) -> None:
        steps = {"subject": self._enrol, "rig": self._choose_rig, "protocols": self._choose_protocols, "run": self._run}
        place: Place = "subject"
        while place != "home":
            place = await steps[place]()

    async def _enrol(self) -> Place:
        page = SubjectPage(self._dataset, self._code, self._operator, self._enrolment)
        if (enrolment := await self._app.push_screen_wait(page)) is None:
            return "home"
        self._enrolment, screening = enrolment, enrolment.screening
        is_known = any(subject.code == enrolment.subject.code for subject in self._dataset.subjects())
        # A refusal or a yes counts from now on, even if no run follows.
        if screening.bars_flicker if screening.consent else is_known:
            await carry_out(partial(self._dataset.save_subject, enrolment.subject.with_screening(screening)))
        if screening.consent:
            return "rig"
        erase = " To erase their earlier data too, press w on the home screen." * is_known
        await self._app.push_screen_wait(Notice("No consent", f"Without consent there is no session.{erase}"))
        return "home"

    async def _choose_rig(self) -> Place:
        if (rig := await self._app.push_screen_wait(RigPage(self._rig))) is None:
            return "subject"
        self._rig = rig
        self._app.remember(**rig.model_dump(include=REMEMBERED))
        return "protocols"

    async def _choose_protocols(self) -> Place:
        assert self._enrolment is not None
        simulated = is_simulated(self._rig.device)
        self._subject = screened(self._enrolment.subject, self._enrolment.screening, simulated)
        page = ProtocolsPage(self._subject, self._rig, simulated, self._queue)
        if (queue := await self._app.push_screen_wait(page)) is None:
            return "rig"
        self._queue = queue
        self._app.remember(protocols=tuple(offer.source for offer in queue), operator=self._enrolment.operator)
        return "run"

    async def _run(self) -> Place:
        first, *others = self._queue
        assert self._enrolment is not None and first.protocol is not None
        request = RunRequest(
            self._dataset,
            self._subject,
            fresh_plan(first.protocol, self._subject.code),
            self._rig,
            first.protocol,
            operator=self._enrolment.operator,
            room_notes=self._enrolment.room_notes,
        )
        try:
            choice = await self._guide.conduct(request, tuple(offer.source for offer in others))
        except RunnerError as error:
            question = Choose(f"{first.source} cannot start", str(error), list(_WAYS_ON), danger=True)
            way = await self._app.push_screen_wait(question)
            return "protocols" if way is None else list(_WAYS_ON.values())[way]
        if choice is None:
            return "protocols"
        self._queue = others
        return "run" if others and choice == "on" else "home"
