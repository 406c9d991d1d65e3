"""`participants.tsv`. What the user types there counts, and stays."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from runner.core.encodings import LEGACY, guess_encoding
from runner.core.errors import RunnerError
from runner.core.files import remove_tree, write_atomically
from runner.core.labels import bids_label
from runner.formats.bids_events import BidsTable, TsvRow, cell_number, read_table
from runner.storage.bids.kept_versions import keep_version
from runner.storage.bids.names import lookalike
from runner.storage.bids.tsv import format_tsv, is_as_written
from runner.storage.documents import format_json
from runner.storage.subjects import TRAITS, Subject, read_record

PARTICIPANTS = "participants.tsv"
ID = "participant_id"
COLUMNS = (ID, *TRAITS)
GROUP = "group"
"""A column only where some subject has one."""
_OWN = (*TRAITS, GROUP)
OLDEST = 89
"""BIDS caps ages, as a higher one could tell who the subject is."""

_MEANINGS: dict[str, Any] = {
    "age": {"Description": "Age at the latest visit.", "Units": "year"},
    "sex": {"Description": "As the subject reports it.", "Levels": {s: s for s in ("female", "male", "other")}},
    "handedness": {
        "Description": "As the subject reports it.",
        "Levels": {hand: hand for hand in ("left", "right", "ambidextrous")},
    },
    "vision": {
        "Description": "As the subject reports it.",
        "Levels": {"normal": "normal", "corrected": "with glasses or lenses", "impaired": "not fully corrected"},
    },
}
_INITIALS = {trait: {level[0]: level for level in _MEANINGS[trait]["Levels"]} for trait in TRAITS[1:]}


def read_participants(root: Path) -> BidsTable:
    path = root / PARTICIPANTS
    if not path.exists():
        return BidsTable(path, [], {})
    is_legacy = guess_encoding(path.read_bytes()) == LEGACY
    records = map(read_record, root.glob("sourcedata/sub-*/")) if is_legacy else ()
    return read_table(path, COLUMNS, {record.group for record in records if record.group})


def is_row_of(row: TsvRow, label: str) -> bool:
    """`01` and `Sub-1` mean `sub-01` too, as no two codes of a dataset look alike."""
    return lookalike(re.sub("(?i)^sub[-_ ]?", "", row.get(ID, ""))) == lookalike(label)


def row_of(table: BidsTable, label: str) -> TsvRow | None:
    rows = table.rows.values()
    return next((row for row in rows if row.get(ID) == f"sub-{label}"), None) or next(
        (row for row in rows if is_row_of(row, label)), None
    )


def as_corrected(subject: Subject, table: BidsTable) -> Subject:
    """With the traits that the table gives. One that the record cannot hold, such as `left-ish`, is left unknown."""
    row = row_of(table, bids_label(subject.code))
    own = _cells(subject)
    changed = [trait for trait in _OWN if row and trait in table.columns and row.get(trait) != own.get(trait)]
    return subject.model_copy(update={trait: _trait(trait, (row or {}).get(trait, "")) for trait in changed})


def _trait(trait: str, cell: str) -> object:
    if trait == GROUP:
        return cell or None
    with suppress(ValueError, ValidationError):
        value = int(cell_number(cell)) if trait == "age" else _INITIALS[trait].get(cell.lower(), cell.lower())
        return getattr(Subject.model_validate({"code": "", trait: value}), trait)
    return None


def _cells(subject: Subject) -> TsvRow:
    values = subject.model_dump(include=set(_OWN)) | {"age": subject.age and min(subject.age, OLDEST)}
    return {trait: str(value) for trait, value in values.items() if value is not None}


def changed_cells(subject: Subject, *earlier: Subject) -> dict[str, str]:
    """The traits that differ from each of these records; an empty cell for one that is no longer known."""
    cells = _cells(subject)
    return {t: cells.get(t, "") for t in _OWN if all(_cells(other).get(t) != cells.get(t) for other in earlier)}


def write_participants(
    root: Path, subjects: Sequence[Subject], changes: Mapping[str, TsvRow], scratch_dir: Path
) -> None:
    """List who has a run, and whom the user has listed. `changes` holds new cells, by the subject's label."""
    try:
        table = read_participants(root)
        is_plain = not table.columns or is_as_written(table)
    except RunnerError:
        table, is_plain = BidsTable(root / PARTICIPANTS, [], {}), False
    others, rows = list(table.rows.values()), []
    for subject in subjects:
        label, own = bids_label(subject.code), _cells(subject)
        typed = row_of(table, label)
        others = [row for row in others if row is not typed]
        row = {trait: cell for trait, cell in own.items() if not typed or trait not in table.columns}
        row |= (typed or {}) | changes.get(label, {}) | {ID: f"sub-{label}"}
        if (root / row[ID]).is_dir() or (typed and row != own | {ID: row[ID]}):
            rows.append(row)
    rows += others
    columns = list(dict.fromkeys([*COLUMNS, *table.columns, *(name for row in rows for name in row)]))
    text, sidecar, meanings = format_tsv(columns, rows), root / "participants.json", format_json(_MEANINGS)
    with_group = format_json(_MEANINGS | {GROUP: {"Description": "The subject's group in the study."}})
    if not is_plain:
        keep_version(root, table.path)
    if not rows:  # The validator objects to an empty list.
        remove_tree(table.path)
        if sidecar.exists() and sidecar.read_bytes() in (meanings.encode(), with_group.encode()):
            remove_tree(sidecar)
        return
    if not table.path.exists() or table.path.read_bytes() != text.encode():
        write_atomically(table.path, text, scratch_dir)
    if not sidecar.exists() or (GROUP in columns and sidecar.read_bytes() == meanings.encode()):
        write_atomically(sidecar, with_group if GROUP in columns else meanings, scratch_dir)
