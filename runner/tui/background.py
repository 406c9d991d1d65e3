"""Slow work, kept off the screen's thread. Await it in a worker."""

import asyncio
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

from textual.worker import get_current_worker

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error

T = TypeVar("T")


def explained(error: Exception) -> RunnerError:
    if isinstance(error, RunnerError | OSError):
        return as_runner_error(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(place.filename).name}:{place.lineno}"
    return RunnerError(f"eegrun has met a fault of its own at {where}: {error!r}.", "Please report it.")


async def look_up(work: Callable[[], T]) -> T:
    """For work that may be dropped half-way, so that quitting never waits for it."""
    return await _in_thread(work, daemon=True)


async def carry_out(work: Callable[[], T]) -> T:
    """For work that changes the dataset. The program does not end before it has."""
    return await _in_thread(work, daemon=False)


async def _in_thread(work: Callable[[], T], daemon: bool) -> T:
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:  # A fault in scoring or in a plug-in must not end a session with the console.
            future.set_exception(explained(error))

    threading.Thread(target=run, daemon=daemon).start()
    try:
        return await asyncio.wrap_future(future)
    finally:
        if not get_current_worker().node.app.is_running:
            raise asyncio.CancelledError  # The screen that asked is being taken down.
