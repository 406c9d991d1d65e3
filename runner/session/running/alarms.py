"""What is watched beside the run: each channel's quality, and the computer's own clocks."""

from collections import Counter

from runner.acquisition.live_signal import LiveSignal
from runner.core.clock import NS_PER_S, Clock
from runner.core.quantities import format_duration
from runner.dsp.quality import WINDOW_S, Quality, assess
from runner.session.view import Alarm

_BAD_IN_A_ROW = 3
_FROZEN_NS = 3 * NS_PER_S


class ChannelWatcher:
    def __init__(self, live_signal: LiveSignal, mains_hz: float | None) -> None:
        self._live_signal, self._mains_hz = live_signal, mains_hz
        self.quality: dict[str, Quality] = {}
        self.alarms: dict[str, Alarm] = {}
        self._accepted: dict[str, str] = {}
        self._bad_for: Counter[str] = Counter()
        self._due = WINDOW_S * live_signal.rate_hz * 0.7

    def accept(self) -> str:
        """Pass the signal check, so that faults known by now raise no alarm. Returns what to journal."""
        self._accepted = {name: quality.verdict for name, quality in self.quality.items()}
        self.alarms.clear()
        bad = [f"{name}: {quality.summary}" for name, quality in self.quality.items() if not quality.is_good]
        if bad:
            return f"The signal check was overruled. {'; '.join(bad)}."
        return "Every channel was good at the signal check." if self.quality else ""

    def update(self) -> list[Alarm]:
        """Judge the channels once a second, and return the alarms that are new."""
        live_signal = self._live_signal
        if live_signal.end < self._due or not live_signal.signal_rows:
            return []
        self._due = live_signal.end + live_signal.rate_hz
        names = [live_signal.channels[row] for row in live_signal.signal_rows]
        data = live_signal.latest(WINDOW_S)[0][live_signal.signal_rows]
        verdicts = assess(data, live_signal.rate_hz, live_signal.header.range_uv, self._mains_hz, names)
        self.quality = dict(zip(names, verdicts, strict=True))
        raised = []
        for name, quality in self.quality.items():
            is_news = not quality.is_good and quality.verdict != self._accepted.get(name)
            self._bad_for[name] = self._bad_for[name] + 1 if is_news else 0
            if not is_news:
                self.alarms.pop(name, None)
            elif self._bad_for[name] == _BAD_IN_A_ROW:
                self.alarms[name] = Alarm(f"channel {name}", f"{name}: {quality.summary}.", quality.advice, False)
                raised.append(self.alarms[name])
        return raised


class ComputerWatcher:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._before = self._read()

    def _read(self) -> tuple[int, int, int]:
        return self._clock.now_ns(), self._clock.asleep_ns(), self._clock.wall_ns()

    def update(self) -> tuple[bool, str] | None:
        """Whether the run must pause, and what to tell the operator, if anything has happened since the last call."""
        before, self._before = self._before, self._read()
        awake_ns, asleep_ns, wall_ns = (now - then for now, then in zip(self._before, before, strict=True))
        if (away_ns := awake_ns + asleep_ns) > _FROZEN_NS or asleep_ns > NS_PER_S:
            return True, (
                f"The computer was asleep or frozen for {format_duration(away_ns / NS_PER_S)}. "
                "Keep its lid open and its sleep timer off, and check the traces before you go on."
            )
        if abs(jump_ns := wall_ns - away_ns) > 2 * NS_PER_S:
            return False, (
                f"The computer's date or time was changed by {jump_ns / NS_PER_S:+.0f} s. "
                "The recording does not depend on it, so there is nothing to do."
            )
        return None
