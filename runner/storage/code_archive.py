"""`code/`: each study and protocol as it was run, in a folder from which it runs again.

The user may edit or delete it. What was run stands in the run's own `code.json`, from which it is written again.
A published run has no such record. `code/contents.json` says what it was made from, by its fingerprint.
"""

import shutil
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath

from pydantic import field_validator

from runner.core.errors import RunnerError
from runner.core.files import move, remove_tree
from runner.core.models import Stored
from runner.protocols.bundle import Bundle, BundledFile, bundle_plan
from runner.storage.bids.receipt import file_crc
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.documents import read_document, write_document
from runner.storage.journal.run_folder import RunFolder

CODE = "code"
CONTENTS = f"{CODE}/contents.json"
_RECORD = "code.json"


class _KeptFile(Stored):
    place: str
    text: str | None = None
    crc: int | None = None
    """Of a picture or a sound, which lies in the run's `files/` or in `code/`."""
    is_outside: bool = False

    @field_validator("place")
    @classmethod
    def _inside(cls, place: str) -> str:
        if PureWindowsPath(place).anchor or ".." in PureWindowsPath(place).parts:
            raise ValueError("this path leads out of its folder")
        return place


class _KeptBundle(Stored):
    main: str
    files: tuple[_KeptFile, ...]
    settings: dict[str, str] = {}


class _CodeRecord(Stored):
    version: int = 1
    bundles: tuple[_KeptBundle, ...]


class _Listed(_KeptBundle):
    """It holds no text, so that what is deleted from `code/` is gone."""

    fingerprints: tuple[str, ...] = ()


class _Contents(Stored):
    version: int = 1
    bundles: tuple[_Listed, ...] = ()


def archive_run(dataset: Dataset, folder: RunFolder, bundles: Sequence[Bundle]) -> None:
    """Note what a run is made from: its protocol, and its study. Call it inside `dataset.writing()`."""

    def kept(place: str, file: BundledFile) -> _KeptFile:
        if isinstance(file.content, str):
            return _KeptFile(place=place, text=file.content, is_outside=file.is_outside)
        return _KeptFile(place=place, crc=_crc(file.content), is_outside=file.is_outside)

    record = [
        _KeptBundle(main=each.main, files=tuple(map(kept, each.files, each.files.values())), settings=each.settings)
        for each in bundles
    ]
    write_document(folder.path / _RECORD, _CodeRecord(bundles=tuple(record)))
    for bundle in bundles:
        with suppress(OSError):  # It must stop no run, and `recover` writes it later.
            keep_bundle(dataset.root, bundle, dataset.scratch_dir)


def bundles_of(dataset: Dataset, folder: RunFolder) -> Iterator[Bundle]:
    """The run's protocol and then its study. There is none for an imported run, nor for a resumed one."""
    if (folder.path / _RECORD).exists():
        for kept in read_document(folder.path / _RECORD, _CodeRecord).bundles:
            yield _bundle(dataset, folder, kept)
    elif folder.is_recorded and not folder.setup().continues and (plan := folder.plan()).sources:
        yield bundle_plan(plan)


def published_bundles(dataset: Dataset, run: StoredRun) -> Iterator[Bundle]:
    """Those of a run that came from a published copy, and so has no journal."""
    if not (folder := dataset.folder(run.key)).is_recorded:
        for listed in _contents(dataset.root).bundles:
            if run.facts.fingerprint in listed.fingerprints:
                yield _bundle(dataset, folder, listed)


def list_bundle(root: Path, bundle: Bundle, fingerprints: Iterable[str]) -> None:
    """Note that runs with these fingerprints, which have no journals here, were made from this bundle."""

    def kept(place: str, file: BundledFile) -> _KeptFile:
        crc = zlib.crc32(file.content.encode()) if isinstance(file.content, str) else _crc(file.content)
        return _KeptFile(place=place, crc=crc, is_outside=file.is_outside)

    files = tuple(map(kept, bundle.files, bundle.files.values()))
    others, known = list[_Listed](), set(fingerprints)
    for each in _contents(root).bundles:
        if (each.main, each.files, each.settings) == (bundle.main, files, bundle.settings):
            known.update(each.fingerprints)
        else:
            others.append(each)
    listed = _Listed(main=bundle.main, files=files, settings=bundle.settings, fingerprints=tuple(sorted(known)))
    write_document(root / CONTENTS, _Contents(bundles=(*others, listed)))


def _contents(root: Path) -> _Contents:
    return read_document(root / CONTENTS, _Contents) if (root / CONTENTS).exists() else _Contents()


def _bundle(dataset: Dataset, folder: RunFolder, kept: _KeptBundle) -> Bundle:
    files = {file.place: BundledFile(_content(dataset, folder, file), file.is_outside) for file in kept.files}
    return Bundle(kept.main, files, kept.settings)


def _content(dataset: Dataset, folder: RunFolder, file: _KeptFile) -> str | Path:
    if file.text is not None:
        return file.text

    def copies() -> Iterator[Path]:
        yield from (version / file.place for version in sorted((dataset.root / CODE).glob("*/")))
        for run_folder in (folder, *dataset.folders()):
            yield from run_folder.path.glob(f"files/*{PurePosixPath(file.place).suffix}")

    if found := next((path for path in copies() if path.is_file() and _crc(path) == file.crc), None):
        return found
    fix = "Restore it from a backup, or from the sync tool's history."
    raise RunnerError(f"{file.place} is no longer there as it was run.", fix, dataset.root / CODE)


def keep_bundle(root: Path, bundle: Bundle, scratch_dir: Path) -> tuple[Path, bool]:
    """Its folder, and whether that is new. Another version gets the next number; nothing is overwritten."""
    stem = PurePosixPath(bundle.main).stem.strip(". ") or "protocol"
    numbered = (root / CODE / (stem if number == 1 else f"{stem}-{number}") for number in count(1))
    for version in sorted((root / CODE).glob("*/")):
        if version.name.startswith(stem) and _holds(version, bundle):
            return version, False
    version = next(free for free in numbered if not free.exists())
    remove_tree(draft := scratch_dir / CODE)
    for place, file in bundle.files.items():
        (draft / place).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(file.content, str):
            (draft / place).write_bytes(file.content.encode())
        else:
            shutil.copyfile(file.content, draft / place)
    version.parent.mkdir(exist_ok=True)
    move(draft, version)
    return version, True


def _holds(version: Path, bundle: Bundle) -> bool:
    """A folder of pictures must hold no further one, as that would be shown too."""
    media = {version / place for place, file in bundle.files.items() if isinstance(file.content, Path)}
    for parent, suffix in {(path.parent, path.suffix) for path in media}:
        if any(path not in media for path in parent.glob(f"[!.]*{suffix}")):
            return False
    return all(_is_same(version / place, file.content) for place, file in bundle.files.items())


def _is_same(path: Path, content: str | Path) -> bool:
    if not path.is_file():
        return False
    return path.read_bytes() == content.encode() if isinstance(content, str) else _crc(path) == _crc(content)


def _crc(path: Path) -> int:
    """Many runs share their pictures, which are read only once."""
    status = path.stat()
    return _cached_crc(path.resolve(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=10_000)
def _cached_crc(path: Path, size: int, changed_ns: int) -> int:
    return file_crc(path)


def restore_code(dataset: Dataset, source: Dataset, folder: RunFolder) -> list[Path]:
    """Put what a run of `source` was made from into the `code/` of `dataset`, and give the folders that are new."""
    kept = [keep_bundle(dataset.root, bundle, dataset.scratch_dir) for bundle in bundles_of(source, folder)]
    return [version for version, is_new in kept if is_new]


def copy_code(dataset: Dataset, source: Dataset, run: StoredRun) -> None:
    """For a run of `source` that is imported."""
    restore_code(dataset, source, source.folder(run.key))
    for bundle in published_bundles(source, run):
        keep_bundle(dataset.root, bundle, dataset.scratch_dir)
        list_bundle(dataset.root, bundle, [run.facts.fingerprint])
