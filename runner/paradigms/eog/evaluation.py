"""Plays recorded runs to a detector as a stream, and only afterwards lays its commands beside the cues."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from runner.core.errors import InputError
from runner.paradigms.eog.calibration import Fit
from runner.paradigms.eog.detector import Detection
from runner.paradigms.eog.figures import ListenedStretch, unasked
from runner.paradigms.eog.labels import CALIBRATION_LOOKS, FEWEST_LOOKS, SIDES, has_both_sides, side_of
from runner.paradigms.eog.stream import RUN_UP_S
from runner.scoring.decoder import Answer
from runner.scoring.paradigm import Paradigm
from runner.scoring.trial_set import TrialSet
from runner.scoring.validation import Evaluation, Fold, FoldPlan, plan_folds

ONLY_CALIBRATION = "calibration only"
_LATE_S = 0.6
"""A calibration cue is short, as it awaits no answer."""


def evaluate_stream(paradigm: Paradigm, trial_set: TrialSet) -> Evaluation:
    if trial_set.setup.settings.split_s:
        raise InputError("A look is one event, so its trial cannot be cut into pieces.", "Leave out --split.")
    plan = plan_calibrations(paradigm, trial_set)
    spellings = {side_of(label): label for label in trial_set.setup.labels}
    late = round(_LATE_S * trial_set.setup.rate_hz) if plan.name == ONLY_CALIBRATION else 0
    answers: dict[int, Answer] = {}
    heard: list[tuple[ListenedStretch, list[int]]] = []
    for fold in plan.folds:
        fit = Fit.to(trial_set, [trial_set.trials[index] for index in fold.train])
        for stretch, indices in _stretches(trial_set, fold).items():
            commands = _listen(trial_set, fit, stretch)
            heard.append((stretch, [command.sample for command in commands]))
            for index in indices:
                trial = trial_set.trials[index]
                first = next((c for c in commands if trial.start < c.sample <= trial.stop + late), None)
                answers[index] = Answer(None)
                if first:
                    time_s = first.sample / trial_set.setup.rate_hz - trial.event.onset_s
                    answers[index] = Answer(spellings[first.side], time_s=time_s)
    details = {} if plan.name == ONLY_CALIBRATION else {"unasked": unasked(trial_set, heard, answers)}
    warnings = [
        f"A calibration was poor. {fit.quality.message}"
        for fit in calibrations(trial_set, plan)
        if not fit.quality.good
    ]
    return Evaluation(trial_set.setup.method, plan.name, answers, (*plan.warnings, *warnings[:1]), details)


def plan_calibrations(paradigm: Paradigm, trial_set: TrialSet) -> FoldPlan:
    """Which looks calibrate for which trials. None does both, unless the runs hold nothing but a calibration."""
    marked = [index for index, trial in enumerate(trial_set.trials) if trial.event.role == "calibrate"]
    tests = trial_set.counted
    if not tests:
        folds = tuple(Fold(tuple(other for other in marked if other != index), (index,)) for index in marked)
        for fold in folds:
            _require_both_sides(trial_set, fold.train, FEWEST_LOOKS + 1)
        note = "There are only calibration looks. Each was detected with a fit to the others; this is no test result."
        return FoldPlan(ONLY_CALIBRATION, folds, (note,))
    if has_both_sides([trial_set.trials[index].label for index in marked]):
        plan = plan_folds(paradigm, trial_set)
        return plan if plan.name == "calibration" else FoldPlan("calibration", (Fold(tuple(marked), tests),))
    seen: Counter[str] = Counter()
    first = []
    for index, trial in enumerate(trial_set.trials):
        if (side := side_of(trial.label)) and seen[side] < CALIBRATION_LOOKS:
            seen[side] += 1
            first.append(index)
    _require_both_sides(trial_set, first, CALIBRATION_LOOKS + 1)
    return FoldPlan("calibration", (Fold(tuple(first), tuple(index for index in tests if index not in first)),))


def calibrations(trial_set: TrialSet, plan: FoldPlan) -> list[Fit]:
    if plan.name == ONLY_CALIBRATION:
        return [Fit.to(trial_set, trial_set.trials)]
    return [Fit.to(trial_set, [trial_set.trials[index] for index in fold.train]) for fold in plan.folds]


def _require_both_sides(trial_set: TrialSet, indices: Sequence[int], wanted: int) -> None:
    if not has_both_sides([trial_set.trials[index].label for index in indices]):
        counts = Counter(side_of(trial.label) for trial in trial_set.trials)
        raise InputError(
            f"There are too few usable looks to calibrate on: {counts[SIDES[0]]} left and {counts[SIDES[1]]} right.",
            f"Record at least {wanted} to each side.",
            trial_set.runs[0].source or None,
        )


def _stretches(trial_set: TrialSet, fold: Fold) -> dict[ListenedStretch, list[int]]:
    """In each run, the time for which a calibration holds: from the end of its own looks to the start of the next."""
    by_run: dict[int, list[int]] = defaultdict(list)
    for index in fold.test:
        by_run[trial_set.trials[index].run].append(index)
    stretches = {}
    for run, indices in by_run.items():
        first, last = trial_set.trials[indices[0]], trial_set.trials[indices[-1]]
        marked = [trial for trial in trial_set.trials if trial.run == run and trial.event.role == "calibrate"]
        start = max((trial.stop for trial in marked if trial.stop <= first.start), default=0)
        stop = min((trial.start for trial in marked if trial.start >= last.stop), default=trial_set.runs[run].samples)
        stretches[ListenedStretch(run, start, stop)] = indices
    return stretches


def _listen(trial_set: TrialSet, fit: Fit, stretch: ListenedStretch) -> list[Detection]:
    cues_s = [
        trial.event.onset_s for trial in trial_set.trials if trial.run == stretch.run and trial.stop <= stretch.start
    ]
    first = max(0, round((max(cues_s, default=0.0) - RUN_UP_S) * trial_set.setup.rate_hz))
    signal = trial_set.runs[stretch.run].data[list(fit.looks.rows), first : stretch.stop]
    return [command for command in fit.detector(first).push(signal) if command.sample > stretch.start]
