"""The journals of events and of the display: one JSON object a line, after a line with the version."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from runner.storage.documents import require_version
from runner.storage.journal.append_file import AppendFile
from runner.storage.journal.entries import Entry

VERSION = 1


@cache
def _adapter() -> TypeAdapter[Entry]:
    return TypeAdapter(Entry)


def parse_entry(line: bytes) -> Entry | None:
    try:
        return _adapter().validate_json(line)
    except ValidationError:
        return None


class EventsWriter:
    def __init__(self, path: Path, keep_synced: bool = True) -> None:
        self.file = AppendFile(path, keep_synced)
        # A restarted display appends to its old journal, whose last line may be torn.
        self.file.append(b"\n" if path.stat().st_size else b'{"version":%d}\n' % VERSION)

    def write(self, entry: Entry) -> None:
        self.file.append(entry.model_dump_json().encode() + b"\n")

    def close(self) -> None:
        self.file.close()


class EventsReader:
    """Reads a journal, finished or growing, and passes over damaged lines."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._offset = 0

    def read(self) -> Iterator[Entry]:
        """The whole lines that were added since the last call."""
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            file.seek(self._offset)
            for line in file:
                if not line.endswith(b"\n"):
                    return
                if self._offset == 0:
                    self._check_version(line)
                self._offset += len(line)
                if entry := parse_entry(line):
                    yield entry

    def _check_version(self, line: bytes) -> None:
        try:
            version = json.loads(line)["version"]
        except (ValueError, TypeError, KeyError, RecursionError):
            return
        require_version(version, VERSION, self.path)
