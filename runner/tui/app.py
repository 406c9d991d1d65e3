"""The two ways into the TUI: the whole console, and one run that a command has set up."""

from typing import TYPE_CHECKING

from textual import work

from runner.core.errors import RunnerError
from runner.storage.dataset import Dataset
from runner.tui.screens.home import Home
from runner.tui.session_app import SessionApp

if TYPE_CHECKING:
    from runner.session.request import RunRequest
    from runner.session.study.session import StudySession
    from runner.session.view import RunEnd


class ConsoleApp(SessionApp[None]):
    def on_mount(self) -> None:
        self.push_screen(Home(self))


class RunApp(SessionApp[RunnerError]):
    """Exits with the error if the session cannot be opened."""

    def __init__(self, request: "RunRequest", auto: bool = False) -> None:
        super().__init__(request.dataset)
        self._request, self._auto = request, auto

    def on_mount(self) -> None:
        self._conduct()

    @work
    async def _conduct(self) -> None:
        from runner.tui.run_flow import guiding

        async with guiding(self) as flow:
            try:
                await flow.conduct(self._request, auto=self._auto)
            except RunnerError as error:
                self.exit(error)
            else:
                self.exit()


class StudyApp(SessionApp[None]):
    def __init__(self, session: "StudySession", asks_consent: bool) -> None:
        super().__init__(session.dataset)
        self._session, self._asks_consent = session, asks_consent

    def on_mount(self) -> None:
        self._lead()

    @work
    async def _lead(self) -> None:
        from runner.tui.run_flow import guiding
        from runner.tui.study_flow import StudyFlow

        async with guiding(self) as flow:
            await StudyFlow(flow, self._session, self._asks_consent).lead()
            self.exit()


def run_study_ui(session: "StudySession", asks_consent: bool) -> "RunEnd | None":
    """Lead through a session that has begun. Gives the outcome of its latest run."""
    app = StudyApp(session, asks_consent)
    app.serve()
    return app.outcome


def run_session_ui(request: "RunRequest", *, auto: bool = False) -> "RunEnd | None":
    """Screen the subject if need be, check the signal, run and show the results; None if no session was opened.

    With `auto`, it moves on from the signal check and from the results by itself.
    """
    app = RunApp(request, auto)
    if error := app.serve():
        raise error
    return app.outcome


def run_console(dataset: Dataset) -> "RunEnd | None":
    """Gives the outcome of a run that was still going when the console ended."""
    app = ConsoleApp(dataset)
    app.serve()
    return app.outcome if app.was_cut_short else None
