"""A stretch or a channel that a person has marked as bad. It stands in the BIDS tables, where MNE finds it."""

from collections.abc import Sequence
from pathlib import Path

from runner.core.files import move, write_atomically
from runner.core.models import Stored
from runner.core.quantities import format_moment
from runner.core.recording import BAD_REVIEW, BAD_TRIAL, LOST_SAMPLES, PAUSE, Event, Recording
from runner.formats.bids_events import BidsTable, TsvRow, cell_number, plain_event, read_table
from runner.storage.bids.channels_table import CHANNEL_COLUMNS
from runner.storage.bids.events_table import EVENT_COLUMNS
from runner.storage.bids.kept_versions import keep_version
from runner.storage.bids.run_texts import name_key
from runner.storage.bids.stored_run import StoredRun
from runner.storage.bids.tsv import format_tsv, is_as_written


class BadMark(Stored):
    """A channel throughout the run or, with no channel, a stretch of all of them."""

    channel: str | None = None
    onset_s: float = 0.0
    duration_s: float = 0.0

    @classmethod
    def stretch(cls, start_s: float, end_s: float) -> "BadMark":
        """To the millisecond, so that it is still the same one after a spreadsheet has saved it."""
        return cls(onset_s=round(start_s, 3), duration_s=round(round(end_s, 3) - round(start_s, 3), 3))

    @classmethod
    def of(cls, event: Event) -> "BadMark":
        return cls.stretch(event.onset_s, event.end_s)

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    def __str__(self) -> str:
        return (
            f"channel {self.channel}"
            if self.channel
            else f"{format_moment(self.onset_s)} to {format_moment(self.end_s)}"
        )


def marks_of(recording: Recording) -> list[BadMark]:
    return [*(BadMark(channel=name) for name in recording.bad_channels), *map(BadMark.of, recording.bad_stretches)]


def write_mark(run: StoredRun, mark: BadMark, stands: bool, scratch_dir: Path) -> None:
    """Put the mark into its table, or take it out. All else that the user has typed there stays."""
    if mark.channel:
        table = read_table(run.file("channels.tsv"), CHANNEL_COLUMNS)
        columns, rows = [*dict.fromkeys([*table.columns, "status"])], _with_status(table, mark.channel, stands)
    else:
        table = read_table(run.file("events.tsv"), EVENT_COLUMNS)
        columns, rows = table.columns, _with_stretch(table, mark, stands)
    is_typed = not is_as_written(table)
    write_atomically(draft := scratch_dir / table.path.name, format_tsv(columns, rows))
    if is_typed:
        keep_version(run.root, table.path)
    move(draft, table.path)


def _with_status(table: BidsTable, channel: str, is_bad: bool) -> Sequence[TsvRow]:
    status = {"status": "bad" if is_bad else "good"}
    names = [row.get("name", "") for row in table.rows.values()]
    own = channel if channel in names else next(name for name in names if name_key(name) == name_key(channel))
    return [{"status": "good"} | row | (status if row.get("name") == own else {}) for row in table.rows.values()]


def _with_stretch(table: BidsTable, mark: BadMark, stands: bool) -> Sequence[TsvRow]:
    events = zip(table.rows.values(), table.each(plain_event), strict=True)
    rows = [row for row, event in events if not (event and _is_row_of(mark, event))]
    if stands:
        later = (index for index, row in enumerate(rows) if cell_number(row.get("onset", "0")) > mark.onset_s)
        new = {"onset": f"{mark.onset_s}", "duration": f"{mark.duration_s}", "trial_type": BAD_REVIEW}
        rows.insert(next(later, len(rows)), new)
    return rows


def _is_row_of(mark: BadMark, event: Event) -> bool:
    """A mark may lie exactly on a spoiled trial or a pause, whose own row must stay."""
    return event.is_bad and event.label not in (BAD_TRIAL, PAUSE, LOST_SAMPLES) and BadMark.of(event) == mark
