"""The order of left-to-right and right-to-left text in one line.

These are the implicit rules of Unicode's bidirectional algorithm, without embeddings and bracket pairs.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

T = TypeVar("T")

_CLASSES = {"L": "L", "R": "R", "AL": "R", "EN": "0", "AN": "0", "ES": ".", "CS": ".", "ET": "%", "NSM": "~", "BN": "~"}


def _classes(text: str) -> str:
    return "".join(_CLASSES.get(unicodedata.bidirectional(character), " ") for character in text)


def is_right_to_left(paragraph: str) -> bool:
    """The first letter decides."""
    return re.match("[^L]*?R", _classes(paragraph)) is not None


def levels(line: str, right_to_left: bool) -> list[int]:
    """Each character's depth; odd ones run from right to left."""
    base = "R" if right_to_left else "L"
    classes = re.sub("(.)~+", lambda marked: marked[1] * len(marked[0]), base + _classes(line) + base)
    classes = re.sub(r"%*0+(?:\.0+)*%*", lambda number: "0" * len(number[0]), classes)
    classes = re.sub("L[^R]*", lambda stretch: stretch[0].replace("0", "L"), classes)

    def settle(neutral: re.Match[str]) -> str:
        before, after = (classes[index].replace("0", "R") for index in (neutral.start() - 1, neutral.end()))
        return (before if before == after else base) * len(neutral[0])

    depth = {"L": 2 if right_to_left else 0, "R": 1, "0": 2}
    return [depth[kind] for kind in re.sub("[^LR0]+", settle, classes)[1:-1]]


def left_to_right(runs: Sequence[tuple[int, T]]) -> list[T]:
    """Put runs, each with its level, from the order of reading into that of the screen."""
    ordered = list(runs)
    for level in (2, 1):
        ordered = _reverse_from(level, ordered)
    return [run for _, run in ordered]


def _reverse_from(level: int, runs: list[tuple[int, T]]) -> list[tuple[int, T]]:
    stretches = [(deep, list(stretch)) for deep, stretch in groupby(runs, lambda run: run[0] >= level)]
    return [run for deep, stretch in stretches for run in (stretch[::-1] if deep else stretch)]
