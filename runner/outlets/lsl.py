"""Decisions as an LSL stream of markers."""

from runner.core.clock import RealClock
from runner.devices.lsl.markers import MarkerOutlet
from runner.outlets.outlet import DecisionMessage, Outlet, json_line


class LslOutlet(Outlet):
    def open(self) -> None:
        self._stream = MarkerOutlet(self.argument or "eegrun-decisions")

    def send(self, message: DecisionMessage) -> None:
        self._stream.send(json_line(message).rstrip(), RealClock().now_ns())

    def close(self) -> None:
        self._stream.close()
