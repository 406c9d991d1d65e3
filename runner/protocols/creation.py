"""A new protocol to edit, with all that it needs beside it."""

import json
import re
import shutil
from pathlib import Path

from runner.core.errors import InputError
from runner.protocols.grammar import check_name
from runner.protocols.loader import load_protocol
from runner.protocols.locations import SUFFIXES
from runner.protocols.protocol import Protocol
from runner.protocols.schema import SCHEMA_FILE, Schema, protocol_schema

STARTER = Path(__file__).with_name("starter.yaml")
_EDITOR_LINE = "# yaml-language-server:"
_QUOTES = "\"'“”„«‘’‚"
_PLAIN = re.compile(r"\w[\w .-]*")


def create_protocol(name_or_path: str, model: str | None = None) -> list[Path]:
    """Write the protocol, as a copy of `model` if given, and name each file written. Nothing is overwritten."""
    path, source = new_path(name_or_path, "protocol"), load_protocol(model or STARTER)
    copies = needed_copies(source.path, files_read_by(source), path.parent)
    return write_new(path, _renamed(source, path.stem), copies, SCHEMA_FILE, protocol_schema())


def write_new(path: Path, text: str, copies: dict[Path, Path], schema_file: str, schema: Schema) -> list[Path]:
    """Write the text, the files that it reads and the editor's schema, and name each file written."""
    lines = (line for line in text.split("\n") if not line.startswith(_EDITOR_LINE))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write("\n".join([f"{_EDITOR_LINE} $schema={schema_file}", *lines]))
    for copy, original in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, copy)
    if (schema_path := path.with_name(schema_file)).exists():
        return [path, *copies]
    schema_path.write_text(json.dumps(schema, indent=1), encoding="utf-8")
    return [path, *copies, schema_path]


def new_path(name_or_path: str, kind: str) -> Path:
    path = Path(name_or_path if name_or_path.lower().endswith(SUFFIXES) else f"{name_or_path}.yaml")
    try:
        check_name(path.stem if path.suffix else "")
    except ValueError as error:
        raise InputError(f"`{name_or_path}` cannot name a {kind}.", str(error)) from None
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} already exists.", "Choose another name, or edit that file.")
    return path


def files_read_by(protocol: Protocol) -> list[Path]:
    """Its tables, pictures, sounds and other protocols."""
    return [*protocol.parts.paths, *map(Path, protocol.parts.files.values())]


def needed_copies(source: Path, read: list[Path], folder: Path) -> dict[Path, Path]:
    """Each copy with its original, for the files that the source finds below its own folder."""
    home, copies = source.parent.resolve(), {}
    for original in read:
        if not original.is_relative_to(home) or original == source.resolve():
            continue
        copy = folder / original.relative_to(home)
        if not copy.exists():
            copies[copy] = original
        elif copy.read_bytes() != original.read_bytes():
            raise InputError(f"{copy} is not the file that {source} uses.", "Write the copy to another folder.")
    return copies


def _renamed(source: Protocol, name: str) -> str:
    lines = next(iter(source.parts.sources.values())).split("\n")
    # With no `name:`, the file's own name counts.
    if old := source.root.child("name"):
        line, start = lines[old.place.line - 1], old.place.column - 1
        end = start + len(str(old.value)) + 2 * (line[start] in _QUOTES)
        value = name if _PLAIN.fullmatch(name) else json.dumps(name, ensure_ascii=False)
        if (rest := line[end:].lstrip()).startswith("#"):
            rest = f" {rest}".rjust(len(line) - start - len(value))
        lines[old.place.line - 1] = line[:start] + value + rest
    return "\n".join(lines)
