"""Scores c-VEP trials on the common folds, and gathers the figures that only their held-out answers can give."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.decoder import CodeDecoder, LikelihoodDecoder
from runner.paradigms.cvep.template import Templates, vote
from runner.scoring.decoder import Answer
from runner.scoring.trial_set import Trial, TrialSet, cut
from runner.scoring.trials import SLACK_S
from runner.scoring.validation import Evaluation, FoldPlan

_CURVE_S = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 16.0, 32.0, 64.0)
_Decoder = TypeVar("_Decoder", bound=CodeDecoder)


def evaluate_likelihoods(kind: type[LikelihoodDecoder], trial_set: TrialSet, plan: FoldPlan) -> Evaluation:
    setup = trial_set.setup
    shortest = min(trial_set.window(trial_set.trials[index]).shape[1] for fold in plan.folds for index in fold.test)
    lengths = {s: round(s * setup.rate_hz) for s in _CURVE_S if round(s * setup.rate_hz) <= shortest}
    answers: dict[int, Answer] = {}
    hits = []
    for decoder, index in _held_out(kind, trial_set, plan):
        trial = trial_set.trials[index]
        epoch, start_s = trial_set.epoch(trial), _start_s(trial_set, trial)
        answers[index] = decoder.predict_at(epoch, start_s)
        hits.append([early.label == trial.label for early in decoder.looks(epoch, start_s, lengths.values())])
        if (time_s := answers[index].time_s) is None:
            decoder.learn_at(training_epoch(trial_set, trial), start_s)
        else:  # live, the trial would have ended there
            decoder.learn_at(epoch[:, : setup.lead_samples + round((time_s - start_s) * setup.rate_hz)], start_s)
    shares = np.mean(hits, axis=0)
    curve = [{"time_s": s, "accuracy": _rounded(share)} for s, share in zip(lengths, shares, strict=True)]
    return Evaluation(setup.method, plan.name, answers, plan.warnings, {"accuracy_by_time": curve})


def evaluate_templates(trial_set: TrialSet, plan: FoldPlan) -> Evaluation:
    labels = trial_set.setup.labels
    correlations = {
        index: decoder.correlations(
            trial_set.epoch(trial_set.trials[index]), _start_s(trial_set, trial_set.trials[index])
        )
        for decoder, index in _held_out(Templates, trial_set, plan)
    }
    answers = {index: Answer(labels[vote(cycles)]) for index, cycles in correlations.items()}
    looks = [
        (labels.index(trial_set.trials[look[0]].label), np.concatenate([correlations[index] for index in look]))
        for look in _unbroken_looks(trial_set, sorted(correlations))
    ]
    cycles = [(target, cycle[np.newaxis]) for target, look in looks for cycle in look]
    details: dict[str, Any] = {
        "per_cycle": _count(cycles),
        "per_electrode": {
            name: {"per_cycle": _count(cycles, row), "by_vote": _count(looks, row)}
            for row, name in enumerate(trial_set.setup.channels)
        },
        "by_vote": _count(looks),
    }
    return Evaluation(trial_set.setup.method, plan.name, answers, plan.warnings, details)


def _held_out(kind: type[_Decoder], trial_set: TrialSet, plan: FoldPlan) -> Iterator[tuple[_Decoder, int]]:
    """Each test trial's index, with a decoder that never saw it."""
    for fold in plan.folds:
        trials = [trial_set.trials[index] for index in fold.train]
        decoder = kind(trial_set.setup)
        decoder.fit_at(
            [training_epoch(trial_set, trial) for trial in trials],
            [trial.label for trial in trials],
            [_start_s(trial_set, trial) for trial in trials],
        )
        yield from ((decoder, index) for index in fold.test)


def training_epoch(trial_set: TrialSet, trial: Trial) -> FloatArray:
    """A short window is for quick answers; learning goes on to the trial's end, as it does in a calibration."""
    if trial_set.setup.settings.split_s:
        return trial_set.epoch(trial)
    run = trial_set.runs[trial.run]
    stop = max(trial.stop, trial.start + round((trial.event.duration_s - trial_set.setup.start_s) * run.rate_hz))
    return cut(run.data, trial.start - trial_set.setup.lead_samples, stop)


def _start_s(trial_set: TrialSet, trial: Trial) -> float:
    """From the trial's onset. Counting in pieces, not samples, gives like pieces of all trials the very same time."""
    start_s, split_s = trial_set.setup.start_s, trial_set.setup.settings.split_s
    if not split_s:
        return start_s
    since_s = trial.start / trial_set.runs[trial.run].rate_hz - trial.event.onset_s
    return start_s + round((since_s - start_s) / split_s) * split_s


def _unbroken_looks(trial_set: TrialSet, indices: Sequence[int]) -> list[list[int]]:
    """The pieces of one trial belong together, and so do the cycles of a file that marks each as a trial."""
    looks: list[list[int]] = []
    for index in indices:
        if looks and _continues(trial_set, trial_set.trials[looks[-1][-1]], trial_set.trials[index]):
            looks[-1].append(index)
        else:
            looks.append([index])
    return looks


def _continues(trial_set: TrialSet, earlier: Trial, later: Trial) -> bool:
    if (earlier.run, earlier.label) != (later.run, later.label):
        return False
    is_own_recording = later.event.block is None and len({t.label for t in trial_set.trials if t.run == later.run}) == 1
    return earlier.whole == later.whole or is_own_recording or later.event.onset_s <= earlier.event.end_s + SLACK_S


def _count(polls: Sequence[tuple[int, FloatArray]], row: int | None = None) -> dict[str, float]:
    """How many of these votes go to their target, among all electrodes or in one."""
    correct = sum(vote(cycles if row is None else cycles[:, [row]]) == target for target, cycles in polls)
    return {"correct": correct, "count": len(polls), "accuracy": _rounded(correct / len(polls))}


def _rounded(share: float) -> float:
    return round(float(share), 4)
