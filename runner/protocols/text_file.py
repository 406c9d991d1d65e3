"""Reading text as editors and spreadsheets save it."""

import codecs
import re
from pathlib import Path

from runner.core.errors import suggest
from runner.protocols.faults import Fault, FaultyInput, Place
from runner.protocols.limits import MOST_BYTES, MOST_LINES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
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
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise FaultyInput(Fault(place, "This is not a text file.", "Save it as plain text, in UTF-8.")) from error
        text = data.decode("cp1252", "replace")
        lines = text[: error.start].split("\n")
        first = Place(place.file, len(lines), len(lines[-1]) + 1, text.split("\n")[len(lines) - 1])
        cause = "The file is not UTF-8, so it was read as Western European (Windows-1252)."
        warnings.append(Fault(first, cause, "If a letter looks wrong here, save the file as UTF-8."))
        return text
