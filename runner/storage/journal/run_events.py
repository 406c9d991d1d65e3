"""A run's history, placed on its samples."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from runner.core import plugins
from runner.core.clock import NS_PER_S
from runner.core.errors import RunnerError
from runner.core.gaps import GapLimit
from runner.core.recording import COMMAND, LOST_SAMPLES, PAUSE, Event, Mark, Reply
from runner.protocols.plan import Plan, Step
from runner.storage.journal.entries import Decided
from runner.storage.journal.history import History, PastAttempt
from runner.storage.journal.survey import Survey


def place_events(history: History, plan: Plan, survey: Survey, delay_s: float) -> tuple[Event, ...]:
    """Times are sample positions over the measured rate. `delay_s` is from a flip to its light."""
    rate_hz = survey.timeline.rate_hz
    length_s = survey.samples / rate_hz

    def seconds(time_ns: int) -> float:
        return max(survey.timeline.position_at(time_ns + delay_s * NS_PER_S) / rate_hz, 0.0)

    limit = GapLimit()
    with suppress(RunnerError):  # a run is saved even if its paradigm is no longer installed
        limit = plugins.load("paradigm", plan.score.paradigm).gap_limit if plan.score else limit

    def is_borne(start_s: float, end_s: float) -> bool:
        return limit.bears(survey.gaps, round(start_s * rate_hz), round(end_s * rate_hz), rate_hz)

    lost = [Event(start / rate_hz, (end - start) / rate_hz, LOST_SAMPLES) for start, end in survey.gaps]
    trials = [
        _trial(showing, plan.steps[showing.step], seconds, length_s, is_borne, delay_s)
        for showing in history.showings.values()
        if showing.step < len(plan.steps) and plan.steps[showing.step].kind == "trial"
    ]
    commands = [_command(seconds(decision.t), decision, trials) for decision in history.commands]
    events = [*trials, *lost, *commands, *_replies(history, plan, seconds), *_pauses(history, seconds, length_s)]
    return tuple(sorted((event for event in events if event.onset_s < length_s), key=lambda event: event.onset_s))


def _command(onset_s: float, decision: Decided, trials: Sequence[Event]) -> Event:
    """A freely spelt key says so, and shares the block of the selection that gave it."""
    latest = next((trial for trial in reversed(trials) if trial.onset_s <= onset_s), None)
    command = Event(onset_s, 0.0, COMMAND, answer=decision.label, confidence=decision.confidence)
    return replace(command, block=latest.block, spelling="free") if latest and latest.spelling == "free" else command


def with_planned_roles(events: Sequence[Event], plan: Plan) -> tuple[Event, ...]:
    """0.1.0 wrote no role for a free trial and no `targets`, but its plan tells. The trials of a block share both."""
    steps = {step.block: step for step in plan.trials}

    def completed(event: Event) -> Event:
        if not event.is_trial or (step := steps.get(event.block)) is None:
            return event
        return replace(event, role=event.role or ("free" if step.free else None), targets=step.targets)

    return tuple(map(completed, events))


def _trial(
    showing: PastAttempt,
    step: Step,
    seconds: Callable[[int], float],
    length_s: float,
    is_borne: Callable[[float, float], bool],
    delay_s: float,
) -> Event:
    onset_s, end_s = seconds(showing.onset_ns), seconds(showing.last_ns)
    status = showing.status
    # The engine judged by the journal as it then was; a damaged one may hold less.
    if status == "ok" and (not showing.has_ended or end_s > length_s + delay_s + 0.01):
        status = "cut"
    elif status == "ok" and not is_borne(onset_s, end_s):
        status = "spoiled"
    decision, key = showing.decision, showing.key
    marks = (Mark(seconds(time_ns), items) for time_ns, items in showing.marks)
    return Event(
        onset_s,
        max(min(end_s, length_s) - onset_s, 0.0),
        showing.label_in(step),
        role=step.role,
        status=status,
        block=step.block,
        groups=step.groups,
        answer=decision.label if decision else None,
        answer_time_s=(decision.t - showing.onset_ns) / NS_PER_S - delay_s if decision else None,
        confidence=decision.confidence if decision else None,
        key=key.key if key else None,
        reaction_time_s=(key.t - showing.onset_ns) / NS_PER_S - delay_s if key else None,
        correct_key=step.correct_key,
        cells=step.cells,
        targets=step.targets,
        spelling=None if step.spelling is None else "free" if step.free else "copy",
        marks=tuple(mark for mark in marks if mark.onset_s < length_s),
    )


def _replies(history: History, plan: Plan, seconds: Callable[[int], float]) -> Iterator[Event]:
    """Of a step that was answered more than once, the last answer counts."""
    latest = {showing.step: (showing.onset_ns, showing.reply) for showing in history.showings.values() if showing.reply}
    for step in plan.steps:
        if step.question and step.index in latest:
            asked_ns, replied = latest[step.index]
            choice = step.question.answer_text(replied.number) if step.question.choices else None
            reply, onset_s = Reply(step.name, replied.number, choice, step.about, replied.by), seconds(asked_ns)
            yield Event(onset_s, seconds(replied.t) - onset_s, "", groups=step.groups, reply=reply)


def _pauses(history: History, seconds: Callable[[int], float], length_s: float) -> Iterator[Event]:
    start_s = None
    for note in history.notes:
        if note.what == "pause" and start_s is None:
            start_s = seconds(note.t)
        elif note.what == "resume" and start_s is not None:
            yield Event(start_s, max(min(seconds(note.t), length_s) - start_s, 0.0), PAUSE)
            start_s = None
    if start_s is not None:
        yield Event(start_s, max(length_s - start_s, 0.0), PAUSE)
