"""A `table:` step to its block of trials, one for each row."""

from dataclasses import replace

from runner.core.errors import suggest
from runner.core.labels import column_key
from runner.protocols.grammar import TableStep
from runner.protocols.protocol import TrialBlock, WrittenTrial
from runner.protocols.reading.faults import MOST_FAULTS_SHOWN, Fault, FaultyInput
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.table import TrialTable, parse_table
from runner.protocols.reading.text_file import path_from, read_text
from runner.protocols.reading.validation import nearest, validate
from runner.protocols.sections.conditions import Conditions
from runner.protocols.sections.parameters import ParameterScope, references_in
from runner.protocols.sections.trials_step import read_trial

_ROW_KEYS = ("label", "duration", "countdown", "cue", "feedback", "gap", "keys", "correct_key")
"""A column of one of these names gives that key for its row."""
_LABEL_COLUMNS = ("label", "condition", "trial_type")
_VALUES_OF_A_TRIAL = 9


def read_table(node: Node, conditions: Conditions, origin: int) -> TrialBlock | None:
    parts = conditions.parts
    references = {name for source in (node, *conditions.nodes.values()) for name, _ in references_in(source)}
    per_row = {
        key for key, child in node.entries.items() if references_in(child) and key in (*_ROW_KEYS, "until", "fixation")
    }
    common = node.holding({key: child for key, child in node.entries.items() if key not in per_row})
    step = validate(common, TableStep, parts.faults) if conditions.scope.is_complete(common) else None
    if step is None:
        return None
    asked_for = set(map(column_key, references))
    table = _open(step.table, node.at("table"), {*asked_for, *_ROW_KEYS, *_LABEL_COLUMNS}, conditions)
    # A column that `$name` asks for means what it is asked for there, whatever its name.
    columns = {key: key for key in _ROW_KEYS if key in table.header and key not in {*asked_for, "label"}}
    if "label" not in node.entries:
        columns["label"] = _label_column(table, node.at("table"))
    accepted = {key: child for key, child in node.entries.items() if key in step.model_fields_set | per_row}
    trials = []
    for row in table.rows:
        if len(parts.faults) > MOST_FAULTS_SHOWN:
            break
        scope = ParameterScope(
            row | {name: row[key] for name in references if (key := column_key(name)) in row}, parts.faults
        )
        given = {key: row[column] for key, column in columns.items() if row[column].value or key == "label"}
        if trial := _row_trial(scope.fill(node.holding(accepted | given)), scope, conditions):
            cells = {key: str(cell.value) for key, cell in row.items() if cell.value and key not in columns.values()}
            trials.append(replace(trial, cells=cells))
    return TrialBlock(step, tuple(trials), origin)


def _open(name: str, named_at: Node, wanted: set[str], conditions: Conditions) -> TrialTable:
    parts, path = conditions.parts, path_from(conditions.folder, name)
    text = parts.sources[name] = read_text(path, parts.warnings, named_at.place)
    parts.paths.append(path.resolve())
    table = parse_table(text, str(path), wanted, parts.faults)
    parts.count(len(table.rows) * (len(table.header) + _VALUES_OF_A_TRIAL), named_at, text=text)
    for key, cell in table.header.items():
        if key not in wanted and (near := nearest(key, sorted(wanted - set(table.header)), cutoff=0.8)):
            parts.warnings.append(cell.fault(f"The column `{key}` is only recorded.", suggest(key, [near])))
    return table


def _label_column(table: TrialTable, named_at: Node) -> str:
    for column in _LABEL_COLUMNS:
        if column in table.header:
            return column
    fix = f"Name one of its columns ({', '.join(table.header)}) `label`, or add `label: CONDITION` to this step."
    raise FaultyInput(named_at.fault("Nothing says which condition each row of the table presents.", fix))


def _row_trial(node: Node, row: ParameterScope, conditions: Conditions) -> WrittenTrial | None:
    step = validate(node, TableStep, row.faults) if row.is_complete(node) else None
    if step and step.label is None:
        row.faults.append(Fault(node.at("label").place, "This row has no label.", "Fill it in, or delete the row."))
    label = conditions.find(node.at("label"), conditions.in_any_case(step.label)) if step and step.label else None
    if step is None or label is None:
        conditions.parts.trials_in_doubt = True
        return None
    return read_trial(label, step, node, conditions, row)
