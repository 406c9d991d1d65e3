"""Whether a free step can decide and stay quiet, and whether a bar has a decoder to follow."""

from collections.abc import Iterator

from runner.checks.findings import Finding, Locator, Weight
from runner.core import plugins
from runner.core.errors import suggest
from runner.core.score_settings import ScoreSettings
from runner.core.wording import listed
from runner.protocols.plan import Step
from runner.protocols.reading.faults import Fault
from runner.scoring.paradigm import Paradigm
from runner.scoring.trial_set import chosen_method


def check_free_steps(settings: ScoreSettings | None, where: Locator) -> Iterator[Finding]:
    """None of these stops a run, whose recording is still good."""
    if where.trials_in_doubt:
        return
    paradigm: Paradigm | None = plugins.load("paradigm", settings.paradigm) if settings else None
    faults = list(_bars(paradigm, settings, where))
    for step in where.first_trials:
        if step.free and paradigm and settings:
            faults += _free_step(step, paradigm, settings, where)
    yield from (Finding(Weight.FAULT, fault) for fault in faults)


def _free_step(step: Step, paradigm: Paradigm, settings: ScoreSettings, where: Locator) -> Iterator[Fault]:
    place = where.step(step, "spell" if step.spelling else "free")
    for _, cause, fix in paradigm.free_faults(settings, step.spelling is not None):
        yield Fault(place, cause, fix)
    yield from _method(paradigm, settings, where, "so it cannot stay quiet in a free step")
    targets = settings.frequencies_hz.keys() | settings.codes.keys()
    if paradigm.needs_targets and not targets & set(step.shown):
        cause = "This free step shows none of the targets that are decoded, so no decision will come."
        yield Fault(place, cause, "Add `together: true`, and list the targets and the cursor in `targets`.")
    if step.duration_s and step.duration_s < (needed_s := _shortest_s(paradigm, settings)):
        cause = f"{step.duration_s:g} s is too short for a free decision, which must be very sure."
        yield Fault(
            where.step(step, "longest" if step.spelling else "duration"), cause, f"Give it {needed_s:g} s or more."
        )


def _shortest_s(paradigm: Paradigm, settings: ScoreSettings) -> float:
    return paradigm.shortest_free_s + (max(settings.window_s[0], 0.0) if settings.window_s else 0.0)


def _method(paradigm: Paradigm, settings: ScoreSettings, where: Locator, outcome: str) -> Iterator[Fault]:
    if paradigm.free_methods is not None and (method := chosen_method(paradigm, settings)) not in paradigm.free_methods:
        others = listed([f"`{name}`" for name in paradigm.free_methods])
        cause = f"The method `{method}` does not say how sure it is, {outcome}."
        yield Fault(where.score("method"), cause, f"These do: {others}.")


def _bars(paradigm: Paradigm | None, settings: ScoreSettings | None, where: Locator) -> Iterator[Fault]:
    decoded = {label for step in where.first_trials if step.role not in (None, "calibrate") for label in step.shown}
    for condition, stimulus in where.stimuli:
        if (label := stimulus.followed_label) is None:
            continue
        place = where.stimulus(condition, stimulus, "label")
        if paradigm is None or settings is None or condition not in decoded:
            cause = "This bar follows the decoder, but none of its trials is decoded live."
            yield Fault(place, cause, "Show it in trials with `role: test` or `role: practice`, and add a `score`.")
        elif paradigm.free_methods is None:
            cause = f"`{settings.paradigm}` gives no probabilities during a trial, so this bar would never show."
            yield Fault(place, cause, "Let the bar follow a `chain` instead.")
        elif label not in settings.labels:
            yield Fault(place, f"The decoder has no class `{label}`.", suggest(label, settings.labels))
        else:
            yield from _method(paradigm, settings, where, "so a bar cannot follow it")
