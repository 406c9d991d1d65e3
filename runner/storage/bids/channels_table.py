"""Channels to `channels.tsv` and back."""

from collections.abc import Sequence
from dataclasses import dataclass

from runner.core.recording import ChannelKind
from runner.formats.bids_events import TsvRow
from runner.storage.bids.tsv import format_tsv

CHANNEL_COLUMNS = ("name", "type", "units", "status")
_KINDS: dict[str, ChannelKind] = {"EEG": "EEG", "EOG": "EOG", "TRIG": "TRIG"}


@dataclass(frozen=True)
class StoredChannel:
    name: str
    kind: ChannelKind
    """As it was recorded."""
    is_bad: bool = False
    """The user has marked it, so it is not scored."""


def format_channels(channels: Sequence[StoredChannel]) -> str:
    rows = [
        {
            "name": channel.name,
            "type": channel.kind,
            "units": None if channel.kind == "TRIG" else "uV",
            "status": "bad" if channel.is_bad else "good",
        }
        for channel in channels
    ]
    return format_tsv(CHANNEL_COLUMNS if any(channel.is_bad for channel in channels) else CHANNEL_COLUMNS[:-1], rows)


def channel_of(row: TsvRow) -> StoredChannel:
    status = row.get("status", "good").casefold()
    if status not in ("good", "bad"):
        raise ValueError(f"The status `{row['status']}` is neither good nor bad.")
    return StoredChannel(row.get("name", ""), _KINDS.get(row.get("type", "").upper(), "MISC"), status == "bad")
