"""The file of `--codes`: one line of `LABEL 0101…` per target."""

import re
from collections import Counter
from pathlib import Path

from runner.core.errors import InputError
from runner.dsp.codes import is_code
from runner.protocols.reading.text_file import read_text

_FORM = "Write one line per target: its label, a space, and one cycle of its code, as in `T1 0110100`."
_SEPARATORS = r"\s,;:=|\[\]\"'“”‘’"
_FIELD = re.compile(f"[^{_SEPARATORS}]+")
_BITS = re.compile("[01]+")
_WHOLE_CODE = re.compile("[01]{7,}")
_SPREADSHEET_NUMBER = re.compile(r"\d[.,]\d+e\+?\d+", re.IGNORECASE)
_MANY_BITS = re.compile(f"(?:[01][{_SEPARATORS}]*){{7}}")
_MEANT_AS_BITS = re.compile(f"{_MANY_BITS.pattern}|[01]{{3}}[^{_SEPARATORS}./-]?[01]{{2}}")


def read_codes(path: Path) -> dict[str, str]:
    """One cycle by label."""
    return parse_codes(read_text(path, warnings=[]), str(path))


def parse_codes(text: str, source: str) -> dict[str, str]:
    """Comments, empty rows, a title, a header and a footer are passed over; a damaged code never is."""
    codes: dict[str, str] = {}
    places: dict[str, str] = {}
    for number, whole_line in enumerate(text.splitlines(), start=1):
        line = re.sub(r"(^|\s)#(\s.*|$)|^\s*#\D.*", "", whole_line)
        place = f"{source}:{number}"
        if (entry := _parse_line(line, place)) is None:
            continue
        label, code = entry
        if codes.get(label, code) != code:
            raise InputError(f"`{label}` already has another code, at {places[label]}.", "Keep one of the two.", place)
        if twin := next((other for other in codes if codes[other] == code and other != label), None):
            raise InputError(f"`{label}` has the same code as `{twin}`.", "Give each target its own code.", place)
        codes[label], places[label] = code, place
    if not codes:
        raise InputError("There is no code in this file.", _FORM, source)
    usual = Counter(map(len, codes.values())).most_common(1)[0][0]
    if odd := next((label for label, code in codes.items() if len(code) != usual), None):
        raise InputError(
            f"The code of `{odd}` has {len(codes[odd])} bits, where others have {usual}.",
            "Give one whole cycle of each. A spreadsheet drops leading zeros unless the column is text.",
            places[odd],
        )
    return codes


def _parse_line(line: str, place: str) -> tuple[str, str] | None:
    if _SPREADSHEET_NUMBER.search(line):
        raise InputError(
            "A spreadsheet has turned this code into a rounded number.",
            "Format the column as text, paste the codes in again, and save.",
            place,
        )
    fields = list(_FIELD.finditer(line := _label_then_code(line)))
    first = len(fields)
    while first > 1 and _BITS.fullmatch(fields[first - 1][0]):
        first -= 1
    # In `Target 1 0110100` and `Target 10,0,1,1,0` the number belongs to the label.
    if len(fields) - first > 1 and _ends_label(line, fields[first:]):
        first += 1
    code = "".join(field[0] for field in fields[first:])
    label = line[fields[0].start() : fields[first - 1].end()] if fields else ""
    if len(code) < 3 or _MANY_BITS.search(label):
        if _MEANT_AS_BITS.search(line):
            raise InputError("This line is not a label followed by only 0 and 1.", _FORM, place)
        return None
    if not is_code(code):
        raise InputError(f"The code of `{label}` never changes, so it evokes nothing.", _FORM, place)
    return label, code


def _label_then_code(line: str) -> str:
    """A table's row without its further columns, and with the label first."""
    cells = [cell for part in re.split("[,;\t]", line) if (cell := part.strip(" \"'"))]
    codes = [cell for cell in cells if _WHOLE_CODE.fullmatch(cell)]
    others = [cell for cell in cells if cell not in codes]
    return f"{others[0]},{codes[0]}" if len(codes) == 1 and others else line


def _ends_label(line: str, fields: list[re.Match[str]]) -> bool:
    """Whether the first of these fields of 0 and 1 is set apart from the rest, by its width or its separator."""
    if len(fields[0][0]) != len(fields[1][0]):
        return len(fields[0][0]) < 4
    before, after = line[fields[0].start() - 1], line[fields[0].end()]
    return before == " " != after and bool(re.match(r"\w", line[fields[0].start() - 2]))
