"""Keeping users' text from steering a terminal or breaking a line."""

import re
from typing import Any, TextIO

# All but the tab and the line ends, which tables and progress lines need.
CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n|\Z)")


def one_line(text: str) -> str:
    return " ".join(CONTROLS.sub(" ", text).split())


class HarmlessOutput:
    """A stream that spells control characters out. They are spelt as in JSON, which so keeps its values."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
