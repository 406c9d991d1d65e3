"""How a table writes time: a rate above the numbers, a column's unit, and dates and times of day."""

import re
from collections.abc import Mapping

import numpy as np

from runner.core.arrays import FloatArray

_STATED_RATE = re.compile(
    r"(?<![a-z])(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling(?=:)|s?rate|sfreq|fs|time(?=:[\d.]+hz))"
    r"(?:\s*[(\[]hz[)\]])?(?:\.{2,})?[\s:=,;\"]+(?:eeg_)?(\d+(?:[.,]\d+)?)(?![\d./-])\s*(khz)?",
    re.IGNORECASE,
)
_SECONDS_PER = {
    r"s|secs?|seconds?": 1.0,
    r"ms|msecs?|millis(?:econds?)?": 1e-3,
    r"[uμ]s|usecs?|micros(?:econds?)?": 1e-6,
    r"ns|nanos(?:econds?)?": 1e-9,
    r"mins?|minutes?": 60.0,
    r"h|hours?": 3600.0,
}
_TIME_OF_DAY = re.compile(
    r"(?:(.*?)[\sT_'])??(?:(\d{1,2}):)?(\d\d?):(\d\d)(?:[.,:](\d{1,9}))?\s*([AP]M|Z|[-+][\d:]+|\w+)?'?"
)
_DAY_S = 86_400


def stated_rate(preamble: str) -> float | None:
    found = _STATED_RATE.search(preamble)
    return None if found is None else float(found[1].replace(",", ".")) * (1000 if found[2] else 1)


def seconds_per(name: str) -> float | None:
    """The unit in which a name such as `time_ms` ends."""
    last = re.split(r"[\s_.]", name.strip().casefold())[-1]
    return next((unit_s for pattern, unit_s in _SECONDS_PER.items() if re.fullmatch(pattern, last)), None)


def written_times(words: Mapping[int, str], rows: int) -> FloatArray | None:
    """Seconds, for a column such as `22:13:20.004`, with or without a date. None for any other text.

    Dates are written in too many orders to be read, so another date counts as the next day.
    """
    if 2 * len(words) <= rows or not _TIME_OF_DAY.fullmatch(words[max(words)][:60]):
        return None
    times_s, day, last_date, turn_s = np.full(rows, np.nan), 0, None, _DAY_S
    for row in sorted(words):
        if found := _TIME_OF_DAY.fullmatch(words[row][:60]):
            date, hours, minutes, seconds, fraction, suffix = found.groups()
            day += last_date not in (None, date)
            last_date, hour = date, int(hours or 0)
            hour = hour % 12 + (12 if suffix == "PM" else 0) if suffix in ("AM", "PM") else hour
            turn_s = _DAY_S if hours else 3600  # Excel shows only minutes and seconds.
            times_s[row] = day * _DAY_S + hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")
    known = np.isfinite(times_s)
    turns = np.cumsum(np.diff(times_s[known], prepend=-np.inf) < 60 - turn_s)
    times_s[known] += turns * turn_s
    return times_s
