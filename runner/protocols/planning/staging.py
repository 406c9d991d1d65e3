"""A plan as one screen shows it to one subject: in their language, with frames as seconds and degrees as lengths."""

from collections.abc import Callable, Iterator
from typing import Any

from runner.core.angles import Degrees, Viewing
from runner.core.canvas import USUAL_REFRESH_HZ
from runner.protocols.plan import PHASE_FIELDS, Plan, Step
from runner.protocols.stimulus import Stimulus


def staged(plan: Plan, refresh_hz: float = USUAL_REFRESH_HZ, viewing: Viewing | None = None) -> Plan:
    return translated(to_scale(at_refresh(plan, refresh_hz), viewing or Viewing()))


def at_refresh(plan: Plan, refresh_hz: float) -> Plan:
    def timed(step: Step) -> Step:
        return step.model_copy(update={PHASE_FIELDS[phase]: count / refresh_hz for phase, count in step.frames.items()})

    if not any(step.frames for step in plan.steps):
        return plan
    return plan.model_copy(update={"steps": tuple(timed(step) if step.frames else step for step in plan.steps)})


def angles_of(stimulus: Stimulus) -> dict[str, Any]:
    """The values that hold degrees, by key."""
    return {key: value for key, value in stimulus if any(isinstance(part, Degrees) for part in _parts(value))}


def uses_degrees(plan: Plan) -> bool:
    return any(map(angles_of, plan.all_stimuli()))


def to_scale(plan: Plan, viewing: Viewing) -> Plan:
    if not uses_degrees(plan):
        return plan

    def each(stimuli: tuple[Stimulus, ...]) -> tuple[Stimulus, ...]:
        return tuple(scaled(stimulus, viewing) for stimulus in stimuli)

    conditions = {label: each(stimuli) for label, stimuli in plan.conditions.items()}
    steps = (step.model_copy(update={"stimuli": each(step.stimuli)}) if step.stimuli else step for step in plan.steps)
    return plan.model_copy(update={"conditions": conditions, "steps": tuple(steps)})


def scaled(stimulus: Stimulus, viewing: Viewing) -> Stimulus:
    def convert(value: Any) -> Any:
        if isinstance(value, Degrees):
            return Degrees(value.degrees, value.is_size, viewing)
        return tuple(map(convert, value)) if isinstance(value, tuple) else value

    return stimulus.model_copy(update={key: convert(value) for key, value in angles_of(stimulus).items()})


def _parts(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def is_word_task(step: Step) -> bool:
    """Whether its words are the stimulus and not an instruction, as in a Stroop task. Those are never translated.

    In another language they would be other stimuli under the same fingerprint, with keys that no longer fit them.
    """
    return step.kind == "trial" and bool(step.cells or step.keys or step.correct_key or step.until == "key")


def translated(plan: Plan) -> Plan:
    return _reworded(plan, plan.language.say) if plan.language.texts else plan


def phrases_of(plan: Plan) -> list[str]:
    """All that the protocol says to the subject, and that a language may translate."""
    return _said(lambda say: _reworded(plan, say))


def stimulus_words(plan: Plan) -> list[str]:
    """Those that are left as they are written."""
    shown = [
        each for step in plan.steps if is_word_task(step) for own in plan.stimuli_of(step).values() for each in own
    ]
    return _said(lambda say: [stimulus.reworded(say) for stimulus in shown])


def _said(reword: Callable[[Callable[[str], str]], object]) -> list[str]:
    said: dict[str, str] = {}
    reword(lambda text: said.setdefault(text, text))
    return list(filter(None, said))


def _reworded(plan: Plan, say: Callable[[str], str]) -> Plan:
    def steps() -> Iterator[Step]:
        for step in plan.steps:
            if step.kind in ("trial", "operator"):
                yield step
            else:
                question = step.question.reworded(say) if step.question else None
                yield step.model_copy(update={"text": say(step.text), "question": question})

    kept = {label for step in plan.steps if is_word_task(step) for label in step.shown}
    changes = {
        "steps": tuple(steps()),
        "texts": {key: say(text) for key, text in plan.texts.items()},
        "conditions": {
            label: stimuli if label in kept else tuple(stimulus.reworded(say) for stimulus in stimuli)
            for label, stimuli in plan.conditions.items()
        },
    }
    return plan.model_copy(update=changes)
