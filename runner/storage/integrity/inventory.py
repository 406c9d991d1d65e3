"""Which runs a dataset holds. A run is known by its uid, and belongs where its journal lies."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error
from runner.core.labels import bids_label, task_label
from runner.storage.bids.names import RunKey
from runner.storage.bids.receipt import read_receipt
from runner.storage.bids.stored_run import FACTS_KEY, StoredRun
from runner.storage.documents import read_json
from runner.storage.journal.run_folder import RunFolder

if TYPE_CHECKING:
    from runner.storage.dataset import Dataset

NOT_RUNS = ("sourcedata", "derivatives")


class Inventory:
    def __init__(self, dataset: "Dataset") -> None:
        self._dataset = dataset
        self.runs: list[StoredRun] = []
        """Those that count, each once."""
        self.copies: list[StoredRun] = []
        self.misfiled: list[StoredRun] = []
        """Renamed or moved by hand."""
        self.of_others: list[StoredRun] = []
        """Recorded of another person who had the same code."""
        self.unreadable: dict[RunKey, RunnerError] = {}
        by_uid: dict[str, list[StoredRun]] = {}
        for run in self._found():
            by_uid.setdefault(run.facts.uid, []).append(run)
        people: dict[str, str] = {}
        for same in by_uid.values():
            run, *copies = sorted(same, key=self._rank) if len(same) > 1 else same
            self.copies += copies
            if (label := run.key.subject) not in people:
                people[label] = dataset.record(label).uid
            if not self._is_filed(run):
                self.misfiled.append(run)
            elif people[label] and run.facts.subject_uid not in ("", people[label]):
                self.of_others.append(run)
            else:
                self.runs.append(run)
        self.runs.sort(key=lambda run: run.key)

    @cached_property
    def homes(self) -> dict[str | None, RunFolder]:
        """Each run's folder in `sourcedata/`, by uid. Of two copies, it is the one that was not renamed."""
        folders = sorted(self._dataset.folders(), key=lambda folder: (self._is_renamed(folder.key), folder.key))
        return {folder.uid(): folder for folder in reversed(folders)}

    def faults(self) -> Iterator[tuple[set[str], RunnerError]]:
        """Why a run that is there does not count, each with the labels of the subjects whom that concerns."""
        dataset = self._dataset
        for key, error in self.unreadable.items():
            fix = dataset.rebuild_advice if dataset.folder(key).path.exists() else error.fix
            yield {key.subject}, RunnerError(error.cause, fix, error.place)
        for run in self.misfiled:
            home = self.homes.get(run.facts.uid)
            cause = f"This run of subject {run.facts.subject} was renamed or moved by hand, and is not counted."
            fix = (
                f"Undo that, or file it with its journal, as {home.key}, with: {dataset.command('recover')}\n"
                "To give a run to another subject, use: eegrun amend"
                if home
                else "Undo that. If it comes from another dataset, move it out, and bring it in with: eegrun import"
            )
            labels = {run.key.subject, bids_label(run.facts.subject), *([home.key.subject] if home else [])}
            yield labels, RunnerError(cause, fix, run.sidecar_path)
        for run in self.of_others:
            cause = f"This run is of a subject {run.facts.subject} from another dataset, and is not counted."
            fix = "Say whose it is, with the same code if it is the same person: eegrun amend RUN --subject ID"
            yield {run.key.subject}, RunnerError(cause, fix, run.sidecar_path)

    def _found(self) -> Iterator[StoredRun]:
        root = self._dataset.root
        tops = sorted(path for path in root.glob("*") if path.name not in NOT_RUNS and path.name[0] != ".")
        for path in (path for top in tops for path in sorted(top.glob("*/*/sub-*_eeg*.json"))):
            if key := RunKey.find_in(path.name):
                try:
                    yield StoredRun.at(path, key)
                except (RunnerError, OSError) as error:
                    if path == self._dataset.run_file(key, "eeg.json") and not _is_another_programs(path):
                        self.unreadable[key] = as_runner_error(error)

    def _is_filed(self, run: StoredRun) -> bool:
        has_home = self._dataset.folder(run.key).path.exists()
        return is_well_named(run) and (has_home or run.facts.uid not in self.homes)

    def _is_renamed(self, key: RunKey) -> bool:
        receipt = read_receipt(self._dataset.folder(key).path)
        return receipt is not None and receipt.name != str(key)

    def _rank(self, run: StoredRun) -> tuple[object, ...]:
        is_at_home = self._dataset.folder(run.key).uid() == run.facts.uid
        return not self._is_filed(run), not is_at_home, self._is_renamed(run.key), run.key, len(str(run.sidecar_path))


def is_well_named(run: StoredRun) -> bool:
    """Whether its folders, its file's name and its sidecar agree."""
    key, facts = run.key, run.facts
    is_placed = run.sidecar_path.absolute().parts[-4:] == (*key.visit_dir.parts, "eeg", f"{key}_eeg.json")
    return is_placed and (bids_label(facts.subject), task_label(facts.task)) == (key.subject, key.task)


def _is_another_programs(sidecar_path: Path) -> bool:
    with suppress(RunnerError, OSError):
        return FACTS_KEY not in read_json(sidecar_path)
    return False
