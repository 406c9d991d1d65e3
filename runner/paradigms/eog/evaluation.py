"""Plays recorded runs to a detector as a stream, and only afterwards lays its commands beside the cues."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from runner.core.errors import InputError
from runner.paradigms.eog.calibration import Fit
from runner.paradigms.eog.detector import Command
from runner.paradigms.eog.figures import Stretch, unasked
from runner.paradigms.eog.labels import CALIBRATION_LOOKS, FEWEST_LOOKS, SIDES, has_both_sides, side_of
from runner.paradigms.eog.stream import RUN_UP_S
from runner.scoring.decoder import Answer
from runner.scoring.paradigm import Paradigm
from runner.scoring.trial_set import Study
from runner.scoring.validation import Evaluation, Fold, FoldPlan, plan_folds

ONLY_CALIBRATION = "calibration only"
_LATE_S = 0.6
"""A calibration cue is short, as it awaits no answer."""


def evaluate_stream(paradigm: Paradigm, study: Study) -> Evaluation:
    if study.setup.settings.split_s:
        raise InputError("A look is one event, so its trial cannot be cut into pieces.", "Leave out --split.")
    plan = plan_calibrations(paradigm, study)
    spellings = {side_of(label): label for label in study.setup.labels}
    late = round(_LATE_S * study.setup.rate_hz) if plan.name == ONLY_CALIBRATION else 0
    answers: dict[int, Answer] = {}
    heard: list[tuple[Stretch, list[int]]] = []
    for fold in plan.folds:
        fit = Fit.to(study, [study.trials[index] for index in fold.train])
        for stretch, indices in _stretches(study, fold).items():
            commands = _listen(study, fit, stretch)
            heard.append((stretch, [command.sample for command in commands]))
            for index in indices:
                trial = study.trials[index]
                first = next((c for c in commands if trial.start < c.sample <= trial.stop + late), None)
                answers[index] = Answer(None)
                if first:
                    time_s = first.sample / study.setup.rate_hz - trial.event.onset_s
                    answers[index] = Answer(spellings[first.side], time_s=time_s)
    details = {} if plan.name == ONLY_CALIBRATION else {"unasked": unasked(study, heard, answers)}
    warnings = [
        f"A calibration was poor. {fit.quality.message}" for fit in calibrations(study, plan) if not fit.quality.good
    ]
    return Evaluation(study.setup.method, plan.name, answers, (*plan.warnings, *warnings[:1]), details)


def plan_calibrations(paradigm: Paradigm, study: Study) -> FoldPlan:
    """Which looks calibrate for which trials. None does both, unless the runs hold nothing but a calibration."""
    marked = [index for index, trial in enumerate(study.trials) if trial.event.role == "calibrate"]
    tests = tuple(index for index, trial in enumerate(study.trials) if trial.event.role != "calibrate")
    if not tests:
        folds = tuple(Fold(tuple(other for other in marked if other != index), (index,)) for index in marked)
        for fold in folds:
            _require_both_sides(study, fold.train, FEWEST_LOOKS + 1)
        note = "There are only calibration looks. Each was detected with a fit to the others; this is no test result."
        return FoldPlan(ONLY_CALIBRATION, folds, (note,))
    if has_both_sides([study.trials[index].label for index in marked]):
        plan = plan_folds(paradigm, study)
        return plan if plan.name == "calibration" else FoldPlan("calibration", (Fold(tuple(marked), tests),))
    seen: Counter[str] = Counter()
    first = []
    for index, trial in enumerate(study.trials):
        if (side := side_of(trial.label)) and seen[side] < CALIBRATION_LOOKS:
            seen[side] += 1
            first.append(index)
    _require_both_sides(study, first, CALIBRATION_LOOKS + 1)
    return FoldPlan("calibration", (Fold(tuple(first), tuple(index for index in tests if index not in first)),))


def calibrations(study: Study, plan: FoldPlan) -> list[Fit]:
    if plan.name == ONLY_CALIBRATION:
        return [Fit.to(study, study.trials)]
    return [Fit.to(study, [study.trials[index] for index in fold.train]) for fold in plan.folds]


def _require_both_sides(study: Study, indices: Sequence[int], wanted: int) -> None:
    if not has_both_sides([study.trials[index].label for index in indices]):
        counts = Counter(side_of(trial.label) for trial in study.trials)
        raise InputError(
            f"There are too few usable looks to calibrate on: {counts[SIDES[0]]} left and {counts[SIDES[1]]} right.",
            f"Record at least {wanted} to each side.",
            study.runs[0].source or None,
        )


def _stretches(study: Study, fold: Fold) -> dict[Stretch, list[int]]:
    """In each run, the time for which a calibration holds: from the end of its own looks to the start of the next."""
    by_run: dict[int, list[int]] = defaultdict(list)
    for index in fold.test:
        by_run[study.trials[index].run].append(index)
    stretches = {}
    for run, indices in by_run.items():
        first, last = study.trials[indices[0]], study.trials[indices[-1]]
        marked = [trial for trial in study.trials if trial.run == run and trial.event.role == "calibrate"]
        start = max((trial.stop for trial in marked if trial.stop <= first.start), default=0)
        stop = min((trial.start for trial in marked if trial.start >= last.stop), default=study.runs[run].samples)
        stretches[Stretch(run, start, stop)] = indices
    return stretches


def _listen(study: Study, fit: Fit, stretch: Stretch) -> list[Command]:
    cues_s = [trial.event.onset_s for trial in study.trials if trial.run == stretch.run and trial.stop <= stretch.start]
    first = max(0, round((max(cues_s, default=0.0) - RUN_UP_S) * study.setup.rate_hz))
    signal = study.runs[stretch.run].data[list(fit.looks.rows), first : stretch.stop]
    return [command for command in fit.detector(first).push(signal) if command.sample > stretch.start]
