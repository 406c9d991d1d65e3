"""Which recordings are analysed together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from runner.core.errors import InputError, RunnerError
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.results.collecting import collected
from runner.storage.bids.stored_run import StoredRun

_SAME_STIMULUS = 2e-3
"""Two measurements of one screen's refresh rate differ by less than this."""


@dataclass(frozen=True)
class Pooling:
    """What may differ within a pool. Simulated runs never join measured ones."""

    visits: bool = False
    fingerprints: bool = False


STRICT = Pooling()


@dataclass(frozen=True)
class Pool:
    """One subject's recordings of one task: either `runs` of ours or another program's `files`."""

    subject: str
    visit: int
    task: str
    fingerprint: str
    simulated: bool
    runs: tuple[StoredRun, ...] = ()
    """In the order of recording, but with the parts of a resumed run side by side."""
    excluded_runs: tuple[StoredRun, ...] = ()
    calibrations: Mapping[str, StoredRun] = field(default_factory=dict)
    """By uid, the runs outside the pool whose calibration some of its runs used."""
    files: Mapping[Path, Recording] = field(default_factory=dict)
    """They are read already, since only their contents say what belongs together."""
    paradigm: str | None = None
    """That of the files, as named by the user or guessed."""
    faults: tuple[RunnerError, ...] = ()
    """Of the files that could not be read."""
    notices: tuple[tuple[str, str], ...] = ()
    """As `Result.notices`."""

    def open(self) -> list["Pool"]:
        """A copy, so that its samples are freed with it."""
        return [replace(self)]

    @cached_property
    def contents(self) -> tuple[dict[int, Recording], tuple[RunnerError, ...]]:
        """The recordings by the index of their run or file, and why any is lacking. They are read on first use."""
        recordings, faults = dict(enumerate(self.files.values())), list(self.faults)
        for index, run in enumerate(self.runs):
            with collected(faults, run.signal_path):
                recordings[index] = run.load()
        return recordings, tuple(faults)

    @property
    def place(self) -> Path:
        """What a fault of the whole pool names."""
        return self.runs[0].signal_path if self.runs else next(iter(self.files))

    @property
    def settings(self) -> ScoreSettings | None:
        """Those of the first run that has any, with the classes of all."""
        if self.paradigm:
            return ScoreSettings(paradigm=self.paradigm)
        each = [run.facts.score for run in self.runs if run.facts.score]
        if not each or all(settings == each[0] for settings in each):
            return each[0] if each else None
        merged = {
            "labels": tuple(dict.fromkeys(label for settings in each for label in settings.labels)),
            "frequencies_hz": {label: hz for settings in each[::-1] for label, hz in settings.frequencies_hz.items()},
            "phases_deg": {label: deg for settings in each[::-1] for label, deg in settings.phases_deg.items()},
            "codes": {label: code for settings in each[::-1] for label, code in settings.codes.items()},
        }
        return each[0].model_copy(update=merged)

    def require_same_stimuli(self) -> None:
        """One decoder cannot serve runs in which a label stood for different stimuli."""
        pooled = self.settings
        for run in self.runs:
            if pooled and (own := run.facts.score) and not _shows_the_same(own, pooled):
                raise InputError(
                    "Its frequencies, codes or bit rate differ from those of the runs that it is pooled with.",
                    "Leave out --pool, or score the run alone by giving its file to: eegrun score",
                    run.signal_path,
                )


def _shows_the_same(own: ScoreSettings, pooled: ScoreSettings) -> bool:
    rates_hz = [(hz, pooled.frequencies_hz[label]) for label, hz in own.frequencies_hz.items()]
    rates_hz.append((own.bit_rate_hz or 0.0, pooled.bit_rate_hz or 0.0))
    return (
        own.paradigm == pooled.paradigm
        and own.codes.items() <= pooled.codes.items()
        and own.phases_deg.items() <= pooled.phases_deg.items()
        and all(math.isclose(*pair, rel_tol=_SAME_STIMULUS) for pair in rates_hz)
    )


def pool_runs(runs: Sequence[StoredRun], known: Sequence[StoredRun], pooling: Pooling = STRICT) -> list[Pool]:
    """One pool per subject, visit, task, fingerprint and `simulated`. `known` are all runs of their dataset."""
    by_uid = {run.facts.uid: run for run in known}
    members: dict[tuple[object, ...], list[StoredRun]] = {}
    for run in sorted(runs, key=lambda run: (_first_part(run, by_uid).key, run.key)):
        visit = None if pooling.visits else _first_part(run, by_uid).key.visit
        fingerprint = None if pooling.fingerprints else run.facts.fingerprint
        members.setdefault((run.key.subject, visit, run.key.task, fingerprint, run.facts.simulated), []).append(run)
    return [_pool(together, by_uid) for together in members.values()]


def _first_part(run: StoredRun, by_uid: Mapping[str, StoredRun]) -> StoredRun:
    """The run that this one resumes, perhaps at several removes and on another day."""
    seen = {run.facts.uid}
    while (earlier := by_uid.get(run.facts.continues or "")) and earlier.facts.uid not in seen:
        if earlier.key.subject != run.key.subject:
            break
        seen.add(earlier.facts.uid)
        run = earlier
    return run


def _pool(members: Sequence[StoredRun], by_uid: Mapping[str, StoredRun]) -> Pool:
    runs = tuple(run for run in members if run.facts.excluded is None)
    first = (runs or members)[0]
    outside = {uid for run in runs for uid in run.facts.calibration_runs} - {run.facts.uid for run in runs}
    return Pool(
        first.facts.subject,
        _first_part(first, by_uid).key.visit,
        first.facts.task,
        "+".join(dict.fromkeys(run.facts.fingerprint for run in runs or members)),
        first.facts.simulated,
        runs,
        tuple(run for run in members if run.facts.excluded is not None),
        {uid: by_uid[uid] for uid in sorted(outside) if uid in by_uid and by_uid[uid].facts.excluded is None},
    )
