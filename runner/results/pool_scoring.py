"""From a pool to its figures, scored in one way."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from runner.core import plugins, roles
from runner.core.channels import find_channel
from runner.core.errors import InputError, RunnerError
from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.results.analysis import Analysis, load_paradigm
from runner.results.collecting import collected as collected
from runner.results.exclusions import ExcludedTrial, find_excluded
from runner.results.key_presses import KeyPresses, KeyTrial, count_key_presses, find_key_trials
from runner.results.marks import RunMark, Unmarked, find_marks, marked_trials
from runner.results.pooling import Pool
from runner.scoring.score import Score
from runner.scoring.typed_text import typing_details, typing_sentences


class Findings(Stored):
    """All that takes time to find out about a pool, and so is cached."""

    score: Score | None = None
    reason: str = ""
    keys: tuple[KeyPresses, ...] = ()
    key_trials: tuple[KeyTrial, ...] = ()
    excluded_trials: tuple[ExcludedTrial, ...] = ()
    poor_electrodes: dict[str, str] = {}
    poor_calibration: str = ""
    typing: dict[str, Any] = {}
    marks: tuple[RunMark, ...] = ()
    unmarked: Unmarked | None = None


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
        if pool.runs and analysis.run_channels:
            analysis = replace(analysis, changes=analysis.changes | {"channels": analysis.run_channels})
        settings = analysis.settings(own)
        if not pool.runs:
            return cls(pool, settings and analysis.insisting(settings), analysis.mains_hz, offline=True)
        mains_hz = None if all(run.mains_hz == analysis.mains_hz for run in pool.runs) else analysis.mains_hz
        exploratory = settings != own
        return cls(pool, settings, mains_hz, analysis.offline or exploratory, exploratory)

    def __call__(self) -> tuple[Findings, tuple[RunnerError, ...]]:
        pool, faults = self.pool, list(self.pool.contents[1])
        recordings = {i: replace(one, mains_hz=self.mains_hz or one.mains_hz) for i, one in pool.contents[0].items()}
        if not recordings:
            unread = "No run can be read." if pool.runs else "No file can be read."
            return Findings(reason=unread if faults else "Every run is excluded."), tuple(faults)
        marks = find_marks(recordings)
        unmarked = self._unmarked(recordings) if marks else None
        score, reason, refusals = self._attempt(recordings)
        if unmarked and unmarked.score and all(isinstance(fault, InputError) for fault in refusals) and not score:
            reason, refusals = f"Its marks leave too little to score. {reason}", []
        faults += refusals
        excluded = []
        for index, one in recordings.items():
            marked = marked_trials(index, one, score, unmarked)
            excluded += find_excluded(index, one.events, score, pool.runs[index] if pool.runs else None, marked)
        key_trials = find_key_trials(recordings)
        findings = Findings(
            score=score,
            reason=reason,
            keys=count_key_presses(key_trials),
            key_trials=key_trials,
            excluded_trials=tuple(excluded),
            marks=marks,
            unmarked=unmarked,
        )
        if score is None and (typing := typing_details(list(recordings.values()))):
            reason = " ".join([*typing_sentences(typing), reason])
            findings = findings.model_copy(update={"typing": typing, "reason": reason})
        if score is None and pool.runs:
            with collected(faults, pool.runs[-1].signal_path):
                findings = findings.model_copy(update=self._signs_to_repeat(recordings[max(recordings)]))
        if score and score.verdict != "above chance":
            with collected(faults, pool.place):
                findings = findings.model_copy(update={"poor_electrodes": self._poor_in_each(recordings)})
        return findings, tuple(faults)

    def _attempt(self, recordings: dict[int, Recording]) -> tuple[Score | None, str, list[RunnerError]]:
        """The score, or else why there is none, and whether that is a fault."""
        score, reason, faults = None, "", list[RunnerError]()
        with collected(faults, self.pool.place):
            if not (reason := self._why_not(list(recordings.values()))) and self.settings:
                score, reason = self._score(recordings, self.settings)
        return score, reason if score or reason else faults[-1].cause, faults

    def _unmarked(self, recordings: dict[int, Recording]) -> Unmarked:
        whole = {index: recording.unmarked() for index, recording in recordings.items()}
        keys = count_key_presses(find_key_trials(whole))
        return Unmarked(score=self._attempt(whole)[0], keys=keys[0] if keys else None)

    def _poor_in_each(self, recordings: dict[int, Recording]) -> dict[str, str]:
        """One that the scorer left out is named too, unless the protocol does not ask for it."""
        from runner.results.signal_quality import poor_electrodes

        asked = self.settings.channels if self.settings else None
        poor: dict[str, str] = {}
        for index, recording in recordings.items():
            where = f" in run {self.pool.runs[index].key.run}" if self.pool.runs and len(recordings) > 1 else ""
            for name, fault in poor_electrodes(recording).items():
                if not asked or find_channel(name, asked) is not None:
                    poor.setdefault(f"{name}{where}", fault)
        return poor

    def _why_not(self, recordings: Sequence[Recording]) -> str:
        """Why there is nothing to score, if so. A file was given in order to be scored, so there that is a fault."""
        own, settings = self.pool.settings, self.settings
        if self.pool.files:
            if settings is None:
                raise _no_paradigm(recordings)
            return ""
        if settings is None and self._is_imported:
            return "It was imported with no paradigm. Give its file to: eegrun score --paradigm NAME"
        stored = [run.facts.measuring for run in self.pool.runs if run.facts.measuring]
        if settings is None and any(each.measures or each.frequencies_hz for each in stored):
            return "Its protocol has measures and no score. To see them, run: eegrun measure"
        is_own = bool(own and settings and own.paradigm == settings.paradigm and not self._is_imported)
        return _nothing_to_score(recordings, settings, is_own)

    @property
    def _is_imported(self) -> bool:
        return self.pool.runs[0].facts.original_sha256 is not None

    def _signs_to_repeat(self, last: Recording) -> dict[str, object]:
        """Where no score vouches for a run."""
        from runner.results.signal_quality import poor_electrodes

        calibration = ""
        if self.settings:
            paradigm = load_paradigm(self.settings.paradigm)
            calibration = paradigm.calibration_fault(paradigm.calibration_details([last], self.settings))
        return {"poor_electrodes": poor_electrodes(last), "poor_calibration": calibration}

    def _score(self, recordings: dict[int, Recording], settings: ScoreSettings) -> tuple[Score | None, str]:
        from runner.scoring.scorer import score_live, score_recordings

        indices, scored = zip(*with_calibrations(self.pool, recordings), strict=True)
        try:
            score = None if self.offline or _lacks_live_channel(scored, settings) else score_live(scored, settings)
            if score is None:
                self.pool.require_same_stimuli()
                score = score_recordings(scored, settings)
            elif not settings.method:
                # The answers came from the default of the release that recorded them.
                former = load_paradigm(settings.paradigm).former_defaults
                used = (former.get(run.facts.software.get("eeg-runner", ""), score.method) for run in self.pool.runs)
                score = score.model_copy(update={"method": " and ".join(dict.fromkeys(used))})
        except InputError as error:
            if self.pool.files:
                raise
            if self.exploratory or any(run.facts.ending == "complete" for run in self.pool.runs):
                raise _for_stored_runs(error, self._is_imported) from error
            return None, f"It ended too early to be scored. {error.cause}"
        outcomes = tuple(outcome.model_copy(update={"run": indices[outcome.run]}) for outcome in score.outcomes)
        unfit = tuple(trial.model_copy(update={"run": indices[trial.run]}) for trial in score.unfit)
        return score.model_copy(update={"outcomes": outcomes, "unfit": unfit}), ""


def _lacks_live_channel(recordings: Sequence[Recording], settings: ScoreSettings) -> bool:
    """Answers that were given live cannot be freed of a channel that has since been marked as bad."""
    from runner.scoring.alignment import shared_channels

    if not (bad := [name for recording in recordings for name in recording.bad_channels]):
        return False
    whole = [recording.unmarked() for recording in recordings]
    used, _ = shared_channels(whole, settings.channels, load_paradigm(settings.paradigm).reads_eog)
    return any(find_channel(name, used) is not None for name in bad)


def with_calibrations(pool: Pool, recordings: dict[int, Recording]) -> Iterator[tuple[int, Recording]]:
    """The runs that hold trials, by index, each after the calibration trials of any other run that it relied on."""
    for index, recording in recordings.items():
        if pool.runs and not recording.trials:
            continue
        for uid in pool.runs[index].facts.calibration_runs if pool.runs else ():
            if earlier := pool.calibrations.get(uid):
                loaded = earlier.load()
                yield index, replace(loaded, events=_last_calibration(loaded.events), mains_hz=recording.mains_hz)
        yield index, recording


def _last_calibration(events: Sequence[Event]) -> tuple[Event, ...]:
    """The trials that a later run was given, with the marks of bad signal."""
    trials = [event for event in events if event.is_trial]
    latest = (trials[index] for index in roles.latest_calibration([trial.role for trial in trials]))
    return (*latest, *(event for event in events if event.is_bad))


def _nothing_to_score(recordings: Sequence[Recording], settings: ScoreSettings | None, is_own: bool) -> str:
    """Why, if so. Labels that do not fit a paradigm other than a protocol's own are left for the scorer to refuse."""
    trials = [trial for recording in recordings for trial in recording.trials]
    if settings is None:
        return "Its protocol only records." if trials else "It holds no trials."
    if not trials:
        return "It ended before its first trial."
    paradigm = load_paradigm(settings.paradigm)
    counted = [trial for recording in recordings for trial in roles.counting_trials(recording.trials)]
    if is_own or any(paradigm.class_of(event.label, settings) for event in trials):
        counted = [event for event in counted if paradigm.class_of(event.label, settings)]
    if not counted:
        return "It holds no test trials, and calibration, practice and free trials never count."
    return "" if any(event.status == "ok" for event in counted) else "None of its trials was finished undamaged."


def _no_paradigm(recordings: Sequence[Recording]) -> InputError:
    from runner.scoring.trials import name_some

    choices = f"--paradigm {'|'.join(plugins.names('paradigm'))}"
    if labels := list(dict.fromkeys(trial.label for recording in recordings for trial in recording.trials)):
        return InputError(f"The labels ({name_some(labels)}) do not say which paradigm this is.", f"Give {choices}.")
    return InputError(
        "There are no labelled trials, in annotations or in the file's name.",
        f"Name markers or files with --label PATTERN=NAME, or a column of labels with --markers. Give {choices}.",
    )


def _for_stored_runs(error: InputError, is_imported: bool) -> InputError:
    """Runs in a dataset keep their labels, so the advice to name them with --label would lead nowhere."""
    if "--label" not in error.fix:
        return error
    kept = [sentence for sentence in re.split(r"(?<=\.) ", error.fix) if "--label" not in sentence]
    other = "Exclude the run with `eegrun amend`, and import its file again with the labels named."
    return InputError(
        error.cause, " ".join([*kept, other if is_imported else "Choose another --paradigm."]), error.place
    )
