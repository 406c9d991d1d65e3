"""The app's hold on a run: the keys that always pause it, and its closing however the app ends."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from textual import events

from runner.core.errors import RunnerError
from runner.core.system import ending_signals_call
from runner.storage.dataset import Dataset
from runner.tui.screens.reply import ReplyDialog
from runner.tui.widgets.base_app import BaseApp

if TYPE_CHECKING:
    from runner.session.request import RunRequest
    from runner.session.running.run import Run
    from runner.session.view import RunEnd

Result = TypeVar("Result")
Held = TypeVar("Held")

_PAUSING = {"space", "escape", "alt"}
_NEVER_THE_SUBJECTS = {"escape", "alt", "enter", "ctrl"}
"""The keys that still work while the subject may be typing into the terminal. Enter never answers a trial."""


class SessionApp(BaseApp[Result]):
    CSS_PATH: ClassVar[Any] = [*BaseApp.CSS_PATH, Path(__file__).with_name("console.tcss")]

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(_remembered_theme(dataset))
        self.dataset = dataset
        self.study_file: Path | None = None
        """One that the operator has opened, in place of the dataset's own."""
        self.current_run: Run | None = None
        self.outcome: RunEnd | None = None
        """That of the latest run."""
        self.was_cut_short = False
        """The app ended while a run was open."""
        self.pauses = 0
        """How often a pause was asked for."""
        self._first_theme = self.theme
        self._held, self._holding = ExitStack(), threading.Lock()
        self._has_ended = False

    def hold(self, opening: AbstractContextManager[Held]) -> Held:
        """Open a run or the monitor until `release`, or until the app ends. Blocks for some seconds."""
        with self._holding:
            if self._has_ended:
                raise RunnerError("The console is closing.")
            return self._held.enter_context(opening)

    def release(self) -> None:
        """Blocks until all is saved."""
        with self._holding:
            self._held.close()

    @contextmanager
    def run_for(self, request: "RunRequest") -> Iterator["Run"]:
        from runner.session.running.run import Run

        run = Run(request)
        run.open()
        self.current_run = run
        try:
            yield run
        finally:
            self.outcome, self.current_run = run.close(), None

    def pause(self) -> None:
        self.pauses += 1
        # Whatever the stage: the last view may be older than a key that has just resumed the run.
        if run := self.current_run:
            run.act("pause")

    async def on_event(self, event: events.Event) -> None:
        # Before any dialog or text box can take the key. Esc and a quick second key arrive as alt and that key.
        if isinstance(event, events.Key) and not event.is_forwarded:
            keys = set(event.key.split("+"))
            is_the_operators = keys & _NEVER_THE_SUBJECTS or isinstance(self.screen, ReplyDialog)
            if not is_the_operators and self.current_run and self.current_run.view().subject_has_keys:
                return
            if keys & _PAUSING:
                self.pause()
        await super().on_event(event)

    def exit(self, *arguments: Any, **options: Any) -> None:
        self.pause()
        super().exit(*arguments, **options)

    def serve(self) -> Result | None:
        # A second Ctrl+C must not break into the saving.
        with ending_signals_call(lambda: None):
            try:
                result = super().serve()
            finally:
                self._has_ended, self.was_cut_short = True, self.current_run is not None
                self.release()
        if self.return_code:
            raise RunnerError("The console has failed, as shown above.", "All that was recorded is saved.")
        if self.theme != self._first_theme and self.dataset.exists:
            self.remember(theme=self.theme)
        return result

    def remember(self, **choices: object) -> None:
        """Keep choices for the next time. That they cannot be kept is no reason to stop."""
        with suppress(RunnerError, OSError):
            self.dataset.save_settings(self.dataset.settings().model_copy(update=choices))


def _remembered_theme(dataset: Dataset) -> str | None:
    with suppress(RunnerError, OSError):
        return dataset.settings().theme
    return None
