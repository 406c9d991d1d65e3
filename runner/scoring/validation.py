"""Which trials train the model that answers which others. No trial is ever answered by a model that saw it."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from runner.core.errors import InputError
from runner.core.roles import Fold as Fold
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.rules import ScoringRules
from runner.scoring.score import BY_BLOCK, BY_BLOCKS, BY_CALIBRATION, BY_RUN, BY_STRETCHES, BY_TRIALS
from runner.scoring.trial_set import TrialSet

NO_TRAINING = "no training"
_FOLDS = 5
_MOST_BLOCKS = 10
_FEWEST_PIECES = 4
_FEW_BLOCKS = 2
"""Of one class in a run."""
_LONG_BLOCK = 4
"""Trials of one class in a row."""
_ONE_RECORDING = (
    "A class has only one recording, so stretches of it were held out in turn. "
    "The method may be telling recordings apart, not classes."
)
_LONG_BLOCKS = (
    "The labels come in a few long blocks, so the method may have learnt slow changes in the signal, not the classes. "
    "Next time, shuffle the trials."
)


@dataclass(frozen=True)
class FoldPlan:
    name: str
    folds: tuple[Fold, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Evaluation:
    method: str
    validation: str
    answers: dict[int, Answer]
    """By index into `TrialSet.trials`. Only these trials count."""
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


class TooLittleToTrain(InputError):
    """No way of holding trials out leaves enough of every class."""


def validate(paradigm: ScoringRules, trial_set: TrialSet) -> Evaluation:
    plan = plan_folds(paradigm, trial_set)
    answers: dict[int, Answer] = {}
    for fold in plan.folds:
        decoder = fit_fold(paradigm, trial_set, fold)
        for index in fold.test:
            selection = trial_set.selection(trial_set.trials[index])
            answers[index] = decoder.predict_selection(selection)
            decoder.learn(selection)
    is_trained = any(fold.train for fold in plan.folds)
    method = trial_set.setup.method if is_trained else untrained_setup(paradigm, trial_set.setup).method
    return Evaluation(method, plan.name, answers, plan.warnings)


def fit_fold(paradigm: ScoringRules, trial_set: TrialSet, fold: Fold) -> Decoder:
    if not fold.train:
        return paradigm.decoder(untrained_setup(paradigm, trial_set.setup))
    trials = [trial_set.trials[index] for index in fold.train]
    decoder = paradigm.decoder(trial_set.setup)
    decoder.fit_selections([trial_set.selection(trial) for trial in trials], [trial.label for trial in trials])
    return decoder


def untrained_setup(paradigm: ScoringRules, setup: Setup) -> Setup:
    return replace(setup, method=paradigm.untrained_method(setup.method) or setup.method)


def plan_folds(paradigm: ScoringRules, trial_set: TrialSet) -> FoldPlan:
    """The strictest way to hold trials out that leaves enough to train on."""
    setup, trials = trial_set.setup, trial_set.trials
    counted = trial_set.counted
    if not counted:
        raise InputError(
            "There are only calibration trials, and those never count.",
            "Run a protocol with test trials.",
            trial_set.runs[0].source or None,
        )
    untrained = FoldPlan(NO_TRAINING, (Fold((), counted),))
    if not paradigm.needs_training(setup.method, setup.settings.model_copy(update={"labels": setup.labels})):
        return untrained

    def can_train(indices: Sequence[int]) -> bool:
        return bool(indices) and paradigm.can_train(setup, [trials[index].label for index in indices])

    def without_training(cause: str) -> FoldPlan:
        instead = "It ran untrained." if stand_in == setup.method else f"`{stand_in}` needs no training, and was used."
        return replace(untrained, warnings=(f"{cause} {instead}",))

    stand_in = paradigm.untrained_method(setup.method)
    if calibrated := _by_calibration(trial_set, can_train, stand_in):
        return calibrated
    for name, keys in _ways_to_hold_out(trial_set, with_stretches=stand_in is None):
        tests = [tuple(index for index in counted if keys[index] == key) for key in dict.fromkeys(keys)]
        folds = [_fold_apart(trial_set, keys, test) for test in tests if test]
        if not all(can_train(fold.train) for fold in folds):
            continue
        if not _is_one_recording_each(trial_set, name):
            return FoldPlan(name, tuple(folds), (_LONG_BLOCKS,) if _is_in_long_blocks(trial_set, name) else ())
        if stand_in is None or setup.settings.method:
            return FoldPlan(name, tuple(folds), (_ONE_RECORDING,))
        cause = "Each class has only one recording, so training could tell the recordings apart, not the classes."
        return without_training(cause)
    counts = _whole_trials(trial_set)
    rarest = min(setup.labels, key=lambda label: counts[label])
    held = f"`{rarest}` has {counts[rarest] or 'no'} usable trial{'' if counts[rarest] == 1 else 's'}"
    cause = f"There is too little to train `{setup.method}` on: {held}."
    if stand_in is None:
        raise TooLittleToTrain(cause, "Record at least three trials of each class.", trial_set.runs[0].source or None)
    return without_training(cause)


def _fold_apart(trial_set: TrialSet, keys: Sequence[Hashable], test: tuple[int, ...]) -> Fold:
    """The trials of the other keys train, but for those whose window reaches into one that is tested."""
    reaching = {other for index in test for other in trial_set.overlaps.get(index, ())}
    return Fold(tuple(i for i, key in enumerate(keys) if key != keys[test[0]] and i not in reaching), test)


def _by_calibration(
    trial_set: TrialSet, can_train: Callable[[Sequence[int]], bool], stand_in: str | None
) -> FoldPlan | None:
    """A calibration that is too small to train on leaves the fit before it in use, as it does live."""
    tests: dict[tuple[int, ...], list[int]] = {}
    fitted: tuple[int, ...] = ()
    for fold in trial_set.folds_by_role():
        fitted = fold.train if can_train(fold.train) else fitted
        if fold.test:
            tests.setdefault(fitted, []).extend(fold.test)
    if not any(tests):
        return None
    warnings: tuple[str, ...] = ()
    if early := tests.get(()):
        fate = f"were answered by `{stand_in}`, untrained" if stand_in else "are left out"
        warnings = (f"{len(early)} test trials come before any usable calibration, and {fate}.",)
    folds = tuple(Fold(train, tuple(test)) for train, test in tests.items() if train or stand_in)
    return FoldPlan(BY_CALIBRATION, folds, warnings)


def _ways_to_hold_out(trial_set: TrialSet, with_stretches: bool) -> list[tuple[str, Sequence[Hashable]]]:
    """Each way's name, and per trial the key of the fold that holds it out."""
    trials = trial_set.trials
    blocks = [(trial.run, trial.event.block) for trial in trials]
    wholes = [trial.whole for trial in trials]
    ways: list[tuple[str, Sequence[Hashable]]] = [(BY_RUN, [trial.run for trial in trials])]
    if all(block is not None for _, block in blocks):
        if len(set(blocks)) > _MOST_BLOCKS:
            ways.append((BY_BLOCKS, _in_parts(blocks, [None] * len(trials))))
        else:
            ways.append((BY_BLOCK, blocks))
    counts = _whole_trials(trial_set)
    # Parts are made within each class, where there are enough, as some studies record one class after the other.
    within = [trial.label if min(counts.values()) > 1 else None for trial in trials]
    ways.append((BY_TRIALS, _in_parts(wholes, within)))
    pieces = Counter(wholes)
    lone = [pieces[trial.whole] for trial in trials if counts[trial.label] == 1]
    if lone and min(lone) >= _FEWEST_PIECES and (with_stretches or len(lone) == len(trials)):
        ways.append((BY_STRETCHES, _in_parts(range(len(trials)), [trial.label for trial in trials])))
    return ways


def _in_parts(units: Sequence[Hashable], strata: Sequence[str | None]) -> list[int]:
    """For each item, which of up to five consecutive parts of its stratum its unit lies in."""
    ranks: dict[str | None, dict[Hashable, int]] = {}
    for unit, stratum in zip(units, strata, strict=True):
        seen = ranks.setdefault(stratum, {})
        seen.setdefault(unit, len(seen))
    return [ranks[stratum][unit] * _FOLDS // len(ranks[stratum]) for unit, stratum in zip(units, strata, strict=True)]


def _whole_trials(trial_set: TrialSet) -> Counter[str]:
    return Counter({trial.whole: trial.label for trial in trial_set.trials}.values())


def _is_one_recording_each(trial_set: TrialSet, way: str) -> bool:
    """Whether a class's only recording both trains and is tested."""
    runs = {(trial.run, trial.label) for trial in trial_set.trials}
    is_run_per_class = len(runs) == len({run for run, _ in runs}) == len({label for _, label in runs})
    return way == BY_STRETCHES or (is_run_per_class and way != BY_RUN)


def _is_in_long_blocks(trial_set: TrialSet, way: str) -> bool:
    """Whether a trial's time tells its label. Held-out runs whose blocks come in another order are safe from that."""
    wholes = {trial.whole: (trial.run, trial.label) for trial in trial_set.trials}.values()
    blocks = [block for block, _ in groupby(wholes)]
    orders = {tuple(label for _, label in own) for _, own in groupby(blocks, key=lambda block: block[0])}
    is_few = len(blocks) <= _FEW_BLOCKS * len(set(blocks)) and len(wholes) >= _LONG_BLOCK * len(blocks)
    return is_few and (way != BY_RUN or len(orders) == 1)
