"""What a file's channels are, and the names that `--channels` gives them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runner.core.channels import channel_key, channel_kind, find_channel, is_electrode, pick_channels
from runner.core.errors import InputError
from runner.core.recording import ChannelKind
from runner.formats.contents import Contents, code_labels, marker_runs

EPOC_CHANNELS = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")

_MICROVOLTS_PER = {"nv": 1e-3, "uv": 1.0, "μv": 1.0, "mv": 1e3, "v": 1e6}
_MICROVOLTS_PER |= {"nanovolt": 1e-3, "microvolt": 1.0, "millivolt": 1e3, "volt": 1e6}
_UNKNOWN_UNITS = ("", "n/a", "na", "?", "au", "a.u.", "count", "counts", "adc", "none", "unknown")
_GENERIC = re.compile(r"(?:eeg|exg)?[\W_]*(?:ch|chan|channel|input|in|signal|column|col|misc|value)?[\W_]*\d*")


def input_names(count: int) -> tuple[str, ...]:
    """For inputs that have no name."""
    return tuple(f"CH{number}" for number in range(1, count + 1))


def microvolts_per(unit: str) -> float | None:
    """None if the unit is not a voltage."""
    unit = unit.strip().casefold()
    return _MICROVOLTS_PER.get(unit.removesuffix("s") if "volt" in unit else unit)


def stream_scale(unit: str) -> float:
    """Microvolts per unit of an LSL stream, which may also state a power of ten of volts. Unknown means µV."""
    return 10.0 ** (int(unit) + 6) if re.fullmatch(r"0|-[369]", unit) else microvolts_per(unit) or 1.0


def is_generic(name: str) -> bool:
    """Whether the name, like `EEG Channel1`, says nothing of where the electrode was."""
    return _GENERIC.fullmatch(name.strip().casefold()) is not None


def guess_kinds(names: Sequence[str], units: Sequence[str] | None = None) -> tuple[ChannelKind, ...]:
    """Generic names count as EEG, but beside named electrodes they are spare inputs."""
    units = units or [""] * len(names)
    has_electrodes = any(is_electrode(name) for name in names)
    states_voltages = any(microvolts_per(unit) for unit in units)

    def kind(name: str, unit: str) -> ChannelKind:
        by_name = channel_kind(name)
        is_other_unit = states_voltages and not microvolts_per(unit) and unit.strip().casefold() not in _UNKNOWN_UNITS
        is_spare = has_electrodes and is_generic(name)
        return "MISC" if by_name != "TRIG" and (is_other_unit or is_spare) else by_name

    return tuple(kind(name, unit) for name, unit in zip(names, units, strict=True))


def distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after any that repeats."""
    taken: dict[str, str] = {}
    for name, fallback in zip(names, input_names(len(names)), strict=True):
        free, number = name or fallback, 1
        while channel_key(free) in taken:
            number += 1
            free = f"{name or fallback}-{number}"
        taken[channel_key(free)] = free
    return tuple(taken.values())


def marker_column(wanted: str, names: Sequence[str], place: str) -> int:
    """The column that `--markers` means, by its name or else by its number from 1."""
    if (found := find_channel(wanted, names)) is not None:
        return found
    if re.fullmatch(r"[0-9]{1,5}", wanted.strip()) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    choices = f", or one of: {', '.join(filter(None, names))}" if any(names) else ""
    raise InputError(
        f"--markers {wanted} is not a column of this file.", f"Give a number from 1 to {len(names)}{choices}.", place
    )


def apply_markers(contents: Contents, wanted: str) -> Contents:
    """Take the markers from one channel, in place of the file's own."""
    recording = contents.recording
    row = marker_column(wanted, distinct_names(recording.channels), recording.source)
    codes = recording.data[row]
    if recording.channels[row].casefold() == "status" and contents.triggers:
        markers = list(contents.triggers)  # Without the amplifier's own bits.
    else:
        # An EDF stores a code as the nearest of its steps, so 0 may come back as 0.02.
        codes = np.round(codes) if np.abs(codes - np.round(codes)).max() < 0.1 else np.round(codes, 2)
        markers = marker_runs(code_labels(codes), np.arange(recording.samples), recording.rate_hz)
    events = (*markers, *(event for event in recording.events if not event.is_trial))
    kinds = tuple("TRIG" if other == row else recording.kind(other) for other in range(len(recording.channels)))
    return replace(contents, recording=replace(recording, events=events, kinds=kinds), triggers=())


def apply_channels(contents: Contents, wanted: Sequence[str]) -> Contents:
    """Choose among the channels that have these names, or else give the names to the first inputs."""
    recording = contents.recording
    names = distinct_names(recording.channels)
    if any("=" in name for name in wanted) or all(find_channel(name, names) is not None for name in wanted):
        return _choose(contents, names, wanted)
    inputs = recording.signal_rows
    spare = [row for row in inputs if contents.names_are_guessed or _may_rename(names[row], len(wanted) == len(inputs))]
    if contents.names_are_guessed and len(wanted) != len(inputs):
        spare = []
    if len(wanted) > len(inputs) == len(spare):
        raise InputError(
            f"--channels gives {len(wanted)} names, but the file has only {len(inputs)} to name.",
            "Name the inputs in order, from the first.",
            recording.source,
        )
    new = dict(zip(inputs, wanted, strict=False))
    fits = all(row in spare or channel_key(name) == channel_key(names[row]) for row, name in new.items())
    if len(wanted) > len(inputs) or not fits:
        return _choose(contents, names, wanted)
    rows = range(len(names))
    kinds = tuple(
        channel_kind(new[row]) if row in new else "MISC" if row in inputs else recording.kind(row) for row in rows
    )
    channels = tuple(new.get(row, names[row]) for row in rows)
    return replace(contents, recording=replace(recording, channels=channels, kinds=kinds))


def _may_rename(name: str, all_are_given: bool) -> bool:
    """A name that says where the electrode was is never replaced in silence."""
    says_where = channel_kind(name) == "EOG" or any(is_electrode(part) for part in name.split("-"))
    return is_generic(name) or (all_are_given and not says_where)


def _scored_kind(name: str) -> ChannelKind:
    """A channel that the user chose is scored, whatever the file calls it."""
    return "EOG" if channel_kind(name) == "EOG" else "EEG"


def _choose(contents: Contents, names: Sequence[str], wanted: Sequence[str]) -> Contents:
    recording = contents.recording
    pairs = [[part.strip() for part in name.split("=", 1)] for name in wanted]
    rows = pick_channels([pair[0] for pair in pairs], names, recording.source)
    channels = tuple(pair[-1] if pair[1:] and pair[-1] else names[row] for row, pair in zip(rows, pairs, strict=True))
    chosen = replace(
        recording, data=recording.data[rows], channels=channels, kinds=tuple(_scored_kind(name) for name in channels)
    )
    resampled = {new: contents.resampled[old] for new, old in enumerate(rows) if old in contents.resampled}
    return replace(contents, recording=chosen, resampled=resampled)
