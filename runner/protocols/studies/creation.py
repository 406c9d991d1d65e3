"""A new study to edit, with its own protocols beside it."""

from pathlib import Path

from runner.protocols.creation import files_read_by, needed_copies, new_path, write_new
from runner.protocols.locations import shipped_paths
from runner.protocols.reading.text_file import read_text
from runner.protocols.schema import STUDY_SCHEMA_FILE, study_schema
from runner.protocols.studies.loader import load_study

_STARTER = Path(__file__).with_name("starter.yaml")


def create_study(name_or_path: str, model: str | None = None) -> list[Path]:
    """Write the study, as a copy of `model` if given, and name each file written. Nothing is overwritten."""
    path, source = new_path(name_or_path, "study"), load_study(model or _STARTER)
    own = [source.protocols[part.number] for part in source.plan.parts if part.source not in shipped_paths()]
    read = [file for protocol in own for file in (protocol.path.resolve(), *files_read_by(protocol))]
    copies = needed_copies(source.path, read, path.parent)
    return write_new(path, read_text(source.path, []), copies, STUDY_SCHEMA_FILE, study_schema())
