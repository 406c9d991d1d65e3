"""`eegrun info`: what a recording holds."""

import json
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from runner.cli import options
from runner.cli.progress import announce_if_large
from runner.core.quantities import format_duration
from runner.core.recording import Event
from runner.core.text import one_line
from runner.formats.channel_names import distinct_names
from runner.formats.contents import Contents
from runner.formats.labels import file_label
from runner.formats.options import ReadOptions
from runner.formats.reading import read_contents

_MOST_LABELS = 20
_LABEL_CHARACTERS = 40


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording in any known format.")],
    rate: options.Rate = None,
    channels: options.Channels = None,
    label: options.Label = None,
    window: options.Window = None,
    markers: options.Markers = None,
    as_json: options.Json = False,
) -> None:
    """Say what a recording holds: its rate, channels, length and events."""
    reading = ReadOptions.from_flags(rate, channels, label, window, markers)
    announce_if_large("Reading", file)
    contents = read_contents(file, reading)
    for warning in contents.recording.warnings:
        print(f"{file}: {warning}", file=sys.stderr)
    facts = _facts(contents, file_label(file, reading))
    print(json.dumps(facts, indent=2, ensure_ascii=False) if as_json else _text(contents, facts))


def _facts(contents: Contents, label: str | None) -> dict[str, Any]:
    recording = contents.recording
    names = distinct_names(recording.channels)
    rows = range(len(names))
    own = contents.resampled
    first = [own[row].first_values if row in own else recording.data[row, :3].tolist() for row in rows]
    return {
        "format": contents.format,
        "rate": recording.rate_hz,
        "channels": list(recording.channels),
        "kinds": [recording.kind(row) for row in rows],
        "samples": recording.samples,
        "duration": recording.duration_s,
        "started": recording.started and recording.started.isoformat(),
        "events": _listed(_events(contents)),
        "triggers": _listed(contents.triggers),
        "file_label": label,
        "first_values": {names[row]: [float(f"{value:.13g}") for value in first[row]] for row in rows},
        "channel_rates": [own[row].rate_hz if row in own else recording.rate_hz for row in rows],
        "channel_samples": [own[row].samples if row in own else recording.samples for row in rows],
        "warnings": list(recording.warnings),
    }


def _events(contents: Contents) -> list[Event]:
    return sorted(contents.recording.events + contents.joints, key=lambda event: event.onset_s)


def _times(joints: Sequence[Event]) -> str:
    listed = ", ".join(f"{joint.onset_s + joint.duration_s / 2:.2f} s" for joint in joints[:_MOST_LABELS])
    return listed + (f", and {len(joints) - _MOST_LABELS} more" if len(joints) > _MOST_LABELS else "")


def _listed(events: Sequence[Event]) -> list[dict[str, Any]]:
    return [{"onset": event.onset_s, "duration": event.duration_s, "label": event.label} for event in events]


def _text(contents: Contents, facts: dict[str, Any]) -> str:
    recording = contents.recording
    names = list(facts["first_values"])
    scored = [names[row] for row in recording.signal_rows]
    rows = {
        "Format": contents.format,
        "Started": f"{recording.started:%Y-%m-%d %H:%M:%S}" if recording.started else "",
        "Rate": f"{recording.rate_hz:.8g} Hz",
        "Length": f"{format_duration(recording.duration_s)} ({recording.samples:,} samples)",
        "Channels": ", ".join(scored) or "none that can be scored",
        "Not scored": ", ".join(name for name in names if name not in scored),
        "Left out": ", ".join(contents.left_out),
        "Events": _tally(recording.events) or "none",
        "Joints": _times(contents.joints),
        "Triggers": _tally(contents.triggers),
        "File label": facts["file_label"] or "",
    }
    return "\n".join(f"{heading:<11}{one_line(str(value))}" for heading, value in rows.items() if value)


def _tally(events: Sequence[Event]) -> str:
    counts = Counter(event.label for event in events)
    parts = [f"{count} × `{label[:_LABEL_CHARACTERS]}`" for label, count in counts.most_common(_MOST_LABELS)]
    more = len(counts) - len(parts)
    return ", ".join(parts) + (f", and {more} more labels" if more else "")
