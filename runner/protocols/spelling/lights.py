"""The light of each key. The eye also sees a key's neighbours, so they get lights as unlike its own as can be.

All sums here are of whole numbers, so that every computer makes the same keyboard.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from runner.dsp import codes
from runner.protocols.spelling.keyboard import Keyboard

_FIRST_BITS = 60
"""A selection often ends within a second, so it is the start of the codes that must differ."""
_PHASE_STEP = 63
"""In degrees, from one frequency to the next (0.35π; Chen and others 2015)."""


def code_lights(keyboard: Keyboard) -> list[dict[str, Any]]:
    """Modulated Gold codes. None is a shift of another, which could not be told from a delay without calibration."""
    return [{"bits": bits} for bits in _spread_codes(keyboard)]


@cache
def _spread_codes(keyboard: Keyboard) -> list[str]:
    length = next(length for length in codes.GOLD_LENGTHS if length >= max(len(keyboard.labels), 63))
    family = [codes.modulate(code) for code in codes.gold_codes(length)]
    starts = [[int(codes.shift(code, delay)[:_FIRST_BITS], 2) for delay in (0, 1, -1)] for code in family]
    likeness = [
        [max(abs(_FIRST_BITS - 2 * (first[0] ^ bits).bit_count()) for bits in second) for second in starts]
        for first in starts
    ]
    return [family[index] for index in _spread(keyboard, likeness)]


def flicker_lights(keyboard: Keyboard) -> list[dict[str, Any]]:
    """Each key's rank among the frequencies, which themselves depend on the screen."""
    count = len(keyboard.labels)
    return [{"rank": rank, "among": count, "phase": rank * _PHASE_STEP % 360} for rank in _spread_ranks(keyboard)]


@cache
def _spread_ranks(keyboard: Keyboard) -> list[int]:
    count = len(keyboard.labels)
    return _spread(keyboard, [[count // max(abs(a - b), 1) for a in range(count)] for b in range(count)])


def flash_lights(keyboard: Keyboard) -> list[dict[str, Any]]:
    grid = (len(keyboard.rows), keyboard.columns)
    return [{"cell": cell, "grid": grid} for cell in keyboard.cells.values()]


def _spread(keyboard: Keyboard, likeness: Sequence[Sequence[int]]) -> list[int]:
    """For each key one of the lights, of which there may be more. They are swapped for as long as that helps."""
    neighbours, lights = keyboard.neighbours(), list(range(len(likeness)))
    keys = len(neighbours)
    neighbours += [[] for _ in lights[keys:]]
    # The high power makes one close pair worse than many that are a little alike.
    costs = [[max(likeness[a][b], likeness[b][a]) ** 4 for a in lights] for b in lights]

    def cost(*places: int) -> int:
        return sum(costs[lights[place]][lights[other]] for place in places for other in neighbours[place])

    has_helped = True
    while has_helped:
        has_helped = False
        for first in range(keys):
            for second in range(first + 1, len(lights)):
                before = cost(first, second)
                lights[first], lights[second] = lights[second], lights[first]
                if cost(first, second) < before:
                    has_helped = True
                else:
                    lights[first], lights[second] = lights[second], lights[first]
    return lights[:keys]
