"""From a pool of our own runs to its figures."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from runner.core.errors import InputError, RunnerError
from runner.core.files import explain_os_error
from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.results.analysis import Analysis, load_paradigm
from runner.results.exclusions import ExcludedTrial, find_excluded
from runner.results.key_presses import KeyPresses, count_key_presses
from runner.results.pooling import Pool
from runner.scoring.score import Score


class Findings(Stored):
    """All that takes time to find out about a pool, and so is cached."""

    score: Score | None = None
    reason: str = ""
    keys: tuple[KeyPresses, ...] = ()
    excluded_trials: tuple[ExcludedTrial, ...] = ()
    poor_electrodes: dict[str, str] = {}
    poor_calibration: str = ""


@dataclass(frozen=True)
class PoolJob:
    pool: Pool
    settings: ScoreSettings | None
    mains_hz: float | None = None
    offline: bool = False
    exploratory: bool = False

    @classmethod
    def of(cls, pool: Pool, analysis: Analysis) -> "PoolJob":
        own = pool.settings
        settings = analysis.settings(own)
        mains_hz = None if all(run.mains_hz == analysis.mains_hz for run in pool.runs) else analysis.mains_hz
        exploratory = settings != own
        return cls(pool, settings, mains_hz, analysis.offline or exploratory, exploratory)

    def __call__(self) -> tuple[Findings, tuple[RunnerError, ...]]:
        faults: list[RunnerError] = []
        recordings: dict[int, Recording] = {}
        for index, run in enumerate(self.pool.runs):
            with collected(faults, run.signal_path):
                recording = run.load()
                recordings[index] = replace(recording, mains_hz=self.mains_hz or recording.mains_hz)
        events = [event for recording in recordings.values() for event in recording.events]
        score = None
        if not recordings:
            reason = "No run can be read." if faults else "Every run is excluded."
        elif self.settings is None and self.pool.runs[0].facts.original_sha256:
            reason = "It was imported with no paradigm. Give its file to: eegrun score --paradigm NAME"
        else:
            reason = ""
            with collected(faults, self.pool.runs[0].signal_path):
                if not (reason := _nothing_to_score(events, self.settings, self._has_own_paradigm)) and self.settings:
                    score, reason = self._score(recordings, self.settings)
            reason = reason if score or reason else faults[-1].cause
        excluded = [
            trial
            for index, recording in recordings.items()
            for trial in find_excluded(index, recording.events, score, self.pool.runs[index])
        ]
        findings = Findings(score=score, reason=reason, keys=count_key_presses(events), excluded_trials=tuple(excluded))
        if recordings and score is None:
            from runner.results.signal_quality import poor_electrodes

            with collected(faults, self.pool.runs[-1].signal_path):
                last = recordings[max(recordings)]
                electrodes, calibration = poor_electrodes(last), ""
                if self.settings:
                    paradigm = load_paradigm(self.settings.paradigm)
                    calibration = paradigm.calibration_fault(paradigm.calibration_details([last], self.settings))
                findings = findings.model_copy(update={"poor_electrodes": electrodes, "poor_calibration": calibration})
        return findings, tuple(faults)

    @property
    def _has_own_paradigm(self) -> bool:
        own, is_imported = self.pool.settings, self.pool.runs[0].facts.original_sha256 is not None
        return bool(own and self.settings and own.paradigm == self.settings.paradigm and not is_imported)

    def _score(self, recordings: dict[int, Recording], settings: ScoreSettings) -> tuple[Score | None, str]:
        from runner.scoring.scorer import score_live, score_recordings

        indices, scored = zip(*with_calibrations(self.pool, recordings), strict=True)
        try:
            score = None if self.offline else score_live(scored, settings)
            if score is None:
                self.pool.require_same_stimuli()
                score = score_recordings(scored, settings)
        except InputError as error:
            if self.exploratory or any(run.facts.ending == "complete" for run in self.pool.runs):
                raise
            return None, f"It ended too early to be scored. {error.cause}"
        outcomes = tuple(outcome.model_copy(update={"run": indices[outcome.run]}) for outcome in score.outcomes)
        unfit = tuple(trial.model_copy(update={"run": indices[trial.run]}) for trial in score.unfit)
        return score.model_copy(update={"outcomes": outcomes, "unfit": unfit}), ""


def with_calibrations(pool: Pool, recordings: dict[int, Recording]) -> Iterator[tuple[int, Recording]]:
    """The runs that hold trials, by index, each after the calibration trials of any other run that it relied on."""
    for index, recording in recordings.items():
        if not recording.trials:
            continue
        for uid in pool.runs[index].facts.calibration_runs:
            if earlier := pool.calibrations.get(uid):
                loaded = earlier.load()
                yield index, replace(loaded, events=_last_calibration(loaded.events), mains_hz=recording.mains_hz)
        yield index, recording


def _last_calibration(events: Sequence[Event]) -> tuple[Event, ...]:
    """The trials that a later run was given, with the marks of bad signal."""
    calibration = [event for event in events if event.role == "calibrate"]
    last_s = max((event.onset_s for event in calibration), default=0.0)
    since_s = max((e.onset_s for e in events if e.role == "test" and e.onset_s < last_s), default=-1.0)
    return (*(event for event in calibration if event.onset_s > since_s), *(event for event in events if event.is_bad))


def _nothing_to_score(events: Sequence[Event], settings: ScoreSettings | None, is_own: bool) -> str:
    """Why, if so. Labels that do not fit a paradigm other than a protocol's own are left for the scorer to refuse."""
    trials = [event for event in events if event.is_trial]
    if settings is None:
        return "Its protocol only records." if trials else "It holds no trials."
    if not trials:
        return "It ended before its first trial."
    paradigm = load_paradigm(settings.paradigm)
    counted = [event for event in trials if event.role != "calibrate"]
    if is_own or any(paradigm.class_of(event.label, settings) for event in trials):
        counted = [event for event in counted if paradigm.class_of(event.label, settings)]
    if not counted:
        return "It holds no test trials, and calibration trials never count."
    return "" if any(event.status == "ok" for event in counted) else "None of its trials was finished undamaged."


@contextmanager
def collected(faults: list[RunnerError], place: Path) -> Iterator[None]:
    """Add whatever goes wrong to `faults`, so that one file or subject never stops the others."""
    try:
        yield
    except RunnerError as error:
        faults.append(error if error.place else type(error)(error.cause, error.fix, place))
    except OSError as error:
        faults.append(explain_os_error(error, None if error.filename else place))
    except MemoryError:
        faults.append(RunnerError("It does not fit in memory.", "Close other programs, then try again.", place))
    except Exception as error:
        faults.append(RunnerError(f"Scoring failed: {error!r}.", "Try another --method, and report this.", place))
