"""Each decision's label as a line on a serial port."""

from runner.core.errors import InputError, RunnerError
from runner.core.serial_port import open_port
from runner.core.text import one_line
from runner.outlets.outlet import DecisionMessage, Outlet

_BAUD = "115200"
_WRITE_TIMEOUT_S = 0.5


class SerialOutlet(Outlet):
    def __init__(self, argument: str) -> None:
        super().__init__(argument)
        self._name, _, baud = (part.strip() for part in argument.partition("@"))
        baud = baud or _BAUD
        if not self._name or not (baud.isdecimal() and len(baud) <= 7 and int(baud)):
            fix = f"Write serial:COM3 or serial:/dev/ttyACM0. For another speed than {_BAUD} baud: serial:COM3@9600"
            raise InputError("This is not a port with an optional speed.", fix)
        self._baud = int(baud)

    def open(self) -> None:
        try:
            self._port = open_port(self._name, self._baud, 0, _WRITE_TIMEOUT_S)
        except InputError as error:
            raise InputError(error.cause, "Plug it in; `eegrun devices` then shows its port.") from error

    def send(self, message: DecisionMessage) -> None:
        try:
            self._port.write(one_line(message["label"]).encode() + b"\n")
        except OSError as error:
            raise RunnerError("The port takes no data.", "Plug it in again.") from error

    def close(self) -> None:
        self._port.close()
