"""Opening a recording of any format, which is recognised by its content."""

import re
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from runner.core.errors import InputError
from runner.core.files import explain_os_error
from runner.core.recording import Event, Recording
from runner.formats.arrays import is_numpy, is_wav, read_numpy, read_wav
from runner.formats.bids_events import with_bids_events
from runner.formats.brainvision import header_beside, is_brainvision, read_brainvision
from runner.formats.captures import is_archive, is_capture, read_archive, read_capture
from runner.formats.channel_names import apply_channels, apply_markers, distinct_names
from runner.formats.contents import Contents
from runner.formats.edf.header import is_edf
from runner.formats.edf.reader import read_edf
from runner.formats.foreign import foreign_format
from runner.formats.labels import name_doubts, name_markers, with_trials
from runner.formats.options import AS_IT_IS, ReadOptions
from runner.formats.text.dialect import text_encoding
from runner.formats.text.reader import read_text
from runner.formats.text.table import is_table
from runner.formats.through_mne import is_fif, is_gdf, is_matlab, read_fif, read_gdf, read_set_or_matlab
from runner.formats.volts import in_microvolts
from runner.formats.xdf import is_xdf, read_xdf

Reader = Callable[[Path, ReadOptions], Contents]
"""Uses the options only for what the file does not say. `read_contents` applies them."""

_HEAD_BYTES = 1 << 16
_SIMULATED_EDF = re.compile(rb".{88}Startdate \S+ X X SIMULATED ", re.DOTALL)
_READERS: tuple[tuple[Callable[[bytes], bool], Reader], ...] = (
    (is_edf, read_edf),
    (is_brainvision, read_brainvision),
    (is_xdf, read_xdf),
    (is_fif, read_fif),
    (is_gdf, read_gdf),
    (is_matlab, read_set_or_matlab),
    (is_numpy, read_numpy),
    (is_wav, read_wav),
    (is_archive, read_archive),
    (is_table, read_text),
    (is_capture, read_capture),
)


def read_recording(path: str | PathLike[str], options: ReadOptions = AS_IT_IS) -> Recording:
    """The file's samples and trials. A file that cannot be read raises `InputError`."""
    return as_recording(read_contents(path, options), options)


def as_recording(contents: Contents, options: ReadOptions) -> Recording:
    """Fit to be scored: with trials, and a name of its own for each channel."""
    recording = with_trials(contents, Path(contents.recording.source), options)
    return replace(recording, channels=distinct_names(recording.channels))


def read_contents(path: str | PathLike[str], options: ReadOptions = AS_IT_IS) -> Contents:
    """What the file itself holds, corrected by the options."""
    path = header_beside(Path(path))
    try:
        contents = with_bids_events(_reader_of(path)(path, options), path)
    except OSError as error:
        explained = explain_os_error(error)
        raise InputError(explained.cause, explained.fix, error.filename or path) from error
    except MemoryError:
        raise InputError("It does not fit in memory.", "Close other programs, or export it in parts.", path) from None
    warnings = contents.recording.warnings + name_doubts(path, options)
    if contents.joints:
        warnings += (
            f"The recording was interrupted, first at {contents.joints[0].onset_s:.2f} s. "
            f"Its {len(contents.joints) + 1} parts are joined, and no trial across a joint is scored.",
        )
    contents = replace(contents, recording=replace(contents.recording, source=str(path), warnings=warnings))
    if options.rate_hz is not None:
        contents = _at_rate(contents, options.rate_hz)
    if options.markers is not None and not contents.is_table:
        contents = apply_markers(contents, options.markers)
    if options.channels:
        contents = apply_channels(contents, options.channels)
    contents = replace(contents, recording=in_microvolts(contents.recording, is_table=contents.is_table))
    return name_markers(contents, options)


def read_head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def is_simulated_edf(path: Path) -> bool:
    """Whether it is the EDF of one of our simulated runs, which says so even when copied away from its sidecar."""
    return path.is_file() and _SIMULATED_EDF.match(read_head(path)) is not None


def recognise(head: bytes) -> Reader | None:
    return next((reader for matches, reader in _READERS if matches(head)), None)


def _reader_of(path: Path) -> Reader:
    if not path.is_file():
        cause = "This is not a file." if path.exists() else "There is no such file."
        raise InputError(cause, "Give the path of a recording.", path)
    head = read_head(path)
    if not head:
        raise InputError("The file is empty.", "Look for another copy of the recording.", path)
    if refusal := foreign_format(head, path):
        raise refusal
    if reader := recognise(head):
        return reader
    if path.suffix.casefold() in (".eeg", ".vmrk", ".amrk"):
        raise InputError("Its BrainVision header is missing.", f"Put {path.stem}.vhdr in the same folder.", path)
    if path.suffix.casefold() == ".fdt":
        raise InputError("This is only the samples of an EEGLAB set.", f"Give {path.stem}.set.", path)
    if text_encoding(head) and path.suffix.casefold() not in (".edf", ".bdf", ".vhdr", ".xdf", ".arc"):
        return read_text
    raise InputError(
        "This is not a recording in a known format, or its start is damaged.",
        "eegrun reads EDF, BDF, GDF, BrainVision (.vhdr), XDF, FIF, EEGLAB (.set), WAV, tables and arrays of numbers, "
        "and OpenEEG and BrainBay captures.",
        path,
    )


def _at_rate(contents: Contents, rate_hz: float) -> Contents:
    recording = contents.recording
    stretch = recording.rate_hz / rate_hz

    def retimed(events: tuple[Event, ...]) -> tuple[Event, ...]:
        return tuple(
            replace(event, onset_s=event.onset_s * stretch, duration_s=event.duration_s * stretch) for event in events
        )

    return replace(
        contents,
        recording=replace(recording, rate_hz=rate_hz, events=retimed(recording.events)),
        triggers=retimed(contents.triggers),
        joints=retimed(contents.joints),
        resampled={row: replace(own, rate_hz=own.rate_hz / stretch) for row, own in contents.resampled.items()},
    )
