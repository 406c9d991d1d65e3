"""A serial port that the display writes to between frames, and so may never wait for."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import serial

from runner.core.errors import RunnerError

BAUD = 115_200
_WRITE_TIMEOUT_S = 0.05
_IN_USE = "Close the program that is using it."
_FIXES = {
    errno.EACCES: "On Linux, add yourself to the group `dialout` and log in again.",
    errno.EBUSY: _IN_USE,
    errno.EAGAIN: _IN_USE,
}


class Port:
    def __init__(self, name: str, what: str) -> None:
        self.name = name
        self._what = what
        try:
            self._serial = serial.Serial(name, BAUD, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True)
        except (OSError, ValueError) as error:
            usual = "Plug it in, close any program that uses it, and check the port's name with `eegrun devices`."
            fix = _FIXES.get(getattr(error, "errno", None) or 0, usual)
            raise RunnerError(f"The port of {what} cannot be opened.", fix, name) from error

    def write(self, data: bytes) -> None:
        with self._explained():
            self._serial.write(data)

    def read(self) -> bytes:
        """Whatever has arrived."""
        with self._explained():
            return self._serial.read(1024)

    def close(self) -> None:
        self._serial.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunnerError(f"The connection to {self._what} was lost.", "Plug it in again.", self.name) from error
