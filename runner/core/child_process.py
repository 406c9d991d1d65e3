"""A process of our own at the far end of two pipes, which carry one JSON object a line.

The child ends when its input does, so it can never outlive its operator.
"""

import io
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

from pydantic import BaseModel

from runner.core.system import detached

_END = b"\n"
_PATIENCE_S = 20
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start_child(module: str, errors: IO[bytes] | int, env: Mapping[str, str] | None = None) -> subprocess.Popen[bytes]:
    """Every process of ours is started here. One that reads its input must begin with `take_pipes`."""
    # `multiprocessing`'s spawn fails inside a running Textual app. -P keeps the user's folder off the path.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**os.environ, **_ONE_THREAD, **(env or {})},
        **detached(),
    )


def take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In a child: the pipes from and to its parent, moved to where no library can touch them."""
    # Not `sys.stdin`, whose lock a blocked thread would hold while the interpreter ends.
    pipes = io.BufferedReader(io.FileIO(os.dup(0))), io.FileIO(os.dup(1), "w")
    os.dup2(2, 1)  # Libraries print as they please.
    # On Windows, importing numpy peeks at descriptor 0, and would wait for ever behind our read of that pipe.
    with io.FileIO(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipes


class Child:
    """The parent's end. Threads serve both pipes, so a child that hangs cannot hold up the engine."""

    def __init__(self, module: str, setup: BaseModel, log: Path, env: Mapping[str, str] | None = None) -> None:
        self.log = log
        with log.open("ab") as errors:
            self.process = start_child(module, errors, env)
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=[self.process.stdout], daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, args=[self.process.stdin], daemon=True).start()
        self.send(setup)

    def send(self, message: BaseModel) -> None:
        self._outbox.put(message.model_dump_json().encode() + b"\n")

    def receive(self) -> list[bytes]:
        return [self._inbox.get() for _ in range(self._inbox.qsize())]

    @property
    def is_gone(self) -> bool:
        """It has ended, and all that it said has been received."""
        return not self._reader.is_alive() and self._inbox.empty()

    def close(self, patience_s: float) -> None:
        self._outbox.put(_END)
        try:
            self.process.wait(patience_s)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._reader.join(1)

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                if line.endswith(b"\n"):
                    self._inbox.put(line)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (line := self._outbox.get()) != _END:
                pipe.write(line)
                pipe.flush()


class Parent:
    """The child's end."""

    def __init__(self) -> None:
        self._in, self._out = take_pipes()
        self.setup = self._in.readline()
        if not self.setup.endswith(b"\n"):
            sys.exit(0)

    def listen(self, on_line: Callable[[bytes], None], on_end: Callable[[], None]) -> None:
        """Call back from a thread. `on_end` is also called when the process is told to terminate."""

        def read() -> None:
            try:
                for line in self._in:
                    if line.endswith(b"\n"):
                        on_line(line)
            finally:
                on_end()

        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: threading.Thread(target=on_end, daemon=True).start())
        threading.Thread(target=read, daemon=True).start()

    def send(self, message: BaseModel) -> None:
        with suppress(OSError):
            self._out.write(message.model_dump_json().encode() + b"\n")


def output_of(module: str) -> bytes:
    """What the module prints when it is run, or nothing if it fails or hangs."""
    with suppress(OSError, subprocess.TimeoutExpired), start_child(module, subprocess.DEVNULL) as child:
        try:
            output, _ = child.communicate(timeout=_PATIENCE_S)
        finally:
            child.kill()
        if child.returncode == 0:
            return output
    return b""
