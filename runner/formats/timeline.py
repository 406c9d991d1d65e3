"""Time's witnesses weighed against each other: a stated rate, a counter and any clocks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from runner.core.arrays import BoolArray, FloatArray, IntArray
from runner.formats.clocks import FileClock, Stamps, read_clock
from runner.formats.counters import CountedLosses, read_counter
from runner.formats.gaps import fillable

_WRONG_RATE = 0.002
_NEAR_USUAL = 0.03
_NEAR_WHOLE = 2e-4
_LONGEST_GAP_S = 60.0
_STALL_S = 0.1
"""A link may fall behind by this much with no loss. So a gap must be longer where the counter or the rate denies it."""
_LEFT_OVER_S = 0.5


@dataclass(frozen=True)
class Witnesses:
    rows: int
    clocks: Sequence[Stamps] = ()
    counters: Sequence[FloatArray] = ()
    stated_hz: float | None = None
    usual_hz: Sequence[float] = ()
    """The rates of the device that the layout points to. The first holds where there is no clock."""
    given_hz: float | None = None
    packet: int = 1
    """Samples are lost this many at a time."""
    seams: Sequence[int] = ()
    """Rows before which others were removed. With no clock, nothing tells how much time passed there."""


@dataclass
class Timeline:
    rate_hz: float | None
    missing: IntArray
    """The samples lost before each row."""
    joined: BoolArray
    """The rows before which an unknown time has passed."""
    first: int = 0
    """The rows before this one are no part of the recording."""
    warnings: list[str] = field(default_factory=list)

    @property
    def places(self) -> IntArray:
        """The sample that each row from `first` becomes."""
        return np.cumsum(self.missing[self.first :] + 1) - 1

    @property
    def joints(self) -> list[int]:
        return list(self.places[self.joined[self.first :]].tolist())


@dataclass(frozen=True)
class _Account:
    """What one clock and the counter make of the recording."""

    clock: FileClock
    tolerance_s: float
    missing: IntArray
    joined: BoolArray
    overruled: BoolArray
    """Jumps of the counter for which the clock leaves no time."""
    uncounted: int
    """Gaps that the counter does not show."""

    @property
    def lost_s(self) -> float:
        return float(self.missing.sum(dtype=float)) * self.clock.period_s


def weigh(witnesses: Witnesses) -> Timeline:
    """A counter gives a loss its exact size, and a clock decides whether there was time for it."""
    nowhere = np.zeros(witnesses.rows, np.bool_)
    nothing = CountedLosses(np.zeros(witnesses.rows, np.int64), nowhere, nowhere, 0)
    counts = [count for values in witnesses.counters if (count := read_counter(values))]
    # A program's own row numbers know of no loss.
    count = max(counts, key=lambda one: (one.missing.any(), one.turn > 0), default=nothing)
    expected_hz = witnesses.given_hz or witnesses.stated_hz
    clocks = [clock for stamps in witnesses.clocks if (clock := read_clock(stamps, count.missing, expected_hz))]
    accounts = [_account(clock, count, witnesses) for clock in clocks]
    if not accounts:
        rate_hz = witnesses.stated_hz or witnesses.given_hz or next(iter(witnesses.usual_hz), None)
        timeline = Timeline(rate_hz, np.where(count.restarts, 0, count.missing), count.restarts.copy())
        timeline.joined[list(witnesses.seams)] = True
        doubtful = count.at_start | ((count.missing > 0) & (np.arange(witnesses.rows) < 3))
        return _finished(timeline, doubtful)

    account, warnings = _best(accounts)
    timeline = Timeline(_rate(witnesses, account, warnings), account.missing, account.joined, warnings=warnings)
    if account.joined.any():
        warnings.append("Its clock jumps back, as when recordings are put together or the clock is set.")
    _finished(timeline, account.overruled | count.at_start)
    if jumps := int(account.overruled[timeline.first + 1 :].sum()):
        warnings.append(f"Its counter jumps further than its clock allows ({jumps:,} times). The clock is believed.")
    if account.uncounted and count is not nothing and timeline.missing.any():
        warnings.append(
            f"Its clock shows gaps that its counter does not ({account.uncounted:,}). The clock is believed."
        )
    return timeline


def _account(clock: FileClock, count: CountedLosses, witnesses: Witnesses) -> _Account:
    joined = np.zeros(len(clock.times_s), np.bool_)
    joined[clock.set_back()] = True
    steps_s = np.where(joined[1:], clock.period_s, np.diff(clock.times_s))
    clock = FileClock(np.concatenate([[0], np.cumsum(steps_s)]), clock.period_s)
    keeps_pace = abs(clock.period_s * (witnesses.stated_hz or 1 / clock.period_s) - 1) < _NEAR_USUAL
    least_s = _STALL_S if count.turn or not keeps_pace else 0.0
    for _ in range(2):  # The gaps sharpen the period, and the period sharpens the gaps.
        missing = np.where(joined, 0, count.missing)
        tolerance_s = clock.tolerance_s(missing)
        overruled = _ruled_out(clock, missing, tolerance_s)
        missing[overruled] = 0
        shown = _shown(clock, missing, max(tolerance_s, least_s))
        uncounted = 0
        for row, samples in shown.items():
            unit = count.turn or witnesses.packet
            whole = round(samples / unit) * unit
            is_whole = whole > 0 and abs(samples - whole) < max(tolerance_s / clock.period_s, min(unit / 2, 6))
            missing[row] += whole if is_whole else round(samples)
            uncounted += not (is_whole and count.turn) and not overruled[row] and not count.missing[row]
        starts = joined | overruled
        starts[list(shown)] = True
        clock = clock.fitted(missing, starts)
    return _Account(clock, tolerance_s, missing, joined, overruled, uncounted)


def _ruled_out(clock: FileClock, missing: IntArray, tolerance_s: float) -> BoolArray:
    """Where the counter's loss would make the next samples arrive before they were taken."""
    lateness, overruled = clock.lateness_s(missing), np.zeros(len(missing), np.bool_)
    for row, following in pairwise([*np.flatnonzero(missing).tolist(), len(missing)]):
        claimed_s = missing[row] * clock.period_s
        if claimed_s > tolerance_s:
            before = lateness[max(0, row - clock.window(claimed_s)) : row].min()
            after = lateness[row : min(following, row + clock.window())].min()
            overruled[row] = before - after > max(tolerance_s, 0.1 * claimed_s)
    return overruled


def _shown(clock: FileClock, missing: IntArray, tolerance_s: float) -> dict[int, float]:
    """By row, how many more samples the clock says were lost before it."""
    lateness, shown, last = clock.lateness_s(missing), {}, 0
    for row in (np.flatnonzero(np.diff(lateness) > tolerance_s) + 1).tolist():
        window = clock.window(lateness[row] - lateness[row - 1])
        rise_s = lateness[row : row + window].min() - lateness[max(last, row - clock.window()) : row].min()
        if rise_s > tolerance_s:
            shown[row], last = min(rise_s / clock.period_s, 1e12), row
    return shown


def _best(accounts: Sequence[_Account]) -> tuple[_Account, list[str]]:
    """The steadiest clock that runs on, unless another shows a gap: a column of times may be computed from the row."""
    best, *others = sorted(accounts, key=lambda one: (int(one.joined.sum()), one.tolerance_s))
    warnings = []
    for other in others:
        if other.joined.sum() > best.joined.sum():
            continue
        margin_s = max(_STALL_S, other.tolerance_s)
        if _differ(1 / best.clock.period_s, other, 0.01):
            rates = " and ".join(f"{1 / one.clock.period_s:.2f} Hz" for one in (best, other))
            warnings.append(f"Its two clocks disagree: they show {rates}. --rate chooses.")
        elif other.lost_s > best.lost_s + margin_s:
            warnings.append("Its two clocks disagree: only one of them shows a gap. That one is believed.")
            best = other
    return best, warnings


def _differ(rate_hz: float, account: _Account, share: float) -> bool:
    """Whether the clock, with its jitter, rules out this rate."""
    period_s = account.clock.period_s
    return abs(rate_hz * period_s - 1) > share + account.tolerance_s / (len(account.missing) * period_s)


def _rate(witnesses: Witnesses, account: _Account, warnings: list[str]) -> float:
    timed_hz = 1 / account.clock.period_s
    if stated_hz := witnesses.stated_hz:
        if witnesses.given_hz is None and _differ(stated_hz, account, _WRONG_RATE):
            warnings.append(f"It states {stated_hz:g} Hz, but its timestamps show {timed_hz:.2f} Hz. --rate chooses.")
        return stated_hz
    if (given_hz := witnesses.given_hz) and _differ(given_hz, account, _NEAR_USUAL):
        warnings.append(f"--rate {given_hz:g} is used, but its timestamps show {timed_hz:.2f} Hz.")
    # A device's own crystal is far steadier than the times at which its packets arrive.
    usual_hz = min(witnesses.usual_hz, key=lambda rate_hz: abs(rate_hz - timed_hz), default=None)
    if usual_hz and not _differ(usual_hz, account, _NEAR_USUAL):
        return usual_hz
    return float(round(timed_hz, 0 if abs(timed_hz - round(timed_hz)) < _NEAR_WHOLE * timed_hz else 4))


def _finished(timeline: Timeline, doubtful: BoolArray) -> Timeline:
    """Drop what an earlier stream left before the counter's restart, and join across pauses too long to fill."""
    rate_hz = timeline.rate_hz or 250.0
    early = min(int(_LEFT_OVER_S * rate_hz), len(doubtful) // 4)
    breaks = np.flatnonzero((doubtful & (timeline.joined | (timeline.missing > 0)))[:early])
    if len(breaks):
        timeline.first = first = int(breaks[-1])
        timeline.missing[: first + 1], timeline.joined[: first + 1] = 0, False
        timeline.warnings.append(
            f"The counter starts again after {first} rows. Those are from an earlier stream, and were left out."
        )
    filled = fillable(timeline.missing) & (timeline.missing <= _LONGEST_GAP_S * rate_hz)
    timeline.missing[~filled], timeline.joined[~filled] = 0, True
    return timeline
