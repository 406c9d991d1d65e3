"""Channel names: which are EEG, and electrodes, which match in any letter case and under their older aliases."""

import math
import re
from collections.abc import Sequence

from runner.core.errors import InputError
from runner.core.recording import ChannelKind

_ALIASES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
# Clinical files write `EEG O1-Ref`, and PhysioNet writes `Oz..`.
_DECORATION = re.compile(r"^(?:eeg|eog)\s+(?=\S)|-ref$|\.+$")
_ELECTRODE = re.compile(r"(n|fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i|a|m)(z|[1-9]|10)")
_TRIGGER = re.compile(r"status|sti(?:m\w*|[ _]?\d+)?|(?:dig )?d?trig\w*(?: ?\d+)?|markers?(?: channel| ?\d+)?|events?")
_NOT_BRAIN = re.compile(
    # These count anywhere in a name, as in `chinEMG`. The rest must start a word.
    r"e[ckm]g|photo|diode|light|trig|marker|status|gyro|counter|stamp"
    r"|(?<![a-z])(?:resp|temp(?!oral)|gsr|eda|ppg|pleth|spo2|sao2|pulse|ergo|acc|audio|misc|digital|analog"
    r"|time|clock|sync|index|packet|package|sequence|sample[\W_]*(?:n|id|count|$)"
    r"|battery|interpolate|validation|quality|impedance|cq|eq|not used|other|ref_eeg)"
)
# Each row's place on the midline, and the angle from the nose at which it meets the rim.
_ROWS = {
    **{"n": (1.25, 18), "fp": (1.0, 18), "af": (0.75, 36), "f": (0.5, 54), "ft": (0.25, 72), "fc": (0.25, 72)},
    **{"t": (0.0, 90), "c": (0.0, 90), "tp": (-0.25, 108), "cp": (-0.25, 108), "p": (-0.5, 126)},
    **{"po": (-0.75, 144), "o": (-1.0, 162), "i": (-1.25, 162)},
}


def channel_key(name: str) -> str:
    """The form in which two names of one electrode are equal."""
    key = _DECORATION.sub("", name.strip().casefold())
    return _ALIASES.get(key, key)


def is_electrode(name: str) -> bool:
    """Whether the name is a place of the 10-10 system."""
    return _ELECTRODE.fullmatch(channel_key(name)) is not None


def channel_kind(name: str) -> ChannelKind:
    """What the name says that an input is, whether it is recorded or read. An unknown name, such as `AUX`, is EEG."""
    folded = name.strip().casefold()
    if _TRIGGER.fullmatch(folded):
        return "TRIG"
    if _NOT_BRAIN.search(folded):
        return "MISC"
    return "EOG" if "eog" in folded else "EEG"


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


def asked_inputs(channels: Sequence[str]) -> list[str]:
    """The source's own names in `--channels`: `AUX` for `AUX=POz`."""
    return [name.partition("=")[0].strip() for name in channels]


def given_names(channels: Sequence[str]) -> tuple[str, ...]:
    """The names that `--channels` leaves: `POz` for `AUX=POz`."""
    return tuple(new.strip() or old.strip() for old, _, new in (name.partition("=") for name in channels))


def electrode_place(name: str) -> tuple[float, float] | None:
    """Roughly where it lies on a head seen from above: x to the right, y to the nose, 1 at the line Fpz-T8-Oz."""
    match = _ELECTRODE.fullmatch(channel_key(name))
    if match is None:
        return None
    row, number = match[1], 0 if match[2] == "z" else int(match[2])
    side = -1 if number % 2 else 1
    if row in ("a", "m"):
        return side * 1.25, -0.3 * (row == "m")
    midline_y, rim_degrees = _ROWS[row]
    # The rows at the poles have one electrode a side, which already lies on the rim.
    out = (number > 0) if abs(midline_y) >= 1 else (number + 1) // 2 / 4
    radius = max(abs(midline_y), 1)
    rim_x, rim_y = radius * math.sin(math.radians(rim_degrees)), radius * math.cos(math.radians(rim_degrees))
    return side * out * rim_x, midline_y + out * (rim_y - midline_y)
