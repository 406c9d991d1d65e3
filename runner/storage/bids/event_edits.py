"""How an `events.tsv` differs from what was written. Added `BAD_` rows count, and any other change is a fault."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from runner.core.errors import RunnerError
from runner.core.recording import BAD_REVIEW, BAD_TRIAL, COMMAND, Event
from runner.formats.bids_events import BidsTable, TsvRow, cell_number, plain_event
from runner.formats.edf.layout import stored_label
from runner.storage.bids.events_table import events_in, is_number_column

_SAME_WITHIN = 5e-4
"""An EDF annotation holds times to 0.1 ms, and a spreadsheet may drop a last digit."""


def added_events(found: BidsTable, written: BidsTable, duration_s: float) -> list[Event]:
    """The user's `BAD_` rows. Rows may be in any order, and columns that were added are passed over."""
    missing, extra = _unmatched(found, written)
    events = dict(zip(extra, replace(found, rows=extra).each(plain_event), strict=True))
    if missing:
        raise _difference(found, missing, extra, written.columns)
    for line, event in events.items():
        if event is None or not event.is_bad:
            raise RunnerError("This row was added, and only `BAD_` rows may be.", place=f"{found.path}:{line}")
    added = list(filter(None, events.values()))
    require_inside(found, added, duration_s)
    return added


def saved_events(found: BidsTable, written: BidsTable, duration_s: float) -> list[Event]:
    """The user's `BAD_` rows that can still be read in a table that is otherwise wrong."""
    missing, extra = _unmatched(found, written)
    own = {(row.get("trial_type"), row.get("sample")) for row in missing}
    events = []
    for row in extra.values():
        with suppress(ValueError):
            event = plain_event(row)
            if event and event.is_bad and 0 <= event.onset_s < duration_s:
                events += [] if (event.label, row.get("sample")) in own else [event]
    return events


def added_stretches(events: Sequence[Event], annotations: Sequence[Event]) -> tuple[Event, ...]:
    """The `BAD_` events that the run's EDF lacks, as that is never written again. A published copy has them too."""
    waiting = sorted((event.onset_s, event.duration_s) for event in annotations if event.is_bad)
    added = []
    # A mark may lie exactly on a recorded stretch, which must then be the one that is matched.
    for event in sorted((event for event in events if event.is_bad), key=lambda event: event.label == BAD_REVIEW):
        near = range(*(bisect_left(waiting, (event.onset_s + side * _SAME_WITHIN,)) for side in (-1, 1)))
        twin = next((at for at in near if abs(waiting[at][1] - event.duration_s) < _SAME_WITHIN), None)
        if twin is None:
            added.append(event)
        else:
            del waiting[twin]
    return tuple(sorted(added, key=lambda event: event.onset_s))


def require_inside(table: BidsTable, events: Sequence[Event], duration_s: float) -> None:
    """A spreadsheet that expects decimal commas turns 3.346667 into 3346667."""
    for event in events:
        times_s = (event.onset_s, event.answer_time_s or 0.0, event.reaction_time_s or 0.0)
        if (latest_s := max(*times_s, 0.0 if event.is_bad else event.duration_s / 2)) > duration_s + 1:
            cause = f"The row of `{event.label}` holds a time of {latest_s:,.0f} s, in a run of {duration_s:.0f} s."
            raise RunnerError(f"{cause} A spreadsheet may have dropped its decimal point.", place=table.path)


def require_annotated(found: BidsTable, annotations: Sequence[Event], duration_s: float) -> None:
    """The check of a run that has no journal: its EDF holds each trial's label and times, and which are not `ok`."""

    def annotation(event: Event, label: str) -> TsvRow:
        return {"onset": f"{event.onset_s}", "duration": f"{event.duration_s}", "trial_type": stored_label(label)}

    events = [event for event in events_in(found) if event.label != COMMAND]
    require_inside(found, events, duration_s)
    columns = ["onset", "duration", "trial_type"]
    written = BidsTable(found.path, columns, dict(enumerate(annotation(event, event.label) for event in annotations)))
    listed = zip(found.rows, found.each(plain_event), strict=True)
    rows = {line: annotation(event, event.label) for line, event in listed if event and event.label != COMMAND}
    added_events(replace(found, rows=rows), written, duration_s)
    unfit = dict(enumerate(annotation(event, BAD_TRIAL) for event in events if event.is_trial and event.status != "ok"))
    for row in _unmatched(replace(found, rows=unfit), written)[1].values():
        raise RunnerError(f"The trial at {row['onset']} s was recorded with the status `ok`.", place=found.path)


def _unmatched(found: BidsTable, written: BidsTable) -> tuple[list[TsvRow], dict[int, TsvRow]]:
    """The written rows that are not found, and by their line the found rows that were not written."""
    waiting = sorted(written.rows.values(), key=_onset_s)
    onsets_s, extra = list(map(_onset_s, waiting)), {}
    for line, row in found.rows.items():
        near = range(*(bisect_left(onsets_s, _onset_s(row) + side * _SAME_WITHIN) for side in (-1, 1)))
        twin = next((at for at in near if not _changed_columns(row, waiting[at], written.columns)), None)
        if twin is None:
            extra[line] = row
        else:
            del waiting[twin], onsets_s[twin]
    return waiting, extra


def _onset_s(row: TsvRow) -> float:
    try:
        return cell_number(row.get("onset", ""))
    except ValueError:
        return -1.0


def _changed_columns(row: TsvRow, written: TsvRow, columns: Sequence[str]) -> list[str]:
    def is_same(column: str) -> bool:
        if row.get(column) == written.get(column):
            return True
        if column in ("confidence", "targets") and column not in row:
            return True  # 0.1.0 kept these only in the journal and the plan
        if column == "role":
            return (row.get(column), written.get(column)) == (None, "free")  # as 0.1.0 wrote it
        with suppress(KeyError, ValueError):
            return is_number_column(column) and abs(cell_number(row[column]) - float(written[column])) < _SAME_WITHIN
        return False

    return [column for column in columns if not is_same(column)]


def _difference(
    found: BidsTable, missing: list[TsvRow], extra: dict[int, TsvRow], columns: Sequence[str]
) -> RunnerError:
    first = missing[0]
    changes = {line: _changed_columns(row, first, columns) for line, row in extra.items()}
    line = min(changes, key=lambda line: len(changes[line]), default=None)
    if line is None or len(extra) < len(missing):
        where = f"`{first.get('trial_type', 'n/a')}` at {_onset_s(first):g} s"
        return RunnerError(f"It lacks {len(missing)} of the run's rows, the first being {where}.", place=found.path)
    column = changes[line][0]
    now, then = extra[line].get(column, "n/a"), first.get(column, "n/a")
    return RunnerError(f"Its `{column}` is `{now}`, but `{then}` was recorded.", place=f"{found.path}:{line}")
