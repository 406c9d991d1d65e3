"""Slow work, kept off the screen's thread. Await it in a worker."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from textual.worker import get_current_worker

from runner.core.files import explain_os_error

T = TypeVar("T")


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
        except OSError as error:
            future.set_exception(explain_os_error(error))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=daemon).start()
    try:
        return await asyncio.wrap_future(future)
    finally:
        if not get_current_worker().node.app.is_running:
            raise asyncio.CancelledError  # The screen that asked is being taken down.
