"""BrainVision: a header, a marker file and the samples. Unlike MNE's reader, this one opens renamed files."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path, PureWindowsPath

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.recording import Event, Recording
from runner.formats.channel_names import guess_kinds, microvolts_per
from runner.formats.contents import Contents
from runner.formats.gaps import joints_at, without_holes
from runner.formats.options import ReadOptions, is_rate
from runner.formats.text.dialect import text_encoding

Sections = dict[str, dict[str, str]]

_MAGIC = re.compile(r"(?m)^[ \t]*Brain ?Vision (?:Data Exchange|Core Data|V-Amp Data) Header", re.IGNORECASE)
_TYPES = {"int_16": "i2", "uint_16": "u2", "int_32": "i4", "ieee_float_32": "f4"}
_FIX = "Export the recording again, or fix this line of the header."


def is_brainvision(head: bytes) -> bool:
    return _MAGIC.search(_decode(head[:256])) is not None


def header_beside(path: Path) -> Path:
    """The header that belongs to a marker or data file; any other path as it is."""
    if path.suffix.casefold() in (".eeg", ".vmrk", ".amrk", ".dat"):
        return _find(path.parent, f"{path.stem}.vhdr") or _find(path.parent, f"{path.stem}.ahdr") or path
    return path


def read_brainvision(path: Path, options: ReadOptions) -> Contents:
    sections = _sections(path)
    common = sections.get("common infos", {})
    if common.get("datatype", "timedomain").casefold() != "timedomain":
        raise InputError("It holds spectra, not samples.", "Export the raw data.", path)
    interval_us = _number(common.get("samplinginterval", ""), "SamplingInterval", path)
    if interval_us <= 0 or not is_rate(1e6 / interval_us):
        raise InputError(f"The header claims a sample every {interval_us:g} µs.", _FIX, path)
    rate_hz = 1e6 / interval_us
    names, units, scales = _channels(sections, path)
    data_path = _companion(path, common.get("datafile", ""), (".eeg", ".dat"))
    if data_path is None:
        wanted = PureWindowsPath(common.get("datafile") or f"{path.stem}.eeg").name
        raise InputError(f"Its samples are in {wanted}, which is missing.", "Put that file beside this one.", path)
    # A V-Amp's .ahdr leaves out the last channel that it stores, which is no signal.
    data, warnings = _samples(data_path, sections, len(names) + (path.suffix.casefold() == ".ahdr"), path)
    data = data[: len(names)]
    data *= np.array(scales)[:, None]

    marker_path = _companion(path, common.get("markerfile", ""), (".vmrk", ".amrk"))
    if marker_path is None and common.get("markerfile"):
        warnings.append(f"Its markers are in {common['markerfile']}, which is missing.")
    events, segments, started = [], [], None
    for kind, description, sample, length, date in _markers(marker_path) if marker_path else ():
        if kind.casefold() == "new segment":
            started = started or _date(date)
            segments.append(sample)
        else:
            label = "BAD_interval" if kind.casefold() == "bad interval" else f"{kind}/{description}".strip("/")
            events.append(Event(sample / rate_hz, max(length, 0) / rate_hz, label))
    inside = tuple(event for event in events if event.onset_s < data.shape[1] / rate_hz)
    if len(inside) < len(events):
        warnings.append(f"{len(events) - len(inside)} of its markers lie past the last sample, and were left out.")
    recording = Recording(
        data, rate_hz, tuple(names), inside, guess_kinds(names, units), started=started, warnings=tuple(warnings)
    )
    return Contents(
        "BrainVision",
        without_holes(recording),
        # Old recorders start a second segment after the first sample, only to give the date.
        joints=joints_at([sample for sample in segments if 1 < sample < data.shape[1]], rate_hz),
        companions=(data_path, marker_path) if marker_path else (data_path,),
    )


def _decode(content: bytes) -> str:
    return content.decode(text_encoding(content) or "latin-1", "replace")


def _sections(path: Path) -> Sections:
    """Keys and values by section, with the names in lower case. configparser trips over the free text."""
    sections: Sections = {}
    section: dict[str, str] = {}
    for line in map(str.strip, _decode(path.read_bytes()).splitlines()):
        if heading := re.fullmatch(r"\[(.*)\]", line):
            section = sections.setdefault(heading[1].strip().casefold(), {})
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            section[key.strip().casefold()] = value.strip()
    return sections


def _fields(value: str, count: int) -> list[str]:
    return [field.replace(r"\1", ",").strip() for field in [*value.split(","), *[""] * count][:count]]


def _number(text: str, meaning: str, path: Path) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise InputError(f"{meaning} is `{text}`, which is not a usable number.", _FIX, path)
    return value


def _channels(sections: Sections, path: Path) -> tuple[list[str], list[str], list[float]]:
    """Each channel's name, unit, and µV per stored value."""
    count = int(_number(sections["common infos"].get("numberofchannels", ""), "NumberOfChannels", path))
    entries = sections.get("channel infos", {})
    if not 0 < count <= len(entries) or any(f"ch{number + 1}" not in entries for number in range(count)):
        raise InputError(f"The header claims {count:,} channels, but describes {len(entries)}.", _FIX, path)
    names, units, scales = [], [], []
    for number in range(1, count + 1):
        name, _, resolution, unit = _fields(entries[f"ch{number}"], 4)
        names.append(name)
        units.append(unit)
        scales.append(_number(resolution or "1", f"The resolution of {name}", path) * (microvolts_per(unit) or 1.0))
    return names, units, scales


def _find(folder: Path, name: str) -> Path | None:
    """Windows wrote the name, so its letter case may differ."""
    if (folder / name).is_file():
        return folder / name
    files = folder.iterdir() if folder.is_dir() else ()
    return next((file for file in files if file.name.casefold() == name.casefold() and file.is_file()), None)


def _companion(header: Path, stated: str, suffixes: tuple[str, ...]) -> Path | None:
    """The file beside the header that it names or, if the three were renamed, that shares its name."""
    names = [PureWindowsPath(stated.replace("$b", header.stem)).name, *(header.stem + suffix for suffix in suffixes)]
    return next(filter(None, (_find(header.parent, name) for name in names if name and "\0" not in name)), None)


def _samples(data_path: Path, sections: Sections, channels: int, header: Path) -> tuple[FloatArray, list[str]]:
    common, binary = sections["common infos"], sections.get("binary infos", {})
    by_channel = common.get("dataorientation", "").casefold() == "vectorized"
    is_cut = False
    if common.get("dataformat", "").casefold() == "ascii":
        values = _ascii_values(data_path, sections.get("ascii infos", {}))
    elif code := _TYPES.get(binary.get("binaryformat", "int_16").casefold()):
        stored = np.dtype((">" if binary.get("usebigendianorder", "").casefold() == "yes" else "<") + code)
        values = np.fromfile(data_path, stored)
        is_cut = values.nbytes != data_path.stat().st_size
    else:
        raise InputError(f"BinaryFormat={binary['binaryformat']} is not a known format.", _FIX, header)
    samples, rest = divmod(len(values), channels)
    stated = int(_number(common.get("datapoints") or "0", "DataPoints", header))
    is_cut = is_cut or rest > 0 or stated > samples
    if not samples or (is_cut and by_channel) or stated * channels > 1e11:
        claim = f"{stated:,} samples of " if stated else ""
        raise InputError(
            f"The header claims {claim}{channels} channels, but {data_path.name} holds {len(values):,} values.",
            "Look for a whole copy of that file.",
            header,
        )
    values = values[: samples * channels]
    with np.errstate(invalid="ignore"):
        data = np.array(
            values.reshape(channels, -1) if by_channel else values.reshape(-1, channels).T, float, order="C"
        )
    return data, [f"{data_path.name} was cut short. It is read up to where it ends."] if is_cut else []


def _ascii_values(data_path: Path, settings: dict[str, str]) -> FloatArray:
    lines, columns = (int(_number(settings.get(key) or "0", key, data_path)) for key in ("skiplines", "skipcolumns"))
    text = _decode(data_path.read_bytes())
    text = text.replace(",", "." if settings.get("decimalsymbol") == "," else " ")
    try:
        return np.array([float(cell) for line in text.splitlines()[lines:] for cell in line.split()[columns:]])
    except ValueError as error:
        raise InputError(f"It holds more than numbers: {error}.", "Export it in binary form.", data_path) from error


def _markers(path: Path) -> Iterator[tuple[str, str, int, int, str]]:
    """Type, description, sample from 0, length and date. A last line that a crash cut off is left out."""
    entries = list(_sections(path).get("marker infos", {}).items())
    for key, value in entries:
        kind, description, position, length, _, date = _fields(value, 6)
        if key == entries[-1][0] and value.count(",") < 3:
            return
        sample = int(_number(position, f"The position of {key.title()}", path)) - 1
        yield kind, description, max(sample, 0), int(_number(length or "0", f"The size of {key.title()}", path)), date


def _date(text: str) -> datetime | None:
    try:
        return datetime.strptime(text[:14], "%Y%m%d%H%M%S")
    except ValueError:
        return None
