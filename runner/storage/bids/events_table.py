"""Events to `events.tsv` and back."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

from runner.core.errors import RunnerError
from runner.core.quantities import parse_number
from runner.core.recording import Event, Role, Status
from runner.storage.bids.tsv import Cell, format_tsv, read_tsv

_GROUP_PREFIX = "round_"
_CELL_PREFIX = "table_"
_ALWAYS = ("onset", "duration", "trial_type", "sample", "block", "role", "status")
_MEANINGS: dict[str, dict[str, Any]] = {
    "trial_type": {"Description": "The trial's label; BAD_ marks signal to leave out, command an unasked decision."},
    "sample": {"Description": "The sample nearest to the onset, from 0."},
    "block": {"Description": "The trials of one step of the protocol share a block, from 1."},
    "role": {
        "Description": "The trial's part in live decoding.",
        "Levels": {"calibrate": "Trains the decoder; never scored.", "test": "Decoded during the run."},
    },
    "status": {
        "Description": "Only ok trials are scored.",
        "Levels": {
            "ok": "Shown and recorded whole.",
            "spoiled": "Samples were lost, frames were dropped, or the operator marked it bad.",
            "redone": "A later trial replaces it.",
            "cut": "A pause, a skip or the end of the run stopped it.",
        },
    },
    "answer": {"Description": "The live decision, or missed."},
    "answer_time": {"Description": "From the onset until the live decision was known.", "Units": "s"},
    "response": {"Description": "The subject's first key."},
    "response_time": {"Description": "From the onset until the subject's first key.", "Units": "s"},
    "correct_response": {"Description": "The key that the subject should have pressed."},
}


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
        "response": event.key,
        "response_time": event.reaction_time_s,
        "correct_response": event.correct_key,
        **{_GROUP_PREFIX + name: number for name, number in event.groups.items()},
        **{_CELL_PREFIX + name: cell for name, cell in event.cells.items()},
    }


def format_events(events: Sequence[Event], rate_hz: float) -> tuple[str, dict[str, Any]]:
    """The table, and the sidecar that explains its columns."""
    rows = [_row(event, rate_hz) for event in sorted(events, key=lambda event: event.onset_s)]
    used = [name for row in rows for name, cell in row.items() if cell is not None]
    columns = list(dict.fromkeys([*_ALWAYS, *used]))
    return format_tsv(columns, rows), {name: _meaning(name) for name in columns[2:]}


def _meaning(column: str) -> dict[str, Any]:
    if column.startswith(_CELL_PREFIX):
        return {"Description": "The cell of this name in the trial's row of the protocol's table."}
    return _MEANINGS.get(column, {"Description": "The round of the repeat of this name, from 1."})


def _choice(text: str | None, choices: Any) -> Any:
    if text is not None and text.lower() not in get_args(choices):
        raise ValueError(f"`{text}` is not one of {', '.join(get_args(choices))}.")
    return text and text.lower()


def _event(row: dict[str, str]) -> Event:
    def number(column: str) -> float | None:
        return parse_number(row[column]) if column in row else None

    return Event(
        parse_number(row.get("onset", "n/a")),
        number("duration") or 0.0,
        row.get("trial_type", ""),
        role=_choice(row.get("role"), Role),
        status=_choice(row.get("status", "ok"), Status),
        block=int(parse_number(row["block"])) if "block" in row else None,
        groups={
            name.removeprefix(_GROUP_PREFIX): int(parse_number(cell))
            for name, cell in row.items()
            if name.startswith(_GROUP_PREFIX)
        },
        answer=row.get("answer"),
        answer_time_s=number("answer_time"),
        key=row.get("response"),
        reaction_time_s=number("response_time"),
        correct_key=row.get("correct_response"),
        cells={name.removeprefix(_CELL_PREFIX): cell for name, cell in row.items() if name.startswith(_CELL_PREFIX)},
    )


def read_events(path: Path) -> tuple[Event, ...]:
    events = []
    for line, row in enumerate(read_tsv(path) if path.exists() else [], 2):
        try:
            events.append(_event(row))
        except ValueError as error:
            raise RunnerError(
                str(error), "Mend that row, and keep tabs between the columns.", f"{path}:{line}"
            ) from error
    return tuple(events)
