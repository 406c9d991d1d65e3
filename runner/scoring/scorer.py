"""The one way from a subject's recordings to a score."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import Any

from runner.core import plugins
from runner.core.errors import InputError
from runner.core.recording import MISSED, Event, Recording
from runner.core.roles import counts
from runner.core.score_settings import ScoreSettings
from runner.scoring.damage import Damage
from runner.scoring.decoder import Answer
from runner.scoring.paradigm import Paradigm
from runner.scoring.score import BY_CALIBRATION, Score, TrialOutcome, tally
from runner.scoring.trial_set import Trial, TrialSet, chosen_method, prepare_trial_set
from runner.scoring.trials import Labelled, find_trials
from runner.scoring.typed_text import typing_details
from runner.scoring.validation import Evaluation, TooLittleToTrain


def guess_paradigm(labels: Sequence[str]) -> str | None:
    """The paradigm whose labels these plainly are, if there is just one."""
    fitting = [name for name in plugins.names("paradigm") if plugins.load("paradigm", name).recognises(labels)]
    return fitting[0] if len(fitting) == 1 else None


def score_recordings(recordings: Sequence[Recording], settings: ScoreSettings) -> Score:
    """Decode one subject's runs, given in the order of recording. Raises `InputError` if they cannot be scored."""
    if not recordings:
        raise InputError("There is no recording to score.")
    paradigm: Paradigm = plugins.load("paradigm", settings.paradigm)
    trial_set = prepare_trial_set(paradigm, recordings, settings)
    try:
        return _score(paradigm, trial_set, paradigm.evaluate(trial_set))
    except TooLittleToTrain:
        # One long trial of each class can still be held out stretch by stretch.
        if settings.split_s is None and (piece_s := paradigm.piece_s(settings)):
            with suppress(InputError):
                trial_set = prepare_trial_set(paradigm, recordings, settings.model_copy(update={"split_s": piece_s}))
                note = f"Too few trials to hold whole ones out, so they were cut into pieces of {piece_s:.3g} s."
                return _score(paradigm, trial_set, paradigm.evaluate(trial_set), note)
        raise


def score_live(recordings: Sequence[Recording], settings: ScoreSettings) -> Score | None:
    """The answers as they were given during the runs, or None if there were none."""
    if not any(_was_answered(event) for recording in recordings for event in recording.trials):
        return None
    paradigm: Paradigm = plugins.load("paradigm", settings.paradigm)
    found, _ = find_trials(paradigm, recordings, settings)
    damage = [Damage(recording, paradigm.gap_limit) for recording in recordings]
    gap_s = _usual_gap_s(recordings, found)
    odds = _odds_as_live(paradigm, recordings, settings) if paradigm.is_judged_by_auc else {}
    outcomes, excluded = [], 0
    for trial in found:
        event = trial.event
        if event.role != "test" and not _was_answered(event):
            continue
        reach_s = [event.onset_s + s for s in paradigm.reach_s(settings, event.duration_s, event.last_mark_s)]
        if event.status != "ok" or damage[trial.run].spoils(*reach_s):
            excluded += 1
        elif event.answer is not None:
            filled = damage[trial.run].filled_share(*reach_s)
            answer = replace(_stored_answer(event), log_odds=odds.get((trial.run, event.onset_s)))
            outcomes.append(_outcome(paradigm, trial, answer, event.duration_s + gap_s, filled))
    if not outcomes:
        return None
    seen = [trial.label for trial in found] + [outcome.answer for outcome in outcomes if outcome.answer != MISSED]
    labels = tuple(dict.fromkeys([*paradigm.classes(settings, list(dict.fromkeys(seen))), *seen]))
    method = chosen_method(paradigm, settings)
    fields: dict[str, Any] = {"channels": settings.channels or (), "window_s": paradigm.window_s(settings)}
    # The answers stand even where the signal is too damaged for the paradigm's own figures.
    with suppress(InputError):
        trial_set = prepare_trial_set(paradigm, recordings, settings.model_copy(update={"split_s": None}))
        answers = {
            i: _stored_answer(trial.event) for i, trial in enumerate(trial_set.trials) if _was_answered(trial.event)
        }
        fields["channels"] = trial_set.setup.channels
        fields["details"] = paradigm.details(trial_set, Evaluation(method, "live", answers))
    fields["details"] = fields.get("details", {}) | typing_details(recordings)
    return _judged(paradigm, outcomes, labels, [], method=method, validation="live", excluded=excluded, **fields)


def _odds_as_live(
    paradigm: Paradigm, recordings: Sequence[Recording], settings: ScoreSettings
) -> dict[tuple[int, float], tuple[float, ...] | None]:
    """By run and onset. A run stores only its answers, so their odds come from the same calibration, fitted again."""
    with suppress(InputError):
        trial_set = prepare_trial_set(paradigm, recordings, settings)
        if not trial_set.setup.has_marks and (again := paradigm.evaluate(trial_set)).validation == BY_CALIBRATION:
            trials = trial_set.trials
            return {(trials[i].run, trials[i].event.onset_s): answer.log_odds for i, answer in again.answers.items()}
    return {}


def _was_answered(event: Event) -> bool:
    return event.answer is not None and counts(event.role)


def _stored_answer(event: Event) -> Answer:
    return Answer(None if event.answer == MISSED else event.answer, event.confidence, event.answer_time_s)


def _score(paradigm: Paradigm, trial_set: TrialSet, evaluation: Evaluation, *notes: str) -> Score:
    setup = trial_set.setup
    if not evaluation.answers:
        raise InputError(
            "No trial is left to score after the calibration.", "Record more trials.", trial_set.runs[0].source or None
        )
    found, _ = find_trials(paradigm, trial_set.runs, setup.settings)
    gap_s = _usual_gap_s(trial_set.runs, found, (setup.settings.window_s or (0.0, 0.0))[1])
    pieces = Counter(trial.whole for trial in trial_set.trials)
    unanswered = sum(t.event.role == "test" and i not in evaluation.answers for i, t in enumerate(trial_set.trials))
    if not paradigm.response_s and (overlapping := trial_set.overlaps.keys() & evaluation.answers.keys()):
        cause = f"{len(overlapping)} scored windows overlap others, so the p-value may be too small."
        notes = (*notes, f"{cause} Use a shorter --window.")
    outcomes, ends_s = [], []
    for index, answer in sorted(evaluation.answers.items()):
        trial = trial_set.trials[index]
        length_s = (trial.stop - trial.start) / setup.rate_hz
        used_s = length_s if answer.time_s is None else answer.time_s - setup.start_s
        cost_s = used_s + (setup.start_s + gap_s) / pieces[trial.whole]
        if paradigm.response_s and trial.event.duration_s:  # the next trial does not wait for the window's end
            cost_s = min(cost_s, trial.event.duration_s + gap_s)
        outcomes.append(_outcome(paradigm, trial, answer, cost_s, trial.filled_share))
        ends_s.append(trial.stop / trial_set.runs[trial.run].rate_hz - trial.event.onset_s)
    return _judged(
        paradigm,
        outcomes,
        setup.labels,
        [*trial_set.warnings, *notes, *evaluation.warnings],
        method=evaluation.method,
        validation=evaluation.validation,
        excluded=trial_set.excluded + unanswered,
        unfit=trial_set.unfit,
        channels=setup.channels,
        window_s=setup.settings.window_s or (setup.start_s, round(max(ends_s), 2)),
        split_s=setup.settings.split_s,
        details=evaluation.details | paradigm.details(trial_set, evaluation),
    )


def _outcome(paradigm: Paradigm, trial: Labelled | Trial, answer: Answer, cost_s: float, filled: float) -> TrialOutcome:
    event, label = trial.event, trial.label
    return TrialOutcome(
        run=trial.run,
        onset_s=event.onset_s,
        label=label,
        answer=paradigm.judged_answer(label, answer.label),
        block=event.block,
        groups=dict(event.groups),
        decision_time_s=answer.time_s,
        confidence=answer.confidence,
        log_odds=answer.log_odds,
        targets=event.targets,
        cost_s=cost_s,
        filled_share=filled,
    )


def _usual_gap_s(recordings: Sequence[Recording], found: Sequence[Labelled], marker_s: float = 0.0) -> float:
    """The median time between trials, which a long rest does not sway. A mere marker is taken to last `marker_s`."""
    gaps_s = []
    for run, recording in enumerate(recordings):
        trials = [trial.event for trial in found if trial.run == run and counts(trial.event.role)]
        for first, second in pairwise(trials):
            length_s = first.duration_s if first.lasts(recording.rate_hz) else marker_s
            gaps_s.append(max(0.0, second.onset_s - first.onset_s - length_s))
    return median(gaps_s) if gaps_s else 0.0


def _judged(
    paradigm: Paradigm, outcomes: Sequence[TrialOutcome], labels: tuple[str, ...], warnings: list[str], **fields: Any
) -> Score:
    figures = tally(outcomes, labels, fields["validation"])
    if len(figures["confusion"]) == 1:
        warnings.append(f"Every scored trial is `{outcomes[0].label}`, so a blind guess would do as well.")
    elif len(absent := [label for label in labels if label not in figures["confusion"]]) in (1, 2):
        warnings.append(f"There is no scored trial of {' or '.join(f'`{label}`' for label in absent)}.")
    if figures["missed"] > figures["trials"] / 3:
        warnings.append(f"{figures['missed']} trials got no answer; the p-value is that of the answered ones.")
    if touched := sum(outcome.filled_share > 0 for outcome in outcomes):
        share = f"{100 * figures['filled_share']:.2g}%"
        warnings.append(f"Lost samples were filled in: {share} of the scored signal, in {touched} of the trials.")
    advice = {
        "at chance": paradigm.advice,
        "too few trials": f"{figures['independent_trials']} independent trials cannot settle this. Record another run.",
    }.get(figures["verdict"])
    score = Score(paradigm=paradigm.name, labels=labels, warnings=tuple(warnings), advice=advice, **figures, **fields)
    if score.auc:
        own = {"auc": score.auc.value, "auc_ci95": list(score.auc.ci95), "balanced_accuracy": score.balanced_accuracy}
        score = score.model_copy(update={"details": score.details | own})
    return score
