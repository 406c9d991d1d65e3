"""The way through one subject's visit: consent once, then each part that is due."""

from dataclasses import replace
from functools import partial

from textual.content import Content

from runner.core.errors import RunnerError
from runner.session.screening import store_objection
from runner.session.study.session import StudySession
from runner.tui.background import carry_out
from runner.tui.run_flow import RunFlow
from runner.tui.screens.parts import PartsPage, reason_question
from runner.tui.screens.results import ResultsPage
from runner.tui.screens.rig import RigPage
from runner.tui.screens.subject import ScreeningPage
from runner.tui.widgets.dialogs import Notice


class StudyFlow:
    """The session has begun. With `asks_consent` off, the operator has vouched for it."""

    def __init__(self, flow: RunFlow, session: StudySession, asks_consent: bool = True) -> None:
        self._flow, self._session, self._asks_consent = flow, session, asks_consent
        self._ask = flow.app.push_screen_wait

    async def lead(self) -> None:
        session = self._session
        while await self._has_consent():
            way = await self._ask(PartsPage(session))
            try:
                if way == "leave" or (way == "run" and not await self._run_part()):
                    return
                if way == "rig" and (rig := await self._ask(RigPage(session.rig, Content("Change the rig")))):
                    await carry_out(partial(session.change_rig, rig))
            except RunnerError as error:
                await self._ask(Notice.of(error))

    async def _has_consent(self) -> bool:
        session = self._session
        if not (self._asks_consent and session.lacks_consent):
            return True
        page = ScreeningPage(session.subject, session.study.plan.consent, session.study.language)
        if (screening := await self._ask(page)) is None:
            return False
        session.enrolment = replace(session.enrolment, screening=screening)
        await carry_out(partial(store_objection, session.dataset, session.enrolment))
        return screening.consent

    async def _run_part(self) -> bool:
        """Whether the session goes on."""
        session, due = self._session, self._session.due[0]
        moved = await self._flow.were_electrodes_moved(due.interrupted) if due.interrupted else False
        if moved is None:
            return True
        request = await carry_out(partial(session.next_request, moved))
        outcome = await self._flow.record(request, passed=None if moved else session.passed_check)
        session.passed_check = self._flow.passed_check
        await carry_out(session.advance)
        if outcome is None or outcome.run is None:
            return True
        queued = tuple(offer.source for offer in session.queue)
        choice = await self._ask(ResultsPage(session.dataset, outcome.run, is_fresh=True, queued=queued))
        if choice == "again" and (reason := await self._ask(reason_question("repeat", due.part.name))):
            await carry_out(partial(session.note, "repeat", due.part.name, reason))
        return choice == "again" or (choice != "stop" and bool(session.queue))
