"""One subject's runs made ready for decoding: the same channels and rate, and the trials that are fit to use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pydantic import ValidationError

from runner.core.arrays import FloatArray
from runner.core.errors import InputError, suggest
from runner.core.recording import Event, Mark, Recording
from runner.core.roles import Fold, Role, calibration_folds, counts
from runner.core.score_settings import ScoreSettings
from runner.scoring.alignment import at_rate, is_stuck, shared_channels, with_channels
from runner.scoring.copies import find_copies
from runner.scoring.damage import Damage
from runner.scoring.decoder import Selection, Setup
from runner.scoring.rules import ScoringRules
from runner.scoring.score import Unfit
from runner.scoring.trials import SLACK_S, Labelled, find_trials, find_windows

_MOST_DAMAGED = 0.2
"""A channel that is dead in more trials than this is left out, so that it does not cost them all."""


@dataclass(frozen=True)
class Trial:
    """The window of one trial or, where trials are split, one piece of it."""

    run: int
    event: Event
    label: str
    start: int
    stop: int
    whole: int
    """The same for all pieces of one trial."""
    filled_share: float = 0.0


@dataclass(frozen=True, eq=False)
class TrialSet:
    setup: Setup
    runs: tuple[Recording, ...]
    """With the setup's channels and rate, finite samples, and short gaps filled."""
    trials: tuple[Trial, ...]
    """In time order, calibration trials among them."""
    excluded: int = 0
    warnings: tuple[str, ...] = ()
    unfit: tuple[Unfit, ...] = ()
    slack_s: float = SLACK_S
    """Windows may share this much and not overlap. It is negative where their leads must lie apart too."""

    @cached_property
    def overlaps(self) -> dict[int, list[int]]:
        """By index into `trials`, the others whose windows share samples with it."""
        trials, slack = self.trials, self.slack_s * self.setup.rate_hz
        overlaps: dict[int, list[int]] = {}
        running: list[int] = []
        for index, trial in sorted(enumerate(trials), key=lambda pair: (pair[1].run, pair[1].start)):
            running = [i for i in running if trials[i].run == trial.run and trials[i].stop > trial.start + slack]
            for other in running:
                overlaps.setdefault(index, []).append(other)
                overlaps.setdefault(other, []).append(index)
            running.append(index)
        return overlaps

    @property
    def counted(self) -> tuple[int, ...]:
        """The indices of the trials that count; all others calibrate."""
        return tuple(index for index, trial in enumerate(self.trials) if counts(trial.event.role))

    def window(self, trial: Trial) -> FloatArray:
        return self.runs[trial.run].data[:, trial.start : trial.stop]

    def epoch(self, trial: Trial) -> FloatArray:
        """The window with the lead that the decoders want."""
        return cut(self.runs[trial.run].data, trial.start - self.setup.lead_samples, trial.stop)

    def selection(self, trial: Trial) -> Selection:
        """The epoch with its marks."""
        rate_hz, first = self.runs[trial.run].rate_hz, trial.start - self.setup.lead_samples
        marks = [(round(mark.onset_s * rate_hz) - first, mark.items) for mark in trial.event.marks]
        return select(self.epoch(trial), marks, rate_hz)

    def folds_by_role(self) -> list[Fold]:
        """Which calibration served which trials. Trials that are not in the set have their say in that too."""
        pieces: dict[tuple[int, float], list[int]] = {}
        for index, trial in enumerate(self.trials):
            pieces.setdefault((trial.run, trial.event.onset_s), []).append(index)
        roles: list[list[Role | None]] = []
        indices: list[list[int]] = []
        for number, run in enumerate(self.runs):
            events = sorted(run.trials, key=lambda event: event.onset_s)
            if not (run.continues and roles):
                roles.append([])
            roles[-1] += [event.role for event in events]
            indices += [pieces.pop((number, event.onset_s), []) for event in events]

        def in_set(places: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(index for place in places for index in indices[place])

        return [Fold(in_set(fold.train), in_set(fold.test)) for fold in calibration_folds(*roles)]


def select(epoch: FloatArray, marks: Sequence[tuple[int, tuple[str, ...]]], rate_hz: float) -> Selection:
    """An epoch with those marks, given by their samples in it, that it holds."""
    held = (Mark(sample / rate_hz, items) for sample, items in marks if sample < epoch.shape[1])
    return Selection(epoch, tuple(held))


def cut(data: FloatArray, start: int, stop: int) -> FloatArray:
    """These samples, with the first one repeated for any from before the recording."""
    return data[:, start:stop] if start >= 0 else np.pad(data[:, : max(stop, 1)], ((0, 0), (-start, 0)), "edge")


def chosen_method(paradigm: ScoringRules, settings: ScoreSettings) -> str:
    method = (settings.method or paradigm.usual_method(settings)).casefold()
    if method not in paradigm.method_names:
        raise InputError(
            f"The {paradigm.name} paradigm has no method `{settings.method}`.", suggest(method, paradigm.method_names)
        )
    return method


def _check_options(paradigm: ScoringRules, settings: ScoreSettings) -> None:
    try:
        paradigm.options.model_validate(settings.options)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"The {paradigm.name} paradigm cannot take this `{key}`.", f"{fault['msg']}.") from error


def prepare_trial_set(paradigm: ScoringRules, recordings: Sequence[Recording], settings: ScoreSettings) -> TrialSet:
    """Nothing that is left out here depends on a trial's label, or on how well it decodes."""
    method = chosen_method(paradigm, settings)
    _check_options(paradigm, settings)
    settings = settings.model_copy(update={"window_s": paradigm.window_s(settings)})
    found, warnings = find_trials(paradigm, recordings, settings)
    labels = paradigm.classes(settings, list(dict.fromkeys(trial.label for trial in found)))
    place = recordings[0].source or None
    for _, cause, fix in paradigm.faults(settings.model_copy(update={"labels": labels})):
        raise InputError(cause, fix, place)
    start_s, ends_s = find_windows(paradigm, recordings, found, settings)
    channels, lacking = shared_channels(recordings, settings.channels, paradigm.reads_eog)
    runs = [with_channels(recording, channels) for recording in recordings]
    reasons: dict[int, str] = {}
    if copies := find_copies(runs, found):
        reasons = dict.fromkeys(copies, "an earlier run holds the very same signal")
        warnings.append(f"Excluded, as an earlier run holds the very same signal: {len(copies)} of the trials.")
        found = [
            replace(t, event=replace(t.event, status="spoiled")) if i in copies else t for i, t in enumerate(found)
        ]
    sound, spoiled = _cut_trials(paradigm, runs, found, start_s, ends_s, settings.split_s)
    if not sound:
        raise InputError("Every trial is damaged, redone or cut short.", "Record the run again.", place)
    reasons = {trial.whole: "too short, or cut off by the recording" for trial in spoiled} | reasons
    kept, sound, dead = _without_dead_signal(runs, sound)
    reasons = {trial.whole: "flat, railed or without values" for trial in dead} | reasons
    if kept != channels:
        left_out = ", ".join(name for name in channels if name not in kept)
        warnings.append(f"Left out, as flat, railed or without values: {left_out}.")
    if dead:
        warnings.append(f"Excluded for a flat or railed signal, or one without values: {len(dead)} of the trials.")
    if not settings.split_s and settings.window_s and min(ends_s) < settings.window_s[1]:
        warnings.append("Some trials end before the window does, and are scored up to their end.")

    rate_hz = min(run.rate_hz for run in runs)
    aligned = tuple(at_rate(Damage(with_channels(run, kept), paradigm.gap_limit).filled(), rate_hz) for run in runs)
    mains = {run.mains_hz for run in runs}
    setup = Setup(
        settings,
        method,
        labels,
        kept,
        rate_hz,
        mains.pop() if len(mains) == 1 else None,
        all(run.rate_is_measured for run in runs),
        start_s,
        paradigm.lead_s,
        any(trial.event.marks for trial in sound),
    )
    trials = tuple(_moved(trial, aligned[trial.run].rate_hz / runs[trial.run].rate_hz) for trial in sound)
    excluded = sum(counts(trial.event.role) for trial in (*spoiled, *dead))
    unfit = tuple(
        Unfit(run=found[whole].run, onset_s=found[whole].event.onset_s, reason=reasons[whole])
        for whole in sorted(reasons.keys() - {trial.whole for trial in sound})
    )
    # The lead of an evoked response holds the response before it.
    slack_s = -paradigm.lead_s if paradigm.response_s and paradigm.lead_s else SLACK_S
    return TrialSet(setup, aligned, trials, excluded, (*warnings, *lacking), unfit, slack_s)


def _cut_trials(
    paradigm: ScoringRules,
    runs: Sequence[Recording],
    found: Sequence[Labelled],
    start_s: float,
    ends_s: Sequence[float],
    split_s: float | None,
) -> tuple[list[Trial], list[Trial]]:
    """The windows or pieces that are sound, and those that are not."""
    damage = [Damage(run, paradigm.gap_limit) for run in runs]
    sound: list[Trial] = []
    spoiled: list[Trial] = []
    for whole, (trial, end_s) in enumerate(zip(found, ends_s, strict=True)):
        run, event = runs[trial.run], trial.event
        piece_s = split_s or end_s - start_s
        pieces = int((end_s - start_s + SLACK_S) / split_s) if split_s else 1
        is_sound = event.status == "ok" and pieces > 0 and piece_s >= paradigm.shortest_window_s - SLACK_S
        for piece in range(max(pieces, 1)):
            from_s = event.onset_s + start_s + piece * piece_s
            to_s = from_s + piece_s
            span_s = (from_s, to_s) if split_s else (min(from_s, event.onset_s), max(to_s, event.end_s))
            start = round(from_s * run.rate_hz)
            stop = min(start + round(piece_s * run.rate_hz), run.samples)
            is_inside = start >= 0 and to_s <= run.duration_s + SLACK_S and stop - start > 1
            is_fit = is_sound and is_inside and not damage[trial.run].spoils(*span_s)
            filled = damage[trial.run].filled_share(from_s, to_s)
            (sound if is_fit else spoiled).append(Trial(trial.run, event, trial.label, start, stop, whole, filled))
    return sound, spoiled


def _without_dead_signal(
    runs: Sequence[Recording], trials: Sequence[Trial]
) -> tuple[tuple[str, ...], list[Trial], list[Trial]]:
    """The channels and trials that hold a signal, and the trials that do not."""
    windows = [runs[trial.run].data[:, trial.start : trial.stop] for trial in trials]
    holed = np.array([~np.isfinite(window).all(axis=1) for window in windows])
    dead = holed | np.array([is_stuck(np.nan_to_num(window, posinf=0, neginf=0)) for window in windows])
    share = dead.mean(axis=0)
    if share.min() == 1:
        raise InputError(
            f"There is no signal to score: {', '.join(runs[0].channels)} flat, railed or without values throughout.",
            "Check the electrodes and the ground, and record again.",
            runs[0].source or None,
        )
    rows = np.flatnonzero(share <= share.min() + _MOST_DAMAGED)
    rows = rows[share[rows] < 1]
    unfit = holed[:, rows].any(axis=1) | dead[:, rows].all(axis=1)
    if unfit.all():
        raise InputError("Every trial lacks values.", "Choose whole channels with --channels.", runs[0].source or None)
    lost = [trial for trial, is_unfit in zip(trials, unfit, strict=True) if is_unfit]
    sound = [trial for trial, is_unfit in zip(trials, unfit, strict=True) if not is_unfit]
    return tuple(runs[0].channels[row] for row in rows), sound, lost


def _moved(trial: Trial, scale: float) -> Trial:
    """The trial in a resampled run."""
    start = round(trial.start * scale)
    return replace(trial, start=start, stop=start + round((trial.stop - trial.start) * scale))
