"""A study as it was read from its files."""

from dataclasses import dataclass, replace
from pathlib import Path

from runner.protocols.locations import shipped_folder
from runner.protocols.plan import Plan
from runner.protocols.planning.planner import make_plan
from runner.protocols.protocol import Protocol
from runner.protocols.reading.faults import Fault
from runner.protocols.reading.nodes import Node
from runner.protocols.sections.questions import with_questions
from runner.protocols.studies.plan import StudyPart, StudyPlan
from runner.protocols.translation import ENGLISH, Translation


@dataclass(frozen=True)
class Study:
    path: Path
    plan: StudyPlan
    protocols: tuple[Protocol, ...]
    """By a part's `number`, as is `nodes`. Each has the name of its part."""
    nodes: tuple[Node, ...]
    root: Node
    text: str
    """As it was read, whatever has become of the file since."""
    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()
    language: Translation = ENGLISH

    def in_language(self, language: Translation) -> "Study":
        return replace(self, language=language, protocols=tuple(replace(p, language=language) for p in self.protocols))

    def plan_of(self, part: StudyPart, seed: int = 0, subject: str = "") -> Plan:
        return with_questions(make_plan(self.protocols[part.number], seed, subject), part.questions)

    def at_part(self, part: StudyPart, fault: Fault) -> Fault:
        """A fault in a shipped protocol is shown at the part that uses it, as that is the line to change."""
        if fault.place and not Path(fault.place.file).is_relative_to(shipped_folder()):
            return fault
        return Fault(self.nodes[part.number].place, f"In {part.name}: {fault.cause}", fault.fix)
