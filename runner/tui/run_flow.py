"""The way through one protocol: open the run, check the signal, run, and show the results."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from runner.session.request import RunRequest
from runner.session.resuming import Interrupted, interrupted_runs, resume_request
from runner.session.screening import must_be_asked, with_answers
from runner.session.session import repeated
from runner.session.study.electrodes import PassedCheck
from runner.session.view import RunEnd
from runner.tui.background import carry_out, look_up
from runner.tui.screens.busy import Busy
from runner.tui.screens.results import Next, ResultsPage
from runner.tui.screens.run import RunPage
from runner.tui.screens.signal_check import SignalCheck
from runner.tui.screens.subject import ScreeningPage
from runner.tui.session_app import SessionApp
from runner.tui.widgets.dialogs import Choose, Notice

if TYPE_CHECKING:
    from runner.session.running.run import Run

_LONGEST_LISTENING_S = 15.0
_LOOK_EVERY_S = 0.1
_AUTO_CHECK_S = 1.0
_AUTO_RESULTS_S = 1.5


class RunFlow:
    """Leads the operator from screen to screen. Its methods run in a worker."""

    def __init__(self, app: SessionApp[Any], busy: Busy) -> None:
        self.app, self.busy = app, busy
        self.passed_check: PassedCheck | None = None
        """That of the latest run, if it began."""

    async def conduct(self, request: RunRequest, queued: tuple[str, ...] = (), auto: bool = False) -> Next | None:
        """`on` or `stop`; None if the run was called off. Raises a `RunnerError` if the run cannot be opened."""
        upcoming: RunRequest | None = await self._cleared(request)
        while upcoming:
            request, outcome = upcoming, await self.record(upcoming, auto)
            if outcome is None or outcome.run is None:
                return None
            linger_s = _AUTO_RESULTS_S if auto else None
            page = ResultsPage(request.dataset, outcome.run, is_fresh=True, queued=queued, linger_s=linger_s)
            choice = await self.app.push_screen_wait(page)
            if choice == "again":
                upcoming = repeated(request)
            elif choice == "resume":
                runs = await look_up(partial(interrupted_runs, request.dataset))
                found = next((run for run in runs if run.key == outcome.run.key), None)
                resumed = await self.resumption(found) if found else None
                upcoming = resumed and replace(resumed, speed=request.speed)
            else:
                return choice
        return None

    async def resumption(self, interrupted: Interrupted) -> RunRequest | None:
        if (moved := await self.were_electrodes_moved(interrupted)) is None:
            return None
        return await look_up(partial(resume_request, self.app.dataset, interrupted, moved))

    async def were_electrodes_moved(self, interrupted: Interrupted) -> bool | None:
        """It is asked only where it matters. None if the operator gave no answer."""
        if not interrupted.has_calibration:
            return False
        options = ("No: go on with the calibration that there is", "Yes: calibrate again first")
        moved = await self.app.push_screen_wait(Choose("Were the electrodes moved?", "", options))
        return None if moved is None else bool(moved)

    async def _cleared(self, request: RunRequest) -> RunRequest | None:
        """The request, with consent and screening if the subject's record lacks them."""
        if not must_be_asked(request):
            return request
        screening = await self.app.push_screen_wait(ScreeningPage(request.subject, language=request.plan.language))
        return None if screening is None else await carry_out(partial(with_answers, request, screening))

    async def record(self, request: RunRequest, auto: bool = False, passed: PassedCheck | None = None) -> RunEnd | None:
        """None if the operator left at the signal check, which is not shown while an earlier one holds."""
        pauses = self.app.pauses
        self.busy.say(f"Connecting to {request.rig.device}…")
        run = await carry_out(partial(self.app.hold, self.app.run_for(request)))
        if is_started := passed is not None and await self._still_holds(passed, run) and self.app.pauses == pauses:
            run.act("confirm")
        else:
            is_started = await self.app.push_screen_wait(SignalCheck(run, request, _AUTO_CHECK_S if auto else None))
        self.passed_check = PassedCheck(request, run.live_signal.channels, run.view().quality) if is_started else None
        self.busy.say("")
        if is_started:
            await self.app.push_screen_wait(RunPage(run, request))
        await carry_out(self.app.release)
        outcome = self.app.outcome if is_started else None
        if outcome and outcome.error and not auto:
            await self.app.push_screen_wait(Notice("The run was interrupted", str(outcome.error), danger=True))
        if outcome and outcome.remarks and not auto:
            await self.app.push_screen_wait(Notice("The run is saved", "\n".join(outcome.remarks)))
        return outcome

    async def _still_holds(self, passed: PassedCheck, run: "Run") -> bool:
        self.busy.say(f"Starting {run.request.plan.name}, if the signal is as it was. Esc shows it first.")
        for _ in range(round(_LONGEST_LISTENING_S / _LOOK_EVERY_S)):
            if (holds := passed.holds_for(run.request, run.live_signal.channels, run.view())) is not None:
                return holds
            await asyncio.sleep(_LOOK_EVERY_S)
        return False


@asynccontextmanager
async def guiding(app: SessionApp[Any]) -> AsyncIterator[RunFlow]:
    """Keeps a quiet page under the session's screens, so that no stray key reaches the home screen."""
    await app.push_screen(busy := Busy())
    try:
        yield RunFlow(app, busy)
    finally:
        if app.is_running and busy in app.screen_stack:
            busy.pop_until_active()
            busy.call_later(busy.leave, None)
