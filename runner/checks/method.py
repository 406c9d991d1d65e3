"""Whether a plan's trials suit the method that is to score them."""

import math
from collections import Counter
from collections.abc import Iterator

from runner.checks.findings import Finding, Locator, Weight
from runner.checks.targets import TARGET_KEYS
from runner.core import plugins
from runner.core.roles import calibration_folds, counting_trials, needs_decoder
from runner.core.score_settings import ScoreSettings
from runner.protocols.plan import Plan, Step
from runner.protocols.reading.faults import Fault
from runner.scoring.decoder import Setup
from runner.scoring.paradigm import Paradigm
from runner.scoring.statistics import SIGNIFICANT

_SLACK_S = 1e-6


def check_method(plan: Plan, settings: ScoreSettings | None, where: Locator) -> Iterator[Finding]:
    if settings is None:
        live = next((step for step in plan.trials if _awaits_answer(step)), None)
        if live and not (where.protocol and where.protocol.has_score):
            cause = "These trials are decoded live, and nothing says how."
            fix = "Add `score: {paradigm: …}` at the end of the protocol."
            yield Finding(Weight.ERROR, Fault(where.step(live, "free" if live.free else "role"), cause, fix))
        return
    paradigm: Paradigm = plugins.load("paradigm", settings.paradigm)
    if fault := _unreadable_keyboard(paradigm, where):
        yield Finding(Weight.ERROR, fault)
        return
    counting = [step for step in counting_trials(plan.trials) if step.label in settings.labels]
    decoded = [step for step in plan.trials if step.role and not step.free]
    scored = [*counting, *(step for step in decoded if step.label in settings.labels)]
    yield from _window(paradigm, settings, scored, where)
    if where.trials_in_doubt:
        return
    strays = (step for step in decoded if step.label not in settings.labels)
    if stray := next((step for step in strays if step.role != "practice" or _awaits_answer(step)), None):
        cause = f"`{stray.label}` has `role: {stray.role}`, but is not among the labels that are scored."
        yield Finding(Weight.ERROR, Fault(where.score("labels"), cause, "Add it here, or take its role away."))
    if settings.labels or not any(step.free for step in plan.trials):
        yield from _classes(paradigm, settings, where)
    if paradigm.needs_calibration(settings.method):
        yield from _calibrations(paradigm, settings, where)
    yield from _enough_trials(settings, counting, where)


def _awaits_answer(step: Step) -> bool:
    """Practice can do without a decoder, unless it ends on its answer or shows it."""
    shows_answer = step.until == "decision" or bool(step.feedback_s and step.correct_key is None)
    return needs_decoder(step.role) or (step.role == "practice" and shows_answer)


def _unreadable_keyboard(paradigm: Paradigm, where: Locator) -> Fault | None:
    ways = [block.written.by for block in where.protocol.parts.spell_blocks] if where.protocol else []
    if not ways or ways[0] in paradigm.spells_by:
        return None
    readers = [name for name in plugins.TABLE["paradigm"] if ways[0] in plugins.load("paradigm", name).spells_by]
    other_way = f", or spell with `by: {paradigm.spells_by[0]}`" if paradigm.spells_by else ""
    cause = f"`{paradigm.name}` cannot read a keyboard with `by: {ways[0]}`."
    return Fault(where.score("paradigm"), cause, f"Write `paradigm: {readers[0]}`{other_way}.")


def _classes(paradigm: Paradigm, settings: ScoreSettings, where: Locator) -> Iterator[Finding]:
    for label, cause, fix in paradigm.faults(settings):
        if label is None and not any(map(where.is_faulty, settings.labels)):
            yield Finding(Weight.ERROR, Fault(where.score("paradigm"), cause, fix))
        elif label is not None and not any(where.is_faulty(one) and f"`{one}`" in cause for one in settings.labels):
            target = next((one for one in where.plan.conditions.get(label, ()) if one.flickers), None)
            place = where.stimulus(label, target, *TARGET_KEYS) if target else where.condition(label)
            aside = "" if target else " To record it without scoring it, list the others in `score: {labels: […]}`."
            yield Finding(Weight.ERROR, Fault(place, cause, fix + aside))


def _window(paradigm: Paradigm, settings: ScoreSettings, scored: list[Step], where: Locator) -> Iterator[Finding]:
    shortest = min(scored, key=lambda step: step.duration_s or math.inf, default=None)
    if shortest is None or (trial_s := shortest.duration_s) is None:
        return
    start_s, end_s = paradigm.window_s(settings) or (paradigm.default_start_s(settings, trial_s), trial_s)
    piece_s = settings.split_s or end_s - start_s
    if end_s > paradigm.reach_s(settings, trial_s)[1] + _SLACK_S:
        cause = f"The window ends at {end_s:g} s, but some trials last only {trial_s:g} s."
        yield Finding(Weight.ERROR, Fault(where.score("window"), cause, "End it earlier, or lengthen the trials."))
    elif piece_s > end_s - start_s + _SLACK_S:
        cause = f"A piece of {piece_s:g} s does not fit into the {end_s - start_s:g} s that are scored."
        yield Finding(Weight.ERROR, Fault(where.score("split"), cause, "Use shorter pieces, or longer trials."))
    elif piece_s < paradigm.shortest_window_s - _SLACK_S:
        key = "split" if settings.split_s else "window" if settings.window_s else None
        cause = f"This leaves {max(piece_s, 0):.3g} s of signal to score, which is too short for `{settings.paradigm}`."
        fix = f"Give it at least {paradigm.shortest_window_s:g} s, counted from {start_s:g} s after the onset."
        yield Finding(Weight.ERROR, Fault(where.score(key) if key else where.step(shortest, "duration"), cause, fix))


def _calibrations(paradigm: Paradigm, settings: ScoreSettings, where: Locator) -> Iterator[Finding]:
    trials = where.plan.trials
    method = settings.method or paradigm.usual_method(settings)
    setup = Setup(settings, method, settings.labels, (), 0.0, has_marks=any(step.spelling for step in trials))
    for fold in calibration_folds(step.role for step in trials):
        test = next((trials[index] for index in fold.test if _awaits_answer(trials[index])), None)
        counts = Counter(trials[index].label for index in fold.train)
        if test and not fold.train and not where.plan.saved_calibration:
            what = "practice" if test.role == "practice" else "test"
            cause = f"No calibration comes before this {what}, and its method needs one."
            fix = "Put trials with `role: calibrate` before it, or use an earlier run's with `calibration: saved`."
            yield Finding(Weight.ERROR, Fault(where.step(test, "free" if test.free else "role"), cause, fix))
        elif test and fold.train and not paradigm.can_train(setup, list(counts.elements())):
            held = ", ".join(f"{counts[label]} `{label}`" for label in settings.labels[:10])
            cause = f"This calibration ({held}) is too small to train the method on."
            fix = "Calibrate every condition, 5 times or more."
            yield Finding(Weight.FAULT, Fault(where.step(trials[fold.train[0]], "repeat"), cause, fix))


def _enough_trials(settings: ScoreSettings, trials: list[Step], where: Locator) -> Iterator[Finding]:
    counts = Counter(step.label for step in trials)
    if not trials or len(settings.labels) < 2 or _can_beat_chance(counts, settings, 1):
        return
    cause = (
        f"With {len(trials)} scored trial{'s' if len(trials) > 1 else ''}, not even a perfect result can beat chance."
    )
    times = next((times for times in range(2, 20) if _can_beat_chance(counts, settings, times)), None)
    fix = "Score trials of every condition, in similar numbers."
    if times:
        fix = f"Use at least {times * len(trials)}, and 15 of each condition for a result to rely on."
    if trials[0].spelling:  # it still types
        yield Finding(Weight.NOTE, Fault(where.step(trials[0], "spell"), cause, "Spell a longer text to settle that."))
    else:
        yield Finding(Weight.FAULT, Fault(where.step(trials[0], "repeat"), cause, fix))


def _can_beat_chance(counts: Counter[str], settings: ScoreSettings, times: int) -> bool:
    """Whether all answers right would be significant, by the scorer's own tests."""
    total = times * counts.total()
    if settings.split_s:
        log_p = sum(math.lgamma(times * count + 1) for count in counts.values()) - math.lgamma(total + 1)
    else:
        log_p = total * math.log(max(1 / len(settings.labels), max(counts.values()) / counts.total()))
    return log_p < math.log(SIGNIFICANT)
