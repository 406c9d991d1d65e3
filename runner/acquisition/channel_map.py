"""From the operator's `--channels` to the name and kind of each of a device's inputs."""

import re
from collections.abc import Sequence

from runner.core.channels import find_channel, is_electrode, pick_channels
from runner.core.errors import InputError
from runner.core.recording import ChannelKind
from runner.core.stream import DeviceInfo

_NOT_BRAIN = re.compile(r"photo|light|diode|misc|trig|marker|status|ecg|emg|acc|gyro", re.IGNORECASE)


def _kind(name: str) -> ChannelKind:
    return "EOG" if "eog" in name.lower() else "MISC" if _NOT_BRAIN.search(name) else "EEG"


def name_inputs(device: DeviceInfo, wanted: Sequence[str]) -> tuple[tuple[str, ...], tuple[ChannelKind, ...]]:
    """Every input is recorded; one that is unnamed or not chosen is `MISC`, and so is never scored."""
    names = list(device.channels or (f"input{number + 1}" for number in range(device.inputs)))
    place = f"--channels {','.join(wanted)}"
    asked = [name.partition("=")[0].strip() for name in wanted]
    if not wanted:
        chosen = list(range(len(names))) if device.channels else []
    elif any(map(is_electrode, names)) or any(find_channel(name, names) is not None for name in asked):
        chosen = pick_channels(asked, names, place)
        for row, name in zip(chosen, wanted, strict=True):
            names[row] = name.partition("=")[2].strip() or names[row]
        for row in chosen:
            if find_channel(names[row], names[:row] + names[row + 1 :]) is not None:
                raise InputError(f"Two inputs would be called {names[row]}.", "Rename the other one too.", place)
    elif len(wanted) > device.inputs:
        raise InputError(f"{device.model} has only {device.inputs} inputs.", "Name no more than that.", place)
    else:
        chosen = list(range(len(wanted)))
        names[: len(wanted)] = wanted
    return tuple(names), tuple(_kind(name) if row in chosen else "MISC" for row, name in enumerate(names))
