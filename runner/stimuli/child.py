"""Asking SDL a question in a child process, so that the caller never loads it."""

import subprocess
import sys

from runner.core import system

_PATIENCE_S = 20


def output_of(module: str) -> bytes:
    """What the module prints when it is run, or nothing if it fails or hangs."""
    try:
        output: bytes = subprocess.run(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_S,
            check=True,
            **system.detached(),
        ).stdout
    except (subprocess.SubprocessError, OSError):
        return b""
    return output
