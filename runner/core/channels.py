"""Electrode names, which match in any letter case and under their older aliases."""

import re
from collections.abc import Sequence

from runner.core.errors import InputError

_ALIASES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
# Clinical files write `EEG O1-Ref`, and PhysioNet writes `Oz..`.
_DECORATION = re.compile(r"^(?:eeg|eog)\s+(?=\S)|-ref$|\.+$")
_ELECTRODE = re.compile(r"(n|fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i|a|m)(z|[1-9]|10)")


def channel_key(name: str) -> str:
    """The form in which two names of one electrode are equal."""
    key = _DECORATION.sub("", name.strip().casefold())
    return _ALIASES.get(key, key)


def is_electrode(name: str) -> bool:
    """Whether the name is a place of the 10-10 system."""
    return _ELECTRODE.fullmatch(channel_key(name)) is not None


def find_channel(name: str, available: Sequence[str]) -> int | None:
    key = channel_key(name)
    return next((index for index, other in enumerate(available) if channel_key(other) == key), None)


def pick_channels(wanted: Sequence[str], available: Sequence[str], place: str | None = None) -> list[int]:
    """The rows of `wanted` among `available`."""
    rows = [find_channel(name, available) for name in wanted]
    if missing := [name for name, row in zip(wanted, rows, strict=True) if row is None]:
        raise InputError(f"There is no channel {', '.join(missing)}.", f"Choose from: {', '.join(available)}.", place)
    return [row for row in rows if row is not None]


def split_channels(text: str) -> tuple[str, ...]:
    """The names in a flag such as `--channels O1,O2`."""
    names = tuple(name.strip() for name in re.split("[,;]", text) if name.strip())
    if not names:
        raise InputError("--channels names no channel.", "Write it as --channels O1,O2.")
    keys = [channel_key(name) for name in names]
    if twice := [name for name, key in zip(names, keys, strict=True) if keys.count(key) > 1]:
        raise InputError(f"--channels names {twice[-1]} twice.", "Give each input a name of its own.")
    return names
