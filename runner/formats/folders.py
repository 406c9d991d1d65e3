"""Which files in a folder are recordings, and whose they are."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from runner.core.errors import InputError
from runner.formats.brainvision import header_beside
from runner.formats.reading import read_head, recognise

# These are taken whatever they hold, so that a damaged one is reported and not passed over.
_RECORDING_SUFFIXES = {
    ".edf",
    ".bdf",
    ".vhdr",
    ".ahdr",
    ".xdf",
    ".fif",
    ".gdf",
    ".set",
    ".arc",
    ".csv",
    ".bin",
    ".p2",
    ".p3",
}
# Beside other recordings, these are more likely sounds, codes or results.
_DOUBTFUL_SUFFIXES = {".wav", ".npy", ".mat"}
_OTHER_SUFFIXES = {
    ".json",
    ".md",
    ".yaml",
    ".yml",
    ".vmrk",
    ".amrk",
    ".fdt",
    ".html",
    ".py",
    ".m",
    ".log",
    ".part",
    ".kept",
}
_SIDECAR = re.compile(
    r"(?:.*_)?(?:events|channels|electrodes|scans|sessions|participants|intervalmarker)\.[tc]sv"
    r"|.*-events\.txt|.*[-_](?:epo|ave|ica|cov|eve|fwd|inv|trans)\.fif"
    r"|(?:readme|license|licence|changes|notes|codes|summary|results|scores)(?:[\W_].*)?(?<!df)(?<!vhdr)"
)
_OTHER_FOLDERS = {"sourcedata", "derivatives", "__macosx", "__pycache__"}
# In a BIDS dataset, these hold a protocol's tables and sounds. Elsewhere they may be the names of conditions.
_BIDS_FOLDERS = {"code", "stimuli"}


def find_recordings(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Each file given, and the recordings below each folder given, once each. Finding none is an error."""
    given = [Path(path) for path in paths]
    found: dict[Path, Path] = {}
    for path in given:
        if not path.exists():
            raise InputError("There is no such file or folder.", "Check the path.", path)
        if len(given) > 1 and path.is_file() and _is_sidecar(path):
            continue  # A shell's `*` brought it.
        for file in _walk(path) if path.is_dir() else [header_beside(path)]:
            found.setdefault(Path(os.path.realpath(file)), file)
    if not found:
        raise InputError(
            "There is no recording here.", "Give a recording, or a folder that holds some.", ", ".join(map(str, given))
        )
    return list(found.values())


def subject_of(path: str | os.PathLike[str]) -> str:
    """`03` for the last `sub-03` in the path, or else the name of the file's folder."""
    full = Path(os.path.normpath(Path(path).absolute()))
    return _entity("sub", full.as_posix()) or full.parent.name or "unknown"


def visit_of(path: Path) -> int | None:
    """2 for the last `ses-02` in the path."""
    label = _entity("ses", path.absolute().as_posix()) or ""
    return int(label) if label.isdecimal() and len(label) < 7 else None


def task_of(path: Path) -> str | None:
    """`rest` for `task-rest` in the file's name."""
    return _entity("task", path.name)


def _entity(key: str, text: str) -> str | None:
    labels: list[str] = re.findall(rf"(?<![^\W_]){key}-([^\W_]+)", text, re.IGNORECASE)
    return labels[-1] if labels else None


def _walk(folder: Path) -> Iterator[Path]:
    try:
        entries = sorted((path for path in folder.iterdir() if path.name[0] not in ".~"), key=_natural_order)
    except OSError as error:
        raise InputError(f"{error.strerror}.", "Make the folder readable, or move it away.", folder) from error
    files = {path for path in entries if not path.is_dir() and _is_recording(path)}
    files = {path for path in files if path.suffix.casefold() not in _DOUBTFUL_SUFFIXES} or files
    skipped = _OTHER_FOLDERS | _BIDS_FOLDERS if folder / "dataset_description.json" in entries else _OTHER_FOLDERS
    for path in entries:
        if not path.is_dir():
            if path in files:
                yield path
        elif path.name.casefold() not in skipped and not folder.resolve().is_relative_to(path.resolve()):
            yield from _walk(path)


def _natural_order(path: Path) -> list[tuple[str, int]]:
    """`run-2` before `run-10`."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]*)", path.name.casefold())]


def _is_sidecar(path: Path) -> bool:
    return path.suffix.casefold() in _OTHER_SUFFIXES or _SIDECAR.fullmatch(path.name.casefold()) is not None


def _is_recording(path: Path) -> bool:
    suffix = path.suffix.casefold()
    if _is_sidecar(path) or header_beside(path) != path:
        return False
    if suffix in _RECORDING_SUFFIXES:
        return True
    try:
        if suffix == ".eeg":  # With no header that names it, it is a damaged recording.
            return not any(os.fsencode(path.name) in read_head(header) for header in path.parent.glob("*.vhdr"))
        return path.is_file() and recognise(read_head(path)) is not None
    except OSError:
        return suffix in (".txt", ".tsv")
