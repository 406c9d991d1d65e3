"""The two ways into a review: as a program of its own, and from a screen of the console."""

from typing import Any

from textual.app import App

from runner.core.errors import RunnerError
from runner.core.recording import Recording
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.tui.background import look_up
from runner.tui.review.screen import ReviewPage
from runner.tui.widgets.base_app import BaseApp


class ReviewApp(BaseApp[None]):
    def __init__(self, dataset: Dataset, run: StoredRun, recording: Recording, theme: str | None = None) -> None:
        super().__init__(theme)
        self._page = ReviewPage(dataset, run, recording)

    def on_mount(self) -> None:
        self.push_screen(self._page, lambda _: self.exit())


def run_review(dataset: Dataset, run: StoredRun, recording: Recording) -> None:
    app = ReviewApp(dataset, run, recording, dataset.settings().theme)
    app.serve()
    if app.return_code:
        raise RunnerError("The review failed.", "Your marks are saved. Please report the text above.")


async def show_review(app: App[Any], dataset: Dataset, run: StoredRun) -> None:
    """Await it in a worker. Raises a `RunnerError` if the run cannot be read."""
    await app.push_screen_wait(ReviewPage(dataset, run, await look_up(run.load)))
