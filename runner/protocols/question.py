"""A question to the subject: a scale of whole numbers, or a list of choices."""

import re
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, WithJsonSchema, model_validator

from runner.core.models import Options
from runner.protocols.measures import BUILT_IN
from runner.protocols.values import Several

MOST_POINTS = 101
MOST_CHOICES = 9
"""Each has a digit key of its own."""

_SCALE = re.compile(r"\s*([-−+]?\d{1,6})\s*(?:\.{2,3}|…|–|-|:|to)\s*([-−+]?\d{1,6})\s*")


class RatingScale(NamedTuple):
    low: int
    high: int

    def __str__(self) -> str:
        return f"{self.low}..{self.high}"


def parse_scale(value: Any) -> RatingScale:
    """`1..7`, `-3..3` or `[0, 10]`."""
    text = "..".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if not (ends := _SCALE.fullmatch(text)):
        raise ValueError("A scale needs its lowest and its highest whole number. Write it as 1..7.")
    low, high = (int(end.replace("−", "-")) for end in ends.groups())
    if low >= high:
        raise ValueError(f"The scale `{text}` does not rise. Put the lower number first, and name the ends in `ends`.")
    if high - low >= MOST_POINTS:
        raise ValueError(f"A scale has at most {MOST_POINTS} points. Use a shorter one, such as 0..100.")
    return RatingScale(low, high)


def check_question_name(name: str) -> str:
    if not (name.isidentifier() and name.isascii()):
        raise ValueError(f"A question cannot be called `{name}`. Use one word of A to Z, such as `comfort`.")
    if name in BUILT_IN:
        raise ValueError(f"`{name}` is a measure that every run has. Give the question another name.")
    return name


def _check_choices(choices: tuple[str, ...]) -> tuple[str, ...]:
    if choices and not 2 <= len(choices) <= MOST_CHOICES:
        raise ValueError(f"A question needs 2 to {MOST_CHOICES} choices. Write them as [left, right].")
    if not all(choice.strip() and choice.isprintable() for choice in choices):
        raise ValueError("A choice cannot be empty or hold a line break. Write each on one line.")
    if len({choice.casefold() for choice in choices}) < len(choices):
        raise ValueError("Two choices are the same. Delete one of them.")
    return choices


def _check_ends(ends: tuple[str, ...]) -> tuple[str, ...]:
    if len(ends) not in (0, 2):
        raise ValueError("A scale has two ends. Write them as [awful, pleasant], in quotes if one holds a comma.")
    return ends


_WrittenScale = Annotated[
    RatingScale,
    BeforeValidator(parse_scale),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": ["string", "array"]}),
]


class Question(Options):
    """A question has either a `scale` or `choices`."""

    text: Annotated[str, Field(min_length=1)]
    """What the subject reads."""
    scale: _WrittenScale | None = None
    """The whole numbers to choose from, as in `1..7`, `-3..3` or `0..100`."""
    ends: Annotated[Several[str], AfterValidator(_check_ends)] = ()
    """The words under the scale's low end and its high end."""
    choices: Annotated[Several[str], AfterValidator(_check_choices)] = ()
    """The answers to choose from. As a measure, the first counts as 1, the second as 2, and so on."""

    @model_validator(mode="after")
    def _one_kind(self) -> "Question":
        if bool(self.scale) == bool(self.choices):
            raise ValueError("A question needs either a scale or choices. Add `scale: 1..7` or `choices: [yes, no]`.")
        if self.ends and self.choices:
            raise ValueError("Only a scale has `ends`. Delete them, or use `scale` in place of `choices`.")
        return self

    @property
    def numbers(self) -> range:
        """Of the possible answers."""
        return range(self.scale.low, self.scale.high + 1) if self.scale else range(1, len(self.choices) + 1)

    @property
    def outline(self) -> dict[str, Any]:
        """What gives an answer its meaning. Answers are pooled only where it is equal."""
        return self.model_dump(mode="json", include={"scale", "choices"}, exclude_defaults=True)

    def reworded(self, say: Callable[[str], str]) -> "Question":
        words = {"text": say(self.text), "ends": tuple(map(say, self.ends)), "choices": tuple(map(say, self.choices))}
        return self.model_copy(update=words)

    def answer_text(self, number: int) -> str:
        return self.choices[number - 1] if self.choices else str(number)

    def number_of(self, typed: str) -> int | None:
        """The answer that a typed number stands for."""
        typed = typed.strip().replace("−", "-")
        return int(typed) if re.fullmatch(r"[-+]?[0-9]{1,6}", typed) and int(typed) in self.numbers else None
