"""A run's outlets: each gets every decision of the journal, and the operator hears of one that does not take it."""

import math
import time
from collections.abc import Iterator

from runner.acquisition.live_signal import LiveSignal
from runner.core.clock import NS_PER_S, Clock
from runner.core.errors import InputError, RunnerError
from runner.core.recording import MISSED
from runner.core.wording import counted
from runner.outlets.outlet import DecisionMessage, FunctionOutlet, Outlet, make_outlet
from runner.outlets.sender import Sender
from runner.session.request import RunRequest
from runner.session.view import Alarm
from runner.storage.journal.entries import Decided

_LAST_DELIVERY_S = 5.0


def outlets_of(request: RunRequest) -> dict[str, Outlet]:
    """By name, and not yet opened."""
    outlets = {spec: make_outlet(spec) for spec in request.rig.outlets}
    return outlets | ({"on_decision": FunctionOutlet(request.on_decision)} if request.on_decision else {})


class Sending:
    def __init__(self, outlets: dict[str, Outlet], live_signal: LiveSignal, clock: Clock) -> None:
        self._outlets = outlets
        self._live_signal, self._clock = live_signal, clock
        self._senders: dict[str, Sender] = {}
        self._decisions = 0
        self.alarms: dict[str, Alarm] = {}

    def open(self) -> None:
        """Refuses while nothing is recorded yet. Later, no fault of an outlet stops the run."""
        for name, outlet in self._outlets.items():
            self._senders[name] = Sender(outlet)
            if error := self._senders[name].await_opening():
                kind = InputError if isinstance(error, InputError) else RunnerError
                raise kind(f"The outlet {name} cannot be opened. {error.cause}", error.fix)

    def send(self, entry: Decided) -> None:
        """A trial that got no answer sends nothing."""
        if entry.label == MISSED or not self._senders:
            return
        signal, confidence = self._live_signal, entry.confidence
        message = DecisionMessage(
            label=entry.label,
            confidence=float(confidence) if confidence is not None and math.isfinite(confidence) else None,
            time=round(float(signal.position_at(entry.t) / signal.rate_hz), 4),
            unix_time=round((self._clock.wall_ns() - self._clock.now_ns() + entry.t) / NS_PER_S, 4),
            simulated=signal.header.device.simulated,
        )
        self._decisions += 1
        for sender in self._senders.values():
            sender.post(message)

    def update(self) -> Iterator[Alarm]:
        """The alarms that are new."""
        for name, sender in self._senders.items():
            if (trouble := sender.trouble) is None:
                self.alarms.pop(name, None)
            elif name not in self.alarms:
                cause, fix = f"The outlet {name} is failing. {trouble.cause}", f"{trouble.fix} The run goes on."
                self.alarms[name] = Alarm(f"outlet {name}", cause, fix.strip(), blocks=False)
                yield self.alarms[name]

    def close(self) -> list[str]:
        """Wait a little for what is still on its way, and say what never arrived."""
        senders, self._senders = self._senders, {}
        deadline_s, remarks = time.monotonic() + _LAST_DELIVERY_S, []
        for name, sender in senders.items():
            sender.finish(deadline_s)
            if sender.undelivered:
                failure = sender.trouble or sender.first_failure
                share = f"{sender.undelivered} of {counted(self._decisions, 'decision')}"
                remarks.append(f"The outlet {name} missed {share}. {failure.cause if failure else 'It was too slow.'}")
        return remarks
