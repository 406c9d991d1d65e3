"""Reading text as editors and spreadsheets save it."""

import re
from pathlib import Path

from runner.core.encodings import LEGACY, guess_encoding
from runner.core.errors import suggest
from runner.protocols.limits import MOST_BYTES, MOST_LINES
from runner.protocols.reading.faults import Fault, FaultyInput, Place

_NOT_TEXT = {b"PK\x03\x04": "a Word or Excel file", b"\xd0\xcf\x11\xe0": "a Word or Excel file", b"{\\rtf": "rich text"}
_LINE_END = re.compile("\r\n|[\r\x85\u2028\u2029]")


def read_text(path: Path, warnings: list[Fault], named_at: Place | None = None) -> str:
    """The file's text with `\\n` between its lines. `named_at` is where another file asks for it."""
    place = Place(str(path))
    if not is_file(path):
        raise FaultyInput(missing_file(path, named_at))
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise FaultyInput(Fault(place, f"{error.strerror}.", "Check that you may read the file.")) from error
    if len(data) > MOST_BYTES:
        raise FaultyInput(Fault(place, f"The file is larger than the limit of {MOST_BYTES:,} bytes.", "Split it."))
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise FaultyInput(Fault(place, f"This is {kind}.", "Save it as plain text, or a table as CSV, in UTF-8."))
    text = _decode(data, place, warnings)
    if "\0" in text:
        raise FaultyInput(Fault(place, "This is not a text file.", "Save it as plain text, in UTF-8."))
    text = _LINE_END.sub("\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    if text.count("\n") > MOST_LINES:
        raise FaultyInput(Fault(place, f"The file is longer than the limit of {MOST_LINES:,} lines.", "Split it."))
    return text


def path_from(folder: Path, name: str) -> Path:
    """A path as a protocol gives it, with either kind of slash."""
    return folder / name.replace("\\", "/")


def is_file(path: Path) -> bool:
    """False also for a name that no file can have."""
    try:
        return path.is_file()
    except OSError:
        return False


def missing_file(path: Path, named_at: Place | None) -> Fault:
    try:
        near = suggest(path.name, [other.name for other in path.parent.iterdir() if other.is_file()])
    except (OSError, ValueError):
        near = ""
    whence = " A path starts from the protocol's own folder." if named_at else ""
    fix = near if near.startswith("Did") else f"Check its name and its folder.{whence}"
    return Fault(named_at, f"There is no file {path}.", fix)


def _decode(data: bytes, place: Place, warnings: list[Fault]) -> str:
    # The line end keeps a last lone byte from passing for the start of a UTF-8 character.
    encoding = guess_encoding(data + b"\n")
    text = data.decode(encoding, "replace")
    if encoding == LEGACY:
        lines = text.split("\n")
        number, line = next((number, line) for number, line in enumerate(lines, 1) if not line.isascii())
        column = next(column for column, letter in enumerate(line, 1) if not letter.isascii())
        cause = "The file is not UTF-8, so it was read as Western European (Windows-1252)."
        fix = "If a letter looks wrong here, save the file as UTF-8."
        warnings.append(Fault(Place(place.file, number, column, line), cause, fix))
    return text
