"""From a table of numbers, written by any program, to a recording."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from runner.core.arrays import IntArray
from runner.core.errors import InputError
from runner.core.recording import Event, Recording
from runner.formats.channel_names import guess_kinds, microvolts_per
from runner.formats.clocks import Stamps
from runner.formats.contents import Contents, code_labels, marker_runs
from runner.formats.gaps import joints_at, lost_stretches, spread, without_holes
from runner.formats.options import ReadOptions, is_rate
from runner.formats.text.columns import Column, find_columns, having, judge_columns, may_be_eeg
from runner.formats.text.dialect import text_encoding
from runner.formats.text.layouts import TableLayout, find_layout
from runner.formats.text.rows import put_in_order, remove_copies, remove_other_rows
from runner.formats.text.table import TextTable, read_table
from runner.formats.text.times import seconds_per, stated_rate
from runner.formats.timeline import Timeline, Witnesses, weigh

_LONG_INTERPOLATION_S = 0.1
_SLOWEST_RAW_HZ = 50.0


def read_text(path: Path, options: ReadOptions) -> Contents:
    with path.open("rb") as file:
        table = read_table(path, text_encoding(file.read(1 << 16)) or "utf-8")
    return table_contents(table, "text table", path, options)


def table_contents(table: TextTable, kind: str, path: Path, options: ReadOptions) -> Contents:
    """`kind` names the format, if the table has no known layout."""
    put_in_order(table)
    layout, names = find_layout(table, kind)
    columns = find_columns(table, layout, names, options, str(path))
    if not any(map(may_be_eeg, columns)):
        named = ", ".join(column.name for column in having(columns, "unsure"))
        cause = (
            f"No column looks like EEG: {named} (by its name)." if named else "No column of this table holds a signal."
        )
        raise InputError(cause, "Check the names in its header. If one is EEG, name it with --channels.", path)
    remove_other_rows(table, columns, layout)
    timeline, rate_hz = _timeline(table, columns, layout, options.rate_hz, path)
    if timeline.first:
        table.keep(np.arange(len(table.lines)) >= timeline.first)
    judge_columns(table, columns, options.rate_hz or rate_hz, options.channels or ())
    signals = _checked_signals(table, columns, path)

    places = timeline.places
    data = table.values[[column.index for column in signals]]
    data *= np.array([microvolts_per(column.unit) or 1.0 for column in signals])[:, None]
    channels = tuple(column.name for column in signals)
    events = _markers(table, columns, layout, places, rate_hz) + _interpolated(table, columns, places, rate_hz)
    warnings = (*filter(None, [layout.note]), *table.warnings, *timeline.warnings)
    recording = Recording(
        spread(data, places), rate_hz, channels, tuple(events), guess_kinds(channels), warnings=warnings
    )
    return Contents(
        layout.name,
        without_holes(recording),
        joints=joints_at(timeline.joints, rate_hz),
        names_are_guessed=layout.is_guess,
        left_out=tuple(dict.fromkeys(column.name for column in having(columns, "other") if column.name)),
        is_table=True,
    )


def _timeline(
    table: TextTable, columns: Sequence[Column], layout: TableLayout, given_hz: float | None, path: Path
) -> tuple[Timeline, float]:
    in_column = [float(table.values[column.index, 0]) for column in having(columns, "rate")]
    stated_hz = next((hz for hz in (stated_rate(table.preamble), *in_column) if hz and is_rate(hz)), None)
    seams = remove_copies(table, columns)
    clocks = [Stamps(table.values[c.index], seconds_per(c.unit or c.name)) for c in having(columns, "time")]
    counters = [table.values[column.index] for column in having(columns, "counter", "time") if not column.unit]
    timeline = weigh(
        Witnesses(len(table.lines), clocks, counters, stated_hz, layout.rates_hz, given_hz, layout.packet, seams)
    )
    rate_hz = timeline.rate_hz if timeline.rate_hz and is_rate(timeline.rate_hz) else given_hz
    if rate_hz is None:
        raise InputError("This table does not give its sampling rate.", "Give it in Hz, as in --rate 256.", path)
    if layout.if_slow and rate_hz < _SLOWEST_RAW_HZ:
        raise InputError(f"This {layout.name} holds no raw EEG: its rate is {rate_hz:.2g} Hz.", layout.if_slow, path)
    if (given_hz or rate_hz) < _SLOWEST_RAW_HZ:
        table.warnings.append(
            f"At {given_hz or rate_hz:.3g} rows a second, it is hardly raw EEG. --rate corrects the rate."
        )
    return timeline, rate_hz


def _checked_signals(table: TextTable, columns: Sequence[Column], path: Path) -> list[Column]:
    signals = having(columns, "signal")
    reasons: dict[str, list[str]] = {}
    for column in columns:
        if column.why_left_out:
            reasons.setdefault(column.why_left_out, []).append(column.name)
    listed = "; ".join(f"{', '.join(names)} ({reason})" for reason, names in reasons.items())
    if not signals:
        raise InputError(f"No column looks like EEG: {listed}.", "If one is, name it with --channels.", path)
    if listed:
        table.warnings.append(
            f"Left out as no EEG: {listed}. --channels takes a column in; --markers reads its labels."
        )
    for column in signals:
        for row, word in table.words.get(column.index, {}).items():
            raise InputError(
                f"`{word[:40]}` in column {column.name} is not a number.",
                "Write it like -12.5 or -12,5, or leave the cell empty if the sample is missing.",
                f"{path}:{table.lines[row]}",
            )
    return signals


def _markers(
    table: TextTable, columns: Sequence[Column], layout: TableLayout, places: IntArray, rate_hz: float
) -> list[Event]:
    return [
        replace(event, label=label)
        for column in having(columns, "marker")
        for event in marker_runs(
            code_labels(table.values[column.index]) | table.words.get(column.index, {}), places, rate_hz
        )
        for label in re.findall(layout.labels, event.label)
    ]


def _interpolated(table: TextTable, columns: Sequence[Column], places: IntArray, rate_hz: float) -> list[Event]:
    events = []
    for column in having(columns, "interpolated"):
        if (made_up := table.values[column.index] > 0).any():
            table.warnings.append(f"The headset's software made up {made_up.sum():,} samples that were lost.")
            stretches = lost_stretches(spread(made_up[None] * 1.0, places)[0] == 1, rate_hz)
            events += [event for event in stretches if event.duration_s >= _LONG_INTERPOLATION_S]
    return events
