"""What a trial needs of the signal: how far its window reaches, and whether its samples are there."""

from collections.abc import Sequence
from typing import Protocol

from runner.core.gaps import Gap, GapLimit, count_lost, gaps_within
from runner.core.score_settings import ScoreSettings
from runner.dsp.gap_filling import MEMORY_S
from runner.scoring.rules import ScoringRules
from runner.session.engine.attempt import Attempt


class EngineSignal(Protocol):
    end: int
    joints: list[Gap]

    @property
    def gaps(self) -> Sequence[Gap]: ...

    @property
    def rate_hz(self) -> float: ...

    def position_at(self, time_ns: float) -> float: ...


class TrialWindows:
    def __init__(self, signal: EngineSignal, rules: ScoringRules | None, score: ScoreSettings | None) -> None:
        self._signal, self._rules, self._score = signal, rules, score

    def reach(self, attempt: Attempt, end: float) -> tuple[float, float]:
        """The positions between which its window lies, given the one at which its stimulus ended."""
        onset = attempt.onset
        if not (self._rules and self._score) or attempt.step.steers:
            return onset, end
        rate_hz, last_mark = self._signal.rate_hz, attempt.marks[-1][0] if attempt.marks else onset
        start_s, end_s = self._rules.reach_s(self._score, (end - onset) / rate_hz, (last_mark - onset) / rate_hz)
        return onset + start_s * rate_hz, onset + end_s * rate_hz

    def has_arrived(self, attempt: Attempt) -> bool:
        """Whether its samples are in, with those after a gap that are needed to fill it."""
        signal, (start, stop) = self._signal, map(round, attempt.reach)
        filled = [end + MEMORY_S * signal.rate_hz + 1 for _, end in gaps_within(signal.gaps, start, stop)]
        return signal.end >= max([attempt.reach[1], *filled])

    def loss(self, attempt: Attempt) -> str:
        """The samples that a trial lost, if it cannot bear that."""
        signal, (start, stop) = self._signal, map(round, attempt.reach)
        limit = self._rules.gap_limit if self._rules else GapLimit()
        if limit.bears(signal.gaps, start, stop, signal.rate_hz) and not gaps_within(signal.joints, start, stop):
            return ""
        return f"{count_lost(signal.gaps, start, stop)} lost samples"
