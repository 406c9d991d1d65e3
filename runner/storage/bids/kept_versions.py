"""A file that a person may have typed in is never overwritten. It stays beside the new one, as `NAME.1.kept`."""

from itertools import count
from pathlib import Path

from runner.core.files import move

KEPT = ".kept"


def keep_version(root: Path, path: Path) -> Path:
    ignore_kept(root)
    kept = next(free for n in count(1) if not (free := path.with_name(f"{path.name}.{n}{KEPT}")).exists())
    move(path, kept)
    return kept


def ignore_kept(root: Path) -> None:
    """Tell the BIDS validator to pass over such files."""
    ignored, pattern = root / ".bidsignore", f"*{KEPT}".encode()
    if pattern not in (ignored.read_bytes() if ignored.exists() else b"").split():
        with ignored.open("ab") as file:
            file.write(b"\n" + pattern + b"\n")
