"""The table of all measures: one row for each subject, visit, task, condition, electrode and measure."""

import json
from collections.abc import Iterator, Sequence

from runner.core.errors import RunnerError
from runner.core.wording import listed
from runner.protocols.measures import Measure
from runner.reports.measures.wording import NOTHING, ShownUnit, describe
from runner.reports.summary.records import Record, as_csv, failure_records
from runner.reports.summary.tables import Row, Summary, Table
from runner.results.measures.figures import BestFrequencies, Figure, Measured

_WHO = ("subject", "visit", "task", "simulated")
_WHAT = ("condition", "channel", "measure", "value", "unit", "se", "trials", "rejected", "exploratory")
_LAST = ("fingerprint", "group")


def measure_records(table: Sequence[Measured]) -> list[Record]:
    """Every record has the same fields. Each run, block or repeat that splits a measure adds one."""
    splits = _splits(table)
    records = []
    for measured in table:
        who, last = ({name: getattr(measured, name) for name in names} for names in (_WHO, _LAST))
        for figure in measured.figures:
            rounds = {column: dict(figure.rounds).get(name) for name, column in splits.items()}
            records.append(who | {name: getattr(figure, name) for name in _WHAT} | last | rounds)
    return records


def measures_json(table: Sequence[Measured], faults: Sequence[RunnerError]) -> str:
    best = [
        {name: getattr(measured, name) for name in _WHO} | {"protocol": each.protocol, "set": each.settings}
        for measured in table
        for each in measured.best
    ]
    document = {"measures": measure_records(table), "best_frequencies": best, "failures": failure_records(faults)}
    return json.dumps(document, indent=2, ensure_ascii=False)


def measures_csv(table: Sequence[Measured]) -> str:
    return as_csv([*_WHO, *_WHAT, *_LAST, *_splits(table).values()], [*map(with_plain_unit, measure_records(table))])


def with_plain_unit(record: Record) -> Record:
    """Excel reads a CSV file in the system's old encoding, which spoils a µ."""
    return record | {"unit": record["unit"].replace("µ", "u")}


def _splits(table: Sequence[Measured]) -> dict[str, str]:
    """The column of each. A repeat may have any name, even that of another column."""
    names = dict.fromkeys(name for measured in table for figure in measured.figures for name, _ in figure.rounds)
    return {name: f"repeat_{name}" if name in (*_WHO, *_WHAT, *_LAST) else name for name in names}


def measures_summary(table: Sequence[Measured]) -> Summary:
    """A table for each task, without the columns that say nothing."""
    tasks: dict[tuple[bool, str], list[Measured]] = {}
    for measured in table:
        if measured.figures:
            tasks.setdefault((measured.simulated, measured.task), []).append(measured)
    return Summary(tuple(_task_table(tasks[key]) for key in sorted(tasks)), {})


def _task_table(table: Sequence[Measured]) -> Table:
    splits = _splits(table)
    has_visits = any(measured.visit != 1 for measured in table)
    has_versions = len({measured.fingerprint for measured in table}) > 1

    def cells(measured: Measured, figure: Figure) -> dict[str, object]:
        unit = ShownUnit.of(figure.unit)
        return {
            "subject": measured.subject,
            "group": measured.group,
            "visit": measured.visit if has_visits else None,
            "version": measured.fingerprint if has_versions else None,
            "measure": figure.measure,
            "condition": figure.condition,
            **{f"{name} ": dict(figure.rounds).get(name) for name in splits},
            "channel": figure.channel,
            "value": unit.number(figure.value),
            "SE": unit.number(figure.se),
            "unit": unit.name or None,
            "trials": figure.trials,
            "rejected": figure.rejected,
        }

    rows = [cells(measured, figure) for measured in table for figure in measured.figures]
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    exploratory = dict.fromkeys(f.measure for measured in table for f in measured.figures if f.exploratory)
    notes = [f"{name}: {describe(definition)}." for name, definition in given_definitions(table).items()]
    notes += [f"Exploratory, because the protocol does not plan it: {listed([*exploratory])}."] if exploratory else []
    return Table(
        f"{table[0].task}: measures{' [simulated]' if table[0].simulated else ''}",
        tuple(name.rstrip() for name in columns),
        tuple(Row(tuple(NOTHING if row[name] is None else str(row[name]) for name in columns)) for row in rows),
        notes=tuple(notes),
        words=("group", "version", "measure", "condition", "channel", "unit"),
    )


def remarks(table: Sequence[Measured]) -> Iterator[str]:
    """What the reader should know of single subjects."""
    concerned: dict[tuple[str, str], dict[str, None]] = {}
    for measured in table:
        for note in measured.notes:
            concerned.setdefault((measured.task, note), {})[measured.subject] = None
    for (task, note), subjects in concerned.items():
        yield f"Subject{'s' if len(subjects) > 1 else ''} {', '.join(subjects)}, {task}: {note}"


def follow_up_lines(table: Sequence[Measured]) -> Iterator[str]:
    """The last line for each subject is to be copied, so it is never wrapped."""
    for measured in table:
        for best in measured.best:
            yield from _follow_up(measured.subject, best)


def _follow_up(subject: str, best: BestFrequencies) -> Iterator[str]:
    yield f"Subject {subject} responds best to {listed([f'{hz:g}' for hz in best.settings.values()])} Hz."
    if best.unclear_hz:
        unclear = listed([f"{hz:g}" for hz in best.unclear_hz])
        yield f"At {unclear} Hz the response does not stand out from the noise. Check the electrodes, and scan again."
    yield f"To use them, run {best.protocol} with:"
    yield "  " + " ".join(f"--set {name}={hz:g}" for name, hz in best.settings.items())


def given_definitions(table: Sequence[Measured]) -> dict[str, Measure]:
    """Of the measures that gave any figure."""
    given = {figure.measure for measured in table for figure in measured.figures}
    return {name: one for measured in table for name, one in measured.definitions.items() if name in given}
