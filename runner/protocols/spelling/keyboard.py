"""Which keys a keyboard has, where they lie, and which of them type a text."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from runner.core.canvas import Point
from runner.core.errors import suggest
from runner.core.spelling import BACKSPACE, FREE, SPACE
from runner.protocols.limits import MOST_KEYS
from runner.protocols.values import check_label

NAMED_KEYBOARDS = {
    "abc": ("ABCDEFGH", "IJKLMNOP", "QRSTUVWX", "YZ.,?!␣⌫"),
    "qwerty": ("1234567890", "QWERTYUIOP", "ASDFGHJKL⌫", "ZXCVBNM,.␣"),
}

_SPECIAL = {"␣": SPACE, " ": SPACE, SPACE: SPACE, "⌫": BACKSPACE, BACKSPACE: BACKSPACE}
_JOINERS = "\u200c\u200d"
# In screen heights. It fits a screen of 5 to 4, between the typed line and the operator's legend.
_ROOM = (1.24, 0.68)
_MIDDLE_Y = -0.03
_WIDEST_PITCH = 0.28
_KEY_SHARE = 0.8
_NEIGHBOURLY = 1.6
"""In pitches. That takes in the keys across a corner."""

Rows = tuple[tuple[str, ...], ...]


def parse_keyboard(value: object) -> Rows:
    """A name, or rows from the top. A row is a run of signs, or a list of keys, or keys with spaces between them."""
    if isinstance(value, str):
        if value.lower() not in NAMED_KEYBOARDS:
            fix = f"{suggest(value[:100], NAMED_KEYBOARDS)} Or list its rows, as in [ABC, DEF]."
            raise ValueError(f"There is no keyboard `{value[:100]}`. {fix}")
        value = NAMED_KEYBOARDS[value.lower()]
    if not isinstance(value, list | tuple) or not value:
        raise ValueError("This is no keyboard. Write abc, qwerty or a list of rows, as in [ABC, DEF].")
    rows = [_row(row) for row in value]
    counts = Counter(key for row in rows for key in row)
    if twice := next((key for key, count in counts.items() if count > 1), None):
        raise ValueError(f"The key `{twice}` is there twice. Keep one of them.")
    if lacking := [key for key in (SPACE, BACKSPACE) if key not in counts]:
        has_room = len(rows[-1]) + len(lacking) <= max(map(len, rows))
        rows.append([*(rows.pop() if has_room else ()), *lacking])
    if (count := sum(map(len, rows))) > MOST_KEYS:
        raise ValueError(f"This makes {count} keys, and the limit is {MOST_KEYS}. Use fewer.")
    if count == 2:
        raise ValueError("This keyboard has only space and backspace. Add letters.")
    return tuple(map(tuple, rows))


def _row(row: object) -> list[str]:
    if isinstance(row, str):
        row = row.split() if len(row.split()) > 1 or row.lower() in _SPECIAL else signs(row.strip())
    if not isinstance(row, list | tuple) or not row or not all(isinstance(key, str) for key in row):
        raise ValueError("A row is empty, or holds more than keys. Write its signs in quotes, as in 'XYZ.,?'.")
    keys = [_SPECIAL.get(key.lower()) or unicodedata.normalize("NFC", key) for key in row]
    for key in keys:
        if key == FREE:
            raise ValueError(f"`{FREE}` has a meaning of its own in a speller. Write this key in capitals.")
        check_label(key)
    return keys


def signs(text: str) -> list[str]:
    """Each letter with the accents and vowel signs that belong to it."""
    found: list[str] = []
    for character in unicodedata.normalize("NFC", text):
        if found and (unicodedata.category(character).startswith("M") or character in _JOINERS):
            found[-1] += character
        else:
            found.append(character)
    return found


@dataclass(frozen=True)
class Keyboard:
    rows: Rows

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(key for row in self.rows for key in row)

    @property
    def columns(self) -> int:
        return max(map(len, self.rows))

    @cached_property
    def cells(self) -> dict[str, tuple[int, int]]:
        """Each key's row and column."""
        return {key: (top, left) for top, row in enumerate(self.rows) for left, key in enumerate(row)}

    @property
    def key_size(self) -> float:
        return round(_KEY_SHARE * self._pitch, 4)

    @property
    def _pitch(self) -> float:
        return min(_ROOM[0] / self.columns, _ROOM[1] / len(self.rows), _WIDEST_PITCH)

    def position(self, key: str) -> Point:
        """A script that is read from the right starts its rows there."""
        row, column = self.cells[key]
        directions = (unicodedata.bidirectional(label[0]) for label in self.labels)
        sign = 1 if next((way for way in directions if way in ("L", "R", "AL")), "L") == "L" else -1
        x = sign * (column - (self.columns - 1) / 2) * self._pitch
        return round(x, 4), round(_MIDDLE_Y - (row - (len(self.rows) - 1) / 2) * self._pitch, 4)

    def neighbours(self) -> list[list[int]]:
        """For each key, the numbers of those around it."""
        cells = list(self.cells.values())
        return [
            [index for index, (y, x) in enumerate(cells) if 0 < (y - row) ** 2 + (x - column) ** 2 < _NEIGHBOURLY**2]
            for row, column in cells
        ]

    def keys_for(self, text: str) -> tuple[str, ...]:
        """The keys that type a text, the longest key first, and in the other case where the keyboard has only that."""
        rest = " ".join(unicodedata.normalize("NFC", text).split())
        types = {" " if key == SPACE else key: key for key in self.labels if key != BACKSPACE}
        longest_first, keys = sorted(types, key=len, reverse=True), []
        while rest:
            fitting = [typed for typed in longest_first if _alike(rest[: len(typed)], typed)]
            if not fitting:
                raise ValueError(signs(rest)[0])
            typed = next((one for one in fitting if rest.startswith(one) and len(one) == len(fitting[0])), fitting[0])
            keys.append(types[typed])
            rest = rest[len(typed) :]
        return tuple(keys)


def _alike(first: Sequence[str], second: Sequence[str]) -> bool:
    return len(first) == len(second) and all(a.upper() == b.upper() for a, b in zip(first, second, strict=True))
