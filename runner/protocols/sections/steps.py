"""A list of written steps to checked items."""

from collections.abc import Callable
from dataclasses import dataclass

from runner.protocols.grammar import (
    STEP_MODELS,
    AskStep,
    InstructStep,
    OperatorStep,
    RepeatStep,
    RestStep,
    SpellStep,
    TrialsStep,
    UseStep,
    WrittenStep,
)
from runner.protocols.limits import MOST_DEPTH, MOST_STEPS
from runner.protocols.protocol import Item, Single, SpellBlock, StepGroup, TrialBlock, count_steps
from runner.protocols.reading.faults import MOST_FAULTS_SHOWN, Fault, FaultyInput
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.validation import advise, keys_of, nearest, respell_keys, validate
from runner.protocols.sections.conditions import Conditions
from runner.protocols.sections.questions import Defined, find_questions
from runner.protocols.sections.table_step import read_table
from runner.protocols.sections.trials_step import block_faults, listed_labels, read_trials, with_targets

_DECIDE_THE_TRIALS = {"repeat", "role", "free", "when"}


@dataclass
class StepReader:
    conditions: Conditions
    questions: Defined
    use: Callable[[UseStep, Node, tuple[str, ...]], tuple[Item, ...]]
    """Reads another protocol's steps."""

    def __post_init__(self) -> None:
        self.parts, self.scope = self.conditions.parts, self.conditions.scope

    def read(self, node: Node, around: tuple[str, ...], kept: bool = True) -> tuple[Item, ...]:
        """`around` holds the name of each enclosing repeat. Steps that are not `kept` are only checked."""
        items: list[Item] = []
        for child in node.items:
            # A list within the list is what a parameter or an alias leaves where it stands for several steps.
            if isinstance(child.value, list):
                items += self.read(child, around, kept)
            elif item := self._step(child, around, kept):
                items.append(item)
        return tuple(items)

    def _step(self, node: Node, around: tuple[str, ...], kept: bool) -> Item | None:
        parts = self.parts
        if len(parts.faults) > MOST_FAULTS_SHOWN:
            return None
        if len(around) > MOST_DEPTH:
            raise FaultyInput(node.fault(f"This is nested deeper than the limit of {MOST_DEPTH}.", "Nest less."))
        if (kind := self._kind(node)) is None:
            parts.trials_in_doubt = True
            return None
        model = STEP_MODELS[kind]
        node = respell_keys(node, keys_of(model), parts.faults)
        if (when := node.child("when")) and (rule := validate(node.holding({"when": when}), WrittenStep, parts.faults)):
            kept &= self.scope.allows(rule.when, when)
        origin = len(parts.step_nodes)
        parts.step_nodes.append(node)
        if kind == "table":
            if not kept:
                self.conditions.switched_off.update(self.conditions.nodes)
            return self._checked(self._table(node, origin), node) if kept else None
        step = self._validate(node, model)
        if isinstance(step, RepeatStep):
            return self._checked(self._group(step, node, around, kept), node) if step else None
        if isinstance(step, TrialsStep) and kept:
            return self._checked(read_trials(step, node, self.conditions, origin), node)
        if isinstance(step, TrialsStep):
            self.conditions.switched_off.update(listed_labels(node.at("trials"), self.conditions), step.targets)
        elif isinstance(step, SpellStep) and kept:
            parts.spell_blocks.append(SpellBlock(step, origin, node, self.conditions.folder))
            return parts.spell_blocks[-1]
        elif isinstance(step, UseStep) and kept:
            return StepGroup(RepeatStep(steps=None), self.use(step, node, (*around, "")))
        elif isinstance(step, OperatorStep | InstructStep | RestStep) and kept:
            return Single(step, origin)
        elif isinstance(step, AskStep):
            return self._ask(step, node, origin, kept)
        return None

    def _ask(self, step: AskStep, node: Node, origin: int, kept: bool) -> Single | None:
        asked = find_questions(step.ask, node.at("ask"), self.questions, self.parts.faults)
        if step.about is not None:
            self.conditions.find(node.at("about"), step.about)
        for name, question in asked.items() if kept else ():
            if self.parts.questions.setdefault(name, question).outline != question.outline:
                cause = f"Another protocol of this run asks `{name}` with other answers to choose from."
                self.parts.report(node.at("ask"), cause, "Give one of the two questions another name.")
        return Single(step, origin, asked) if kept and asked else None

    def _kind(self, node: Node) -> str | None:
        kinds = [key for key in node.entries if key in STEP_MODELS]
        if len(kinds) > 1:
            cause = f"One step cannot be both `{kinds[0]}` and `{kinds[1]}`."
            self.parts.faults.append(Fault(node.at(kinds[1]).head, cause, "Start a new step here with `- `."))
            return None
        if not kinds:
            kinds = [
                near for key, child in node.entries.items() if child.value and (near := nearest(key, [*STEP_MODELS]))
            ]
        if not kinds:
            self.parts.faults.append(_no_kind(node))
        return kinds[0] if kinds else None

    def _validate(self, node: Node, model: type[WrittenStep]) -> WrittenStep | None:
        own = {
            key: child if key not in ("steps", "between") else Node([], child.place, child.key_place)
            for key, child in node.entries.items()
        }
        complete = {key: child for key, child in own.items() if self.scope.is_complete(child)}
        lacks_its_kind = any(key in STEP_MODELS for key in own.keys() - complete.keys())
        step = None if lacks_its_kind else validate(node.holding(complete), model, self.parts.faults)
        if step is None or _DECIDE_THE_TRIALS & (own.keys() - step.model_fields_set):
            self.parts.trials_in_doubt |= model not in (OperatorStep, InstructStep, RestStep, AskStep)
        return step

    def _table(self, node: Node, origin: int) -> TrialBlock | None:
        try:
            block = read_table(node, self.conditions, origin)
        except FaultyInput as refusal:
            self.parts.go_on_after(refusal)
            block = None
        self.parts.trials_in_doubt |= block is None or not block.trials
        return block

    def _group(self, step: RepeatStep, node: Node, around: tuple[str, ...], kept: bool) -> StepGroup | None:
        if not node.at("steps").items:
            self.parts.report(node.at("steps"), "There are no steps to repeat.", "Indent them under `steps:`.")
        if step.name is not None:
            if step.name in around:
                cause = f"A repeat around this one is also called `{step.name}`."
                self.parts.report(node.at("name"), cause, "Give each a name of its own.")
            elif not (step.name.isidentifier() and step.name.isascii()):
                fix = "It heads a column of the results: use one word of A to Z, such as `series` or `round`."
                self.parts.report(node.at("name"), f"A repeat cannot be called `{step.name}`.", fix)
        inside = (*around, step.name or "")
        steps = self.read(node.at("steps"), inside, kept)
        between = self.read(node.at("between"), inside, kept) if "between" in node.entries else ()
        return StepGroup(step, steps, between) if kept else None

    def _checked(self, item: TrialBlock | StepGroup | None, node: Node) -> Item | None:
        item = with_targets(item, node, self.conditions) if isinstance(item, TrialBlock) else item
        faults = list(block_faults(item, node)) if isinstance(item, TrialBlock) else []
        if item and (count := count_steps((item,))) > MOST_STEPS:
            shown = f"{count:,}" if count < 10**12 else "far too many"
            cause = f"This makes {shown} steps, and the limit is {MOST_STEPS:,}."
            faults.append(node.at("repeat").fault(cause, "Use fewer repeats."))
        self.parts.faults += faults
        self.parts.trials_in_doubt |= bool(faults)
        return None if faults else item


def _no_kind(node: Node) -> Fault:
    word = str(node.value) if isinstance(node.value, str) else next(iter(node.entries), "")
    if word.partition(":")[0] in STEP_MODELS and ":" in word:
        return Fault(node.place, "A space is missing after the colon.", f"Write `{word.replace(':', ': ', 1)}`.")
    if word in STEP_MODELS:
        return Fault(node.place, f"`{word}` has no value.", f"Write `{word}: ` and its value.")
    if word in ("repeat", "name"):
        return Fault(
            node.place, "This does not say what to repeat.", "Add `trials:` or `steps:` under it, with no dash."
        )
    if word in keys_of(TrialsStep):
        return Fault(node.place, f"`{word}` starts a step of its own here.", "Delete the dash, or add `trials:`.")
    kinds = [*STEP_MODELS, "repeat"]
    return Fault(node.place, "This is no kind of step.", advise(word, kinds))
