"""Erasing a subject who takes back their consent. This is the only deletion of recorded data."""

from runner.core.files import remove_tree
from runner.storage.amendments import amendments, save_amendments
from runner.storage.bids.names import bids_label
from runner.storage.dataset import Dataset
from runner.storage.journal.append_file import rescue_files
from runner.storage.subjects import Subject

_WITHDRAWN = "a withdrawn subject"


def withdraw(dataset: Dataset, subject: Subject) -> None:
    """Erase their runs, journals, screening, notes and scores, and every report that could hold them."""
    label = bids_label(subject.code)
    with dataset.writing():
        folders = dataset.folders(label)
        uids = {run.facts.uid for run in dataset.runs(label, [])}
        if log := amendments(dataset):
            # A run that was moved away from them stays, and its log must no longer name them.
            kept = [entry for entry in log if entry.uid not in uids]
            theirs = [
                {side: _WITHDRAWN for side in ("before", "after") if getattr(entry, side).startswith(f"sub-{label}_")}
                for entry in kept
            ]
            scrubbed = [names and names | {"reason": ""} for names in theirs]
            save_amendments(dataset, (e.model_copy(update=new) for e, new in zip(kept, scrubbed, strict=True)))
        for rescue in (copy for folder in folders for journal in folder.journals for copy in rescue_files(journal)):
            rescue.unlink()
        dataset.forget_derivatives(label)
        remove_tree(dataset.derivatives_dir / "reports")
        for leftover in dataset.scratch_dir.iterdir():
            remove_tree(leftover)
        remove_tree(dataset.root / f"sub-{label}")
        dataset.update_tables(label)
        # Last, so that a withdrawal that fails half-way can be run again.
        remove_tree(dataset.source_dir / f"sub-{label}")
