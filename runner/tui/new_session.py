"""The way from nothing to a session: subject, rig and protocols, with Esc going back a screen."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Literal

from runner.core.errors import RunnerError
from runner.protocols.studies.study import Study
from runner.protocols.translation import ENGLISH, Translation
from runner.protocols.translation_file import load_language
from runner.session.offers import Offer
from runner.session.resuming import latest_rig
from runner.session.screening import Enrolment, consented_today, store_objection
from runner.session.session import Session
from runner.session.study.session import StudySession
from runner.tui.background import carry_out
from runner.tui.run_flow import RunFlow
from runner.tui.screens.protocols import ProtocolsPage
from runner.tui.screens.rig import REMEMBERED, RigPage, remembered_rig
from runner.tui.screens.subject import SubjectPage
from runner.tui.study_flow import StudyFlow
from runner.tui.widgets.dialogs import Choose, Notice

Destination = Literal["subject", "rig", "protocols", "run", "home"]

_WAYS_ON: dict[str, Destination] = {
    "Try again": "run",
    "Change the rig": "rig",
    "Change the protocols": "protocols",
    "End the session": "home",
}


class NewSession:
    """Each step keeps what the operator chose, and gives the next place."""

    _session: Session

    def __init__(
        self, flow: RunFlow, subject_code: str = "", study: Study | None = None, visit: int | None = None
    ) -> None:
        """With a study, it gives the protocols."""
        self._study, self._visit = study, visit
        self._flow, self._app, self._dataset = flow, flow.app, flow.app.dataset
        self._code, self._settings = subject_code, self._dataset.settings()
        self._enrolment: Enrolment | None = None
        self._folder = study.path.parent if study else Path()
        self._language = study.language if study else self._known_language(self._settings.language, ENGLISH)

    def _known_language(self, code: str | None, usual: Translation) -> Translation:
        """A language whose file has gone must not stop the session."""
        with suppress(RunnerError):
            return load_language(code, self._folder) if code else usual
        return usual

    async def go(self) -> None:
        choose = self._follow_study if self._study else self._choose_protocols
        steps = {"subject": self._enrol, "rig": self._choose_rig, "protocols": choose, "run": self._run}
        place: Destination = "subject"
        if self._study and self._code and consented_today(subject := self._dataset.subject(self._code), simulated=True):
            screening = subject.screening(simulated=True)
            self._language = self._known_language(screening.language if screening else None, self._language)
            self._take(Enrolment(subject, None, self._settings.operator))
            self._session.rig, place = latest_rig(self._dataset, subject) or self._session.rig, "rig"
        while place != "home":
            place = await steps[place]()

    def _take(self, enrolment: Enrolment) -> None:
        if self._enrolment is None:
            queue = [Offer(source) for source in self._settings.protocols]
            self._session = Session(self._dataset, enrolment, remembered_rig(self._settings), queue)
        self._enrolment = self._session.enrolment = enrolment

    async def _enrol(self) -> Destination:
        own_words = self._study.plan.consent if self._study else ""
        page = SubjectPage(
            self._dataset, self._code, self._settings.operator, self._enrolment, own_words, self._language, self._folder
        )
        if (enrolment := await self._app.push_screen_wait(page)) is None:
            return "home"
        self._take(enrolment)
        self._language = page.language
        self._session.language = None if page.language.is_english else page.language
        is_stored = await carry_out(partial(store_objection, self._dataset, enrolment))
        if enrolment.screening and enrolment.screening.consent:
            return "rig"
        erase = " To erase their earlier data too, press w on the home screen." if is_stored else ""
        await self._app.push_screen_wait(Notice("No consent", f"Without consent there is no session.{erase}"))
        return "home"

    async def _choose_rig(self) -> Destination:
        if (rig := await self._app.push_screen_wait(RigPage(self._session.rig))) is None:
            return "subject"
        self._session.rig = rig
        self._app.remember(**rig.model_dump(include=REMEMBERED))
        return "protocols"

    async def _follow_study(self) -> Destination:
        assert self._study is not None
        enrolment = self._session.enrolment
        visit = self._visit if enrolment.subject.code == self._code else None
        study = self._study if self._language == self._study.language else self._study.in_language(self._language)
        session = StudySession(self._dataset, enrolment, self._session.rig, study=study, wanted_visit=visit)
        self._app.remember(operator=enrolment.operator)
        try:
            await carry_out(partial(session.begin, or_later_visit=True))
        except RunnerError as error:
            await self._app.push_screen_wait(Notice.of(error))
            return "subject"
        await StudyFlow(self._flow, session).lead()
        return "home"

    async def _choose_protocols(self) -> Destination:
        if (queue := await self._app.push_screen_wait(ProtocolsPage(self._session))) is None:
            return "rig"
        self._session.queue = queue
        self._app.remember(
            protocols=tuple(offer.source for offer in queue),
            operator=self._session.enrolment.operator,
            language=self._language.code,
        )
        return "run"

    async def _run(self) -> Destination:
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
