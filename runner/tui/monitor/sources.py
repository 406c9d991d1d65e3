"""What the monitor watches: an amplifier, through the recorder, or a file."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from runner.core.arrays import FloatArray
from runner.core.clock import NS_PER_S, Clock
from runner.core.quantities import format_duration
from runner.core.recording import ChannelKind, Recording
from runner.session.view import Alarm

if TYPE_CHECKING:
    from runner.session.monitoring import MonitoredSignal

HISTORY_S = 30.0


class ScopeSource(ABC):
    name: str
    channels: Sequence[str]
    kinds: Sequence[ChannelKind]
    range_uv: tuple[float, float] | None = None
    warnings: Sequence[str] = ()
    paused = False

    @property
    @abstractmethod
    def rate_hz(self) -> float: ...

    @property
    @abstractmethod
    def end(self) -> int:
        """The position after the latest sample."""

    @abstractmethod
    def advance(self) -> None:
        """Take in what has come since the last call."""

    @abstractmethod
    def latest(self, samples: int) -> FloatArray:
        """(channels, samples) up to `end`; fewer if there are no more, or they lie beyond `HISTORY_S`."""

    @abstractmethod
    def status(self) -> str: ...

    def toggle_pause(self) -> None:
        self.paused = not self.paused

    def markers(self, seconds: float) -> list[tuple[float, str]]:
        """The age and label of the events in the last seconds."""
        return []

    def alarms(self) -> Sequence[Alarm]:
        return ()


class LiveSource(ScopeSource):
    """A pause holds the picture only: the recorder, and any recording, go on."""

    def __init__(self, watch: "MonitoredSignal", spec: str) -> None:
        device = watch.live_signal.header.device
        self.watch = watch
        self.name = f"{spec} (simulated)" if device.simulated else spec
        self.channels, self.kinds = watch.live_signal.channels, watch.live_signal.kinds
        self.range_uv = watch.live_signal.header.range_uv
        self.warnings = device.warnings
        self._held: tuple[FloatArray, int] | None = None

    @property
    def rate_hz(self) -> float:
        return self.watch.live_signal.rate_hz

    @property
    def end(self) -> int:
        return self._held[1] if self._held else self.watch.live_signal.end

    def advance(self) -> None:
        self.watch.update()

    def latest(self, samples: int) -> FloatArray:
        data, _ = self._held or self.watch.live_signal.latest(min((samples + 1) / self.rate_hz, HISTORY_S))
        return data[:, max(data.shape[1] - samples, 0) :]

    def toggle_pause(self) -> None:
        super().toggle_pause()
        self._held = self.watch.live_signal.latest(HISTORY_S) if self.paused else None

    def status(self) -> str:
        return f"{'‖ held · ' if self.paused else ''}{self.rate_hz:.1f} Hz · {self.watch.live_signal.lost_samples} lost"

    def alarms(self) -> Sequence[Alarm]:
        return self.watch.alarms


class ReplaySource(ScopeSource):
    """Plays a recording at its own pace, and pauses at its end."""

    def __init__(self, recording: Recording, clock: Clock) -> None:
        self.recording = recording
        self.name = f"replay of {Path(recording.source).name}"
        self.channels = recording.channels
        self.kinds = [recording.kind(row) for row in range(len(recording.channels))]
        self.warnings = recording.warnings
        self.time_s = 0.0
        self._clock = clock
        self._then_ns: int | None = None

    @property
    def rate_hz(self) -> float:
        return self.recording.rate_hz

    @property
    def end(self) -> int:
        return round(self.time_s * self.rate_hz)

    def advance(self) -> None:
        now_ns = self._clock.now_ns()
        if not self.paused and self._then_ns is not None:
            self.seek(self.time_s + (now_ns - self._then_ns) / NS_PER_S)
        self._then_ns = now_ns

    def seek(self, time_s: float) -> None:
        self.time_s = min(max(time_s, 0.0), self.recording.duration_s)
        self.paused = self.paused or self.time_s == self.recording.duration_s

    def seek_event(self, direction: int) -> None:
        """Go to a second after the next or the previous event's onset, so that its marker is in view."""
        stops = sorted(event.onset_s + 1 for event in self.recording.events)
        if direction > 0:
            self.seek(next((stop for stop in stops if stop > self.time_s), self.time_s))
        else:
            self.seek(next((stop for stop in reversed(stops) if stop < self.time_s - 0.5), 0.0))

    def toggle_pause(self) -> None:
        super().toggle_pause()
        if not self.paused and self.time_s == self.recording.duration_s:
            self.time_s = 0.0

    def latest(self, samples: int) -> FloatArray:
        return self.recording.data[:, max(self.end - min(samples, round(HISTORY_S * self.rate_hz)), 0) : self.end]

    def status(self) -> str:
        place = f"{format_duration(self.time_s)} / {format_duration(self.recording.duration_s)}"
        return f"{'‖ paused' if self.paused else '▶'} {place} · {self.rate_hz:.1f} Hz"

    def markers(self, seconds: float) -> list[tuple[float, str]]:
        ages = ((self.time_s - event.onset_s, event.label) for event in self.recording.events)
        return [(age_s, label) for age_s, label in ages if 0 <= age_s < seconds]
