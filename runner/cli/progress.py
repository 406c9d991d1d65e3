"""Progress on stderr, for work that turns out to take a while."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_QUIET_S = 1.5
_LARGE_BYTES = 20_000_000


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yield `advance(done, total)`. A terminal gets one line that is rewritten; a log gets a line now and then."""
    on_terminal = sys.stderr.isatty()
    next_s = time.monotonic() + _QUIET_S
    shown = ""

    def advance(done: int, total: int) -> None:
        nonlocal next_s, shown
        if time.monotonic() >= next_s and (line := f"{what}: {done} of {total}") != shown:
            next_s = time.monotonic() + (0.1 if on_terminal else 2.0)
            shown = line
            print(line, end="\r" if on_terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield advance
    finally:
        if shown and on_terminal:
            print(" " * (len(what) + 30), end="\r", file=sys.stderr, flush=True)


def announce_if_large(what: str, path: Path) -> None:
    """For work on one file, which has no steps to count."""
    size_bytes = path.stat().st_size if path.is_file() else 0
    if size_bytes > _LARGE_BYTES:
        print(f"{what} {path} ({size_bytes / 1e6:.0f} MB)...", file=sys.stderr, flush=True)
