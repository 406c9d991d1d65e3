"""Where protocols are found."""

from pathlib import Path

from runner.core.errors import suggest
from runner.protocols.reading.faults import Fault, FaultyInput, Place
from runner.protocols.reading.text_file import is_file, missing_file, path_from

SUFFIXES = (".yaml", ".yml")
FIRST_PROTOCOL = "eyes"
"""The one to offer a new user: it is short, and does not flicker."""


def shipped_folder() -> Path:
    """Inside the package in a wheel, and at the root of a checkout."""
    packaged = Path(__file__).parent / "shipped"
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "protocols"


def shipped_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped_folder().glob("*.yaml"), key=lambda path: path.stem)}


def find_protocol(name_or_path: str | Path, folder: Path = Path(), named_at: Place | None = None) -> Path:
    """A bare name is a shipped protocol if there is one. Anything else is a file, whose `.yaml` may be left out."""
    name, shipped = str(name_or_path), shipped_paths()
    if isinstance(name_or_path, str) and name in shipped:
        return shipped[name]
    path = path_from(folder, name)
    for candidate in (path, *(Path(f"{path}{suffix}") for suffix in SUFFIXES)):
        if is_file(candidate):
            return candidate
    if path.suffix or path.name != name:
        raise FaultyInput(missing_file(path, named_at))
    near = suggest(name[:100], [*shipped, *(file.name for file in folder.glob("*.yaml"))])
    raise FaultyInput(Fault(named_at, f"There is no shipped protocol or file `{name}`.", near))
