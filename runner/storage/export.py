"""From a run's journals to its BIDS files, at the end of the run or after a crash."""

from collections.abc import Callable
from dataclasses import dataclass

from filelock import FileLock, Timeout

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error
from runner.storage.bids.names import RunKey
from runner.storage.bids.run_writer import write_run
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.journal.append_file import adopt_rescue
from runner.storage.journal.content import journal_content
from runner.storage.journal.run_folder import RECORDER_LOCK, RunFolder

# The recorder of a killed session takes a moment to flush and end.
_RECORDER_GRACE_S = 10


@dataclass(frozen=True)
class Recovered:
    key: RunKey
    run: StoredRun | None = None
    """None if the journal held no sample, or on an error."""
    error: RunnerError | None = None


def export_run(dataset: Dataset, folder: RunFolder) -> StoredRun | None:
    """Export the run, unless it holds no sample or was left at the signal check. The journals always stay."""
    try:
        with dataset.writing(), FileLock(folder.path / RECORDER_LOCK, timeout=_RECORDER_GRACE_S):
            for journal in folder.journals:
                adopt_rescue(journal)
            found = journal_content(folder, dataset.record(folder.key.subject).code)
            run = write_run(dataset, folder.key, *found[:2]) if found else None
            folder.mark_exported()
            return run
    except Timeout as error:
        raise RunnerError("This run is still being recorded.", "Try again when it has ended.", folder.path) from error
    except (OSError, RunnerError) as error:
        reason = as_runner_error(error)
        raise RunnerError(
            f"{folder.key} was not exported: {reason.cause}",
            f"Its journal is kept. {reason.fix}\nTo export it, run: {dataset.command('recover')}",
            reason.place,
        ) from error


def recover(dataset: Dataset, advance: Callable[[int, int], None] = lambda done, total: None) -> list[Recovered]:
    """Export every run that a crash left. One that fails does not stop the others."""
    results = []
    with dataset.writing():
        folders = dataset.unexported()
        for done, folder in enumerate(folders):
            advance(done, len(folders))
            try:
                results.append(Recovered(folder.key, export_run(dataset, folder)))
            except RunnerError as error:
                results.append(Recovered(folder.key, error=error))
    return results
