"""A run's tables and sidecar: read against what was written, and restored from it with the user's edits."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from runner.core.errors import RunnerError
from runner.core.files import write_atomically
from runner.core.recording import Event
from runner.formats.bids_events import BidsTable, parse_table, read_table
from runner.storage.bids.channels_table import CHANNEL_COLUMNS, StoredChannel, channel_of, format_channels
from runner.storage.bids.event_edits import added_events, require_inside, saved_events
from runner.storage.bids.events_table import EVENT_COLUMNS, events_in, format_events
from runner.storage.bids.kept_versions import keep_version
from runner.storage.bids.stored_run import FACTS_KEY
from runner.storage.documents import format_json, read_json

_CHECKED_KEYS = ("SamplingFrequency", "RecordingDuration", "EEGReference", "PowerLineFrequency")


@dataclass(frozen=True)
class RunTexts:
    file: Callable[[str], Path]
    """Gives the path for an ending."""
    written: dict[str, str]
    """By ending."""

    @cached_property
    def _sidecar(self) -> dict[str, Any]:
        return dict(json.loads(self.written["eeg.json"]))

    def events(self) -> tuple[Event, ...]:
        path, duration_s = self.file("events.tsv"), self._sidecar["RecordingDuration"]
        data, written = path.read_bytes(), self._table("events.tsv", EVENT_COLUMNS)
        if data == self.written["events.tsv"].encode():
            return events_in(written)
        found = read_table(path, EVENT_COLUMNS)
        if self._sidecar[FACTS_KEY].get("original_sha256"):
            if self.written["events.tsv"].encode().startswith(data) and _is_cut(data, found):
                raise RunnerError("It ends in the middle of a row, as if it were only half copied.", place=path)
            return imported_events(found, duration_s)
        events = [*events_in(written), *added_events(found, written, duration_s)]
        return tuple(sorted(events, key=lambda event: event.onset_s))

    def channels(self) -> tuple[StoredChannel, ...]:
        written = list(self._table("channels.tsv", CHANNEL_COLUMNS).each(channel_of))
        found = channels_named(self.file("channels.tsv"), [channel.name for channel in written])
        for now, then in zip(found, written, strict=True):
            if now.kind != then.kind:
                cause = f"{now.name} was recorded as {then.kind}. Only a `status` of `bad` leaves a channel out."
                raise RunnerError(cause, place=self.file("channels.tsv"))
        return found

    def check_sidecar(self) -> None:
        """Keys that the user has added are passed over."""
        path = self.file("eeg.json")
        found = read_json(path)
        facts = found[FACTS_KEY] if isinstance(found.get(FACTS_KEY), dict) else {}
        pairs = [(key, found.get(key), self._sidecar.get(key)) for key in _CHECKED_KEYS]
        for key, now, then in [*pairs, *((k, facts.get(k), value) for k, value in self._sidecar[FACTS_KEY].items())]:
            if now != then:
                told = f"is {json.dumps(now)}, but {json.dumps(then)}"
                raise RunnerError(f"Its `{key}` {told if len(told) < 90 else 'is not what'} was recorded.", place=path)

    def restore(self, root: Path, scratch_dir: Path) -> None:
        """Write each file that is wrong or missing, the sidecar last. What was there is kept."""
        steps: dict[str, tuple[Callable[[], object], Callable[[], str]]] = {
            "channels.tsv": (self.channels, self._channels_with_statuses),
            "events.tsv": (self.events, self._events_with_added),
            "events.json": (lambda: read_json(self.file("events.json")), lambda: self.written["events.json"]),
            "eeg.json": (self.check_sidecar, lambda: format_json(read_json(self.file("eeg.json")) | self._sidecar)),
        }
        for ending, (check, with_edits) in steps.items():
            path, text = self.file(ending), self.written[ending]
            if path.exists():
                with suppress(RunnerError):
                    check()
                    continue
                with suppress(RunnerError):
                    text = with_edits()
                keep_version(root, path)
            write_atomically(path, text, scratch_dir)

    def _table(self, ending: str, columns: Sequence[str]) -> BidsTable:
        return parse_table(self.written[ending], columns, self.file(ending))

    def _channels_with_statuses(self) -> str:
        rows = read_table(self.file("channels.tsv"), CHANNEL_COLUMNS).rows.values()
        bad = {name_key(row.get("name", "")) for row in rows if row.get("status", "").casefold() == "bad"}
        written = self._table("channels.tsv", CHANNEL_COLUMNS).each(channel_of)
        return format_channels([replace(channel, is_bad=name_key(channel.name) in bad) for channel in written])

    def _events_with_added(self) -> str:
        found, written = read_table(self.file("events.tsv"), EVENT_COLUMNS), self._table("events.tsv", EVENT_COLUMNS)
        added = saved_events(found, written, self._sidecar["RecordingDuration"])
        return format_events([*events_in(written), *added], self._sidecar["SamplingFrequency"])[0]


def imported_events(found: BidsTable, duration_s: float) -> tuple[Event, ...]:
    """Another program's markers are the user's to correct, so any edit counts that can be meant."""
    if "trial_type" not in found.columns:
        raise RunnerError("There is no column `trial_type`.", place=found.path)
    events = events_in(found)
    require_inside(found, events, duration_s)
    return events


def channels_named(path: Path, names: Sequence[str]) -> tuple[StoredChannel, ...]:
    """The table's channels in the signal's order, however its rows were sorted."""
    found = list(read_table(path, CHANNEL_COLUMNS).each(channel_of))
    if sorted(channel.name for channel in found) == sorted(names):
        return tuple(sorted(found, key=lambda channel: names.index(channel.name)))
    by_key = {name_key(channel.name): channel for channel in found}
    if len(by_key) != len(found) or Counter(by_key.keys()) != Counter(map(name_key, names)):
        listed = ", ".join(channel.name for channel in found) or "no channel"
        raise RunnerError(f"It names {listed}, but {', '.join(names)} was recorded.", place=path)
    return tuple(replace(by_key[name_key(name)], name=name) for name in names)


def name_key(name: str) -> str:
    """A spreadsheet saves the channel `01` as `1`."""
    return name.casefold().lstrip("0")


def _is_cut(data: bytes, table: BidsTable) -> bool:
    return not data.endswith(b"\n") and (
        not table.rows or data.rpartition(b"\n")[2].count(b"\t") < len(table.columns) - 1
    )
