"""A serial port that the display writes to between frames, and so may never wait for."""

from collections.abc import Iterator
from contextlib import contextmanager

from runner.core.errors import RunnerError
from runner.core.serial_port import open_port

BAUD = 115_200
_WRITE_TIMEOUT_S = 0.05


class Port:
    def __init__(self, name: str, what: str) -> None:
        self.name = name
        self._what = what
        try:
            self._serial = open_port(name, BAUD, 0, _WRITE_TIMEOUT_S)
        except RunnerError as error:
            raise RunnerError(f"The port of {what} cannot be opened. {error.cause}", error.fix, name) from error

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
