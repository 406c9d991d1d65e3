"""Who has withdrawn, so that no merge brings them back. Only hashes of identifiers are kept, and no code or date."""

import hashlib
from collections.abc import Collection, Iterable
from contextlib import suppress

from runner.core.errors import RunnerError
from runner.core.models import Stored
from runner.storage.dataset import Dataset
from runner.storage.documents import read_document, write_document
from runner.storage.subjects import Subject


class _Hashes(Stored):
    version: int = 1
    hashes: tuple[str, ...] = ()


def identities(dataset: Dataset, subject: Subject) -> set[str]:
    """Their record's uid, and those of their records in the datasets that were merged into this one."""
    uids = {subject.uid}
    for path in dataset.imported_records_dir(subject).glob("subject-*.json"):
        with suppress(RunnerError, OSError):
            uids.add(read_document(path, Subject).uid)
    return uids


class Withdrawn:
    """The uids of the subjects and runs that `withdraw` has erased from a dataset."""

    def __init__(self, dataset: Dataset) -> None:
        self._path = dataset.source_dir / "withdrawn.json"
        self._hashes = set(read_document(self._path, _Hashes).hashes if self._path.exists() else ())

    def holds_run(self, uid: str) -> bool:
        return not self._hashes.isdisjoint(_hashed([uid]))

    def holds_subject(self, identities: Iterable[str], run_uids: Collection[str]) -> bool:
        """A published copy has no records, so there the runs tell. It takes all, as one may be under a wrong code."""
        has_all_runs = bool(run_uids) and all(map(self.holds_run, run_uids))
        return has_all_runs or not self._hashes.isdisjoint(_hashed(identities))

    def add(self, uids: Iterable[str]) -> None:
        self._save(self._hashes | _hashed(uids))

    def forget(self, uids: Iterable[str]) -> None:
        self._save(self._hashes - _hashed(uids))

    def _save(self, hashes: set[str]) -> None:
        if hashes != self._hashes:
            write_document(self._path, _Hashes(hashes=tuple(sorted(hashes))))
            self._hashes = hashes


def _hashed(uids: Iterable[str]) -> set[str]:
    return {hashlib.sha256(uid.encode()).hexdigest()[:32] for uid in uids if uid}
