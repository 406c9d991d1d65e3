"""A file that only grows, and that loses nothing while its disk is full."""

import hashlib
import os
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from runner.core.files import discard, remove_tree

_SYNC_EVERY_S = 0.4


def _rescue_prefix(path: Path) -> str:
    return f"eegrun-rescue-{hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:20]}-"


def rescue_files(path: Path) -> list[Path]:
    """Copies of what could not be appended to `path`. Each name ends in the offset at which its bytes belong."""
    return sorted(Path(tempfile.gettempdir()).glob(f"{_rescue_prefix(path)}*"))


def adopt_rescue(path: Path) -> None:
    """Put back what was kept elsewhere while the disk was full."""
    for rescue in rescue_files(path):
        with path.open("r+b") as file:
            file.seek(int(rescue.name.rpartition("-")[2]))
            file.write(rescue.read_bytes())
            file.flush()
            os.fsync(file.fileno())
        remove_tree(rescue)


class AppendFile:
    """What the disk refuses waits in memory, with a copy in the system's temporary folder in case of a crash."""

    def __init__(self, path: Path, keep_synced: bool = True) -> None:
        self.path = path
        self.error: OSError | None = None
        self._file = path.open("ab", buffering=0)
        self._size = path.stat().st_size
        self._pending = bytearray()
        self._rescue: Path | None = None
        self._rescued_to = 0
        self._closing = threading.Event()
        # A slow disk may hold `fsync` for seconds, and the writer must not wait for it.
        self._syncer = threading.Thread(target=self._sync_until_closed, daemon=True) if keep_synced else None
        if self._syncer:
            self._syncer.start()

    @property
    def is_safe(self) -> bool:
        """Whether every byte is on some disk."""
        return not self._pending or self._rescued_to == self._size + len(self._pending)

    def append(self, data: bytes = b"") -> None:
        """Write `data`, after anything that is still waiting."""
        self._pending += data
        try:
            while self._pending:
                written = self._file.write(self._pending)
                self._size += written
                del self._pending[:written]
        except OSError as error:
            self.error = error
            with suppress(OSError):
                self._extend_rescue()
            return
        self.error = None
        if self._rescue:
            discard(self._rescue)
            self._rescue = None

    def close(self) -> None:
        if self._file.closed:
            return
        self.append()
        self._closing.set()
        if self._syncer:
            self._syncer.join()
        self._sync()
        self._file.close()

    def _extend_rescue(self) -> None:
        if self._rescue is None or self._rescued_to < self._size:
            self._rescue = Path(tempfile.gettempdir(), f"{_rescue_prefix(self.path)}{self._size:015}")
            self._rescue.touch(mode=0o600)
            self._rescued_to = self._size
        with self._rescue.open("ab", buffering=0) as file:
            self._rescued_to += file.write(self._pending[self._rescued_to - self._size :])

    def _sync(self) -> None:
        # A failing disk fails the next write too, which reports it.
        with suppress(OSError):
            os.fsync(self._file.fileno())

    def _sync_until_closed(self) -> None:
        while not self._closing.wait(_SYNC_EVERY_S):
            self._sync()
