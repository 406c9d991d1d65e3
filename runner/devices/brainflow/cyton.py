"""Whether a Cyton carries a Daisy. Its packets then alternate between the two boards, and do not say so."""

from contextlib import suppress

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.errors import InputError, RunnerError
from runner.core.serial_port import open_port

_BAUD = 115_200
_RESET, _END_OF_ANSWER = b"v", b"$$$"
_RESET_S = 4.0


def read_banner(port_name: str) -> str:
    """The board's answer to a reset, with a line for each converter. BrainFlow reads it too, and throws it away."""
    # If the port fails, BrainFlow fails next, and that is reported.
    with suppress(RunnerError, OSError), open_port(port_name, _BAUD, _RESET_S, _RESET_S) as port:
        port.write(_RESET)
        return port.read_until(_END_OF_ANSWER).decode("ascii", "replace")
    return ""


def check_daisy(board: str, port: str, banner: str, values: FloatArray, packets: IntArray) -> list[str]:
    """Refuse a Daisy that was opened as `cyton`, and give the warning for one that is missing."""
    has_daisy = "On Daisy" in banner
    if board == "cyton" and (has_daisy or _alternates(values, packets)):
        raise InputError(
            "This Cyton carries a Daisy, so as `cyton` each channel would mix two electrodes.",
            f"Use --device brainflow:cyton_daisy:{port}, or take the Daisy off.",
        )
    if board == "cyton_daisy" and "On Board" in banner and not has_daisy:
        return [f"The Cyton finds no Daisy, so inputs 9 to 16 repeat 1 to 8. Seat it, or use brainflow:cyton:{port}."]
    return []


def _alternates(values: FloatArray, packets: IntArray) -> bool:
    """Old firmware names no Daisy. But each electrode has an offset of its own, far larger than its EEG."""
    even, odd = values[:, packets % 2 == 0], values[:, packets % 2 == 1]
    if min(even.shape[1], odd.shape[1]) < 50:
        return False
    return bool(np.any(np.abs(even.mean(axis=1) - odd.mean(axis=1)) > (even.std(axis=1) + odd.std(axis=1)) / 2 + 1))
