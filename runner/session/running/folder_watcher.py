"""Notices that a run's folder was renamed, unplugged or deleted, and brings back one that was deleted."""

import os
import shutil
from contextlib import ExitStack, suppress

from runner.core.errors import RunnerError
from runner.session.view import Alarm
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import RECORDER_LOCK, SAMPLES, RunFolder


class FolderWatcher:
    """It holds the run's files open. A deleted file lives on while it is open, and the recorder still writes to it."""

    def __init__(self, dataset: Dataset, folder: RunFolder) -> None:
        self._dataset, self._samples = dataset, folder.path / SAMPLES
        paths = [path for path in folder.path.rglob("*") if path.is_file() and path.name != RECORDER_LOCK]
        with ExitStack() as held:
            self._files = {path: held.enter_context(path.open("rb")) for path in paths}
            self._held = held.pop_all()

    def alarm(self) -> Alarm | None:
        """A copy in the folder's place is not the folder: the recorder does not write to it."""
        with suppress(OSError):
            if os.path.samestat(self._samples.stat(), os.fstat(self._files[self._samples].fileno())):
                return None
        return Alarm(
            "folder",
            f"The dataset's folder {self._dataset.root} has been renamed, moved or unplugged.",
            "Put it back as it was. If this alarm stays, end the run: what was recorded is kept.",
        )

    def restore(self) -> bool:
        """Call this once the journals are closed. It says whether the files were deleted, and have been put back."""
        try:
            # Some network drives count no links for any file, and a copy onto itself would empty it.
            if self.alarm() is None or os.fstat(self._files[self._samples].fileno()).st_nlink:
                return False
        except OSError:  # the disk is gone, and the files with it
            return False
        for path, file in self._files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
        return True

    def require_in_place(self) -> None:
        """An export would otherwise start an empty dataset under the old name."""
        if not self._samples.exists():
            raise RunnerError(
                "The run was not exported, as the dataset's folder has been renamed, moved or unplugged.",
                f"Its journal is in that folder. Put the folder back, then run: {self._dataset.command('recover')}",
                self._dataset.root,
            )

    def close(self) -> None:
        with suppress(OSError):
            self._held.close()
