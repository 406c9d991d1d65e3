"""The map between the computer's clock and an amplifier's sample numbers.

Samples arrive late and in bursts, but never early. So the line that they were taken on is the lower envelope of
(sample number, arrival time), which also gives the true rate.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from runner.core.clock import NS_PER_S

WINDOW_S = 30
_SHORTEST_FOR_RATE_S = 3
_KNOT_EVERY_S = 5

Arrival = tuple[int, int]


@dataclass(frozen=True)
class ClockLine:
    position: float
    time_ns: float
    rate_hz: float

    def position_at(self, time_ns: float) -> float:
        return self.position + (time_ns - self.time_ns) * self.rate_hz / NS_PER_S

    def time_of(self, position: float) -> float:
        return self.time_ns + (position - self.position) / self.rate_hz * NS_PER_S


def _extend_lower_hull(hull: list[Arrival], points: Iterable[Arrival]) -> list[Arrival]:
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


class ClockFit:
    """The envelope over the last `WINDOW_S`, kept as one small convex hull for each second."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.measured = False
        self._seconds: deque[list[Arrival]] = deque(maxlen=WINDOW_S)
        self._line: ClockLine | None = None

    def add(self, position: int, time_ns: int) -> None:
        """Sample `position` had arrived by `time_ns`."""
        if not self._seconds or time_ns - self._seconds[-1][0][1] >= NS_PER_S:
            self._seconds.append([])
            self._line = None
        _extend_lower_hull(self._seconds[-1], [(position, time_ns)])
        # A new line each second is enough, unless a point falls below the present one.
        if self._line and time_ns < self._line.time_of(position) - 1000:
            self._line = None

    def restart(self) -> None:
        """Forget the points, and keep the rate."""
        self._seconds.clear()
        self._line = None

    def line(self) -> ClockLine | None:
        """The line under all points that is highest in their middle, where it is anchored."""
        if self._line is None and self._seconds:
            hull = _extend_lower_hull([], (point for second in self._seconds for point in second))
            middle = (hull[0][0] + hull[-1][0]) / 2
            if hull[-1][1] - hull[0][1] >= _SHORTEST_FOR_RATE_S * NS_PER_S:
                after = bisect_right(hull, middle, key=lambda point: point[0])
                (x0, y0), (x1, y1) = hull[after - 1 : after + 1]
                # After a late start the envelope may be one burst, whose slope is not a rate.
                if y1 - y0 > 0 and 0.2 < (rate_hz := (x1 - x0) * NS_PER_S / (y1 - y0)) / self.rate_hz < 5:
                    self.rate_hz, self.measured = rate_hz, True
            time_ns = min(y + (middle - x) / self.rate_hz * NS_PER_S for x, y in hull)
            self._line = ClockLine(middle, time_ns, self.rate_hz)
        return self._line


class ClockMap:
    """The map for a whole run: each moment takes the fit whose window is centred nearest to it."""

    def __init__(self, nominal_rate_hz: float) -> None:
        self._fit = ClockFit(nominal_rate_hz)
        self._segments: list[list[ClockLine]] = []
        self._starts_ns: list[float] = []
        self._first: Arrival = (0, 0)
        self._last: Arrival = (0, 0)
        self._knot_ns = 0
        self._samples = 0.0
        self._elapsed_ns = 0.0

    def add(self, position: int, time_ns: int, starts_segment: bool) -> None:
        if starts_segment or not self._segments:
            self.finish()
            self._segments.append([])
            self._first = position, time_ns
            self._knot_ns = time_ns + (WINDOW_S - _KNOT_EVERY_S) * NS_PER_S
        self._fit.add(position, time_ns)
        self._last = position, time_ns
        if time_ns >= self._knot_ns:
            self._add_knot()

    def finish(self) -> None:
        """End the segment; call it after the last `add`."""
        if self._fit.line() is None:
            return
        self._add_knot()
        self._fit.restart()
        lines = self._segments[-1]
        start_ns = lines[0].time_of(self._first[0])
        self._starts_ns.append(start_ns)
        if self._last[1] - self._first[1] >= _SHORTEST_FOR_RATE_S * NS_PER_S:
            self._samples += self._last[0] - self._first[0]
            self._elapsed_ns += lines[-1].time_of(self._last[0]) - start_ns

    def _add_knot(self) -> None:
        if line := self._fit.line():
            self._segments[-1].append(line)
        self._knot_ns = self._last[1] + _KNOT_EVERY_S * NS_PER_S

    @property
    def measured(self) -> bool:
        return self._fit.measured and self._elapsed_ns > 0

    @property
    def rate_hz(self) -> float:
        return self._samples * NS_PER_S / self._elapsed_ns if self.measured else self._fit.rate_hz

    def position_at(self, time_ns: float) -> float:
        lines = self._segments[max(bisect_right(self._starts_ns, time_ns) - 1, 0)]
        after = bisect_right(lines, time_ns, key=lambda line: line.time_ns)
        nearest = min(lines[max(after - 1, 0) : after + 1], key=lambda line: abs(line.time_ns - time_ns))
        return nearest.position_at(time_ns)
