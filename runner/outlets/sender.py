"""The thread that serves one outlet, so that the run never waits for it."""

import queue
import threading
import time
from contextlib import suppress

from runner.core.errors import RunnerError
from runner.outlets.outlet import DecisionMessage, Outlet

OPENING_S = 5.0
BLOCKED_S = 1.0
"""An outlet that spends longer on one decision is said to block."""


class Sender:
    """Its limits are in real time, as the other program knows nothing of `--speed`."""

    def __init__(self, outlet: Outlet) -> None:
        self._outlet = outlet
        self._queue: queue.SimpleQueue[DecisionMessage | None] = queue.SimpleQueue()
        self._tried = threading.Event()
        self._is_open = self._is_given_up = False
        self._busy_since_s: float | None = time.monotonic()
        self._posted = self._delivered = 0
        self._failure: RunnerError | None = None
        self.first_failure: RunnerError | None = None
        self._thread = threading.Thread(target=self._serve, name="outlet", daemon=True)
        self._thread.start()

    def await_opening(self) -> RunnerError | None:
        """Why it cannot be opened. One that only takes long is no reason to keep the subject waiting."""
        self._tried.wait(OPENING_S)
        return self._failure

    def post(self, message: DecisionMessage) -> None:
        self._posted += 1
        self._queue.put(message.copy())

    @property
    def undelivered(self) -> int:
        return self._posted - self._delivered

    @property
    def trouble(self) -> RunnerError | None:
        """What is wrong with it now."""
        if self._is_blocked:
            return RunnerError("It does not answer, so its decisions wait.", "Check the program at its other end.")
        return self._failure

    def finish(self, deadline_s: float) -> None:
        """Let it send what is waiting, until it blocks or `time.monotonic` reaches the deadline."""
        self._queue.put(None)
        while self._thread.is_alive() and not self._is_blocked and time.monotonic() < deadline_s:
            self._thread.join(0.02)
        self._is_given_up = True

    @property
    def _is_blocked(self) -> bool:
        since_s = self._busy_since_s
        return since_s is not None and time.monotonic() - since_s > BLOCKED_S

    def _serve(self) -> None:
        self._try(None)
        self._tried.set()
        while (message := self._queue.get()) and not self._is_given_up:
            self._try(message)
        self._close()

    def _try(self, message: DecisionMessage | None) -> None:
        self._busy_since_s = time.monotonic()
        try:
            if not self._is_open:
                self._outlet.open()
                self._is_open = True
            if message:
                self._outlet.send(message)
                self._delivered += 1
            self._failure = None
        except BaseException as error:  # Also a `sys.exit()` in a user's function.
            self._failure = error if isinstance(error, RunnerError) else RunnerError(f"It raised {error!r}.")
            self.first_failure = self.first_failure or self._failure
            self._close()
        self._busy_since_s = None

    def _close(self) -> None:
        if self._is_open:
            self._is_open = False
            with suppress(Exception):
                self._outlet.close()
