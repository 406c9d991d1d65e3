"""Whether a plan's trials suit the method that is to score them."""

import math
from collections import Counter
from collections.abc import Iterator

from runner.core import plugins
from runner.core.task import ParadigmFacts, ScoreSettings
from runner.protocols.faults import Fault, Place
from runner.protocols.plan import Plan, Step
from runner.scoring.statistics import SIGNIFICANT
from runner.session.findings import Finding, Locator, Weight

_MAINS_HZ = (50.0, 60.0)
_TOO_NEAR_MAINS_HZ = 0.5
_TOO_NEAR_HZ = 0.1
_HARMONICS = {2: "twice", 3: "three times"}
_MOST_COMPARED = 200
_TARGET_KEYS = ("frequency", "shift", "member", "bits")


def check_method(
    plan: Plan, settings: ScoreSettings | None, rate_hz: float | None, mains_hz: float | None, where: Locator
) -> Iterator[Finding]:
    yield from _frequencies(settings, rate_hz, mains_hz, where)
    if settings is None:
        live = next((step for step in plan.trials if step.role == "test" or step.free), None)
        if live and not (where.protocol and where.protocol.root.child("score")):
            cause = "These trials are decoded live, and nothing says how."
            fix = "Add `score: {paradigm: …}` at the end of the protocol."
            yield Finding(Weight.ERROR, Fault(where.step(live, "free" if live.free else "role"), cause, fix))
        return
    paradigm: ParadigmFacts = plugins.load("paradigm", settings.paradigm)
    scored = [step for step in plan.trials if step.label in settings.labels and not step.free]
    yield from _varying_targets(settings, where)
    yield from _window(settings, scored, where)
    if where.trials_in_doubt:
        return
    if scored or not any(step.free for step in plan.trials):
        yield from _classes(paradigm, settings, where)
    if paradigm.needs_calibration(settings.method) and not plan.saved_calibration:
        yield from _calibration(plan, where)
    yield from _enough_trials(settings, [step for step in scored if step.role != "calibrate"], where)


def _classes(paradigm: ParadigmFacts, settings: ScoreSettings, where: Locator) -> Iterator[Finding]:
    for label, cause, fix in paradigm.faults(settings):
        if label is None and not any(map(where.is_faulty, settings.labels)):
            yield Finding(Weight.ERROR, Fault(where.score("paradigm"), cause, fix))
        elif label is not None and not where.is_faulty(label):
            yield Finding(Weight.ERROR, Fault(_target_place(label, where), cause, fix))


def _target_place(label: str, where: Locator) -> Place | None:
    target = next((stimulus for stimulus in where.plan.conditions.get(label, ()) if stimulus.target(60.0)), None)
    return where.stimulus(label, target, *_TARGET_KEYS) if target else where.condition(label)


def _frequencies(
    settings: ScoreSettings | None, rate_hz: float | None, mains_hz: float | None, where: Locator
) -> Iterator[Finding]:
    seen: dict[float, str] = {}
    for label, stimulus in where.stimuli:
        target = stimulus.target(60.0)
        if target is None or not (hz := target.frequency_hz):
            continue
        place = where.stimulus(label, stimulus, "frequency")
        is_scored = settings is not None and label in settings.labels
        weight = Weight.ERROR if is_scored else Weight.FAULT
        if rate_hz and hz >= rate_hz / 2:
            cause = f"{hz:g} Hz is not below half the sampling rate of {rate_hz:.4g} Hz, so it cannot be recorded."
            yield Finding(weight, Fault(place, cause, f"Use a frequency below {rate_hz / 2:.4g} Hz."))
        for mains in [mains_hz] if mains_hz else _MAINS_HZ:
            if hz > mains / 2 and abs(hz - mains * round(hz / mains)) < _TOO_NEAR_MAINS_HZ:
                cause = f"{hz:g} Hz lies on the hum of {mains:g} Hz mains, which would pass for a response."
                other = "" if mains_hz else f", or say that yours is different with --mains {110 - mains:g}"
                fix = f"Move it by 1 Hz or more{other}."
                yield Finding(weight if mains_hz else Weight.FAULT, Fault(place, cause, fix))
        if (is_scored or settings is None) and len(seen) < _MOST_COMPARED:
            if clash := next(
                filter(None, (_harmonic(hz, *other) for other in seen.items() if other[1] != label)), None
            ):
                fix = "Move one of them by 0.5 Hz or more."
                yield Finding(Weight.FAULT if is_scored else Weight.NOTE, Fault(place, clash, fix))
            seen.setdefault(hz, label)


def _harmonic(hz: float, other_hz: float, other: str) -> str | None:
    for multiple, times in _HARMONICS.items():
        if abs(hz - multiple * other_hz) < _TOO_NEAR_HZ:
            return f"{hz:g} Hz is a harmonic of `{other}`: the brain also answers {other_hz:g} Hz at {times} its rate."
        if abs(other_hz - multiple * hz) < _TOO_NEAR_HZ:
            return f"`{other}` lies on a harmonic of {hz:g} Hz, which the brain also answers at {times} its rate."
    return None


def _varying_targets(settings: ScoreSettings, where: Locator) -> Iterator[Finding]:
    """A scorer knows one frequency or code for each label."""
    if settings.paradigm not in ("ssvep", "cvep"):
        return
    first = {}
    for label, stimulus in where.stimuli:
        if (target := stimulus.target(60.0)) and label in settings.labels and first.setdefault(label, target) != target:
            cause = f"`{label}` has more than one frequency or code, so its trials cannot be scored as one class."
            fix = "Give each a condition of its own. To show them at once, add `together: true` to the step."
            yield Finding(Weight.ERROR, Fault(where.stimulus(label, stimulus, *_TARGET_KEYS), cause, fix))


def _window(settings: ScoreSettings, scored: list[Step], where: Locator) -> Iterator[Finding]:
    lengths = [step.duration_s for step in scored if step.duration_s is not None]
    if not lengths:
        return
    start_s, end_s = settings.window_s or (0.0, min(lengths))
    if end_s > min(lengths) + 1e-6:
        cause = f"The window ends at {end_s:g} s, but some trials last only {min(lengths):g} s."
        yield Finding(Weight.ERROR, Fault(where.score("window"), cause, "End it earlier, or lengthen the trials."))
    elif settings.split_s and settings.split_s > end_s - start_s + 1e-6:
        cause = f"A piece of {settings.split_s:g} s does not fit into the {end_s - start_s:g} s that are scored."
        yield Finding(Weight.ERROR, Fault(where.score("split"), cause, "Use shorter pieces, or longer trials."))


def _calibration(plan: Plan, where: Locator) -> Iterator[Finding]:
    first = next((step for step in plan.trials if step.role or step.free), None)
    if first and first.role != "calibrate":
        cause = "No calibration comes before this test, and its method needs one."
        fix = "Put trials with `role: calibrate` before it, or use an earlier run's with `calibration: saved`."
        yield Finding(Weight.ERROR, Fault(where.step(first, "free" if first.free else "role"), cause, fix))


def _enough_trials(settings: ScoreSettings, trials: list[Step], where: Locator) -> Iterator[Finding]:
    counts = Counter(step.label for step in trials)
    if not trials or len(settings.labels) < 2 or _can_beat_chance(counts, settings, 1):
        return
    cause = f"With {len(trials)} scored trial{'s' * (len(trials) > 1)}, not even a perfect result can beat chance."
    times = next((times for times in range(2, 20) if _can_beat_chance(counts, settings, times)), None)
    fix = f"Use at least {times * len(trials)}, and 15 of each condition for a result to rely on."
    if times is None:
        fix = "Score trials of every condition, in similar numbers."
    yield Finding(Weight.FAULT, Fault(where.step(trials[0], "repeat"), cause, fix))


def _can_beat_chance(counts: Counter[str], settings: ScoreSettings, times: int) -> bool:
    """Whether all answers right would be significant, by the scorer's own tests."""
    total = times * counts.total()
    if settings.split_s:
        log_p = sum(math.lgamma(times * count + 1) for count in counts.values()) - math.lgamma(total + 1)
    else:
        log_p = total * math.log(max(1 / len(settings.labels), max(counts.values()) / counts.total()))
    return log_p < math.log(SIGNIFICANT)
