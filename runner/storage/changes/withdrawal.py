"""Erasing a subject who takes back their consent. This is the only deletion of recorded data."""

from contextlib import suppress

from runner.core.files import remove_tree, require_free, write_atomically
from runner.core.labels import bids_label
from runner.storage.bids.participants import ID, is_row_of
from runner.storage.bids.tsv import without_rows
from runner.storage.changes.amendments import amendments, save_amendments
from runner.storage.changes.subject_search import SubjectTraces, find_traces
from runner.storage.changes.withdrawn import Withdrawn, identities
from runner.storage.dataset import Dataset
from runner.storage.journal.append_file import rescue_files
from runner.storage.subjects import Subject

_WITHDRAWN = "a withdrawn subject"


def withdraw(dataset: Dataset, subject: Subject) -> SubjectTraces:
    """Erase their runs, journals, screening, notes and scores, each copy of those, and every report of them."""
    label = bids_label(subject.code)
    with dataset.writing():
        traces, record = find_traces(dataset, subject), dataset.source_dir / f"sub-{label}"
        require_free(*traces.erasable, *traces.tables)
        Withdrawn(dataset).add({*identities(dataset, subject), *traces.uids})
        for journal in (journal for folder in dataset.folders(label) for journal in folder.journals):
            for rescue in rescue_files(journal):
                remove_tree(rescue)
        dataset.forget_derivatives(label)
        for path in (*traces.erasable, *dataset.scratch_dir.iterdir()):
            if path != record:
                remove_tree(path)
        for path in traces.erasable:
            with suppress(OSError):
                for folder in path.relative_to(dataset.root).parents[:-1]:
                    (dataset.root / folder).rmdir()
        for path in traces.tables:
            write_atomically(path, without_rows(path, ID, lambda row: is_row_of(row, label)), dataset.scratch_dir)
        _scrub_log(dataset, label, traces.uids)
        # Last, so that a withdrawal that fails half-way can be run again.
        remove_tree(record)
        dataset.update_tables(label)
    return traces


def _scrub_log(dataset: Dataset, label: str, uids: frozenset[str]) -> None:
    """A run that was moved away from them stays, and its log must no longer name them."""
    if log := amendments(dataset):
        kept = [entry for entry in log if entry.uid not in uids]
        theirs = [
            {side: _WITHDRAWN for side in ("before", "after") if getattr(entry, side).startswith(f"sub-{label}_")}
            for entry in kept
        ]
        scrubbed = [names and names | {"reason": ""} for names in theirs]
        save_amendments(dataset, (e.model_copy(update=new) for e, new in zip(kept, scrubbed, strict=True)))
