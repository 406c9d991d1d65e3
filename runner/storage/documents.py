"""JSON files that carry a version."""

import json
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from runner.core.encodings import guess_encoding
from runner.core.errors import RunnerError
from runner.core.files import write_atomically
from runner.core.models import Stored
from runner.storage.journal.checksums import has_checksum, without_checksum

Document = TypeVar("Document", bound=Stored)

_RESTORE = "Undo any edit of it, or restore it from a backup."


def require_version(found: object, known: int, place: Path) -> None:
    if isinstance(found, int) and found > known:
        raise RunnerError(f"This is format {found}, from a newer eeg-runner.", "Upgrade eeg-runner.", place)


def read_json(path: Path) -> dict[str, Any]:
    data = path.read_bytes()
    if has_checksum(data) and not (data := without_checksum(data) or b""):
        raise RunnerError("The file does not match its checksum.", _RESTORE, path)
    try:
        content = json.loads(data.decode(guess_encoding(data), "replace"))
    except (ValueError, RecursionError) as error:
        cause = f"This is not valid JSON: {error}." if data.strip() else "The file is empty."
        raise RunnerError(cause, _RESTORE, path) from error
    if not isinstance(content, dict):
        raise RunnerError("This is not a JSON object.", _RESTORE, path)
    return content


def parse_document(content: Any, model: type[Document], place: Path) -> Document:
    if isinstance(content, dict):
        require_version(content.get("version"), model.model_fields["version"].default, place)
    try:
        return model.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        raise RunnerError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}.", _RESTORE, place) from error


def read_document(path: Path, model: type[Document]) -> Document:
    return parse_document(read_json(path), model, path)


def write_document(path: Path, document: Stored) -> None:
    write_atomically(path, document.model_dump_json(indent=1) + "\n")


def format_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"
