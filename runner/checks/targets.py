"""Whether flickering targets can be recorded, and told from the mains and from each other."""

import math
from collections.abc import Iterator

from runner.checks.findings import Finding, Locator, Weight
from runner.core import plugins
from runner.core.labels import named_frequency_hz
from runner.core.mains import possible_mains_hz
from runner.core.score_settings import ScoreSettings
from runner.protocols.plan import Step
from runner.protocols.reading.faults import Fault
from runner.protocols.stimulus import Target

TARGET_KEYS = ("frequency", "shift", "member", "bits")

_TOO_NEAR_MAINS_HZ = 0.5
_TOO_NEAR_HZ = 0.1
_HARMONICS = {2: "twice", 3: "three times"}
_MOST_COMPARED = 200


def check_targets(
    settings: ScoreSettings | None, refresh_hz: float, rate_hz: float | None, mains_hz: float | None, where: Locator
) -> Iterator[Finding]:
    seen: dict[float, str] = {}
    for label, stimulus in where.stimuli:
        target = stimulus.target(refresh_hz)
        if target is None or not (hz := target.frequency_hz):
            continue
        place = where.stimulus(label, stimulus, "frequency")
        is_scored = settings is not None and label in settings.labels
        for weight, cause, fix in _frequency_faults(hz, rate_hz, mains_hz):
            yield Finding(weight if is_scored else Weight.FAULT, Fault(place, cause, fix))
        if (named_hz := named_frequency_hz(label)) and abs(named_hz - hz) >= _TOO_NEAR_HZ:
            cause = f"`{label}` flickers at {hz:g} Hz, so its label will mislead."
            yield Finding(Weight.NOTE, Fault(place, cause, "Change the label or the frequency."))
        if (is_scored or settings is None) and len(seen) < _MOST_COMPARED:
            for clash in filter(None, (_harmonic(hz, *other) for other in seen.items() if other[1] != label)):
                yield Finding(Weight.FAULT, Fault(place, clash, "Move one of them by 0.5 Hz or more."))
                break
            seen.setdefault(hz, label)
    if settings and plugins.load("paradigm", settings.paradigm).needs_targets:
        yield from _one_target_each(settings, refresh_hz, where)
    for step in where.first_trials:
        if len(step.shown) > 1 and step.label == step.shown[0]:
            yield from _covered_targets(step, where)


def _frequency_faults(hz: float, rate_hz: float | None, mains_hz: float | None) -> Iterator[tuple[Weight, str, str]]:
    if rate_hz and hz >= rate_hz / 2:
        cause = f"{hz:g} Hz is not below half the sampling rate of {rate_hz:.4g} Hz, so it cannot be recorded."
        yield Weight.ERROR, cause, f"Use a frequency below {rate_hz / 2:.4g} Hz."
    for mains in possible_mains_hz(mains_hz):
        if hz > mains / 2 and abs(hz - mains * round(hz / mains)) < _TOO_NEAR_MAINS_HZ:
            cause = f"{hz:g} Hz lies on the hum of {mains:g} Hz mains, which would pass for a response."
            other = "" if mains_hz else f", or say that yours is different with --mains {110 - mains:g}"
            yield Weight.ERROR if mains_hz else Weight.FAULT, cause, f"Move it by 1 Hz or more{other}."


def _harmonic(hz: float, other_hz: float, other: str) -> str | None:
    for multiple, times in _HARMONICS.items():
        if abs(hz - multiple * other_hz) < _TOO_NEAR_HZ:
            return f"{hz:g} Hz is a harmonic of `{other}`: the brain also answers {other_hz:g} Hz at {times} its rate."
        if abs(other_hz - multiple * hz) < _TOO_NEAR_HZ:
            return f"`{other}` lies on a harmonic of {hz:g} Hz, which the brain also answers at {times} its rate."
    return None


def _one_target_each(settings: ScoreSettings, refresh_hz: float, where: Locator) -> Iterator[Finding]:
    """A scorer knows one frequency or code for each label, and one bit rate for all."""
    first: dict[str, Target] = {}
    for label, stimulus in where.stimuli:
        if label not in settings.labels or (target := stimulus.target(refresh_hz)) is None:
            continue
        if first.setdefault(label, target) != target:
            cause = f"`{label}` has more than one frequency or code, so its trials cannot be scored as one class."
            fix = "Give each a condition of its own. To show them at once, add `together: true` to the step."
            yield Finding(Weight.ERROR, Fault(where.stimulus(label, stimulus, *TARGET_KEYS), cause, fix))
        elif target.bit_rate_hz not in (None, settings.bit_rate_hz):
            cause = f"`{label}` has another bit rate than the first target, and they are scored together."
            fault = Fault(where.stimulus(label, stimulus, "bit_rate"), cause, "Give all the same `bit_rate`.")
            yield Finding(Weight.ERROR, fault)


def _covered_targets(step: Step, where: Locator) -> Iterator[Finding]:
    """Flickering targets that are shown together must each have a place of their own."""
    boxes: list[tuple[str, tuple[float, ...]]] = []
    for label, stimuli in list(where.plan.stimuli_of(step).items())[:_MOST_COMPARED]:
        for stimulus in stimuli:
            size = getattr(stimulus, "size", None)
            if not (stimulus.flickers and stimulus.needs_screen and isinstance(size, tuple)):
                continue
            whole = getattr(stimulus, "pattern", "") == "fullscreen"
            box = (*getattr(stimulus, "position", (0.0, 0.0)), *((math.inf, math.inf) if whole else size))
            if other := next((name for name, old in boxes if name != label and _overlap(box, old)), None):
                cause = f"`{label}` covers `{other}`, and they are shown together."
                fix = "Give each a `position` of its own, such as `left` and `right`, or a smaller `size`."
                yield Finding(Weight.FAULT, Fault(where.stimulus(label, stimulus, "position"), cause, fix))
            boxes.append((label, box))


def _overlap(first: tuple[float, ...], second: tuple[float, ...]) -> bool:
    return all(abs(first[axis] - second[axis]) < (first[axis + 2] + second[axis + 2]) / 2 - 1e-9 for axis in (0, 1))
