"""Where studies are found, and how one is told from a protocol."""

import re
from contextlib import suppress
from pathlib import Path

from runner.core.errors import InputError
from runner.protocols.locations import SUFFIXES, find_protocol, shipped_folder
from runner.protocols.reading.text_file import read_text
from runner.protocols.reading.yaml_tree import parse_yaml

_OWN_KEYS = ("study", "session")
_OWN_KEY_AT_THE_TOP = re.compile(r"^(study|session) *:", re.MULTILINE | re.IGNORECASE)


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted((shipped_folder() / "studies").glob("*.yaml"))}


def find_study(name_or_path: str | Path) -> Path:
    """A bare name is a shipped study if there is one. Anything else is a file, whose `.yaml` may be left out."""
    return (isinstance(name_or_path, str) and shipped_studies().get(name_or_path)) or find_protocol(name_or_path)


def is_study(name_or_path: str | Path) -> bool:
    """True for a faulty study too, so that its faults are not explained as those of a protocol."""
    text = ""
    with suppress(InputError):
        text = read_text(find_study(name_or_path), [])
        if any(key in text.casefold() for key in _OWN_KEYS):
            keys = {key.casefold() for key in parse_yaml(text, "", []).entries}
            return "steps" not in keys and not keys.isdisjoint(_OWN_KEYS)
    return _OWN_KEY_AT_THE_TOP.search(text) is not None


def studies_in(folder: Path) -> list[Path]:
    return sorted(path for suffix in SUFFIXES for path in folder.glob(f"*{suffix}") if is_study(path))
