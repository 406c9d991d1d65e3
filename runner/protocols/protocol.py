"""A checked protocol, with its parameters, tables and other protocols filled in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from runner.core.score_settings import ScoreSettings
from runner.dsp.chain import ChainSpec
from runner.protocols.grammar import (
    AskStep,
    Document,
    InstructStep,
    OperatorStep,
    Parameter,
    Presentation,
    RepeatStep,
    RestStep,
    SpellStep,
)
from runner.protocols.limits import MOST_USES, MOST_VALUES_IN_ALL
from runner.protocols.measures import MeasureSettings
from runner.protocols.plan import ChannelNeed
from runner.protocols.question import Question
from runner.protocols.reading.faults import Fault, FaultyInput
from runner.protocols.reading.nodes import Node
from runner.protocols.spelling.keyboard import Keyboard
from runner.protocols.stimulus import Stimulus
from runner.protocols.translation import ENGLISH, Translation

_SIGNS_PER_VALUE = 40
"""Comments and blank lines take time to read too."""


@dataclass(frozen=True)
class Single:
    """A step that holds no others."""

    written: OperatorStep | InstructStep | RestStep | AskStep
    origin: int
    questions: dict[str, Question] = field(default_factory=dict)


@dataclass(frozen=True)
class WrittenTrial:
    label: str
    written: Presentation
    stimuli: tuple[Stimulus, ...] | None = None
    """In place of the label's condition, where a table's row fills it in."""
    chains: tuple[str, ...] = ()
    """The step's, and those that its stimuli follow."""
    cells: dict[str, str] = field(default_factory=dict)

    @property
    def correct_key(self) -> str | None:
        key = self.written.correct_key
        return key.get(self.label) if isinstance(key, dict) else key


@dataclass(frozen=True)
class TrialBlock:
    """A `trials:` or `table:` step."""

    written: Presentation
    trials: tuple[WrittenTrial, ...]
    """Those of one repeat."""
    origin: int
    targets: tuple[str, ...] = ()
    """The conditions that `targets` names."""

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(trial.label for trial in self.trials))

    @property
    def shown(self) -> tuple[str, ...]:
        """With `together`."""
        return tuple(dict.fromkeys([*self.targets, *self.labels]))

    @property
    def run_limits(self) -> dict[str, int]:
        limit = self.written.max_run
        return dict.fromkeys(self.labels, limit) if isinstance(limit, int) else limit or {}


@dataclass
class SpellBlock:
    """A `spell:` step. Its keyboard and keys are known only once all steps are read."""

    written: SpellStep
    origin: int
    node: Node
    folder: Path
    keyboard: Keyboard = field(default_factory=lambda: Keyboard(()))
    keys: tuple[str, ...] = ()
    """Those that type its text."""


@dataclass(frozen=True)
class StepGroup:
    """A repeat, or the steps of another protocol."""

    written: RepeatStep
    steps: "tuple[Item, ...]"
    between: "tuple[Item, ...]" = ()


Item = Single | TrialBlock | SpellBlock | StepGroup


def count_steps(items: tuple[Item, ...]) -> int:
    """The length of the plan, found without making it."""
    total = 0
    for item in items:
        if isinstance(item, StepGroup):
            rounds = item.written.repeat
            total += rounds * count_steps(item.steps) + max(rounds - 1, 0) * count_steps(item.between)
        elif isinstance(item, TrialBlock):
            total += item.written.repeat * len(item.trials)
        elif isinstance(item, SpellBlock):
            total += len(item.keys) or 1
        elif item.questions:
            total += len(item.questions)
        elif not isinstance(item.written, RestStep) or item.written.rest.high_s:
            total += 1
    return total


def trials_in(items: tuple[Item, ...]) -> Iterator[WrittenTrial]:
    """The trials as written, without their repeats."""
    for item in items:
        if isinstance(item, StepGroup):
            yield from trials_in(item.steps + item.between)
        elif isinstance(item, TrialBlock):
            yield from item.trials


@dataclass
class SharedParts:
    """What a protocol shares with those that it uses, and where each thing was written."""

    conditions: dict[str, tuple[Stimulus, ...]] = field(default_factory=dict)
    chains: dict[str, ChainSpec] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    """Those that are asked."""
    texts: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    folders: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The names in `files` of each folder's pictures."""
    sources: dict[str, str] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)
    """Of the tables and the author's other protocols that were read."""
    channels: ChannelNeed = field(default_factory=ChannelNeed)
    """The protocol's own need, or else that of the first one that it uses."""
    background: str | None = None
    """The protocol's own, or else that of the first one that it uses."""
    saved_calibration: bool = False
    spell_blocks: list[SpellBlock] = field(default_factory=list)
    code_names: dict[str, str] = field(default_factory=dict)

    step_nodes: list[Node] = field(default_factory=list)
    """By a step's `origin`."""
    channels_node: Node | None = None
    condition_nodes: dict[str, Node] = field(default_factory=dict)
    chain_nodes: dict[str, Node] = field(default_factory=dict)
    stimulus_nodes: dict[tuple[str, str], Node] = field(default_factory=dict)
    """By the label and the stimulus's `repr`."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    offered: list[tuple[str, Stimulus]] = field(default_factory=list)
    """Each condition's stimuli, presented or not, but for those that only a `when` keeps out."""
    faulty_labels: set[str] = field(default_factory=set)
    trials_in_doubt: bool = False
    """A fault hides which trials there are, so checks that count them would mislead."""
    uses: int = 0
    values: int = 0
    """How many have been read, over all files."""

    def count(self, values: int, node: Node, uses: int = 0, text: str = "") -> None:
        self.values += values + len(text) // _SIGNS_PER_VALUE
        self.uses += uses
        if self.is_too_large:
            limit = f"{MOST_USES} uses of other protocols" if uses else f"{MOST_VALUES_IN_ALL:,} values in all"
            raise FaultyInput(node.fault(f"The protocol passes the limit of {limit} here.", "Use `repeat`."))

    @property
    def is_too_large(self) -> bool:
        return self.values > MOST_VALUES_IN_ALL or self.uses > MOST_USES

    def go_on_after(self, refusal: FaultyInput) -> None:
        """A table or another protocol cannot be read, but the rest can still be checked."""
        if self.is_too_large:
            raise refusal
        self.faults += refusal.faults
        self.trials_in_doubt = True

    def report(self, node: Node, cause: str, fix: str) -> None:
        self.faults.append(node.fault(cause, fix))


@dataclass(frozen=True)
class Protocol:
    name: str
    path: Path
    head: Document
    root: Node
    declared: dict[str, Parameter]
    parameters: dict[str, object]
    """The value of each, as typed."""
    steps: tuple[Item, ...]
    score: ScoreSettings | None
    parts: SharedParts
    measuring: MeasureSettings = field(default_factory=MeasureSettings)
    language: Translation = ENGLISH

    @property
    def has_score(self) -> bool:
        """Whether one was written, even if a fault keeps it from being read."""
        return bool(self.root.entries.get("score", Node(None, self.root.place)).value)

    @property
    def title(self) -> str:
        return self.head.title or self.name

    @property
    def description(self) -> str:
        return " ".join(self.head.description.split())
