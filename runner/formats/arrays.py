"""Bare arrays, as NumPy and MATLAB save them, and WAV."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from runner.core.errors import InputError
from runner.core.quantities import parse_number
from runner.core.recording import Event, Recording
from runner.formats.channel_names import input_names
from runner.formats.contents import Contents
from runner.formats.gaps import without_holes
from runner.formats.options import ReadOptions, is_rate
from runner.formats.soundness import check_matlab
from runner.formats.text.dialect import text_encoding
from runner.formats.text.reader import table_contents
from runner.formats.text.table import MOST_COLUMNS, TextTable

_RATE_NAME = re.compile(r"fs|s_?rate|sfreq|sr|rate|sampl(?:e|ing)_?(?:rate|freq\w*)", re.IGNORECASE)
_FEWEST_SAMPLES = 10
_ONE_ARRAY = "Save one array of samples by channels, or write it as a CSV table."


@contextmanager
def reading_as(kind: str, path: Path, fix: str = "The file may be damaged. Look for another copy.") -> Iterator[None]:
    """Whatever another library's parser trips over becomes a message, and its warnings stay off the screen."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"It cannot be read as {kind}: {str(error).strip('. ')[:300] or repr(error)}.", fix, path
        ) from error


def is_numpy(head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def read_numpy(path: Path, options: ReadOptions) -> Contents:
    with reading_as("a NumPy array", path, _ONE_ARRAY):
        # Mapped, so that a shape which the file cannot hold is refused before it is allocated.
        array = np.array(np.load(path, mmap_mode="r", allow_pickle=False))
    return table_contents(_table(array, "", "NumPy", path), "NumPy array", path, options)


def read_matlab(path: Path, options: ReadOptions) -> Contents:
    """One plain array, and a number beside it such as `fs`."""
    from scipy.io import loadmat

    with reading_as("a MATLAB file", path, _ONE_ARRAY):
        check_matlab(path)
        found: dict[str, Any] = {
            name: value for name, value in loadmat(path, appendmat=False).items() if name[:2] != "__"
        }
    numbers = {
        name: value for name, value in found.items() if isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
    }
    arrays = [value for value in numbers.values() if value.size >= _FEWEST_SAMPLES]
    if len(arrays) != 1:
        cause = f"This MATLAB file holds {', '.join(found) or 'nothing'}, and not one plain array of samples."
        raise InputError(
            cause, "In MATLAB, save the samples with writematrix(data, 'eeg.csv'), one column a channel.", path
        )
    rates = [value.item() for name, value in numbers.items() if value.size == 1 and _RATE_NAME.fullmatch(name)]
    return table_contents(
        _table(arrays[0], f"rate: {rates[0]}" if rates else "", "MATLAB", path), "MATLAB array", path, options
    )


def _table(array: np.ndarray, preamble: str, kind: str, path: Path) -> TextTable:
    """The longer axis is time."""
    values = np.atleast_2d(array.squeeze())
    if values.ndim > 2 or array.dtype.kind not in "fiu" or not values.size or min(values.shape) > MOST_COLUMNS:
        cause = f"This {kind} array of {array.dtype}, with the shape {array.shape}, is not samples by channels."
        raise InputError(cause, _ONE_ARRAY, path)
    with np.errstate(all="ignore"):
        values = np.array(values.T if len(values) > values.shape[1] else values, float, order="C")
        values[~(np.abs(values) < 1e30)] = np.nan
    return TextTable(preamble, None, [], values, np.arange(values.shape[1]) + 1)


def read_wav(path: Path, options: ReadOptions) -> Contents:
    from scipy.io import wavfile

    with reading_as("WAV", path):
        rate_hz, samples = wavfile.read(path)
        data = np.array(samples.reshape(len(samples), -1).T, float, order="C")
        data[~(np.abs(data) < 1e30)] = np.nan
    if not is_rate(rate_hz):
        raise InputError(f"The header claims {rate_hz:,} samples a second.", "Look for another copy.", path)
    listed = path.with_name(f"{path.stem}-events.txt")
    companions = (listed,) if listed.is_file() else ()
    events = tuple(
        event for file in companions for event in _events(file) if 0 <= event.onset_s < len(samples) / rate_hz
    )
    note = "A WAV file states no gain, so its values are counts, not µV."
    recording = Recording(data, float(rate_hz), input_names(len(data)), events, warnings=(note,))
    return Contents("WAV", without_holes(recording), companions=companions)


def _events(path: Path) -> Iterator[Event]:
    """Backyard Brains' Spike Recorder lists its markers as `label, seconds`."""
    content = path.read_bytes()
    for number, line in enumerate(content.decode(text_encoding(content) or "utf-8", "replace").splitlines(), 1):
        if line.strip() and not line.startswith("#"):
            label, _, time = line.partition(",")
            try:
                yield Event(parse_number(time), 0.0, label.strip())
            except ValueError:
                raise InputError(
                    "This line is no marker.", "Write it as `label, seconds`.", f"{path}:{number}"
                ) from None
