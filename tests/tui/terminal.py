"""`eegrun` in a pseudo-terminal of its own."""

import os
import re
import subprocess
import sys
import threading
import time

_ESCAPES = re.compile(rb"\x1b\[[0-9;?<>$]*[a-zA-Z]")
_PATIENCE_S = 90
_OVERLAP_BYTES = 500


class Terminal:
    def __init__(self, words, folder, size=(80, 24), env=None, program=("-m", "runner")):
        import fcntl
        import pty
        import termios

        self._master, slave = pty.openpty()
        termios.tcsetwinsize(slave, size[::-1])
        self.process = subprocess.Popen(
            [sys.executable, *program, *words],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=folder,
            env={k: v for k, v in (env or os.environ).items() if k not in ("COLUMNS", "LINES")} | {"TERM": "xterm"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        self.output = bytearray()
        """All that was written since the last key."""
        self._arrived, self._is_open = threading.Event(), True
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        import select

        try:
            while self._is_open:
                if select.select([self._master], [], [], 0.05)[0]:
                    self.output += os.read(self._master, 1 << 16)
                    self._arrived.set()
        except OSError:
            return

    @property
    def text(self):
        return _ESCAPES.sub(b"", bytes(self.output)).decode(errors="replace")

    def type(self, keys):
        self.output.clear()
        os.write(self._master, keys.encode())

    def expect(self, text):
        deadline, start = time.monotonic() + _PATIENCE_S, 0
        while text.encode() not in _ESCAPES.sub(b"", unread := bytes(self.output[start:])):
            # Reading all of it each time would take the processor from the program under test.
            start += max(len(unread) - _OVERLAP_BYTES, 0)
            assert time.monotonic() < deadline and self._reader.is_alive(), f"no {text!r} in {self.text[-3000:]}"
            self._arrived.wait(0.1)
            self._arrived.clear()

    def hang_up(self):
        """As closing its window does."""
        if self._is_open:
            self._is_open = False
            self._reader.join()
            os.close(self._master)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()
