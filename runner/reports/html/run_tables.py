"""The report's tables about the runs themselves: their signal, their timing, and what the operator noted."""

from collections.abc import Sequence
from dataclasses import dataclass

from runner.core.quantities import format_duration
from runner.core.recording import Recording
from runner.core.wording import percent
from runner.dsp.quality import WINDOW_S
from runner.reports.summary.tables import Row, Table
from runner.results.journals import RunJournal
from runner.results.procedure import frame_time_ms
from runner.results.signal_quality import electrode_qualities
from runner.storage.bids.stored_run import StoredRun

_UNKNOWN = "–"
# These happen in every run, or are told by the line that follows them.
_ROUTINE = ("start", "confirm", "unpause", "resume")
_KINDS = {"note": "Note", "signal_check": "Signal check", "calibration": "Calibration", "alarm": "Alarm"}


@dataclass(frozen=True)
class ReadRun:
    title: str
    run: StoredRun
    recording: Recording
    journal: RunJournal | None


@dataclass(frozen=True)
class LogLine:
    when: str
    kind: str
    text: str


def quality_table(runs: Sequence[ReadRun]) -> Table | None:
    rows = []
    for quality in electrode_qualities([each.recording for each in runs]):
        worst = ", ".join(f"{fault} {percent(share, 0)}" for fault, share in quality.fault_shares[:2])
        levels = (f"{uv:.1f}" for uv in quality.levels_uv)
        rows.append(Row((quality.name, percent(quality.good_share, 0), *levels, worst or "none")))
    columns = ("electrode", "good", "2–30 Hz", "hum", "drift", "faults")
    note = f"Judged in stretches of {WINDOW_S:g} s. Levels are medians in µV: RMS, and for drift the range."
    return Table("Signal quality", columns, tuple(rows), notes=(note,), words=("faults",)) if rows else None


def timing_table(runs: Sequence[ReadRun]) -> Table | None:
    columns = (
        "run",
        "began",
        "length",
        "rate, Hz",
        "lost samples",
        "screen, Hz",
        "dropped frames",
        "frame, ms",
        "seed",
    )
    rows = [_timing_cells(each) for each in runs]
    known = [index for index in range(len(columns)) if any(row[index] != _UNKNOWN for row in rows)]
    notes = [
        f"{each.title.capitalize()}: {warning}"
        for each in runs
        for warning in (*each.run.facts.warnings, *(each.run.facts.screen.warnings if each.run.facts.screen else ()))
    ]
    if columns.index("frame, ms") in known:
        notes.insert(0, "A frame's time is the mean ± SD from flip to flip during trials.")
    table = Table(
        "Runs and timing",
        tuple(columns[index] for index in known),
        tuple(Row(tuple(row[index] for index in known)) for row in rows),
        notes=tuple(notes),
        words=("began",),
    )
    return table if rows else None


def _timing_cells(each: ReadRun) -> tuple[str, ...]:
    facts, screen = each.run.facts, each.run.facts.screen
    is_shown = screen is not None and screen.driver != "null"
    frame_ms = frame_time_ms(each.journal) if is_shown else None
    state = (["resumed"] if facts.continues is not None else []) + (
        [facts.ending] if facts.ending != "complete" else []
    )
    return (
        each.title + (f" ({', '.join(state)})" if state else ""),
        f"{facts.started:%Y-%m-%d %H:%M}" if facts.started else _UNKNOWN,
        format_duration(each.recording.duration_s),
        f"{each.recording.rate_hz:.2f}" + (" stated" if not facts.rate_is_measured else ""),
        _UNKNOWN if facts.original_sha256 else f"{facts.lost_samples:,}",
        f"{screen.refresh_hz:.2f}{' unverified' if not screen.timing_verified else ''}"
        if screen and is_shown
        else _UNKNOWN,
        f"{facts.dropped_frames:,} of {facts.frames:,}" if is_shown else _UNKNOWN,
        f"{frame_ms[0]:.2f} ± {frame_ms[1]:.2f}" if frame_ms else _UNKNOWN,
        _UNKNOWN if facts.seed is None else str(facts.seed),
    )


def log_lines(runs: Sequence[ReadRun]) -> list[LogLine]:
    lines = []
    for each in runs:
        if (journal := each.journal) is None:
            continue
        for kind, text in (("Operator", journal.setup.operator), ("Room", journal.setup.room_notes)):
            lines += [LogLine(each.title, kind, text)] if text.strip() else []
        for note in journal.notes:
            if note.what not in _ROUTINE and (note.text or note.what == "pause"):
                seconds = journal.seconds(note)
                when = each.title if seconds is None else f"{each.title}, {format_duration(seconds)}"
                lines.append(LogLine(when, _KINDS.get(note.what, note.what.replace("_", " ").capitalize()), note.text))
    return lines
