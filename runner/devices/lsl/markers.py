"""Our markers as an LSL stream, for other recorders such as LabRecorder."""

import platform

from runner.core.clock import NS_PER_S, Clock, RealClock
from runner.devices.lsl.library import load_pylsl

_LAST_DELIVERY_S = 0.2


class MarkerOutlet:
    def __init__(self, name: str = "eegrun-markers", clock: Clock | None = None) -> None:
        self._lsl = load_pylsl("Publishing markers over LSL")
        self._clock = clock or RealClock()
        # With the same source ID in each run, a recorder that listens takes the next run up by itself.
        source_id = f"{name}@{platform.node()}"
        info = self._lsl.StreamInfo(name, "Markers", 1, self._lsl.IRREGULAR_RATE, "string", source_id)
        self._outlet = self._lsl.StreamOutlet(info)

    def send(self, label: str, time_ns: int) -> None:
        """`time_ns` is when it happened, on the session's clock."""
        if self._outlet is not None:
            age_s = (self._clock.now_ns() - time_ns) / NS_PER_S
            self._outlet.push_sample([label], self._lsl.local_clock() - age_s)

    def close(self) -> None:
        if self._outlet is not None and self._outlet.have_consumers():
            self._clock.sleep(_LAST_DELIVERY_S)  # liblsl drops what it has not sent yet.
        self._outlet = None
