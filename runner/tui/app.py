"""The two ways into the TUI: the whole console, and one run that a command has set up."""

from typing import TYPE_CHECKING

from textual import work

from runner.core.errors import RunnerError
from runner.core.system import leave_lost_terminal
from runner.storage.dataset import Dataset
from runner.tui.screens.home import Home
from runner.tui.session_app import SessionApp
from runner.tui.widgets.dialogs import Notice

if TYPE_CHECKING:
    from runner.session.request import RunRequest
    from runner.session.view import Outcome


class ConsoleApp(SessionApp["Rig"]):
    """Exits with a rig if the operator has asked for the monitor."""

    def __init__(self, dataset: Dataset, fault: RunnerError | None = None) -> None:
        super().__init__(dataset)
        self._fault = fault

    def on_mount(self) -> None:
        self.push_screen(Home(self))
        if self._fault:
            self.push_screen(Notice.of(self._fault))


class RunApp(SessionApp[RunnerError]):
    """Exits with the error if the session cannot be opened."""

    def __init__(self, request: "RunRequest", auto: bool = False) -> None:
        super().__init__(request.dataset)
        self._request, self._auto = request, auto

    @work
    async def on_mount(self) -> None:
        from runner.tui.conducting import guiding

        async with guiding(self) as guide:
            try:
                await guide.conduct(self._request, auto=self._auto)
            except RunnerError as error:
                self.exit(error)
            else:
                self.exit()


def run_session_ui(request: "RunRequest", *, auto: bool = False) -> "Outcome | None":
    """Screen the subject if need be, check the signal, run and show the results; None if no session was opened.

    With `auto`, it moves on from the signal check and from the results by itself.
    """
    app = RunApp(request, auto)
    if error := app.serve():
        raise error
    return app.outcome


def run_console(dataset: Dataset) -> "Outcome | None":
    """Gives the outcome of a run that was still going when the console ended."""
    fault: RunnerError | None = None
    while True:
        app = ConsoleApp(dataset, fault)
        if (rig := app.serve()) is None:
            return app.outcome if app.was_cut_short else None
        from runner.tui.monitor.app import run_monitor

        dataset, fault = app.dataset, None
        try:
            run_monitor(rig, dataset, theme=app.theme)
        except RunnerError as error:
            fault = error
        if leave_lost_terminal():
            return None
