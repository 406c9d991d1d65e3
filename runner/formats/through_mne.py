"""FIF, GDF and EEGLAB, which MNE reads."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from runner.core.errors import InputError
from runner.core.recording import ChannelKind, Event, Recording
from runner.formats.arrays import read_matlab, reading_as
from runner.formats.channel_names import guess_kinds
from runner.formats.contents import Contents, channel_triggers
from runner.formats.gaps import joints_at, without_holes
from runner.formats.options import ReadOptions, is_rate
from runner.formats.soundness import check_gdf, check_matlab
from runner.formats.volts import rescaled, usual_change

_KINDS: dict[str, ChannelKind] = {"eog": "EOG", "stim": "TRIG"}
_BOUNDARY = re.compile(r"(?:bad|edge)?[ _]?boundary", re.IGNORECASE)
_ABSURD_UV = 1e5
_CHECKS = {"GDF": check_gdf, "EEGLAB": check_matlab}


def is_fif(head: bytes) -> bool:
    return head.startswith(b"\0\0\0\x64\0\0\0\x1f\0\0\0\x14")


def is_gdf(head: bytes) -> bool:
    return re.match(rb"GDF [12]\.\d\d", head) is not None


def is_matlab(head: bytes) -> bool:
    return head.startswith(b"MATLAB 5.0 MAT-file")


def read_fif(path: Path, options: ReadOptions) -> Contents:
    return _read("FIF", path)


def read_gdf(path: Path, options: ReadOptions) -> Contents:
    return _read("GDF", path)


def read_set_or_matlab(path: Path, options: ReadOptions) -> Contents:
    """An EEGLAB set is a MATLAB file."""
    return _read("EEGLAB", path) if path.suffix.casefold() == ".set" else read_matlab(path, options)


def _read(kind: str, path: Path) -> Contents:
    import mne

    fix = f"It must be a whole, continuous recording, not epochs or averages, with the usual ending of {kind} files."
    with reading_as(kind, path, fix):
        if check := _CHECKS.get(kind):
            check(path)
        raw = getattr(mne.io, f"read_raw_{kind.casefold()}")(path, verbose="critical")
        data = np.asarray(raw.get_data(verbose="critical"), float)
        data[~(np.abs(data) < 1e24)] = np.nan
        rate_hz, names, types = float(raw.info["sfreq"]), tuple(raw.ch_names), raw.get_channel_types()
        events, joints = _annotations(raw, rate_hz)
    if not (data.size and is_rate(rate_hz)):
        raise InputError(f"It holds {data.shape[1]:,} samples at {rate_hz:g} Hz.", "Look for another copy.", path)
    is_voltage = [channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V for channel in raw.info["chs"]]
    data *= np.where(np.array(is_voltage) & (np.array(types) != "stim"), 1e6, 1)[:, None]
    bad = raw.info["bads"]
    kinds = tuple(
        "MISC" if name in bad else by_name if stated == "eeg" else _KINDS.get(stated, "MISC")
        for name, stated, by_name in zip(names, types, guess_kinds(names), strict=True)
    )
    warnings = (f"It marks {', '.join(bad)} as bad, so they are not scored. --channels takes them in.",) if bad else ()
    recording = without_holes(
        Recording(data, rate_hz, names, events, kinds, started=raw.info["meas_date"], warnings=warnings)
    )
    if usual_change(recording) > _ABSURD_UV:
        recording = rescaled(recording, 1e-6, "Its values are far too large for volts, so they are read as µV.")
    companions = tuple(Path(file) for file in raw.filenames if file and not Path(file).samefile(path))
    return Contents(kind, recording, channel_triggers(recording), joints, companions=companions)


def _annotations(raw: Any, rate_hz: float) -> tuple[tuple[Event, ...], tuple[Event, ...]]:
    """The events, and the joints."""
    events, seams = [], set()
    for note in raw.annotations:
        onset_s = float(note["onset"] - raw.first_time)
        # FIF keeps its times in 32 bits.
        sample = round(onset_s * rate_hz)
        onset_s = sample / rate_hz if abs(onset_s * rate_hz - sample) < 0.05 else onset_s
        event = Event(onset_s, max(0.0, round(float(np.nan_to_num(note["duration"])), 6)), str(note["description"]))
        if _BOUNDARY.fullmatch(event.label):
            seams.add(int(np.ceil(onset_s * rate_hz - 0.05)))
        elif event.label.casefold().startswith("bad") and not event.is_bad:  # MNE needs no underscore.
            events.append(replace(event, label=f"BAD_{event.label[3:].strip()}"))
        else:
            events.append(event)
    return tuple(events), joints_at(sorted(seam for seam in seams if 0 < seam < raw.n_times), rate_hz)
