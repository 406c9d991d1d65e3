"""The journals of events and of the display: one checksummed JSON object a line, the version first."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from runner.storage.documents import require_version
from runner.storage.journal.append_file import AppendFile
from runner.storage.journal.checksums import has_checksum, with_checksum, without_checksum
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
        self.file.append(b"\n" if path.stat().st_size else with_checksum(b'{"version":%d}' % VERSION) + b"\n")

    def write(self, entry: Entry) -> None:
        self.file.append(with_checksum(entry.model_dump_json().encode()) + b"\n")

    def close(self) -> None:
        self.file.close()


class EventsReader:
    """Reads a journal, finished or growing, and passes over damaged lines."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lost_lines = 0
        self._offset = 0
        self._has_checksums = False

    def read(self) -> Iterator[Entry]:
        """The whole lines that were added since the last call."""
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            file.seek(self._offset)
            for line in file:
                if not line.endswith(b"\n"):
                    return
                is_first = self._offset == 0
                self._offset += len(line)
                self._has_checksums = self._has_checksums or has_checksum(line)
                text = (without_checksum(line) or b"") if self._has_checksums else line
                if entry := parse_entry(text):
                    yield entry
                elif is_first and b'"kind"' not in line:
                    self._check_version(text)
                elif line.strip() and not (self._has_checksums and text):  # A later release may add kinds.
                    self.lost_lines += 1

    def _check_version(self, line: bytes) -> None:
        try:
            version = json.loads(line)["version"]
        except (ValueError, TypeError, KeyError, RecursionError):
            return
        require_version(version, VERSION, self.path)
