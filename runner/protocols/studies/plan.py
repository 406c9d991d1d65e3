"""A checked study, with no need of its files. It is stored with the dataset."""

import math
from collections.abc import Iterator
from random import Random
from typing import Any

from runner.core.models import Stored
from runner.protocols.measures import PlannedComparison
from runner.protocols.planning.ordering import counterbalanced
from runner.protocols.question import Question
from runner.protocols.studies.grammar import PartOrder


class StudyPart(Stored):
    number: int
    """Its place in the file, from 0."""
    name: str
    """The task that its runs are filed under."""
    source: str
    """The protocol, as the study names it."""
    settings: dict[str, Any] = {}
    questions: dict[str, Question] = {}
    visits: tuple[int, ...] = ()
    groups: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    reference: str | None = None
    outline: dict[str, Any] = {}
    """As `Plan.outline`."""

    def is_for(self, visit: int, group: str | None) -> bool:
        return (not self.visits or visit in self.visits) and (not self.groups or group in self.groups)


class PartSequence(Stored):
    order: PartOrder = "listed"
    items: "tuple[StudyPart | PartSequence, ...]"

    def walk(self) -> "Iterator[StudyPart | PartSequence]":
        yield self
        for item in self.items:
            yield from item.walk() if isinstance(item, PartSequence) else (item,)

    def items_for(self, visit: int, group: str | None) -> "list[StudyPart | PartSequence]":
        return [
            item
            for item in self.items
            if (item.items_for(visit, group) if isinstance(item, PartSequence) else item.is_for(visit, group))
        ]

    def ordered(self, visit: int, group: str | None, row: int, random: Random) -> Iterator[StudyPart]:
        items = self.items_for(visit, group)
        if self.order == "shuffle":
            random.shuffle(items)
        elif self.order == "counterbalance" and items:
            items = [items[index] for index in counterbalanced(len(items), str(row + 1))]
        for item in items:
            yield from item.ordered(visit, group, row, random) if isinstance(item, PartSequence) else (item,)


class StudyPlan(Stored):
    name: str
    description: str = ""
    subjects: int | None = None
    visits: int = 1
    groups: tuple[str, ...] = ()
    language: str | None = None
    consent: str = ""
    session: PartSequence
    comparisons: tuple[PlannedComparison, ...] = ()

    @property
    def parts(self) -> list[StudyPart]:
        return [item for item in self.session.walk() if isinstance(item, StudyPart)]

    @property
    def tasks(self) -> list[str]:
        return list(dict.fromkeys(part.name for part in self.parts))

    @property
    def visit_numbers(self) -> range:
        return range(1, self.visits + 1)

    @property
    def orders(self) -> int:
        """How many subjects it takes to counterbalance the parts once."""
        counts = {
            len(item.items_for(visit, group))
            for item in self.session.walk()
            if isinstance(item, PartSequence) and item.order == "counterbalance"
            for visit in self.visit_numbers
            for group in self.groups or (None,)
        }
        return math.lcm(*(2 * count if count % 2 else count for count in counts if count > 1))

    def parts_of(self, visit: int, group: str | None, row: int = 0, subject: str = "") -> list[StudyPart]:
        """One visit's parts, in the subject's order. `row` says which of the `orders` is theirs."""
        return list(self.session.ordered(visit, group, row, Random(f"{subject} {visit}")))
