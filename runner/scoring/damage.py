"""What a recording's marks of bad signal mean for a stretch of it."""

from dataclasses import replace

from runner.core.gaps import Gap, GapLimit, count_lost
from runner.core.recording import LOST_SAMPLES, Event, Recording
from runner.dsp.gap_filling import GapFilling
from runner.scoring.trials import is_marked_bad


class Damage:
    """Gaps of known length are borne up to a limit. Any other mark, such as a joint, spoils what it touches."""

    def __init__(self, recording: Recording, limit: GapLimit) -> None:
        self._recording, self._limit = recording, limit
        self._gaps: list[Gap] = []
        self._others: list[Event] = []
        for event in sorted((event for event in recording.events if event.is_bad), key=lambda event: event.onset_s):
            start, stop = self._samples(event.onset_s, event.end_s)
            # At either end of the file it is padding, and has no signal on its other side.
            if event.label != LOST_SAMPLES or not 0 < start < stop < recording.samples:
                self._others.append(event)
            elif self._gaps and start <= self._gaps[-1][1]:
                self._gaps[-1] = self._gaps[-1][0], max(stop, self._gaps[-1][1])
            else:
                self._gaps.append((start, stop))

    def spoils(self, start_s: float, end_s: float) -> bool:
        rate_hz = self._recording.rate_hz
        is_borne = self._limit.bears(self._gaps, *self._samples(start_s, end_s), rate_hz)
        return not is_borne or is_marked_bad(start_s, end_s, self._others, rate_hz)

    def filled_share(self, start_s: float, end_s: float) -> float:
        start, stop = self._samples(start_s, end_s)
        return count_lost(self._gaps, start, stop) / max(stop - start, 1)

    def filled(self) -> Recording:
        """With its short gaps filled as a live decoder's are. They stay marked."""
        recording = self._recording
        if not self._gaps:
            return recording
        filling = GapFilling(len(recording.channels), recording.rate_hz, self._limit.longest(recording.rate_hz))
        return replace(recording, data=filling.push(recording.data, self._gaps, is_last=True))

    def _samples(self, start_s: float, end_s: float) -> Gap:
        return round(start_s * self._recording.rate_hz), round(end_s * self._recording.rate_hz)
