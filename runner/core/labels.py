"""What a label says, when two spellings of it are the same, and how a name is spelt in a file's name."""

import re
import unicodedata
from fnmatch import fnmatchcase

_FREQUENCY = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)[\s_-]*hz(?![a-z])", re.IGNORECASE)


def label_key(label: str) -> str:
    """The form in which `Eyes open`, `eyes-open` and `eyes_open` are equal."""
    return re.sub(r"[\s_]+|(?<=\w)-", "", label.casefold())


def names_level(typed: str, level: str) -> bool:
    """In any spelling of it, or as a pattern such as `red*`."""
    return label_key(typed) == label_key(level) or ("*" in typed and fnmatchcase(label_key(level), label_key(typed)))


def column_key(name: str) -> str:
    """The form in which the headings `Correct key` and `correct_key` are equal."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def named_frequency_hz(label: str) -> float | None:
    """The frequency in a label such as `13Hz`, `8,57 hz` or `LED_13Hz`."""
    found = _FREQUENCY.findall(label)
    return (float(found[0].replace(",", ".")) or None) if len(found) == 1 else None


def bids_label(name: str) -> str:
    """A label in a file's name holds only ASCII letters and digits."""
    return re.sub("[^0-9A-Za-z]", "", unicodedata.normalize("NFKD", name))


def task_label(name: str) -> str:
    # A name in another script has no ASCII to keep, and still needs a label of its own.
    return bids_label(name)[:40] or f"x{name.encode().hex()[:24]}"
