"""The way from nothing to a session: subject, rig and protocols, with Esc going back a screen."""

from functools import partial
from typing import Literal

from runner.core.errors import RunnerError
from runner.session.offers import Offer
from runner.session.screening import Enrolment, store_objection
from runner.session.session import Session
from runner.tui.background import carry_out
from runner.tui.run_flow import RunFlow
from runner.tui.screens.protocols import ProtocolsPage
from runner.tui.screens.rig import REMEMBERED, RigPage, remembered_rig
from runner.tui.screens.subject import SubjectPage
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

    _session: Session

    def __init__(self, flow: RunFlow, subject_code: str = "") -> None:
        self._flow, self._app, self._dataset = flow, flow.app, flow.app.dataset
        self._code, self._settings = subject_code, self._dataset.settings()
        self._enrolment: Enrolment | None = None

    async def go(self) -> None:
        steps = {"subject": self._enrol, "rig": self._choose_rig, "protocols": self._choose_protocols, "run": self._run}
        place: Place = "subject"
        while place != "home":
            place = await steps[place]()

    async def _enrol(self) -> Place:
        page = SubjectPage(self._dataset, self._code, self._settings.operator, self._enrolment)
        if (enrolment := await self._app.push_screen_wait(page)) is None:
            return "home"
        if self._enrolment is None:
            queue = [Offer(source) for source in self._settings.protocols]
            self._session = Session(self._dataset, enrolment, remembered_rig(self._settings), queue)
        self._enrolment = self._session.enrolment = enrolment
        is_stored = await carry_out(partial(store_objection, self._dataset, enrolment))
        if enrolment.screening.consent:
            return "rig"
        erase = " To erase their earlier data too, press w on the home screen." if is_stored else ""
        await self._app.push_screen_wait(Notice("No consent", f"Without consent there is no session.{erase}"))
        return "home"

    async def _choose_rig(self) -> Place:
        if (rig := await self._app.push_screen_wait(RigPage(self._session.rig))) is None:
            return "subject"
        self._session.rig = rig
        self._app.remember(**rig.model_dump(include=REMEMBERED))
        return "protocols"

    async def _choose_protocols(self) -> Place:
        if (queue := await self._app.push_screen_wait(ProtocolsPage(self._session))) is None:
            return "rig"
        self._session.queue = queue
        self._app.remember(protocols=tuple(offer.source for offer in queue), operator=self._session.enrolment.operator)
        return "run"

    async def _run(self) -> Place:
        first, *others = (offer.source for offer in self._session.queue)
        try:
            choice = await self._flow.conduct(self._session.next_request(), tuple(others))
        except RunnerError as error:
            question = Choose(f"{first} cannot start", str(error), list(_WAYS_ON), danger=True)
            way = await self._app.push_screen_wait(question)
            return "protocols" if way is None else list(_WAYS_ON.values())[way]
        if choice is None:
            return "protocols"
        return "run" if self._session.advance() and choice == "on" else "home"
