"""Findings kept in `derivatives/`. A cache that is stale, damaged or cannot be written only costs time."""

import hashlib
import inspect
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from runner.core import plugins
from runner.core.files import write_atomically
from runner.core.models import Stored
from runner.core.version import __version__
from runner.results.pooling import Pool
from runner.scoring.score import SCORING_VERSION
from runner.storage.bids.receipt import RECEIPT
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import PLAN, SETUP

VERSION = 1
_SCORING_PACKAGES = ("core", "scoring", "paradigms", "dsp", "formats", "storage", "results")
_Findings = TypeVar("_Findings", bound=Stored)


class _Entry(Stored):
    version: int = VERSION
    inputs: str
    """A digest of all that the findings depend on."""
    findings: Any


class CacheSlot(Generic[_Findings]):
    """Where the answer to one question about a pool is kept.

    Make it before the work is done, so that a change meanwhile shows next time.
    """

    def __init__(
        self, dataset: Dataset, pool: Pool, model: type[_Findings], suffix: str, asked: object, paradigm: str | None
    ) -> None:
        key = (pool.runs or pool.excluded_runs)[0].key
        question = _digest(pool.fingerprint, pool.simulated, sorted({run.key.visit for run in pool.runs}), asked)
        name = f"sub-{key.subject}_ses-{key.visit:02}_task-{key.task}_desc-{question[:10]}_{suffix}.json"
        self._path = dataset.derivatives_dir / "eegrun" / f"sub-{key.subject}" / name
        self._model = model
        self._inputs: str | None = None
        with suppress(OSError):
            states = [_state(run) for run in (*pool.runs, *pool.calibrations.values())]
            self._inputs = _digest(question, states, _code_state(paradigm))

    def read(self) -> _Findings | None:
        try:
            entry = _Entry.model_validate_json(self._path.read_bytes())
            is_fresh = (entry.version, entry.inputs) == (VERSION, self._inputs)
            return self._model.model_validate(entry.findings) if is_fresh else None
        except (OSError, ValueError):
            return None

    def write(self, findings: _Findings) -> None:
        if self._inputs:
            with suppress(OSError):
                write_atomically(self._path, _Entry(inputs=self._inputs, findings=findings).model_dump_json())


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _state(run: StoredRun) -> tuple[object, ...]:
    """Hashing the samples would take as long as scoring them, so any touch of such a file counts as a change."""
    folder = Dataset(run.root).folder(run.key)
    large = (run.signal_path, *folder.journals, *(folder.path / name for name in (RECEIPT, SETUP, PLAN)))
    small = (run.file(ending).read_bytes() for ending in ("eeg.json", "events.tsv", "channels.tsv"))
    return str(run.key), *map(_file_state, large), *(hashlib.sha256(data).digest() for data in small)


def _file_state(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except FileNotFoundError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


@cache
def _code_state(paradigm: str | None) -> str:
    """Changes with each release, and with each edit of the code that reads and scores, a plug-in's too."""
    package = Path(__file__).parents[1]
    paths = [path for name in _SCORING_PACKAGES for path in sorted((package / name).rglob("*.py"))]
    if paradigm and paradigm not in plugins.TABLE["paradigm"] and paradigm in plugins.names("paradigm"):
        paths.append(Path(inspect.getfile(type(plugins.load("paradigm", paradigm)))))
    return _digest(__version__, SCORING_VERSION, [hashlib.sha256(path.read_bytes()).digest() for path in paths])
