"""What a check of a plan finds, and where in the protocol's files each thing was written."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from runner.protocols.plan import Plan, Step
from runner.protocols.protocol import Protocol
from runner.protocols.reading.faults import Fault, Place
from runner.protocols.reading.nodes import Node
from runner.protocols.stimulus import Stimulus


class Weight(Enum):
    ERROR = "error"
    """The run would be unsafe, wrong or unscorable, so it does not start."""
    FAULT = "fault"
    """`check` fails, but a run goes on after a warning: the volunteer is already there."""
    NOTE = "note"


@dataclass(frozen=True)
class Finding:
    weight: Weight
    fault: Fault


@dataclass
class Locator:
    """Every place is None for a stored plan, which has no protocol."""

    plan: Plan
    protocol: Protocol | None

    @cached_property
    def first_trials(self) -> list[Step]:
        """One trial for each way in which trials differ, jitter aside."""
        firsts = {
            (step.origin, step.label, id(step.stimuli and step.stimuli[0])): step for step in self.plan.trials[::-1]
        }
        return sorted(firsts.values(), key=lambda step: step.index)

    @cached_property
    def stimuli(self) -> list[tuple[str, Stimulus]]:
        """Each stimulus that some trial presents, with its label."""
        shown = {
            (label, id(stimulus)): (label, stimulus)
            for step in self.first_trials
            for label, stimuli in self.plan.stimuli_of(step).items()
            for stimulus in stimuli
        }
        return list(shown.values())

    @property
    def trials_in_doubt(self) -> bool:
        return bool(self.protocol and self.protocol.parts.trials_in_doubt)

    def is_faulty(self, label: str) -> bool:
        return bool(self.protocol and label in self.protocol.parts.faulty_labels)

    def top(self, *path: str) -> Node | None:
        return self.protocol.root.at(*path) if self.protocol else None

    def chain(self, name: str, *path: str | int) -> Node | None:
        return self.protocol.parts.chain_nodes[name].at(*path) if self.protocol else None

    def score(self, key: str) -> Place | None:
        return place_of(self.top("score", key))

    def condition(self, label: str) -> Place | None:
        node = self.protocol.parts.condition_nodes.get(label) if self.protocol else None
        return node.head if node else None

    def stimulus(self, label: str, stimulus: Stimulus, *keys: str) -> Place | None:
        """The place of the first of the keys that was written."""
        node = self.protocol.parts.stimulus_nodes.get((label, repr(stimulus))) if self.protocol else None
        return place_of(node and next((node.entries[key] for key in keys if key in node.entries), node))

    def step(self, step: Step, key: str) -> Place | None:
        return place_of(self.protocol.parts.step_nodes[step.origin].at(key) if self.protocol else None)


def place_of(node: Node | None) -> Place | None:
    return node.fault("").place if node else None
