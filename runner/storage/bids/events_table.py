"""Events to `events.tsv` and back."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, get_args
from urllib.parse import quote, unquote

from runner.core.recording import Event, Mark, Reply, Respondent, Role, Status, TextSource
from runner.formats.bids_events import BidsTable, TsvRow, cell_number, read_table
from runner.storage.bids.tsv import Cell, format_tsv

_GROUP_PREFIX = "round_"
_CELL_PREFIX = "table_"
_ALWAYS = ("onset", "duration", "trial_type", "sample", "block", "role", "status")
_NUMBERS = ("onset", "duration", "sample", "block", "answer_time", "confidence", "response_time", "selection")
_MEANINGS: dict[str, dict[str, Any]] = {
    "trial_type": {"Description": "The trial's label; BAD_ marks signal to leave out, command an unasked decision."},
    "sample": {"Description": "The sample nearest to the onset, from 0."},
    "block": {"Description": "The trials of one step of the protocol share a block, from 1."},
    "role": {
        "Description": "The trial's part in live decoding.",
        "Levels": {
            "calibrate": "Trains the decoder; never scored.",
            "test": "Decoded during the run.",
            "practice": "Decoded if a decoder is ready; never scored.",
            "free": "The subject chooses, so no answer is right or wrong; never scored.",
        },
    },
    "status": {
        "Description": "Only ok trials are scored.",
        "Levels": {
            "ok": "Shown whole, and recorded with no more than short gaps.",
            "spoiled": "Too many samples were lost, frames were dropped, or the operator marked it bad.",
            "redone": "A later trial replaces it.",
            "cut": "A pause, a skip or the end of the run stopped it.",
        },
    },
    "answer": {"Description": "The live decision, or missed."},
    "answer_time": {"Description": "From the onset until the live decision was known.", "Units": "s"},
    "confidence": {"Description": "How probable the live decoder held its answer to be, from 0 to 1."},
    "response": {"Description": "The subject's first key."},
    "response_time": {"Description": "From the onset until the subject's first key.", "Units": "s"},
    "correct_response": {"Description": "The key that the subject should have pressed."},
    "targets": {"Description": "How many targets were shown together."},
    "spelling": {
        "Description": "Marks a speller's selections, and the commands of free spelling.",
        "Levels": {"copy": "The subject was told which key to type.", "free": "The subject chose the text."},
    },
    "selection": {"Description": "A trial and its marks, such as a speller's flashes, share this number, from 1."},
    "items": {"Description": "What a mark concerns, with spaces between. Inside an item, a space is %20 and % is %25."},
    "question": {"Description": "The name of a question. Its row lasts until it was answered."},
    "reply": {"Description": "The point of the question's scale, or the place of the choice from 1."},
    "reply_choice": {"Description": "The choice, as the protocol words it."},
    "reply_about": {"Description": "The condition that the question concerns."},
    "reply_by": {
        "Description": "Who entered the answer.",
        "Levels": {"subject": "The subject, in their window.", "operator": "The operator, for the subject."},
    },
}
EVENT_COLUMNS = ("onset", "duration", *_MEANINGS)


def _row(event: Event, rate_hz: float) -> dict[str, Cell]:
    return {
        "onset": float(event.onset_s),
        "duration": float(event.duration_s),
        "trial_type": event.label,
        "sample": round(event.onset_s * rate_hz),
        "block": event.block,
        "role": event.role,
        "status": event.status if event.is_trial else None,
        "answer": event.answer,
        "answer_time": event.answer_time_s,
        "confidence": event.confidence,
        "response": event.key,
        "response_time": event.reaction_time_s,
        "correct_response": event.correct_key,
        "targets": event.targets,
        "spelling": event.spelling,
        **(_reply_cells(event.reply) if event.reply else {}),
        **{_GROUP_PREFIX + name: number for name, number in event.groups.items()},
        **{_CELL_PREFIX + name: cell for name, cell in event.cells.items()},
    }


def _reply_cells(reply: Reply) -> dict[str, Cell]:
    return {
        "question": reply.question,
        "reply": f"{reply.number:g}",
        "reply_choice": reply.choice,
        "reply_about": reply.about,
        "reply_by": reply.by,
    }


def _reply_of(row: TsvRow) -> Reply | None:
    if "question" not in row or "reply" not in row:
        return None
    number, by = cell_number(row["reply"]), _choice(row.get("reply_by", "subject"), Respondent)
    return Reply(row["question"], number, row.get("reply_choice"), row.get("reply_about"), by)


def _rows(events: Sequence[Event], rate_hz: float) -> Iterator[tuple[float, dict[str, Cell]]]:
    numbers = count(1)
    for event in sorted(events, key=lambda event: event.onset_s):
        selection = next(numbers) if event.marks else None
        yield event.onset_s, _row(event, rate_hz) | {"selection": selection}
        for mark in event.marks:
            items = " ".join(re.sub(r"[%\s\x00-\x1f\x7f]", lambda found: quote(found[0]), item) for item in mark.items)
            row = _row(Event(mark.onset_s, 0.0, ""), rate_hz)
            yield mark.onset_s, row | {"status": None, "selection": selection, "items": items}


def format_events(events: Sequence[Event], rate_hz: float) -> tuple[str, dict[str, Any]]:
    """The table, and the sidecar that explains its columns."""
    rows = [row for _, row in sorted(_rows(events, rate_hz), key=lambda pair: pair[0])]
    used = [name for row in rows for name, cell in row.items() if cell is not None]
    columns = list(dict.fromkeys([*_ALWAYS, *used]))
    return format_tsv(columns, rows), {name: _meaning(name) for name in columns[2:]}


def _meaning(column: str) -> dict[str, Any]:
    if column.startswith(_CELL_PREFIX):
        return {"Description": "The cell of this name in the trial's row of the protocol's table."}
    return _MEANINGS.get(column, {"Description": "The round of the repeat of this name, from 1."})


def is_number_column(column: str) -> bool:
    return column in _NUMBERS or column.startswith(_GROUP_PREFIX)


def _choice(text: str | None, choices: Any) -> Any:
    if text is not None and text.lower() not in get_args(choices):
        raise ValueError(f"`{text}` is not one of {', '.join(get_args(choices))}.")
    return text and text.lower()


def event_of(row: TsvRow) -> Event:
    def number(column: str) -> float | None:
        return cell_number(row[column]) if column in row else None

    return Event(
        cell_number(row.get("onset", "n/a")),
        number("duration") or 0.0,
        row.get("trial_type", ""),
        role=_choice(row.get("role"), Role),
        status=_choice(row.get("status", "ok"), Status),
        block=int(cell_number(row["block"])) if "block" in row else None,
        groups={
            name.removeprefix(_GROUP_PREFIX): int(cell_number(cell))
            for name, cell in row.items()
            if name.startswith(_GROUP_PREFIX)
        },
        answer=row.get("answer"),
        answer_time_s=number("answer_time"),
        confidence=number("confidence"),
        key=row.get("response"),
        reaction_time_s=number("response_time"),
        correct_key=row.get("correct_response"),
        targets=int(cell_number(row["targets"])) if "targets" in row else None,
        spelling=_choice(row.get("spelling"), TextSource),
        cells={name.removeprefix(_CELL_PREFIX): cell for name, cell in row.items() if name.startswith(_CELL_PREFIX)},
        reply=_reply_of(row),
    )


def events_in(table: BidsTable) -> tuple[Event, ...]:
    """By onset, each with its marks. A row with no label is a mark, a reply or nothing."""
    pairs = sorted(zip(table.each(event_of), table.rows.values(), strict=True), key=lambda pair: pair[0].onset_s)
    marks: dict[str | None, list[Mark]] = {}
    for event, row in pairs:
        if not event.label and "selection" in row:
            items = tuple(map(unquote, row["items"].split(" "))) if "items" in row else ()
            marks.setdefault(row["selection"], []).append(Mark(event.onset_s, items))
    kept = [(event, row) for event, row in pairs if event.label or event.reply]
    return tuple(replace(event, marks=tuple(marks.get(row.get("selection"), ()))) for event, row in kept)


def read_events(path: Path) -> tuple[Event, ...]:
    """What the file says. `StoredRun.events` checks that against the journal."""
    return events_in(read_table(path, EVENT_COLUMNS))
