"""Finding and scoring recordings where they lie, ours and other programs'. Nothing is written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from runner.core.channels import channel_key
from runner.core.errors import RunnerError
from runner.core.recording import Recording
from runner.formats import ReadOptions, find_recordings, read_recording, subject_of
from runner.formats.folders import task_of, visit_of
from runner.formats.reading import is_simulated_edf
from runner.results.analysis import Analysis
from runner.results.collecting import collected
from runner.results.dataset import scorable
from runner.results.pipeline import Request, Source, score_sources
from runner.results.pooling import Pool, pool_runs
from runner.results.result import Result
from runner.results.workers import Progress
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset, fingerprint

_UNLABELLED = "Passed over, as it has no labelled trial. To count it, name it with --label PATTERN=NAME."
_NOT_APPLIED = "Runs in a dataset know their rate and labels, so --rate, --label and --markers were not applied."


def score_paths(
    paths: Sequence[Path],
    request: Request,
    options: ReadOptions,
    faults: list[RunnerError],
    progress: Progress | None = None,
) -> list[Result]:
    """The results of files, folders and datasets. A path or a sidecar that is wrong goes to `faults`."""
    if options.channels:
        request = replace(request, analysis=replace(request.analysis, run_channels=options.channels))
    return score_sources(find_sources(paths, request, options, faults), request, progress)


def find_sources(
    paths: Sequence[Path], request: Request, options: ReadOptions, faults: list[RunnerError]
) -> list[Source]:
    """Our own runs first, then other programs' files."""
    found: dict[Path, Path] = {}
    for path in paths:
        with collected(faults, path):
            found |= {file.resolve(): file for file in find_recordings([path]) if file.resolve() not in found}
    datasets: dict[Path, list[StoredRun]] = {}
    others: dict[tuple[str, int, str, bool], list[Path]] = {}
    for whole, file in found.items():
        with collected(faults, file):
            if run := StoredRun.beside(file):
                is_filed = whole.parent.parts[-3:-1] == run.key.visit_dir.parts
                datasets.setdefault(whole.parents[3] if is_filed else whole.parent, []).append(run)
            else:
                others.setdefault(_identity(file, request), []).append(file)
    own = [pool for root, runs in datasets.items() for pool in _own_pools(root, runs, request, options)]
    if others and request.analysis.paradigm:
        request.analysis.settings(None)  # A wrong method or option is said once, and not for each subject.
    return [*own, *(_Files(*key, tuple(files), request.analysis, options) for key, files in others.items())]


def _identity(file: Path, request: Request) -> tuple[str, int, str, bool]:
    """The subject, the visit, the task if the name has one, and whether it is a copy of a simulated run."""
    visit = None if request.pooling.visits else visit_of(file)
    return subject_of(file), 1 if visit is None else visit, task_of(file) or "", is_simulated_edf(file)


def _own_pools(root: Path, runs: list[StoredRun], request: Request, options: ReadOptions) -> list[Pool]:
    # Among runs of several paradigms, --paradigm chooses; only where none has it does it replace their own.
    runs = [run for run in runs if run.facts.score and run.facts.score.paradigm == request.analysis.paradigm] or runs
    pools = scorable(pool_runs(runs, [*Dataset(root).runs(faults=[]), *runs], request.pooling), request.analysis)
    notices = (("", _NOT_APPLIED),) if options.rate_hz or options.labels or options.markers else ()
    return [replace(pool, notices=(*pool.notices, *notices)) for pool in pools]


@dataclass(frozen=True)
class _Files:
    """One subject's files from another program; each is a run."""

    subject: str
    visit: int
    task: str
    simulated: bool
    files: tuple[Path, ...]
    analysis: Analysis
    options: ReadOptions

    def open(self) -> list[Pool]:
        faults: list[RunnerError] = []
        folders: dict[Path, dict[Path, Recording]] = {}
        for file in self.files:
            with collected(faults, file):
                recording = read_recording(file, self.options)
                folders.setdefault(file.parent, {})[file] = recording
        # Folders with other electrodes hold other studies, whose `sub-01` may be someone else.
        studies: dict[tuple[str, ...], dict[Path, Recording]] = {}
        for recordings in folders.values():
            studies.setdefault(_electrodes(list(recordings.values())), {}).update(recordings)
        first, *others = [self._pool(electrodes, files) for electrodes, files in studies.items()] or [
            Pool(self.subject, self.visit, self.task or self.analysis.paradigm or "unknown", "", self.simulated)
        ]
        return [replace(first, faults=tuple(faults)), *others]

    def _pool(self, electrodes: tuple[str, ...], found: dict[Path, Recording]) -> Pool:
        files = {file: recording for file, recording in found.items() if recording.trials} or found
        labels = list(dict.fromkeys(event.label for recording in files.values() for event in recording.trials))
        paradigm, clue = self.analysis.paradigm_for(labels)
        notices = [(str(file), warning) for file, recording in found.items() for warning in recording.warnings]
        notices += [(str(file), _UNLABELLED) for file in found if file not in files]
        if clue:
            notices.append(("", f"Scored as {paradigm}, going by {clue}. For another paradigm, give --paradigm."))
        return Pool(
            self.subject,
            self.visit,
            self.task or paradigm or "unknown",
            fingerprint({"paradigm": paradigm}, electrodes),
            self.simulated,
            files=files,
            paradigm=paradigm,
            notices=tuple(notices),
        )


def _electrodes(recordings: Sequence[Recording]) -> tuple[str, ...]:
    return tuple(sorted({channel_key(each.channels[row]) for each in recordings for row in each.signal_rows}))
