"""The summary for other programs: JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from runner.core.errors import RunnerError
from runner.core.text import one_line
from runner.reports.summary.tables import once_each
from runner.results.breakdown import TRIAL
from runner.results.groups import ResultGroup, group_results
from runner.results.key_presses import KeyPresses
from runner.results.result import Result
from runner.results.trial_list import listed_trials
from runner.scoring.score import Score

Record = dict[str, Any]

_COUNTS = ("trials", "correct", "wrong", "missed", "excluded", "independent_trials", "accuracy")
_FIGURES = (*_COUNTS, "ci95", "chance", "p_value", "verdict", "itr_bits_per_min", "confusion")
_CSV_COLUMNS = (
    *("subject", "visit", "task", "fingerprint", "simulated", "paradigm", "method", "validation"),
    *_COUNTS,
    *("ci95_low", "ci95_high", "chance", "p_value", "verdict", "itr_bits_per_min", "exploratory"),
)
_CSV_EXTRAS = (
    *("by", "part", "auc", "balanced_accuracy", "median_reaction_time_s", "unmarked_accuracy"),
    *(
        "run",
        "onset_s",
        "label",
        "answer",
        "confidence",
        "decision_time_s",
        "key",
        "reaction_time_s",
        "outcome",
        "reason",
    ),
)
_FORMULA_SIGNS = ("=", "+", "-", "@")


def format_json(
    results: Sequence[Result], faults: Sequence[RunnerError] = (), across_fingerprints: bool = False
) -> str:
    """`results` holds only scored entries, so that every one has every field."""
    firsts = once_each(results)
    document = {
        "results": [_entry(result, result.score) for result in results if result.score],
        "groups": [_group(group) for group in group_results(results, across_fingerprints)],
        "key_presses": [_key_entry(result) for result in firsts if result.keys],
        "recorded": [
            _identity(result) | {"runs": result.run_names, "reason": result.reason, "details": result.typing}
            for result in firsts
            if result.runs and not result.score and not result.faults
        ],
        "exclusions": [_identity(result) | record for result in firsts for record in _exclusions(result)],
        "marks": [_identity(result) | record for result in firsts for record in _marks(result)],
        "failures": failure_records(faults),
    }
    return json.dumps(document, indent=2, ensure_ascii=False)


def failure_records(faults: Sequence[RunnerError]) -> list[Record]:
    return [{"place": fault.place, "cause": fault.cause, "fix": fault.fix} for fault in faults]


def format_csv(results: Sequence[Result]) -> str:
    """One row per scored result. Breakdowns and key presses add rows, and the columns that tell them apart."""
    rows: list[Record] = []
    for result in results:
        if score := result.score:
            entry = _entry(result, score)
            whole = result.unmarked and result.unmarked.score
            rows.append(entry | _interval(score) | ({"unmarked_accuracy": whole.accuracy} if whole else {}))
            for part in result.parts:
                rows.append(entry | _figures(part.score) | _interval(part.score) | {"by": part.by, "part": part.name})
            shared = _identity(result) | _how(score) | {"exploratory": result.exploratory}
            rows += [shared | trial for trial in _trials(result)]
    for result in once_each(results):
        if result.keys:
            rows.append(_key_row(result, result.keys[0]))
            rows += [_key_row(result, part.keys) | {"by": part.by, "part": part.name} for part in result.key_parts]
            rows += [] if result.score else [_identity(result) | {"method": "keys"} | t for t in _trials(result)]
    extra = [name for name in _CSV_EXTRAS if any(name in row for row in rows)]
    return as_csv([*_CSV_COLUMNS, *extra], rows)


def as_csv(columns: Sequence[str], rows: Sequence[Record]) -> str:
    """No cell is taken for a formula by a spreadsheet, and a missing value is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(name)) for name in columns] for row in rows)
    return text.getvalue().removesuffix("\n")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f"'{text}" if (text := one_line(value)).startswith(_FORMULA_SIGNS) else text
    return value


def _identity(result: Result) -> Record:
    return {name: getattr(result, name) for name in ("subject", "visit", "task", "fingerprint", "simulated")}


def _figures(score: Score) -> Record:
    figures = {name: getattr(score, name) for name in _FIGURES}
    return figures | ({"auc": score.auc.value, "balanced_accuracy": score.balanced_accuracy} if score.auc else {})


def _interval(score: Score) -> Record:
    return {"ci95_low": score.ci95[0], "ci95_high": score.ci95[1]}


def _keys(keys: KeyPresses) -> Record:
    return keys.model_dump(exclude={"condition"}) | {"share_correct": keys.share_correct}


def _key_row(result: Result, keys: KeyPresses) -> Record:
    return _identity(result) | _keys(keys) | {"method": "keys", "accuracy": keys.share_correct}


def _key_entry(result: Result) -> Record:
    entry = _identity(result) | _keys(result.keys[0]) | {"conditions": {k.condition: _keys(k) for k in result.keys[1:]}}
    if result.key_parts:
        entry["breakdown"] = [{"by": part.by, "part": part.name} | _keys(part.keys) for part in result.key_parts]
    if result.lists_trials and not result.score:
        entry["breakdown"] = [*entry.get("breakdown", ()), *_trials(result)]
    whole = result.unmarked and result.unmarked.keys
    return entry | {"unmarked": _keys(whole) if whole else None}


def _how(score: Score) -> Record:
    return {name: getattr(score, name) for name in ("paradigm", "method", "validation")}


def _trials(result: Result) -> Iterator[Record]:
    for trial in listed_trials(result) if result.lists_trials else ():
        fields = asdict(trial) | {"run": result.run_names[trial.run]}
        yield {"by": TRIAL, "part": f"{TRIAL} {fields.pop('number')}"} | fields


def _marks(result: Result) -> Iterator[Record]:
    for one in result.marks:
        times = dict.fromkeys(("onset_s", "duration_s")) if one.mark.channel else {}
        yield {"run": result.run_names[one.run]} | one.mark.model_dump() | times | {"reason": one.reason}


def _entry(result: Result, score: Score) -> Record:
    entry = _identity(result) | _how(score) | _figures(score)
    entry |= {"exploratory": result.exploratory, "runs": result.run_names}
    entry |= {
        name: getattr(score, name)
        for name in ("channels", "window_s", "split_s", "filled_share", "warnings", "advice", "details")
    }
    if result.parts or result.lists_trials:
        parts = [{"by": part.by, "part": part.name} | _figures(part.score) for part in result.parts]
        entry["breakdown"] = [*parts, *_trials(result)]
    whole = result.unmarked and result.unmarked.score
    return entry | {"unmarked": _how(whole) | _figures(whole) if whole else None}


def _group(group: ResultGroup) -> Record:
    def spread(figure: str) -> Record:
        values = asdict(group.spread(lambda score: getattr(score, figure)))
        return {name: value for name, value in values.items() if name != "subjects"}

    return {
        "task": group.first.task,
        "fingerprint": "+".join(group.fingerprints),
        "simulated": group.first.simulated,
        "methods": group.methods,
        "validations": group.validations,
        "exploratory": group.first.exploratory,
        "subjects": group.spread().subjects,
        "accuracy": spread("accuracy"),
        "itr_bits_per_min": spread("itr_bits_per_min"),
    }


def _exclusions(result: Result) -> Iterator[Record]:
    for run in result.excluded_runs:
        yield {"run": str(run.key), "onset_s": None, "label": None, "reason": run.facts.excluded}
    for trial in result.excluded_trials:
        yield trial.model_dump() | {"run": result.run_names[trial.run]}
