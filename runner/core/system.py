"""Every call that differs between Linux, macOS and Windows. Windows' branches are tested under Wine."""

import io
import os
import signal
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TextIO

_ending_handlers: list[Callable[[], None]] = []


def prepare_terminal() -> None:
    """Print UTF-8 into pipes and files too, where Windows would choose a code page that lacks µ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def completion_words() -> list[str]:
    """The words typed so far, when a shell asks for completions."""
    return (os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS") or "").split()


def has_terminal() -> bool:
    return all(stream is not None and _is_terminal(stream) for stream in (sys.stdin, sys.stdout, sys.stderr))


def _is_terminal(stream: TextIO) -> bool:
    if sys.platform == "win32" and stream.isatty():
        import ctypes
        import msvcrt

        # The null device passes `isatty` there, but has no console's mode.
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_uint())))
    return stream.isatty()


def has_screen() -> bool:
    """Whether a window can be opened, or `SDL_VIDEODRIVER` says what to draw on."""
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"))


def detached() -> dict[str, Any]:
    """`Popen` arguments that keep Ctrl+C and a closed terminal away from a child."""
    if sys.platform == "win32":
        import subprocess

        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def drop_stale_input(descriptor: int | None) -> None:
    """Empty a serial port that is being opened, if line editing has mangled its bytes or they have overflowed."""
    if sys.platform != "win32" and descriptor is not None and os.isatty(descriptor):
        import fcntl
        import termios

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return  # The bytes belong to the program that holds the port.
        input_flags, _, _, local_flags, *_ = termios.tcgetattr(descriptor)
        waiting = int.from_bytes(fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)), sys.byteorder)
        if input_flags & termios.ICRNL or local_flags & termios.ICANON or waiting >= 4000:
            termios.tcflush(descriptor, termios.TCIFLUSH)


@contextmanager
def ending_signals_call(handler: Callable[[], None]) -> Iterator[None]:
    """Meanwhile Ctrl+C, `kill` and a closed terminal call `handler`, and do not end the process."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    # `nohup` ignores a hang-up on purpose.
    numbers = [number for number in numbers if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: handler()) for number in numbers}
    _watch_console()
    _ending_handlers.append(handler)
    try:
        yield
    finally:
        _ending_handlers.pop()
        for number, earlier in before.items():
            signal.signal(number, earlier)


@cache
def _watch_console() -> object:
    """Windows ends a process as soon as it has answered the closing of its console, or after 5 s. So never answer.

    The callback is kept for good, as removing it would wait for a call that is under way.
    """
    callback = None
    if sys.platform == "win32":
        import ctypes

        def on_event(event: int) -> bool:
            if event not in (signal.CTRL_C_EVENT, signal.CTRL_BREAK_EVENT) and (handlers := _ending_handlers[-1:]):
                handlers[0]()
                time.sleep(3600)
            return False

        callback = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(callback, True)
    return callback


@contextmanager
def staying_awake() -> Iterator[None]:
    """Meanwhile the computer does not go to sleep for lack of use. A closed lid may still make it."""
    if sys.platform == "win32":
        import ctypes

        # Most laptops go to sleep with their display, so that is kept on too.
        until_changed, system, display = 0x80000000, 0x1, 0x2
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(until_changed | system | display))
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(until_changed))
    else:
        from subprocess import DEVNULL, PIPE, Popen

        with ExitStack() as running:
            if blocker := _sleep_blocker():
                with suppress(OSError):
                    # `cat` ends with its input, so even a kill of this process lifts the block.
                    running.enter_context(Popen([*blocker, "cat"], stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL))
            yield


def _sleep_blocker() -> list[str]:
    """The system's command that keeps it awake while another command runs."""
    if sys.platform == "darwin":
        return ["caffeinate", "-i"]
    if Path("/run/systemd/system").is_dir():
        return ["systemd-inhibit", "--what=idle:sleep", "--who=eegrun", "--why=Recording EEG"]
    return []


def leave_lost_terminal() -> bool:
    """Whether the terminal that the input came from is gone. If so, output is dropped, as printing would fail."""
    if os.isatty(0):
        return False
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        for descriptor in (1, 2):
            try:
                os.write(descriptor, b"")
            except OSError:
                os.dup2(nowhere.fileno(), descriptor)
    return True


def is_link(path: Path) -> bool:
    """A symbolic link, or one of Windows' junctions."""
    if sys.platform == "win32":
        with suppress(OSError):
            return path.lstat().st_reparse_tag in (stat.IO_REPARSE_TAG_SYMLINK, stat.IO_REPARSE_TAG_MOUNT_POINT)
    return path.is_symlink()


def make_deletable(paths: Iterable[Path]) -> None:
    """Windows deletes nothing that is marked read-only, as sync tools mark their folders."""
    if sys.platform == "win32":
        for path in paths:
            with suppress(OSError):
                if not is_link(path):
                    path.chmod(stat.S_IWRITE)


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def draws_without_graphics_card() -> bool:
    """Whether a window can be filled straight from memory, as on X11 and Windows."""
    return sys.platform == "win32" or (sys.platform == "linux" and not os.environ.get("WAYLAND_DISPLAY"))


@contextmanager
def precise_timing() -> Iterator[None]:
    """Meanwhile this process goes before ordinary work, where that is allowed, and on Windows timers tick each ms."""
    if sys.platform == "win32":
        import ctypes

        kernel, timers = ctypes.windll.kernel32, ctypes.windll.winmm
        this_process, above_normal = ctypes.c_void_p(-1), 0x8000
        before = kernel.GetPriorityClass(this_process)
        timers.timeBeginPeriod(1)
        kernel.SetPriorityClass(this_process, above_normal)
        try:
            yield
        finally:
            kernel.SetPriorityClass(this_process, before)
            timers.timeEndPeriod(1)
    else:
        before = os.getpriority(os.PRIO_PROCESS, 0)
        _set_niceness(min(before, -10))
        try:
            yield
        finally:
            _set_niceness(before)


def _set_niceness(niceness: int) -> None:
    """On Linux each thread has its own, and a slow one would hold the interpreter while it waits for a core."""
    if sys.platform != "win32":
        import threading

        for target in [thread.native_id for thread in threading.enumerate()] if sys.platform == "linux" else [0]:
            with suppress(PermissionError, ProcessLookupError):
                os.setpriority(os.PRIO_PROCESS, target or 0, niceness)


def uncounted_sleep_ns() -> int:
    """The time spent suspended that `perf_counter` has missed, plus a constant. On Windows it misses none."""
    if sys.platform == "linux":
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) - time.perf_counter_ns()
    if sys.platform == "darwin":
        return time.clock_gettime_ns(time.CLOCK_MONOTONIC_RAW) - time.perf_counter_ns()
    return 0


def command_line(*words: str) -> str:
    """As it must be typed, with quotes where a word needs them."""
    import shlex
    import subprocess

    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
