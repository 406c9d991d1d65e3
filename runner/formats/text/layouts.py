"""The layouts in which programs write their tables. The first that fits is taken."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from runner.formats.channel_names import EPOC_CHANNELS, input_names
from runner.formats.clocks import UNIX_S
from runner.formats.counters import read_counter
from runner.formats.text.looks import FLAT, why_not_measured
from runner.formats.text.table import TextTable

Headings = Sequence[str] | None


@dataclass(frozen=True)
class TableLayout:
    name: str
    names: Callable[[TextTable], Headings]
    """The names of the columns, or None if the table has another layout."""
    signals: str | None = None
    """A pattern for the names of the EEG columns, or "" for electrodes. With None, each column's looks decide."""
    rates_hz: tuple[float, ...] = ()
    packet: int = 1
    labels: str = ".+"
    """A pattern for each label in a marker's cell."""
    has_event_rows: bool = False
    """Whether a row with no signal is a message, and not a lost sample."""
    is_guess: bool = False
    note: str = ""
    if_slow: str = ""
    """What to do if it has too few rows a second to be raw EEG."""


def _headed(*wanted: str) -> Callable[[TextTable], Headings]:
    """Fits a header that has a name for each of these patterns."""

    def names(table: TextTable) -> Headings:
        fits = all(any(re.fullmatch(pattern, name, re.I) for name in table.names or ()) for pattern in wanted)
        return table.names if fits else None

    return names


def _testbench(table: TextTable) -> Headings:
    labels = re.search(r'labels:\s*([^,;\t"|\n]+)', table.preamble, re.IGNORECASE)
    return labels and (_headed("counter")(table) or labels[1].split())


def _openbci(table: TextTable) -> Headings:
    """Versions 3 and 4 have no header. Version 5 heads the markers, which follow the timestamp, `Other`."""
    if names := _headed("exg channel 0")(table):
        pairs = zip(["", *names], names, strict=False)
        return ["Marker" if f"{before} {name}".casefold() == "timestamp other" else name for before, name in pairs]
    if table.names is not None or not re.search("openbci|obci", table.preamble, re.IGNORECASE):
        return None
    stated, width = re.search(r"number of channels\W+(\d{1,2})", table.preamble, re.IGNORECASE), len(table.values)
    count = int(stated[1]) if stated else 16 if width > 16 else 8 if width > 10 or width == 9 else 4
    return ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]


def _muse(table: TextTable) -> Headings:
    """A column of markers that starts with the first marker has no header."""
    names = _headed("tp9", "af7", "af8", "tp10")(table)
    if not names or len(names) > 9:
        return None
    return [*(names if names[-1] else names[:-1]), "Marker"]


def _opensignals(table: TextTable) -> Headings:
    """A line of JSON names each device's columns. Only analogue inputs with an EEG or unnamed sensor count."""
    if not re.search("opensignals", table.preamble, re.IGNORECASE):
        return None
    try:
        names = []
        for device in json.loads(table.preamble[table.preamble.index("{") : table.preamble.rindex("}") + 1]).values():
            sensors = dict(zip(device["label"], device["sensor"], strict=False))
            for column in device["column"]:
                sensor = str(sensors.get(column, "digital"))
                kind = "EEG" if re.match("EEG|RAW|CUSTOM", sensor) else sensor
                names.append("nSeq" if column == "nSeq" else f"{kind} {str(column).removeprefix('A')}")
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return names


def _brainflow(
    widths: Sequence[int], first: int = 1, count: int = 0, counter: int = 0
) -> Callable[[TextTable], Headings]:
    """No header; the last two columns are Unix time and markers. `count` columns from `first` are EEG."""

    def names(table: TextTable) -> Headings:
        width = len(table.values)
        if table.names is not None or width not in widths or not UNIX_S[0] < table.values[-2, -1] < UNIX_S[1]:
            return None
        has_counter = read_counter(table.values[counter]) or why_not_measured(table.values[counter], 250)
        if not has_counter or np.mean(table.values[-1] == 0) < 0.9:
            return None
        found = [""] * (width - 2) + ["Timestamp", "Marker"]
        found[first : first + count] = input_names(count)
        found[counter] = "Counter" if count else ""
        return found

    return names


def _epoc(table: TextTable) -> Headings:
    filled = [values for values in table.values if np.isfinite(values).any()]
    fits = table.names is None and len(filled) == len(EPOC_CHANNELS)
    return EPOC_CHANNELS if fits and all(why_not_measured(values, 128) in (None, FLAT) for values in filled) else None


_INPUT = r"ch\d+"
_FASTER = (500.0, 1000.0, 2000.0)

LAYOUTS = (
    TableLayout("Emotiv CSV", _testbench, ""),
    TableLayout("Emotiv CSV", _headed(r"eeg\.counter"), ""),
    TableLayout("OpenBCI GUI text", _openbci, r"exg.*"),
    TableLayout(
        "Mind Monitor CSV",
        _headed("time ?stamp", "raw[ _]tp9"),
        r"tp9|af7|af8|tp10|aux[ _]\w+",
        (256.0, 220.0),
        labels=r"(?i)^(?!/muse/).+",
        has_event_rows=True,
        if_slow="In Mind Monitor's settings, set the recording interval to Constant, and record again.",
    ),
    TableLayout("muse-lsl CSV", _muse, r"(?:right|left) aux", (256.0,), packet=12),
    TableLayout("OpenViBE CSV", _headed(r"time:[\d.]+hz", "epoch"), labels="[^:]+"),
    TableLayout("OpenViBE CSV", _headed(r"time \(s\)", "sampling rate")),
    TableLayout("Unicorn CSV", _headed("eeg ?8", "validation ?indicator"), r"eeg ?\d", (250.0,)),
    TableLayout("Wearable Sensing DSI CSV", _headed("cm", "trg|trigger"), "", (300.0, 600.0)),
    TableLayout("OpenSignals text", _opensignals, r"e[eo]g.*", note="Its values are the converter's counts, not µV."),
    TableLayout("BrainFlow (Cyton)", _brainflow([24], count=8), _INPUT, (250.0, *_FASTER)),
    TableLayout("BrainFlow (Cyton and Daisy)", _brainflow([32], count=16), _INPUT, (125.0, 250.0, *_FASTER)),
    TableLayout("BrainFlow (Ganglion)", _brainflow([15], count=4), _INPUT, (200.0,)),
    TableLayout("BrainFlow (Unicorn)", _brainflow([19], first=0, count=8, counter=15), _INPUT, (250.0,)),
    TableLayout("BrainFlow (Muse and others)", _brainflow([7, 8], count=4), _INPUT, (256.0, 250.0)),
    TableLayout("BrainFlow", _brainflow(range(4, 132)), None, (250.0, 256.0, 125.0, 200.0, 512.0, 1600.0, *_FASTER)),
    TableLayout(
        "Emotiv text",
        _epoc,
        "",
        (128.0,),
        is_guess=True,
        note=f"With 14 columns and no header, it is taken for an Emotiv EPOC's: {' '.join(EPOC_CHANNELS)}, at 128 Hz. "
        "--channels and --rate say otherwise.",
    ),
)


def find_layout(table: TextTable, otherwise: str) -> tuple[TableLayout, Sequence[str]]:
    """The layout, and the names that it gives the first columns. `otherwise` names a table of no known layout."""
    for layout in LAYOUTS:
        if names := layout.names(table):
            return layout, names
    return TableLayout(otherwise, _headed()), table.names or ()
