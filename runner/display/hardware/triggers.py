"""A byte on a serial port at each trial's onset, for an amplifier's trigger input."""

from contextlib import suppress

from runner.core.clock import Clock
from runner.core.errors import InputError, RunnerError
from runner.display.hardware.port import Port
from runner.protocols.plan import Plan

_PULSE_NS = 10_000_000


def trigger_codes(plan: Plan) -> dict[str, int]:
    """Conditions count from 1 in the order of the protocol. Labels that only a table names follow, sorted."""
    labels = [*plan.conditions, *sorted({step.label for step in plan.trials} - plan.conditions.keys())]
    return {label: code for code, label in enumerate(labels, 1)}


class Triggers:
    def __init__(self, port_name: str, plan: Plan, clock: Clock) -> None:
        self._codes = trigger_codes(plan)
        if len(self._codes) > 255:
            raise InputError(
                f"A trigger byte can name 255 labels, and this protocol has {len(self._codes)}.",
                "Use fewer labels, or run it with no trigger port.",
            )
        self._clock = clock
        self._port = Port(port_name, "the trigger box")
        self._raised_ns: int | None = None
        self._port.write(b"\0")

    def send(self, label: str) -> None:
        self._port.write(bytes([self._codes[label]]))
        self._raised_ns = self._clock.now_ns()

    def release(self) -> None:
        """Call this at each frame. A box holds its lines until it gets a 0."""
        if self._raised_ns is not None and self._clock.now_ns() - self._raised_ns >= _PULSE_NS:
            self._raised_ns = None
            self._port.write(b"\0")

    def close(self) -> None:
        with suppress(RunnerError):
            self._port.write(b"\0")
        self._port.close()
