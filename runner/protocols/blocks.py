"""A `trials:` or `table:` step to its block of trials."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from runner.core.errors import suggest
from runner.protocols.conditions import Conditions
from runner.protocols.faults import MOST_FAULTS_SHOWN, Fault
from runner.protocols.language import Presentation, TableStep, TrialsStep
from runner.protocols.limits import MOST_STEPS
from runner.protocols.nodes import Node
from runner.protocols.ordering import unspreadable
from runner.protocols.parameters import Scope, references_in
from runner.protocols.plan import NO_KEY
from runner.protocols.protocol import Block, Trial
from runner.protocols.table import Table, column_key, parse_table
from runner.protocols.text_file import path_from, read_text
from runner.protocols.validation import nearest, validate
from runner.protocols.values import as_list

ROW_KEYS = ("label", "duration", "countdown", "cue", "feedback", "gap", "keys", "correct_key")
"""A column of one of these names gives that key for its row."""
_LABEL_COLUMNS = ("label", "condition", "trial_type")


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


def read_trials(step: TrialsStep, node: Node, conditions: Conditions, origin: int) -> Block:
    labels = listed_labels(node.at("trials"), conditions)
    trials = {label: _trial(label, step, node, conditions) for label in dict.fromkeys(labels)}
    return Block(step, tuple(trials[label] for label in labels), origin)


def read_table(node: Node, conditions: Conditions, origin: int) -> Block | None:
    parts, name = conditions.parts, node.at("table")
    references = {name for source in (node, *conditions.nodes.values()) for name, _ in references_in(source)}
    per_row = {key for key, child in node.entries.items() if references_in(child) and key in (*ROW_KEYS, "until")}
    common = node.holding({key: child for key, child in node.entries.items() if key not in per_row})
    step = validate(common, TableStep, parts.faults) if conditions.scope.is_complete(common) else None
    if step is None:
        return None
    path = path_from(conditions.folder, step.table)
    text = parts.sources[step.table] = read_text(path, parts.warnings, name.place)
    parts.paths.append(path.resolve())
    wanted = {*map(column_key, references), *ROW_KEYS, *_LABEL_COLUMNS}
    table = parse_table(text, str(path), wanted, parts.faults)
    parts.count(len(table.rows) * (len(table.header) + 6) + len(text) // 40, name)
    _warn_of_misspelt_columns(table, wanted, conditions)
    label_column = next((column for column in _LABEL_COLUMNS if column in table.header), None)
    if label_column is None and "label" not in node.entries:
        fix = f"Name one of its columns ({', '.join(table.header)}) `label`, or add `label: CONDITION` to this step."
        parts.report(name, "Nothing says which condition each row of the table presents.", fix)
        return None
    sound = {key: child for key, child in node.entries.items() if key in step.model_fields_set | per_row}
    # A column that `$name` asks for means what it is asked for there, whatever its name.
    automatic = {key: key for key in ROW_KEYS[1:] if key in table.header and key not in map(column_key, references)}
    if label_column and "label" not in node.entries:
        automatic["label"] = label_column
    trials = []
    for row in table.rows:
        if len(parts.faults) > MOST_FAULTS_SHOWN:
            break
        cells = {name: row[column_key(name)] for name in references if column_key(name) in row}
        scope = Scope(row | cells, parts.faults)
        given = {key: row[column] for key, column in automatic.items() if row[column].value or key == "label"}
        if trial := _row_trial(scope.fill(node.holding(sound | given)), scope, conditions):
            kept = {key: cell.value for key, cell in row.items() if isinstance(cell.value, str)}
            trials.append(replace(trial, cells={key: kept[key] for key in kept if key not in automatic.values()}))
    return Block(step, tuple(trials), origin)


def _row_trial(node: Node, row: Scope, conditions: Conditions) -> Trial | None:
    step = validate(node, TableStep, row.faults) if row.is_complete(node) else None
    if step and step.label is None:
        row.faults.append(Fault(node.at("label").place, "This row has no label.", "Fill it in, or delete the row."))
    label = conditions.find(node.at("label"), conditions.in_any_case(step.label)) if step and step.label else None
    if step is None or label is None:
        conditions.parts.trials_in_doubt = True
        return None
    return _trial(label, step, node, conditions, row)


def _trial(label: str, step: Presentation, node: Node, conditions: Conditions, row: Scope | None = None) -> Trial:
    stimuli = conditions.present(label, row)
    named = [name for index, name in enumerate(step.chains) if conditions.add_chain(name, node.at("chains", index))]
    shown = conditions.chains_shown_by(label, conditions.parts.conditions[label] if stimuli is None else stimuli)
    trial = Trial(label, step, stimuli, tuple(dict.fromkeys(named + shown)))
    conditions.parts.faults += _trial_faults(trial, node)
    return trial


def _warn_of_misspelt_columns(table: Table, wanted: set[str], conditions: Conditions) -> None:
    for key, cell in table.header.items():
        if key not in wanted and (near := nearest(key, sorted(wanted - set(table.header)), cutoff=0.8)):
            conditions.parts.warnings.append(cell.fault(f"The column `{key}` is not used.", suggest(key, [near])))


def _trial_faults(trial: Trial, node: Node) -> Iterator[Fault]:
    """Keys that make no sense together. A key whose own value was refused is passed over."""
    step = trial.written
    refused = node.entries.keys() - step.model_fields_set
    if step.duration is None and step.until in ("duration", "decision") and not refused - {"label"}:
        fix = "Add `duration: 2s`, or wait for the subject with `until: key`."
        yield Fault(node.place, "These trials have no `duration`.", fix)
    if step.until == "decision" and step.role != "test" and "role" not in refused:
        yield node.at("until").fault("Only a test is decoded live, so no decision will come.", "Add `role: test`.")
    if step.feedback.high_s and step.role != "test" and "correct_key" not in node.entries and "role" not in refused:
        fix = "Add `role: test` to show the decoder's answer, or `correct_key` to judge the subject's key."
        yield node.at("feedback").fault("There is no answer to show as feedback.", fix)
    if step.free and step.role:
        yield node.at("role").fault("A free trial is not scored, so it has no role.", "Delete `role` or `free`.")
    if trial.correct_key == NO_KEY and step.duration is None and step.until == "key" and not refused:
        cause = "This trial waits for a key that the subject must not press."
        yield node.at("correct_key", trial.label).fault(cause, "Add a `duration`, after which it ends by itself.")
    if step.keys and trial.correct_key not in (None, NO_KEY, *step.keys):
        where = node.at("correct_key", trial.label)
        yield where.fault(f"`{trial.correct_key}` is not among the keys that count.", "Add it to `keys`.")


def block_faults(block: Block, node: Node) -> Iterator[Fault]:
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
    if step.together and any(trial.stimuli is not None for trial in block.trials) and len(block.labels) > 1:
        cause = "A row fills in only its own condition, so these cannot be shown together."
        yield node.at("together").fault(cause, "List all that one row shows in a single condition.")
