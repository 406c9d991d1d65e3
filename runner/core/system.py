"""Every call that differs between Linux, macOS and Windows. Only the Linux branches are tested."""

import io
import os
import sys
from typing import Any


def prepare_terminal() -> None:
    """Print UTF-8 into pipes and files too, where Windows would choose a code page that lacks µ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def completion_words() -> list[str]:
    """The words typed so far, when a shell asks for completions."""
    return (os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS") or "").split()


def has_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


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
