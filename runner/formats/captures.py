"""The bytes of an OpenEEG's serial line, saved as they came or in a BrainBay archive."""

import re
from pathlib import Path

import numpy as np

from runner.core.errors import InputError
from runner.core.recording import Recording
from runner.formats.channel_names import input_names
from runner.formats.contents import Contents
from runner.formats.gaps import fillable, joints_at, spread, without_holes
from runner.formats.options import ReadOptions
from runner.formats.packets import RATE_HZ, STEP_UV, detect_parser

_ARCHIVE_HEADER_BYTES = 255
_PIECE_BYTES = 1 << 18


def is_capture(head: bytes) -> bool:
    return detect_parser(head) is not None


def is_archive(head: bytes) -> bool:
    return head.startswith(b"BrainBay Archive File")


def read_capture(path: Path, options: ReadOptions) -> Contents:
    return _parse(path.read_bytes(), "{} capture", path, options.rate_hz)


def read_archive(path: Path, options: ReadOptions) -> Contents:
    content = path.read_bytes()
    kind, device = (
        re.split(rb"[\0\r\n]", field)[0].decode("latin-1").strip() for field in (content[80:120], content[120:160])
    )
    if device and not re.search(r"\bP[23]\b", device):
        raise InputError(
            f"This BrainBay archive is of the device `{device}`, and only ModularEEG P2 and P3 can be read.",
            "Play it in BrainBay into an EDF-Writer, and give that file.",
            path,
        )
    data = content[_ARCHIVE_HEADER_BYTES:]
    if kind.casefold().startswith("text"):
        data = bytes(int(number[0]) & 0xFF for number in re.finditer(rb"-?\d{1,3}", data))
    return _parse(data, "BrainBay archive ({})", path, options.rate_hz)


def _parse(data: bytes, name: str, path: Path, given_hz: float | None) -> Contents:
    parser = detect_parser(data[:_PIECE_BYTES])
    if parser is None:
        raise InputError("It holds no P2 or P3 packets.", "Check that the amplifier was sending, at 57600 baud.", path)
    found = [parser.feed(data[start : start + _PIECE_BYTES]) for start in range(0, len(data), _PIECE_BYTES)]
    found.append(parser.flush())
    counters = np.concatenate([packets.counters for packets in found])
    missing = np.maximum(np.diff(counters, prepend=counters[0]) % parser.counter_wrap - 1, 0)
    filled = fillable(missing)
    places = np.cumsum(missing * filled + 1) - 1
    values = spread(np.concatenate([packets.values_uv for packets in found], axis=1), places)
    assumed = (
        f"A capture states no rate or gain. It is read at the stock firmware's {RATE_HZ:.2f} Hz "
        f"(Olimex's Arduino shield needs --rate 250) and {STEP_UV} µV a count."
    )
    recording = Recording(values, RATE_HZ, input_names(parser.inputs), warnings=() if given_hz else (assumed,))
    joints = joints_at(places[~filled].tolist(), RATE_HZ)
    return Contents(name.format(parser.name), without_holes(recording), joints=joints, step_uv=STEP_UV)
