"""The methods of a task: what was presented, how often and for how long, and what was asked."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import atan, degrees
from statistics import median

from runner.core.wording import counted, in_order, listed, span
from runner.protocols.translation import ENGLISH
from runner.reports.html.stimulus_wording import presentation
from runner.results.procedure import Procedure

_MOST_LISTED = 8


def task_sentences(procedures: Sequence[Procedure]) -> Iterator[str]:
    first = next((each for each in procedures if each.stimuli), procedures[0])
    alike = [each for each in procedures if each.run.facts.fingerprint == first.run.facts.fingerprint]
    name = f"The task {first.run.facts.task}" + (f" (“{first.title}”)" if first.title else "")
    yield from _speller(name, first) if first.spelling else _conditions(name, alike)
    yield from _sizes(alike)
    if (versions := len({each.run.facts.fingerprint for each in procedures})) > 1:
        yield f"That describes the first of {versions} versions of the task, which differ and were pooled."
    yield from _settings(procedures)
    yield from _amounts(procedures)
    yield from _questions(procedures)


def _conditions(name: str, procedures: Sequence[Procedure]) -> Iterator[str]:
    shown = {
        label: [variant for each in procedures for variant in each.stimuli.get(label, ())]
        for label in dict.fromkeys(label for each in procedures for label in each.stimuli)
    } or {label: [] for label in in_order({label for each in procedures for label in each.trials})}
    if not shown:
        return
    together = ", with several shown at once" if any(each.shown_together for each in procedures) else ""
    head = f"{name} had {counted(len(shown), 'condition')}{together}"
    if len(shown) <= _MOST_LISTED:
        each = [f"{label} ({words})" if (words := presentation(own)) else label for label, own in shown.items()]
        yield f"{head}: {listed(each)}."
    else:
        words = presentation(variant for own in shown.values() for variant in own)
        yield f"{head}: {', '.join([*shown][:2])} and {len(shown) - 2} others{f' ({words})' if words else ''}."


def _speller(name: str, procedure: Procedure) -> Iterator[str]:
    keys = [variant for variants in procedure.stimuli.values() for variant in variants]
    yield f"{name} was a speller with {len(procedure.stimuli)} keys ({presentation(keys)})."
    typing = [step for step in procedure.spelling if step.types]
    if copied := [step.spelling for step in typing if step.spelling and not step.free]:
        most = max(each.corrections for each in copied)
        wrong = (
            f"A wrong letter had to be deleted, up to {counted(most, 'time')} for one letter"
            if most
            else "Wrong letters were not corrected"
        )
        yield f"The subject copied a text, and each selection of a key was a trial. {wrong}."
    if any(step.free for step in typing):
        yield "The subject spelt a text of their own, whose selections cannot be scored."
    if longest_s := [step.duration_s for step in typing if step.duration_s]:
        yield f"A selection ended when the decoder was sure enough, or else after {span(longest_s, 1)} s."


def _sizes(procedures: Sequence[Procedure]) -> Iterator[str]:
    if not (seen := [each for each in procedures if each.uses_screen]):
        return
    yield f"The background was {seen[0].background}. Sizes and positions with no unit are in screen heights."
    if all(each.viewing for each in seen) and (viewings := [each.viewing for each in seen if each.viewing]):
        widths, distances = (span([viewing[field] for viewing in viewings], 1) for field in (0, 1))
        angles = span([degrees(2 * atan(0.05 / viewing.distance)) for viewing in viewings], 1)
        yield f"The screen was {widths} cm wide and {distances} cm away, so a size of 0.1 was {angles}° at its centre."


def _settings(procedures: Sequence[Procedure]) -> Iterator[str]:
    given = {pair for each in procedures for pair in each.parameters}
    if names := dict.fromkeys(name for each in procedures for name, _ in each.parameters):
        parameters = [f"{name} = {' or '.join(in_order(value for n, value in given if n == name))}" for name in names]
        yield f"The task's parameters were {listed(parameters)}."
    if bit_rates_hz := [rate for each in procedures if (own := each.run.facts.score) and (rate := own.bit_rate_hz)]:
        yield f"The codes ran at {span(bit_rates_hz, 2)} bits a second."
    if (languages := {each.language for each in procedures if each.language}) - {ENGLISH.name}:
        yield f"The subjects' language was {' or '.join(sorted(languages))}."


def _amounts(procedures: Sequence[Procedure]) -> Iterator[str]:
    by_subject: dict[str, list[Procedure]] = {}
    for each in procedures:
        by_subject.setdefault(each.run.key.subject, []).append(each)
    runs = span([len(own) for own in by_subject.values()], 0)
    trials = span([sum(each.trials.total() for each in own) for own in by_subject.values()], 0)
    calibrating = span([sum(each.calibration_trials for each in own) for own in by_subject.values()], 0)
    who = "Each subject" if len(by_subject) > 1 else "The subject"
    yield (
        f"{who} did {runs} run{'s' if runs != '1' else ''}"
        + (f", with {trials} undamaged trial{'s' if trials != '1' else ''} in all" if trials != "0" else "")
        + (
            f", {'and' if trials != '0' else 'with'} {calibrating} further trials for calibration"
            if calibrating != "0"
            else ""
        )
        + "."
    )
    totals = sum((each.trials for each in procedures), Counter[str]())
    if 1 < len(totals) <= _MOST_LISTED and not any(each.spelling for each in procedures):
        shares = [f"{totals[label] / totals.total():.0%} were {label}" for label in in_order(totals)]
        yield f"Of those trials, {listed(shares)}."
    if lengths_s := [length_s for each in procedures for length_s in each.trial_s]:
        gaps_s = [each.gap_s for each in procedures if each.gap_s is not None]
        gap_s = round(median(gaps_s), 2) if gaps_s else None
        apart = "" if gap_s is None else f", with a median of {gap_s + 0.0:g} s between trials"
        if gap_s and gap_s < 0:
            apart = f", and trials overlapped: one began about every {median(lengths_s) + gap_s:.2f} s"
        yield f"A trial lasted {span(lengths_s, 2)} s{apart}."
    if any(each.run.facts.calibration_runs for each in procedures):
        yield "Some runs used the calibration of an earlier run."
    if unfinished := sum(each.run.facts.ending != "complete" for each in procedures):
        resumed = sum(each.run.facts.continues is not None for each in procedures)
        yield (f"Of the runs, {unfinished} stopped early" + (f", and {resumed} resumed" if resumed else "") + ".")


def _questions(procedures: Sequence[Procedure]) -> Iterator[str]:
    for name, question in {name: one for each in procedures for name, one in each.questions.items()}.items():
        if question.scale:
            ends = [f" ({end})" for end in question.ends] or ["", ""]
            how = f"on a scale from {question.scale.low}{ends[0]} to {question.scale.high}{ends[1]}"
        else:
            how = "by choosing " + " or ".join(f"{choice} ({n})" for n, choice in enumerate(question.choices, 1))
        yield f"The question {name}, “{question.text}”, was answered {how}."
