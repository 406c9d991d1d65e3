"""Finds the looks in the calibration trials, and the channels that show them best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.eog.conditioning import Conditioner, horizontal, steps
from runner.paradigms.eog.labels import SIDES, is_blink, side_of
from runner.scoring.trial_set import Trial, TrialSet, cut

LEAD_S = 2.5
_LATE_S = 0.2
"""A look that starts as its cue ends still counts."""
_TAIL_S = 3.0
_MOST_CHANNELS = 8
_SAME_LOOK_S = 0.3
CLEAR = 8.0
"""Looks must be this many times the noise. One half as large then still stands out of it."""
_PAIR_BONUS = 1.25
_RETURN = 0.8
"""Of the way out. An amplifier's own decay makes a smaller step back."""


@dataclass(frozen=True)
class Example:
    """One calibration trial on the chosen channels, from `LEAD_S` before its cue."""

    side: str
    """Empty for a blink."""
    raw: FloatArray
    slow: FloatArray
    fast: FloatArray
    cue_end: int
    sample: int
    """Where its first large step peaks."""
    step_uv: float
    """That step's signed size."""


@dataclass(frozen=True)
class Looks:
    rows: tuple[int, ...]
    """One channel, or two whose difference is used."""
    signs: dict[str, int]
    """The direction in which a look to each side moves the signal."""
    all: tuple[Example, ...]
    noise_uv: float
    """The standard deviation of steps while the eyes are still."""
    blinks: tuple[Example, ...] = ()

    def agreeing(self, side: str | None = None) -> list[Example]:
        """The looks that went the way of their cue, as most of the others did."""
        return [look for look in self.all if side in (None, look.side) and look.step_uv * self.signs[look.side] > 0]

    def step_uv(self, side: str) -> float:
        chosen = self.agreeing(side) or self.all
        return float(np.median([abs(look.step_uv) for look in chosen])) + 1e-9

    def holds_s(self, rate_hz: float) -> list[float]:
        """The time from each look to the step back, but for those after which the eyes drift back."""
        backs = [steps(horizontal(look.slow), rate_hz)[look.sample :] / -(look.step_uv or 1.0) for look in self.all]
        returns = [back >= -_RETURN * np.minimum.accumulate(back) for back in backs]
        return [float(np.argmax(is_back)) / rate_hz for is_back in returns if is_back[1:].any()]

    def hold_s(self, rate_hz: float) -> float:
        """The usual one, or 0 if there is none."""
        return float(np.median(self.holds_s(rate_hz) or 0.0))

    @property
    def clarity(self) -> float:
        """How many times the smaller side's step exceeds the noise."""
        return min(map(self.step_uv, SIDES)) / (self.noise_uv + 1e-9)


def find_looks(trial_set: TrialSet, trials: Sequence[Trial]) -> Looks:
    """Neither polarity nor electrode names are assumed: each channel and each pair is tried."""
    rate_hz = trial_set.setup.rate_hz
    whole = [_read(trial_set, trial) for trial in trials if side_of(trial.label)]
    cued = slice(round(LEAD_S * rate_hz), None)
    sizes = np.median([np.abs(steps(look.slow[:, : look.cue_end], rate_hz)[:, cued]).max(axis=1) for look in whole], 0)
    rows = sorted(int(row) for row in np.argsort(-sizes)[:_MOST_CHANNELS])
    choices = [*combinations(rows, 1), *combinations(rows, 2)]
    looks = max((_on_rows(whole, choice, rate_hz) for choice in choices), key=_merit)
    blinks = [_located(_read(trial_set, trial), looks.rows, rate_hz) for trial in trials if is_blink(trial.label)]
    return replace(looks, blinks=tuple(blinks))


def _read(trial_set: TrialSet, trial: Trial) -> Example:
    rate_hz, run = trial_set.setup.rate_hz, trial_set.runs[trial.run]
    start = round((trial.event.onset_s - LEAD_S) * rate_hz)
    cue_end = max(trial.stop, round(trial.event.end_s * rate_hz)) + round(_LATE_S * rate_hz) - start
    samples = cue_end + round(_TAIL_S * rate_hz)
    raw = cut(run.data, start, start + samples)
    raw = np.pad(raw, ((0, 0), (0, samples - raw.shape[1])), "edge")
    return Example(side_of(trial.label) or "", raw, *Conditioner(trial_set.setup)(raw), cue_end, 0, 0.0)


def _located(whole: Example, rows: tuple[int, ...], rate_hz: float) -> Example:
    cue, chosen = round(LEAD_S * rate_hz), list(rows)
    change = steps(horizontal(whole.slow[chosen]), rate_hz)
    sample = cue + _first_step(change[cue : whole.cue_end], rate_hz)
    signals = (whole.raw[chosen], whole.slow[chosen], whole.fast[chosen])
    return Example(whole.side, *signals, whole.cue_end, sample, float(change[sample]))


def _on_rows(whole: Sequence[Example], rows: tuple[int, ...], rate_hz: float) -> Looks:
    looks = [_located(look, rows, rate_hz) for look in whole]
    first = round(LEAD_S * rate_hz) // 2
    background = [steps(horizontal(look.slow), rate_hz)[first : look.cue_end] for look in looks]
    # A low quantile, scaled as for a normal distribution, sees only the stretches between movements.
    noise_uv = float(np.quantile(np.abs(np.concatenate(background)), 0.3)) / 0.385
    votes = sum(np.sign(look.step_uv) * (1 if look.side == SIDES[0] else -1) for look in looks)
    sign = 1 if votes >= 0 else -1
    return Looks(rows, {SIDES[0]: sign, SIDES[1]: -sign}, tuple(looks), noise_uv)


def _first_step(change: FloatArray, rate_hz: float) -> int:
    """The first large step, not the largest: the eyes' return may lie in the trial too, and is often larger."""
    first = int(np.argmax(np.abs(change) >= 0.5 * np.abs(change).max()))
    return first + int(np.argmax(change[first : first + round(_SAME_LOOK_S * rate_hz)] * np.sign(change[first])))


def _merit(looks: Looks) -> tuple[bool, float]:
    """The size that most looks reach in their own direction. A pair must earn its second channel's noise."""
    reached_uv = float(np.quantile([look.step_uv * looks.signs[look.side] for look in looks.all], 0.25))
    is_clear = reached_uv >= CLEAR * looks.noise_uv > 0
    merit = reached_uv if is_clear else reached_uv / (looks.noise_uv + 1e-9)
    return is_clear, merit / _PAIR_BONUS ** (len(looks.rows) - 1)
