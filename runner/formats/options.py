"""What the user says of a file that the file does not say itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from runner.core.channels import split_channels
from runner.core.errors import InputError
from runner.core.quantities import parse_seconds

RATE_LIMITS_HZ = (0.01, 1e6)


@dataclass(frozen=True)
class ReadOptions:
    rate_hz: float | None = None
    """Replaces the file's rate. Events stay on their samples."""
    channels: tuple[str, ...] | None = None
    """Names unnamed inputs in order, or chooses among named ones. `OLD=NEW` chooses and renames."""
    labels: tuple[tuple[str, str], ...] = ()
    """(pattern, label) for markers or file names; the first match wins."""
    window_s: tuple[float, float] | None = None
    """A marker with no duration lasts until this window's end."""
    markers: str | None = None
    """The column or channel that holds the labels, by name or by number from 1."""

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not is_rate(self.rate_hz):
            raise InputError(f"--rate {self.rate_hz:g} is not a sampling rate.", "Give it in Hz, as in --rate 256.")

    @classmethod
    def from_flags(
        cls,
        rate: float | None = None,
        channels: str | None = None,
        labels: Sequence[str] | None = None,
        window: str | None = None,
        markers: str | None = None,
    ) -> "ReadOptions":
        return cls(
            rate,
            None if channels is None else split_channels(channels),
            tuple(parse_label(text) for text in labels or ()),
            None if window is None else parse_window(window),
            markers,
        )


AS_IT_IS = ReadOptions()


def is_rate(rate_hz: float) -> bool:
    return RATE_LIMITS_HZ[0] <= rate_hz <= RATE_LIMITS_HZ[1]


def parse_label(text: str) -> tuple[str, str]:
    pattern, _, label = (part.strip() for part in text.rpartition("="))
    if not pattern or not label:
        raise InputError(f"--label {text} is not PATTERN=NAME.", "Write it as --label 1=30Hz or --label 'z*_2_4=T2'.")
    return pattern, label


def parse_window(text: str) -> tuple[float, float]:
    fix = "Give seconds from the trial's onset, as in --window 1:5."
    try:
        start_s, end_s = (parse_seconds(part) for part in text.split(":"))
    except ValueError:
        raise InputError(f"--window {text} is not START:END.", fix) from None
    if not -math.inf < start_s < end_s < math.inf:
        raise InputError(f"--window {text} does not end after it starts.", fix)
    return start_s, end_s
