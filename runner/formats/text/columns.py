"""What each column of a table is: by its layout, by its name, by the user's flags, and last by its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from runner.core.channels import asked_inputs, channel_kind, find_channel, is_electrode
from runner.core.recording import SIGNAL_KINDS
from runner.formats.channel_names import input_names, is_generic, marker_column
from runner.formats.counters import read_counter
from runner.formats.options import ReadOptions
from runner.formats.text.layouts import TableLayout
from runner.formats.text.looks import FLAT, WAVE, is_ramp, span, why_not_brain, why_not_measured
from runner.formats.text.table import TextTable
from runner.formats.text.times import written_times

ColumnRole = Literal["signal", "unsure", "time", "counter", "marker", "interpolated", "rate", "other"]

_ROLES: dict[ColumnRole, re.Pattern[str]] = {
    "time": re.compile(
        r"t|ts|(?:[a-z]+[ _.]?)?(?<!reaction.)(?<!response.)time(?:[ _]?stamps?)?(?:[ _](?:[mun]?s|sec|min)|:[\d.]+hz)?"
        r"|seconds?|sec|ms|millis|micros|čas|zeit"
    ),
    "counter": re.compile(r"counter|sample[ _]?index|package_num|nseq"),
    "marker": re.compile(
        r"markers?(?:\d+| channel|valueint|hardware)?|tri?g|triggers?|stim(?:ulus)?|events?|event id|labels?|class"
        r"|condition|elements"
    ),
    "interpolated": re.compile(r"interpolated?"),
    "rate": re.compile(r"sampl(?:e|ing)[ _]?rate|srate|sfreq|fs"),
    "other": re.compile(r"n|no\.?|#|id|index|row|samples?(?:[ _]?(?:no|number))?|unnamed: 0|date|subject|trial|epoch"),
}
_DERIVED = re.compile(
    r"(?<![a-z])(?:low|mid|high|band)?(?:delta|theta|alpha|beta|gamma|pow(?:er)?|psd|attention|meditation)"
    r"(?:s|power)?(?![a-z])"
)
_UNIT_IN_NAME = re.compile(r"(.+?)\s*(?:[(\[（]([^()\[\]]{1,12})[)\]）]|[ _/]([uµμm]v))", re.IGNORECASE)
_PREFIX = re.compile(r"eeg\.|(?:raw[ _]|eeg_)(?=[a-z]{1,2}[\dz]+$)|.*:\s*(?=[a-z]{1,2}[\dz]+$)", re.IGNORECASE)


@dataclass
class Column:
    index: int
    name: str
    unit: str
    role: ColumnRole
    """An `unsure` column holds numbers that may be EEG."""
    is_named: bool = True
    why_left_out: str = ""


def having(columns: Sequence[Column], *roles: ColumnRole) -> list[Column]:
    return [column for column in columns if column.role in roles]


def find_columns(
    table: TextTable, layout: TableLayout, names: Sequence[str], options: ReadOptions, place: str
) -> list[Column]:
    """All that can be told before the rate is known. Times of day become numbers in the table."""
    width = len(table.values)
    if len(names) == width - 1 and table.names and is_ramp(table.values[0]) and np.isfinite(table.values[-1]).all():
        names = ["", *names]  # R gives its column of row numbers no header.
    names = [*names, *[""] * width][:width]
    columns = [_column(table, layout, index, name) for index, name in enumerate(names)]
    unnamed = [column for column in columns if not column.name and column.role == "unsure"]
    for column, name in zip(unnamed, input_names(len(unnamed)), strict=True):
        column.name = f"column {column.index + 1}" if table.names else name
    for wanted in asked_inputs(options.channels or ()):
        index = find_channel(wanted, [column.name for column in columns])
        if (index := find_channel(wanted, names) if index is None else index) is not None:
            columns[index].role = "signal"
    if options.markers is not None:
        is_headed = find_channel(options.markers, names) is not None
        chosen = marker_column(options.markers, names if is_headed else [column.name for column in columns], place)
        for column in columns:
            column.role = "marker" if column.index == chosen else "other" if column.role == "marker" else column.role
    return columns


def _column(table: TextTable, layout: TableLayout, index: int, name: str) -> Column:
    unit = table.units[index] if index < len(table.units) else ""
    if (split := _UNIT_IN_NAME.fullmatch(name)) and not name.casefold().startswith("digital"):
        name, unit = split[1], split[2] or split[3]
    name = _usual_spelling(name[prefix.end() :] if (prefix := _PREFIX.match(name)) else name)
    values, words = table.values[index], table.words.get(index, {})
    role = next((role for role, pattern in _ROLES.items() if pattern.fullmatch(name.casefold())), None)
    if role != "marker" and (times_s := written_times(words, len(values))) is not None:
        values[:], role, unit = times_s, "time", "s"
        words.clear()
    elif role in (None, "other"):
        if is_electrode(name) or (layout.signals and re.fullmatch(layout.signals, name, re.IGNORECASE)):
            role = "signal"
        elif np.isfinite(values).sum() <= len(words):
            role = "other"
        elif is_ramp(values) and (layout.signals is None or not name) and not (name and is_generic(name)):
            role = "counter" if read_counter(values) else role or ("time" if _rises_on(values) else "unsure")
        role = role or ("unsure" if layout.signals is None else "other")
    return Column(index, name, unit, role, is_named=bool(name))


def _rises_on(values: np.ndarray) -> bool:
    """As a clock does, and a trial's number or a phase does not."""
    steps = np.diff(values)
    return bool(np.mean(steps < 0) < 0.005 and (np.mean(steps > 0) > 0.3 or np.nanmin(values) > 1e8))


def _usual_spelling(name: str) -> str:
    """So that a header in another letter case gives the same channels."""
    if is_electrode(name) and name.isalnum():
        return name.upper().replace("Z", "z").replace("FP", "Fp")
    if name.casefold() in ("right aux", "left aux") or name.casefold().startswith("exg channel"):
        return name.title().replace("Aux", "AUX").replace("Exg", "EXG")
    return name


def judge_columns(table: TextTable, columns: Sequence[Column], rate_hz: float, wanted: Sequence[str]) -> None:
    """Make each unsure column a signal, or say why it is none."""
    unsure = [column for column in columns if column.role == "unsure"]
    for column in unsure:
        column.why_left_out = _why_not_eeg(column, table.values[column.index], rate_hz) or ""
    _compare_sizes(table, columns)
    inputs = [column for column in unsure if is_generic(column.name)]
    passed = [column for column in columns if column.role in ("signal", "unsure") and not column.why_left_out]
    if wanted and any(find_channel(name, [c.name for c in columns]) is None for name in asked_inputs(wanted)):
        # The names go to the inputs in order, so a dead input must keep its place among them.
        for column in inputs:
            is_between = bool(passed) and passed[0].index < column.index < passed[-1].index
            is_dead = column.why_left_out == FLAT and (column.is_named or is_between)
            if is_dead or len(wanted) >= len(inputs):
                column.why_left_out = ""
    elif not passed:
        for column in inputs:
            if column.why_left_out in (FLAT, WAVE):
                table.warnings.append(f"{column.name} is read, but it does not look like EEG: {column.why_left_out}.")
                column.why_left_out = ""
    for column in unsure:
        column.role = "other" if column.why_left_out else "signal"


def may_be_eeg(column: Column) -> bool:
    """Whether nothing but its values can rule it out."""
    fits = channel_kind(column.name) in SIGNAL_KINDS and not _DERIVED.search(column.name.casefold())
    return column.role == "signal" or (column.role == "unsure" and fits)


def _why_not_eeg(column: Column, values: np.ndarray, rate_hz: float) -> str | None:
    if not may_be_eeg(column):
        return "by its name"
    is_input = channel_kind(column.name) == "EOG" or (column.is_named and is_generic(column.name))
    return why_not_measured(values, rate_hz) or (None if is_input else why_not_brain(values, rate_hz))


def _compare_sizes(table: TextTable, columns: Sequence[Column]) -> None:
    """Beside EEG in µV, a column that stays within ±1 is a share or an acceleration."""
    live = [column for column in columns if column.role in ("signal", "unsure") and not column.why_left_out]
    spans = {
        c.index: span(table.values[c.index]) for c in live if not c.unit and np.isfinite(table.values[c.index]).any()
    }
    sure = [spans[column.index] for column in live if column.role == "signal" and spans.get(column.index)]
    largest = max(sure or spans.values(), default=0.0)
    for column in live:
        if column.role == "unsure" and (size := spans.get(column.index)):
            if size < 2.5 and largest > 10 and (sure or size > 0.005):
                column.why_left_out = "it is far smaller than the EEG"
            elif sure and largest < 0.005 and size > 1000 * largest:
                column.why_left_out = "it is far larger than the EEG"
