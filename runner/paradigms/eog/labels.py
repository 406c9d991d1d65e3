"""The classes of the EOG paradigm."""

from collections import Counter
from collections.abc import Sequence

from runner.scoring.rules import label_key

SIDES = ("left", "right")
BLINK = "blink"
CALIBRATION_LOOKS = 5
FEWEST_LOOKS = 2


def side_of(label: str) -> str | None:
    """`left` or `right` for a look's label, however it is spelt: `Left` and `look_left` too."""
    key = label_key(label).removeprefix("look")
    return key if key in SIDES else None


def is_blink(label: str) -> bool:
    return label_key(label) == BLINK


def has_both_sides(labels: Sequence[str]) -> bool:
    """Whether these trials are enough to calibrate on."""
    counts = Counter(map(side_of, labels))
    return all(counts[side] >= FEWEST_LOOKS for side in SIDES)
