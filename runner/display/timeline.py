"""A plan as lines of text: when each step begins, and what it presents."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from runner.core.quantities import format_duration
from runner.core.wording import span
from runner.protocols.plan import Plan, Step

_WIDTH = 100
_ENDINGS = {"decision": "a decision", "key": "a key", "operator": "the operator"}


def timeline(plan: Plan) -> Iterator[str]:
    """Steps count from 1, and trials that follow each other in one block share a line. Waiting takes no time here."""
    column = 2 * len(str(len(plan.steps))) + 2
    indent = " " * (column + 10)
    yield f"{'step':<{column}}{'start':>8}  what"
    start_s = 0.0
    for _, group in groupby(plan.steps, lambda step: ("block", step.block) if step.block else step.index):
        steps = list(group)
        numbers = "-".join(dict.fromkeys(str(step.index + 1) for step in (steps[0], steps[-1])))
        yield f"{numbers:<{column}}{format_duration(start_s):>8}  {_what(steps)}"
        if len(steps) > 1:
            order = ", ".join(step.label for step in steps)
            yield from textwrap.wrap(order, _WIDTH, initial_indent=indent, subsequent_indent=indent, max_lines=4)
        start_s += sum(step.longest_s for step in steps)
    yield f"{'end':<{column}}{format_duration(start_s):>8}"


def headline(plan: Plan, step: Step) -> str:
    """What the subject gets in this step."""
    if step.kind != "trial":
        return f"{step.kind}: {_shortened(step.text)}" if step.text else step.kind
    if step.spelling and step.free:
        return _what([step])
    return f"{step.label}: {', '.join(each.describe() for each in plan.stimuli_of(step).get(step.label, ()))}"


def _what(steps: Sequence[Step]) -> str:
    step = steps[0]
    if step.question:
        return f"ask {step.name}, {step.question.scale or 'choices'}: {_shortened(step.text)}"
    if step.kind != "trial":
        length = "" if step.kind == "operator" else f", {_length(steps)}"
        return f"{step.kind}{length}" + (f": {_shortened(step.text)}" if step.text else "")
    if step.spelling and step.spelling.duration_s:
        return f"free spelling on {len(step.shown)} keys, for {format_duration(step.spelling.duration_s)}"
    name = {"calibrate": "calibration trial", None: "trial"}.get(step.role, f"{step.role} trial")
    count = f"{len(steps)} {name}s" if len(steps) > 1 else f"{name} {step.label}"
    lengths: dict[str, list[float]] = {}
    for each in steps:
        for phase, duration_s in each.phases.items():
            lengths.setdefault(phase, []).append(duration_s or 0.0)
    parts = [
        f"stimulus {_length(steps)}" if phase == "main" else f"{phase} {span(lengths[phase], 2, '-')} s"
        for phase in lengths
    ]
    return f"{count}: {', '.join(parts)}"


def _length(steps: Sequence[Step]) -> str:
    durations_s = [step.duration_s for step in steps if step.duration_s is not None]
    parts = [f"{span(durations_s, 2, '-')} s"] if durations_s else []
    if steps[0].until in _ENDINGS:
        parts.append(f"until {_ENDINGS[steps[0].until]}")
    return " or ".join(parts)


def _shortened(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= 56 else f"{line[:55]}…"
