"""What the columns of a text table mean: muse-lsl, the OpenBCI GUI, Emotiv, and tables of anyone's making."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Literal

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.channels import is_electrode
from runner.core.errors import InputError
from runner.core.recording import SIGNAL_KINDS, Event, Recording
from runner.formats.channel_names import EPOC_CHANNELS, guess_kinds, input_names, microvolts_per
from runner.formats.contents import Contents
from runner.formats.gaps import lost_stretches, spread, without_holes
from runner.formats.options import is_rate
from runner.formats.text.dialect import text_encoding
from runner.formats.text.table import TextTable, read_table
from runner.formats.text.timing import counted_places, stated_rate, timed_places

Role = Literal["signal", "time", "counter", "marker", "interpolated", "other"]

_ROLES: dict[Role, re.Pattern[str]] = {
    "time": re.compile(r"t|(?:lsl_?|unix_?)?time(?:_?stamps?)?(?:[ _](?:s|ms|sec))?|seconds?|sec|ms|čas|zeit"),
    "counter": re.compile(r"counter|sample ?index|package_num"),
    "marker": re.compile(
        r"markers?(?:\d+| channel|valueint|hardware)?|triggers?|stim(?:ulus)?|events?|labels?|class|condition"
    ),
    "interpolated": re.compile(r"interpolated?"),
    "other": re.compile(r"|n|no\.?|#|id|index|row|samples?(?:[ _]?(?:no|number))?|unnamed: 0|date|subject|trial"),
}
_UNIT_IN_NAME = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]{1,12})[)\]]|[ _/]([uµμm]v))", re.IGNORECASE)
_EMOTIV_LABELS = re.compile(r'labels:\s*([^,;\t"|\n]+)', re.IGNORECASE)
_MUSE_HZ, _EPOC_HZ = 256.0, 128.0
_HELD_LABEL_S = 0.5
_LONG_INTERPOLATION_S = 0.1


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    unit: str
    role: Role


def read_text(path: Path, rate_hz: float | None = None) -> Contents:
    with path.open("rb") as file:
        table = read_table(path, text_encoding(file.read(1 << 16)) or "utf-8")
    flavour, names = _flavour(table)
    columns = _columns(table, names, flavour)
    signals = [column for column in columns if column.role == "signal"]
    if not signals:
        raise InputError("No column of this table holds a signal.", "Check the names in its header.", path)
    _check_cells(table, signals, path)
    rate_hz, places = _timing(table, columns, flavour, rate_hz, path)

    data = table.values[[column.index for column in signals]]
    data *= np.array([microvolts_per(column.unit) or 1.0 for column in signals])[:, None]
    channels = tuple(_usual_spelling(column.name) for column in signals)
    events = [
        event for column in columns if column.role == "marker" for event in _markers(table, column, places, rate_hz)
    ]
    for column in columns:
        if column.role == "interpolated" and (made_up := table.values[column.index] > 0).any():
            table.warnings.append(f"The headset's software made up {made_up.sum():,} samples that were lost.")
            stretches = lost_stretches(spread(made_up[None] * 1.0, places)[0] == 1, rate_hz)
            events += [event for event in stretches if event.duration_s >= _LONG_INTERPOLATION_S]
    recording = Recording(
        spread(data, places), rate_hz, channels, tuple(events), guess_kinds(channels), warnings=tuple(table.warnings)
    )
    return Contents(flavour, without_holes(recording), names_are_guessed=flavour == "Emotiv text")


def _flavour(table: TextTable) -> tuple[str, Sequence[str] | None]:
    """Which program wrote the table, and the names of its columns."""
    names, width = table.names, len(table.values)
    folded = {name.casefold() for name in names or ()}
    if labels := _EMOTIV_LABELS.search(table.preamble):
        return "Emotiv CSV", names if "counter" in folded else labels[1].split()
    if "eeg.counter" in folded:
        return "Emotiv CSV", [re.sub(r"(?i)^eeg\.", "", name) for name in names or ()]
    if "exg channel 0" in folded:
        return "OpenBCI GUI text", names
    if names is None and re.search("openbci|obci", table.preamble, re.IGNORECASE):
        stated = re.search(r"number of channels\W+(\d{1,2})", table.preamble, re.IGNORECASE)
        count = int(stated[1]) if stated else 16 if width > 16 else 8 if width > 10 else 4
        return "OpenBCI GUI text", ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]
    if {"tp9", "af7", "af8", "tp10"} <= folded and len(folded) < 10:
        return "muse-lsl CSV", names
    if names is None and np.isfinite(table.values).any(axis=1).sum() == len(EPOC_CHANNELS):
        table.warnings.append(
            f"With 14 columns and no header, it is taken for an Emotiv EPOC's: {' '.join(EPOC_CHANNELS)}, at 128 Hz. "
            "--channels and --rate say otherwise."
        )
        return "Emotiv text", None
    return "text table", names


def _columns(table: TextTable, names: Sequence[str] | None, flavour: str) -> list[_Column]:
    numeric = [bool(np.isfinite(values).sum() > len(table.words.get(i, ()))) for i, values in enumerate(table.values)]
    if names is None:
        indices = [index for index, is_numeric in enumerate(numeric) if is_numeric]
        if flavour == "Emotiv text":
            return [_Column(index, name, "", "signal") for index, name in zip(indices, EPOC_CHANNELS, strict=False)]
        clock = []
        if len(indices) > 1 and [_always_rises(table.values[index]) for index in indices[:2]] == [True, False]:
            table.warnings.append("The first column always rises, so it is taken for the time and not for a channel.")
            clock = [_Column(indices.pop(0), "time", "", "time")]
        return clock + [
            _Column(i, name, "", "signal") for i, name in zip(indices, input_names(len(indices)), strict=True)
        ]

    if len(names) == len(numeric) - 1 and numeric[-1] and _always_rises(table.values[0]):
        names = ["", *names]  # R gives its column of row numbers no header.
    columns = []
    for index, name in enumerate(names[: len(numeric)]):
        unit = table.units[index] if index < len(table.units) else ""
        if (split := _UNIT_IN_NAME.fullmatch(name)) and flavour != "OpenBCI GUI text":
            name, unit = split[1], split[2] or split[3]
        role = next((role for role, pattern in _ROLES.items() if pattern.fullmatch(name.casefold())), None)
        if role is None and not _is_signal(name, flavour, numeric[index]):
            role = "other"
        columns.append(_Column(index, name, unit, role or "signal"))
    return columns


def _is_signal(name: str, flavour: str, is_numeric: bool) -> bool:
    if flavour == "OpenBCI GUI text":
        return name.casefold().startswith("exg") or is_electrode(name)
    return is_electrode(name) or (flavour != "Emotiv CSV" and is_numeric and guess_kinds([name])[0] in SIGNAL_KINDS)


def _always_rises(values: FloatArray) -> bool:
    return len(values) > 10 and bool((np.diff(values) > 0).all())


def _usual_spelling(name: str) -> str:
    """So that a header in another letter case gives the same channels."""
    if is_electrode(name) and name.isalnum():
        return name.upper().replace("Z", "z").replace("FP", "Fp")
    if name.casefold() in ("right aux", "left aux") or name.casefold().startswith("exg channel"):
        return name.title().replace("Aux", "AUX").replace("Exg", "EXG")
    return name


def _check_cells(table: TextTable, signals: Sequence[_Column], path: Path) -> None:
    for column in signals:
        for row, word in table.words.get(column.index, {}).items():
            raise InputError(
                f"`{word[:40]}` in column {column.name} is not a number.",
                "Write it like -12.5 or -12,5, or leave the cell empty if the sample is missing.",
                f"{path}:{table.lines[row]}",
            )


def _timing(
    table: TextTable, columns: Sequence[_Column], flavour: str, given_hz: float | None, path: Path
) -> tuple[float, IntArray]:
    """The rate, and each row's place once gaps are filled."""
    first = {column.role: column for column in reversed(columns)}
    timed_hz, places = None, np.arange(len(table.lines))
    if time := first.get("time"):
        timed_hz, places = timed_places(table.values[time.index], time.unit or time.name)
    if counter := first.get("counter"):
        counted = counted_places(table.values[counter.index])
        # A counter misses whole turns of itself, which only the time shows.
        places = places if counted is None or places[-1] > counted[-1] + len(places) // 10 else counted
    if flavour == "muse-lsl CSV" and (timed_hz is None or abs(timed_hz / _MUSE_HZ - 1) < 0.03):
        timed_hz = _MUSE_HZ  # Its timestamps are those of Bluetooth packets, and far less steady than its clock.
    rate_hz = stated_rate(table.preamble) or timed_hz or given_hz or (_EPOC_HZ if flavour == "Emotiv text" else None)
    if rate_hz is None or not is_rate(rate_hz):
        if given_hz is None:
            raise InputError("This table does not give its sampling rate.", "Give it in Hz, as in --rate 256.", path)
        rate_hz = given_hz
    return rate_hz, places


def _markers(table: TextTable, column: _Column, places: IntArray, rate_hz: float) -> list[Event]:
    """One event for each run of rows with one marker. A long run is a label that lasts."""
    values = table.values[column.index]
    labels = {row: f"{values[row]:.12g}" for row in np.flatnonzero(np.nan_to_num(values)).tolist()}
    labels |= table.words.get(column.index, {})
    events = []
    for (label, _), run in groupby(enumerate(sorted(labels)), key=lambda item: (labels[item[1]], item[1] - item[0])):
        rows = [row for _, row in run]
        event = Event(int(places[rows[0]]) / rate_hz, int(places[rows[-1]] + 1 - places[rows[0]]) / rate_hz, label)
        events.append(event if event.duration_s >= _HELD_LABEL_S and rows[1:] else replace(event, duration_s=0.0))
    return events
