"""Writing files so that a crash never leaves half of one."""

import errno
import os
import shutil
from pathlib import Path

from runner.core.errors import RunnerError

_FIXES = {
    errno.ENOSPC: "Free some space on that disk, then try again.",
    errno.EDQUOT: "Free some space on that disk, then try again.",
    errno.EFBIG: "Free some space on that disk, then try again.",
    errno.EACCES: "Choose a place that you may use, or close the program that holds the file.",
    errno.EPERM: "Choose a place that you may use.",
    errno.EROFS: "Choose a folder on a disk that can be written.",
}


def explain_os_error(error: OSError, place: Path | None = None) -> RunnerError:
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
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_tree(path: Path) -> None:
    """Remove a file or a folder, if it is there. A link goes, and what it points to stays."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
