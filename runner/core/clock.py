"""The one clock that all processes stamp with, and its stand-in for `--speed` and tests."""

import time
from typing import Protocol

from runner.core.system import uncounted_sleep_ns

NS_PER_S = 1_000_000_000


def to_ns(seconds: float) -> int:
    return round(seconds * NS_PER_S)


class Clock(Protocol):
    def now_ns(self) -> int: ...

    def wall_ns(self) -> int:
        """Unix time, which may jump."""

    def asleep_ns(self) -> int:
        """How long the computer has been suspended while `now_ns` stood still; only its changes mean anything."""

    def sleep(self, seconds: float) -> None: ...


class RealClock:
    def now_ns(self) -> int:
        # `monotonic` ticks only every 15.6 ms on Windows before Python 3.13.
        return time.perf_counter_ns()

    def wall_ns(self) -> int:
        return time.time_ns()

    def asleep_ns(self) -> int:
        return uncounted_sleep_ns()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))


class VirtualClock:
    """Time passes only in `sleep`."""

    def __init__(self, wall_start_ns: int = 0) -> None:
        self._now_ns = 0
        self.wall_offset_ns = wall_start_ns
        self.slept_ns = 0

    def now_ns(self) -> int:
        return self._now_ns

    def wall_ns(self) -> int:
        return self._now_ns + self.wall_offset_ns + self.slept_ns

    def asleep_ns(self) -> int:
        return self.slept_ns

    def sleep(self, seconds: float) -> None:
        self._now_ns += to_ns(max(seconds, 0.0))
