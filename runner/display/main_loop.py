"""The main loop of the real window. It must run in its process's main thread."""

import gc
import queue
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

import pygame

from runner.core import system
from runner.core.clock import RealClock
from runner.core.errors import RunnerError
from runner.display.commands import Command, DisplaySetup
from runner.display.display import Display
from runner.display.hardware.backend import open_backend
from runner.display.timing.sequencer import SendReport
from runner.protocols.plan import Plan
from runner.storage.journal.entries import DisplayFault

# By default a thread that reads or writes a pipe may hold the interpreter for 5 ms, a third of a frame.
_SWITCH_INTERVAL_S = 0.0002


def serve(plan: Plan, setup: DisplaySetup, inbox: queue.Queue[Command | None], report: SendReport) -> None:
    """As `show`, but a fault is reported and not raised."""
    try:
        show(plan, setup, inbox, report)
    except RunnerError as error:
        cause = f"{error.place}: {error.cause}" if error.place else error.cause
        report(DisplayFault(t=RealClock().now_ns(), cause=cause, fix=error.fix))


def show(plan: Plan, setup: DisplaySetup, inbox: queue.Queue[Command | None], report: SendReport) -> None:
    """Obey `inbox` until it holds None. Whatever happens, the screen ends blank and the LED dark."""
    try:
        with (
            open_backend(plan, setup, RealClock()) as backend,
            _undisturbed(),
            closing(Display(plan, backend, report)) as display,
        ):
            while _obey(display, inbox):
                display.frame()
    except pygame.error as error:
        cause = f"The stimulus window failed: {str(error).rstrip('. ')}."
        raise RunnerError(cause, "Check that the screen is connected.") from error


def _obey(display: Display, inbox: queue.Queue[Command | None]) -> bool:
    """Handle all that waits, and say whether to go on. With no window yet, wait for more."""
    while not (display.is_open and inbox.empty()):
        command = inbox.get()
        if command is None:
            return False
        display.handle(command)
    return True


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Garbage is collected only between trials, and then only what has been made since the start."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.disable()
    gc.freeze()
    try:
        with system.precise_timing():
            yield
    finally:
        gc.unfreeze()
        gc.enable()
        sys.setswitchinterval(interval_s)
