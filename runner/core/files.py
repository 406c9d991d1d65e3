"""Replacing, moving and deleting files, so that a crash never leaves half of one.

Windows refuses all three while Excel, a virus scanner or a sync tool holds the file open. Most holders let go in a
moment, so each act is tried again for a few seconds, and then fails with the name of the file to close.
"""

import errno
import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from time import sleep

from runner.core.errors import RunnerError
from runner.core.system import is_link, make_deletable

_WAITS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
_FIXES = {
    errno.ENOSPC: "Free some space on that disk, then try again.",
    errno.EDQUOT: "Free some space on that disk, then try again.",
    errno.EFBIG: "Free some space on that disk, then try again.",
    errno.EACCES: "Choose a place that you may use, or close the program that holds the file.",
    errno.EPERM: "Choose a place that you may use.",
    errno.EROFS: "Choose a folder on a disk that can be written.",
}


class HeldFileError(PermissionError):
    """Another program keeps the file `filename` open."""


def explain_os_error(error: OSError, place: Path | None = None) -> RunnerError:
    if isinstance(error, HeldFileError):
        fix = f"Close {Path(error.filename).name} in Excel or wherever it is open, or pause the sync tool."
        return RunnerError(f"{error.strerror}.", f"{fix} Then try again.", error.filename)
    fix = _FIXES.get(error.errno or 0, "Check the path, then try again.")
    return RunnerError(f"{error.strerror or error}.", fix, place or error.filename2 or error.filename)


def as_runner_error(error: RunnerError | OSError) -> RunnerError:
    return error if isinstance(error, RunnerError) else explain_os_error(error)


def write_atomically(path: Path, content: str | bytes, scratch_dir: Path | None = None) -> None:
    """Replace `path` in one step. The draft lies in `scratch_dir` where a stray file beside it would do harm."""
    draft = (scratch_dir or path.parent) / f".{path.name}.{os.getpid()}.part"
    for folder in {path.parent, draft.parent}:
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        move(draft, path)
    finally:
        discard(draft)


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder in one step. A file at `target` is replaced."""
    _patiently(lambda: source.replace(target), [target, source])


def remove_tree(path: Path) -> None:
    """Remove a file or a folder, if it is there. A link goes, and what it points to stays."""

    def remove() -> None:
        make_deletable(_entries([path]))
        if _is_folder(path):
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)

    if _is_folder(path):
        require_free(path)
    _patiently(remove, [path])


def discard(path: Path) -> None:
    """Remove a draft, if that can be done. One that stays does no harm, and must not hide an earlier error."""
    with suppress(OSError):
        remove_tree(path)


def require_free(*paths: Path) -> None:
    """Fail if one of these files, or one in these folders, is held open. Call it before a change of several steps."""

    def check() -> None:
        if held := _first_held(paths):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(held))

    _patiently(check, paths)


def _patiently(act: Callable[[], object], paths: Iterable[Path]) -> None:
    for wait_s in (*_WAITS_S, None):
        try:
            act()
            return
        except OSError as error:
            if not _may_be_held(error):
                raise
            if wait_s is None:
                held = _first_held(paths) or error.filename2 or error.filename
                raise HeldFileError(errno.EACCES, "Another program holds this open", str(held)) from error
            sleep(wait_s)


def _may_be_held(error: OSError) -> bool:
    """Windows reports a held file as a lack of permission, and a network drive on Linux or macOS as busy."""
    names = [Path(name) for name in (error.filename, error.filename2) if name]
    is_refusal = error.errno in (errno.EACCES, errno.EBUSY) or isinstance(error, PermissionError)
    return is_refusal and bool(names) and all(os.access(name.parent, os.W_OK) for name in names)


def _first_held(paths: Iterable[Path]) -> Path | None:
    """The error of a move does not say which file is held. A rename to the same name does, and changes nothing."""
    for path in _entries(paths):
        try:
            if not _is_folder(path):
                path.rename(path)
        except OSError as error:
            if _may_be_held(error):
                return path
    return None


def _entries(paths: Iterable[Path]) -> Iterable[Path]:
    for path in paths:
        yield path
        if _is_folder(path):
            yield from _entries(sorted(path.iterdir()))


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not is_link(path)
