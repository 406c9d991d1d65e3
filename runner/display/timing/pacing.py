"""The grid of refreshes: when the next frame is due, and on which refresh it really came."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import linear_regression, median
from typing import NamedTuple

from runner.core.clock import NS_PER_S, Clock

# A sleep overshoots by about this much, so the rest of the wait is spent awake.
_SPIN_NS = 250_000
_OFF_GRID_NS = 2_000_000
_POLL_S = 0.001
# One early flip follows each that returned late.
_EARLY_FLIPS_LIMIT = 3
_SLIDE_NS = 250_000


class Slot(NamedTuple):
    """One refresh of the screen."""

    number: int
    due_ns: int


class Flip(NamedTuple):
    slot: Slot
    t_ns: int


class Pacer:
    """Follows the screen's vsync or, where there is none, keeps absolute deadlines."""

    def __init__(self, clock: Clock, refresh_hz: float, synced: bool) -> None:
        self.refresh_hz = refresh_hz
        self._clock = clock
        self._synced = synced
        self._period_ns = NS_PER_S / refresh_hz
        self._number = self._early_flips = 0
        self._grid_ns = float(clock.now_ns())

    def next_slot(self) -> Slot:
        """The first refresh that a frame begun now can reach."""
        passed = (self._clock.now_ns() - self._grid_ns) / self._period_ns
        return self._ahead(max(1, int(passed + (1.0 if self._synced else 0.75))))

    def linger(self, slot: Slot) -> bool:
        """Sleep a millisecond, unless it is time to draw."""
        margin_ns = self._period_ns * (0.6 if self._synced else 0.2)
        if self._clock.now_ns() + _POLL_S * NS_PER_S > slot.due_ns - margin_ns:
            return False
        self._clock.sleep(_POLL_S)
        return True

    def wait(self, slot: Slot) -> None:
        """Until the deadline. With vsync the flip itself waits."""
        if self._synced:
            return
        self._clock.sleep((slot.due_ns - _SPIN_NS - self._clock.now_ns()) / NS_PER_S)
        while (now_ns := self._clock.now_ns()) < slot.due_ns:
            if self._clock.now_ns() == now_ns:  # a coarse or a virtual clock
                self._clock.sleep(1e-6)

    def flipped(self, onset: bool) -> Flip:
        """Place the flip that has just returned. Without vsync, a late `onset` takes the grid with it."""
        self._hold_back()
        t_ns = self._clock.now_ns()
        steps = max(1, round((t_ns - self._grid_ns) / self._period_ns))
        self._number += steps
        self._grid_ns += steps * self._period_ns
        error_ns = t_ns - self._grid_ns
        if self._synced:
            # A flip may return late but never early, so the earliest ones show where the refreshes are.
            self._grid_ns += error_ns if error_ns < 0 else 0.05 * error_ns
        elif onset and abs(error_ns) > _OFF_GRID_NS:
            self._grid_ns = t_ns
        return Flip(self._ahead(0), t_ns)

    @property
    def has_lost_vsync(self) -> bool:
        """Flips return at once, as they do for a hidden window or a sleeping screen."""
        return self._early_flips >= _EARLY_FLIPS_LIMIT

    def _hold_back(self) -> None:
        """Keep the pace when vsync is lost, or codes would race and trials end early."""
        early_ns = self._grid_ns + self._period_ns - self._clock.now_ns()
        self._early_flips = self._early_flips + 1 if early_ns > self._period_ns / 2 else 0
        if self.has_lost_vsync:
            # The grid slides, as a vsync that came back just after its lines would otherwise seem early for ever.
            self._grid_ns -= _SLIDE_NS
            self._clock.sleep((early_ns - _SLIDE_NS) / NS_PER_S)

    def _ahead(self, steps: int) -> Slot:
        return Slot(self._number + steps, round(self._grid_ns + steps * self._period_ns))


def steady_rate_hz(flips_ns: Sequence[int], stated_hz: float) -> float | None:
    """The rate of the flips, if they follow a vsync near the rate that the system states.

    Drivers imitate vsync with a sleep of whole milliseconds, which turns 60 Hz into a very steady 62.5 Hz.
    """
    intervals = [later - earlier for earlier, later in pairwise(flips_ns)]
    usual_ns = median(intervals)
    if usual_ns <= 0 or sum(abs(interval / usual_ns - 1) < 0.15 for interval in intervals) < 0.8 * len(intervals):
        return None
    numbers = list(accumulate((round(interval / usual_ns) for interval in intervals), initial=0))
    rate_hz = NS_PER_S / linear_regression(numbers, [flip - flips_ns[0] for flip in flips_ns]).slope
    # The stated rate is a whole number, rounded either way.
    return rate_hz if -0.7 < rate_hz - stated_hz < 1.2 else None
