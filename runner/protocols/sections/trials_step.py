"""A `trials:` step to its block, and the faults that any block of trials may have."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from runner.core.errors import suggest
from runner.protocols.grammar import Presentation, TrialsStep
from runner.protocols.limits import MOST_STEPS
from runner.protocols.plan import NO_KEY
from runner.protocols.planning.ordering import unspreadable
from runner.protocols.protocol import TrialBlock, WrittenTrial
from runner.protocols.reading.faults import Fault
from runner.protocols.reading.nodes import Node
from runner.protocols.sections.conditions import Conditions
from runner.protocols.sections.parameters import ParameterScope
from runner.protocols.values import as_list


def listed_labels(node: Node, conditions: Conditions) -> list[str]:
    """The labels of one repeat, each as often as its weight says."""
    parts = conditions.parts
    if isinstance(node.value, str) and node.value not in conditions.nodes:
        node = replace(node, value=[replace(node, value=label) for label in as_list(node.value)])
    if not node.items or node.value == {}:
        parts.report(node, "`trials` names no condition.", "List them, as in `trials: [left, right]`.")
        parts.trials_in_doubt = True
    labels: list[str] = []
    for item in _rejoined(node.items, conditions):
        if not isinstance(item.value, str | dict):
            parts.report(item, "This is not a label.", "List labels, as in `trials: [left, right]`.")
        elif isinstance(item.value, str) and (label := conditions.find(item, item.value)):
            labels.append(label)
        for name, weight in item.entries.items():
            label, count = conditions.find(replace(weight, place=weight.head), name), str(weight.value)
            if not (count.isdecimal() and len(count) < 9):
                fix = "Give each label's number of trials in one repeat, as in {standard: 4, deviant: 1}."
                parts.report(weight, "A weight must be a whole number.", fix)
                parts.trials_in_doubt = True
            elif len(labels) + int(count) > MOST_STEPS:
                parts.report(weight, f"This passes the limit of {MOST_STEPS:,} steps.", "Use a lower weight.")
                return []
            elif label:
                parts.count(int(count), weight)
                labels += [label] * int(count)
    return labels


def _rejoined(items: list[Node], conditions: Conditions) -> list[Node]:
    """A list cuts a label such as `8,57Hz` at its decimal comma."""
    joined: list[Node] = []
    for item in items:
        whole = f"{joined[-1].value},{item.value}" if joined else ""
        if whole in conditions.nodes and joined[-1].value not in conditions.nodes:
            item = replace(joined.pop(), value=whole)
        joined.append(item)
    return joined


def read_trials(step: TrialsStep, node: Node, conditions: Conditions, origin: int) -> TrialBlock:
    labels = listed_labels(node.at("trials"), conditions)
    trials = {label: read_trial(label, step, node, conditions) for label in dict.fromkeys(labels)}
    return TrialBlock(step, tuple(trials[label] for label in labels), origin)


def with_targets(block: TrialBlock, node: Node, conditions: Conditions) -> TrialBlock:
    """With the conditions that are shown, whether or not they are cued."""
    step, parts = block.written, conditions.parts
    if step.targets and not step.together:
        parts.report(node.at("targets"), "`targets` names what is shown together.", "Add `together: true`.")
    found = (conditions.find(node.at("targets", index), name) for index, name in enumerate(step.targets))
    targets = tuple(filter(None, found))
    for label in targets:
        conditions.present(label)
    block = replace(block, targets=targets)
    shown = [each for label in block.shown for each in parts.conditions.get(label, ())]
    if step.together and len(block.shown) > 1 and any(each.picture_folder for each in shown):
        cause = "A folder gives a picture only to its own trials, so these cannot be shown together."
        parts.report(node.at("together"), cause, "List all that one trial shows in a single condition.")
    return block


def read_trial(
    label: str, step: Presentation, node: Node, conditions: Conditions, row: ParameterScope | None = None
) -> WrittenTrial:
    stimuli = conditions.present(label, row)
    named = [name for index, name in enumerate(step.chains) if conditions.add_chain(name, node.at("chains", index))]
    shown = conditions.chains_shown_by(label, conditions.parts.conditions[label] if stimuli is None else stimuli)
    trial = WrittenTrial(label, step, stimuli, tuple(dict.fromkeys(named + shown)))
    conditions.parts.faults += _trial_faults(trial, node)
    return trial


def _trial_faults(trial: WrittenTrial, node: Node) -> Iterator[Fault]:
    """Keys that make no sense together. A key whose own value was refused is passed over."""
    step = trial.written
    refused = node.entries.keys() - step.model_fields_set
    if step.duration is None and step.until in ("duration", "decision") and not refused - {"label"}:
        fix = "Add `duration: 2s`, or wait for the subject with `until: key`."
        yield Fault(node.place, "These trials have no `duration`.", fix)
    is_answered = step.role in ("test", "practice") or "role" in refused
    if step.until == "decision" and not is_answered:
        yield node.at("until").fault("Only a test is decoded live, so no decision will come.", "Add `role: test`.")
    if step.feedback.high_s and not is_answered and "correct_key" not in node.entries:
        fix = "Add `role: test` to show the decoder's answer, or `correct_key` to judge the subject's key."
        yield node.at("feedback").fault("There is no answer to show as feedback.", fix)
    if step.free and step.role:
        yield node.at("role").fault(
            "A free trial is not scored, so it has no role but `free`.", "Delete `role` or `free`."
        )
    if trial.correct_key == NO_KEY and step.duration is None and step.until == "key" and not refused:
        cause = "This trial waits for a key that the subject must not press."
        yield node.at("correct_key", trial.label).fault(cause, "Add a `duration`, after which it ends by itself.")
    if step.keys and trial.correct_key not in (None, NO_KEY, *step.keys):
        where = node.at("correct_key", trial.label)
        yield where.fault(f"`{trial.correct_key}` is not among the keys that count.", "Add it to `keys`.")


def block_faults(block: TrialBlock, node: Node) -> Iterator[Fault]:
    step = block.written
    for key, by_label in (("max_run", step.max_run), ("correct_key", step.correct_key)):
        for label in by_label if isinstance(by_label, dict) else ():
            if label not in block.labels and block.labels:
                cause = f"`{label}` is not among this step's trials."
                yield Fault(node.at(key, label).head, cause, suggest(label, block.labels))
    if step.max_run and step.order not in ("shuffle", "balanced") and step.model_fields_set >= node.entries.keys():
        yield node.at("max_run").fault("`max_run` limits a random order, and this one is not.", "Add `order: shuffle`.")
    elif step.max_run and step.repeat:
        times = step.repeat if step.order == "shuffle" else 1
        counts = {label: times * count for label, count in Counter(trial.label for trial in block.trials).items()}
        if crowded := unspreadable(counts, block.run_limits, cyclic=step.order == "balanced" and step.repeat > 1):
            cause = f"There are too few other trials to keep `{crowded}` to {block.run_limits[crowded]} in a row."
            fix = "Raise the limit, add other trials, or limit only some labels, as in `max_run: {rare: 1}`."
            yield node.at("max_run", crowded).fault(cause, fix)
    if step.together and any(trial.stimuli is not None for trial in block.trials) and len(block.shown) > 1:
        cause = "A row fills in only its own condition, so these cannot be shown together."
        yield node.at("together").fault(cause, "List all that one row shows in a single condition.")
