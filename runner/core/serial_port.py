"""Opening a serial port, with a message for each way in which that fails."""

import errno
from dataclasses import dataclass
from typing import Any

import serial

from runner.core.errors import InputError, RunnerError
from runner.core.system import drop_stale_input

_INPUT_BYTES, _OUTPUT_BYTES = 1 << 18, 1 << 12


class SerialPort(serial.Serial):
    """pyserial empties the input as the last step of opening, which loses the first packets. This does so first."""

    def _reconfigure_port(self, *arguments: Any, **keywords: Any) -> None:
        if not self.is_open:
            drop_stale_input(getattr(self, "fd", None))
        super()._reconfigure_port(*arguments, **keywords)  # type: ignore[misc]

    def _reset_input_buffer(self) -> None:
        pass

    def read(self, size: int = 1) -> bytes:
        try:
            return super().read(size)
        except serial.SerialException as error:
            # Wine reports a quiet line as Windows' ERROR_TIMEOUT, which pyserial gives only as text.
            if ", 1460)" in str(error):
                return b""
            raise


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    usb_id: tuple[int, int]
    """Vendor and product; zeros if it is not on USB."""


def usb_ports() -> list[PortInfo]:
    """The serial ports, without the built-in ones that lead nowhere."""
    try:
        from serial.tools.list_ports import comports
    except AttributeError:  # Wine 8 lacks a function that pyserial looks up.
        return []
    return [
        PortInfo(port.device, port.description, (port.vid or 0, port.pid or 0))
        for port in sorted(comports())
        if port.vid is not None or (port.hwid != "n/a" and "ttyS" not in port.device)
    ]


def open_port(name: str, baud: int, timeout_s: float, write_timeout_s: float | None = None) -> SerialPort:
    try:
        port = SerialPort(name, baud, timeout=timeout_s, write_timeout=write_timeout_s, exclusive=True)
    except (OSError, ValueError) as error:
        raise _explain(name, error) from error
    # On Windows pyserial asks for 4 kB, which one delivery of an FTDI chip fills.
    if set_buffer_size := getattr(port, "set_buffer_size", None):
        set_buffer_size(rx_size=_INPUT_BYTES, tx_size=_OUTPUT_BYTES)
    return port


def _explain(name: str, error: Exception) -> RunnerError:
    # On Windows pyserial gives the cause only as text, and a port in use is a PermissionError.
    code = getattr(error, "errno", None)
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return RunnerError(
            "The port is in use by another program.",
            "Close the other eegrun, BrainBay or serial monitor, then try again.",
            name,
        )
    if code in (errno.EACCES, errno.EPERM):
        return RunnerError(
            "You have no permission to use this port.",
            "On Linux, run `sudo usermod -aG dialout $USER`, then log out and in again.",
            name,
        )
    ports = ", ".join(port.name for port in usb_ports())
    fix = f"The ports here are: {ports}." if ports else "Plug the device in; `eegrun devices` then shows its port."
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return InputError("There is no such serial port.", fix, name)
    if code == errno.EISDIR or "configure" in str(error):
        return InputError("This is not a serial port.", f"{fix} To play a saved file, use replay:FILE.", name)
    return RunnerError(f"The port cannot be opened: {error}.", "Unplug the device and plug it in again.", name)
