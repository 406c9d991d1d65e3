"""A `spell` step to the plan's trials: one for each letter, or one for all of free spelling."""

from collections.abc import Callable, Iterator
from typing import Any

from runner.core.flash_order import FLASH_PERIOD_S, flashes_per_repetition
from runner.core.spelling import FREE, as_text
from runner.protocols.plan import Spelling
from runner.protocols.protocol import SpellBlock
from runner.protocols.values import Span

_LONGEST_S = {"code": 4.2, "flicker": 6.0}
_REPETITIONS = 12
_CUE_S = 1.0
_SEARCH_S = 2.0
"""With no cue, the subject must choose the next key and find it."""


def selections(block: SpellBlock, draw: Callable[[Span], float]) -> Iterator[dict[str, Any]]:
    """The fields of each trial."""
    step, is_free = block.written, block.written.spell == FREE
    role = "free" if is_free else step.role or "test"
    duration_s = draw(step.duration) if is_free else None
    spelling = Spelling(text=as_text(block.keys), corrections=step.corrections, duration_s=duration_s)
    for place, label in enumerate(block.keys or (FREE,) * is_free):
        yield {
            "label": label,
            "role": role,
            "shown": block.keyboard.labels,
            "spelling": spelling,
            "typed": as_text(block.keys[:place]),
            "until": "duration" if role == "calibrate" else "decision",
            "cue_s": draw(step.cue) if step.cue else _SEARCH_S if is_free else _CUE_S,
            "duration_s": draw(step.longest) if step.longest else _usual_s(block),
            "feedback_s": 0.0 if role == "calibrate" else draw(step.feedback),
            "gap_s": draw(step.feedback) if role == "calibrate" else 0.0,
            "tone": False,
        }


def _usual_s(block: SpellBlock) -> float:
    step, keyboard = block.written, block.keyboard
    if step.by != "flash":
        return _LONGEST_S[step.by]
    flashes = (step.repetitions or _REPETITIONS) * flashes_per_repetition((len(keyboard.rows), keyboard.columns))
    return round(flashes * FLASH_PERIOD_S, 3)
