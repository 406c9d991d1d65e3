"""Scoring recordings where they lie, ours and other programs'. Nothing is written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from runner.core import plugins
from runner.core.channels import channel_key
from runner.core.errors import InputError, RunnerError
from runner.core.recording import Recording
from runner.formats import ReadOptions, find_recordings, read_recording, subject_of
from runner.formats.folders import task_of, visit_of
from runner.formats.reading import is_simulated
from runner.results.analysis import CLASSIC, Analysis
from runner.results.breakdown import ELECTRODE, parts_of, require_breakdown
from runner.results.dataset import Request, score_pools
from runner.results.exclusions import find_excluded
from runner.results.pool_scoring import collected
from runner.results.pooling import pool_runs
from runner.results.result import Part, Result
from runner.results.workers import Progress, run_all
from runner.scoring.scorer import score_recordings
from runner.scoring.trials import name_some
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset, fingerprint

_UNLABELLED = "Passed over, as it has no labelled trial. To count it, name it with --label PATTERN=NAME."


def score_paths(
    paths: Sequence[Path],
    request: Request,
    options: ReadOptions,
    faults: list[RunnerError],
    progress: Progress | None = None,
) -> list[Result]:
    """The results of files, folders and datasets. A path or a sidecar that is wrong goes to `faults`."""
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
    results = [
        result for root, runs in datasets.items() for result in _score_own(root, runs, request, options, progress)
    ]
    analysis = request.analysis
    if others and analysis.paradigm:
        analysis.settings(None)  # A wrong method or option is said once, and not for each subject.
    jobs = [_FilesJob(*identity, tuple(files), request, options) for identity, files in others.items()]
    foreign = [result for each in run_all(jobs, progress) for result in each]
    require_breakdown(request.by, foreign)
    return results + foreign


def _identity(file: Path, request: Request) -> tuple[str, int, str, bool]:
    """The subject, the visit, the task if the name has one, and whether it is a copy of a simulated run."""
    visit = None if request.pooling.visits else visit_of(file)
    return subject_of(file), 1 if visit is None else visit, task_of(file) or "", is_simulated(file)


def _score_own(
    root: Path, runs: list[StoredRun], request: Request, options: ReadOptions, progress: Progress | None
) -> list[Result]:
    analysis = request.analysis
    # Among runs of several paradigms, --paradigm chooses; only where none has it does it replace their own.
    runs = [run for run in runs if run.facts.score and run.facts.score.paradigm == analysis.paradigm] or runs
    if options.channels:
        analysis = replace(analysis, changes=analysis.changes | {"channels": options.channels})
    pools = pool_runs(runs, [*Dataset(root).runs(faults=[]), *runs], request.pooling)
    results = score_pools(pools, replace(request, analysis=analysis), progress)
    if options.rate_hz or options.labels:
        notice = "Runs in a dataset know their rate and labels, so --rate and --label were not applied to them."
        return [replace(result, notices=(("", notice),)) for result in results]
    return results


@dataclass(frozen=True)
class _FilesJob:
    """One subject's files from another program; each is a run."""

    subject: str
    visit: int
    task: str
    simulated: bool
    files: tuple[Path, ...]
    request: Request
    options: ReadOptions

    def __call__(self) -> list[Result]:
        faults: list[RunnerError] = []
        folders: dict[Path, dict[Path, Recording]] = {}
        for file in self.files:
            with collected(faults, file):
                recording = read_recording(file, self.options)
                recording = replace(recording, mains_hz=self.request.analysis.mains_hz or recording.mains_hz)
                folders.setdefault(file.parent, {})[file] = recording
        # Folders with other electrodes hold other studies, whose `sub-01` may be someone else.
        studies: dict[tuple[str, ...], dict[Path, Recording]] = {}
        for recordings in folders.values():
            studies.setdefault(_electrodes(list(recordings.values())), {}).update(recordings)
        results = [result for electrodes, files in studies.items() for result in self._score(electrodes, files)]
        if not results:
            task = self.task or self.request.analysis.paradigm or "unknown"
            results = [Result(self.subject, self.visit, task, "", reason="No file can be read.")]
        return [replace(results[0], faults=(*faults, *results[0].faults)), *results[1:]]

    def _score(self, electrodes: tuple[str, ...], files: dict[Path, Recording]) -> list[Result]:
        unlabelled = [file for file, recording in files.items() if not recording.trials]
        files = {file: recording for file, recording in files.items() if recording.trials} or files
        recordings, analysis = list(files.values()), self.request.analysis
        labels = list(dict.fromkeys(event.label for recording in recordings for event in recording.trials))
        paradigm, clue = analysis.paradigm_for(labels)
        notices = [(str(file), warning) for file, recording in files.items() for warning in recording.warnings]
        notices += [(str(file), _UNLABELLED) for file in unlabelled if file not in files]
        if clue:
            notices.append(("", f"Scored as {paradigm}, going by {clue}. For another paradigm, give --paradigm."))
        blank = Result(
            self.subject,
            self.visit,
            self.task or paradigm or "unknown",
            fingerprint({"paradigm": paradigm}, electrodes),
            self.simulated,
            files=tuple(files),
            notices=tuple(notices),
        )
        if paradigm is None:
            fault = _no_paradigm(labels, blank.files[0])
            return [replace(blank, reason=fault.cause, faults=(fault,))]
        analysis = replace(analysis, paradigm=paradigm)
        results = [self._result(blank, recordings, analysis)]
        classic = replace(analysis, method=CLASSIC)
        if self.request.classic and results[0].score and classic.settings(None) != results[0].settings:
            results.append(self._result(replace(blank, notices=()), recordings, classic))
        return results

    def _result(self, blank: Result, recordings: list[Recording], analysis: Analysis) -> Result:
        faults: list[RunnerError] = []
        with collected(faults, blank.files[0]):
            settings = analysis.settings(None)
            assert settings
            score = score_recordings(recordings, settings)
            excluded = [t for run, each in enumerate(recordings) for t in find_excluded(run, each.events, score)]
            result = replace(blank, score=score, settings=settings, excluded_trials=tuple(excluded))
            parts = parts_of(result, self.request.by)
            for name in score.channels if ELECTRODE in self.request.by else ():
                with collected([], blank.files[0]):
                    alone = score_recordings(recordings, settings.model_copy(update={"channels": (name,)}))
                    parts.append(Part(ELECTRODE, name, alone))
            return replace(result, parts=tuple(parts))
        return replace(blank, reason=faults[0].cause, faults=tuple(faults))


def _electrodes(recordings: Sequence[Recording]) -> tuple[str, ...]:
    return tuple(sorted({channel_key(each.channels[row]) for each in recordings for row in each.signal_rows}))


def _no_paradigm(labels: Sequence[str], place: Path) -> InputError:
    choices = f"--paradigm {'|'.join(plugins.names('paradigm'))}"
    if not labels:
        return InputError(
            "There are no labelled trials, in annotations or in the file's name.",
            f"Name markers or files with --label PATTERN=NAME, and give {choices}.",
            place,
        )
    names = name_some(labels)
    return InputError(f"The labels ({names}) do not say which paradigm this is.", f"Give {choices}.", place)
