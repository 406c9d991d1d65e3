"""`written.json`: what was written of a run, kept beside its journals so that any later change shows."""

import json
import zlib
from collections.abc import Iterable
from pathlib import Path

from runner.core.files import write_atomically
from runner.core.models import Stored
from runner.core.recording import Event
from runner.storage.documents import require_version
from runner.storage.journal.checksums import with_checksum, without_checksum

RECEIPT = "written.json"


class Receipt(Stored):
    version: int = 1
    uid: str
    name: str
    texts: dict[str, str]
    """Each file but the signal's, by the ending of its name."""
    signal_crc: int
    journal_crcs: dict[str, int] = {}
    """By the journal's name."""


def file_crc(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while piece := file.read(1 << 20):
            crc = zlib.crc32(piece, crc)
    return crc


def trials_crc(events: Iterable[Event]) -> int:
    """Of what an EDF cannot hold. A published copy has no receipt, so its sidecar states this and the signal's CRC."""
    cells = [
        [
            e.label,
            e.role,
            e.status,
            e.block,
            e.answer,
            e.key,
            e.correct_key,
            e.reaction_time_s,
            e.reply and e.reply.number,
        ]
        for e in events
        if e.is_trial or e.reply
    ]
    return zlib.crc32(json.dumps(cells).encode())


def read_receipt(folder: Path) -> Receipt | None:
    """None for a run of 0.1.0, and where it is damaged. The journals can then tell the same, only more slowly."""
    try:
        receipt = Receipt.model_validate_json(without_checksum((folder / RECEIPT).read_bytes()) or b"")
    except (OSError, ValueError):
        return None
    require_version(receipt.version, Receipt.model_fields["version"].default, folder / RECEIPT)
    return receipt


def write_receipt(folder: Path, receipt: Receipt) -> None:
    write_atomically(folder / RECEIPT, with_checksum(receipt.model_dump_json().encode()) + b"\n")


def changed_journals(folder: Path, receipt: Receipt) -> list[Path]:
    """Those that are missing, or are not what the run was exported from."""
    crcs = {folder / name: crc for name, crc in receipt.journal_crcs.items()}
    return [path for path, crc in crcs.items() if not path.is_file() or file_crc(path) != crc]
