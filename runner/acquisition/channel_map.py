"""From the operator's `--channels` to the name and kind of each of a device's inputs."""

from collections.abc import Sequence

from runner.core.channels import asked_inputs, channel_kind, find_channel, is_electrode, pick_channels
from runner.core.errors import InputError
from runner.core.recording import SIGNAL_KINDS, ChannelKind
from runner.core.stream import DeviceInfo
from runner.devices import muse


def name_inputs(device: DeviceInfo, wanted: Sequence[str]) -> tuple[tuple[str, ...], tuple[ChannelKind, ...]]:
    """Every input is recorded; one that is unnamed or not chosen is `MISC`, and so is never scored."""
    names = list(device.channels or (f"input{number + 1}" for number in range(device.inputs)))
    place = f"--channels {','.join(wanted)}"
    aux = next(filter(muse.is_aux, names), None)
    asked = [aux if aux and muse.is_aux(name) and name not in names else name for name in asked_inputs(wanted)]
    rows = [row for row in range(len(names)) if row not in device.other_inputs]
    signal_rows = [row for row in rows if channel_kind(names[row]) in SIGNAL_KINDS]
    if not wanted:
        chosen = rows if device.channels else []
    elif any(map(is_electrode, names)) or any(find_channel(name, names) is not None for name in asked):
        chosen = _pick(asked, names, place, aux)
        for row, name in zip(chosen, wanted, strict=True):
            names[row] = name.partition("=")[2].strip() or names[row]
        for row in chosen:
            if find_channel(names[row], names[:row] + names[row + 1 :]) is not None:
                raise InputError(f"Two inputs would be called {names[row]}.", "Rename the other one too.", place)
    elif len(wanted) > device.inputs:
        raise InputError(f"{device.model} has only {device.inputs} inputs.", "Name no more than that.", place)
    else:
        # Inputs called `Analog1` or typed `misc` may carry EEG after all, so they are named if the others are too few.
        chosen = signal_rows[: len(wanted)] if len(wanted) <= len(signal_rows) else list(range(len(wanted)))
        for row, name in zip(chosen, wanted, strict=True):
            names[row] = name
    return tuple(names), tuple(channel_kind(name) if row in chosen else "MISC" for row, name in enumerate(names))


def _pick(asked: Sequence[str], names: Sequence[str], place: str, aux: str | None) -> list[int]:
    try:
        return pick_channels(asked, names, place)
    except InputError as error:
        missing = next(name for name in asked if find_channel(name, names) is None)
        renaming = f" If an input is wired to {missing}, rename it, as in {muse.AUX if aux else names[-1]}={missing}."
        raise InputError(error.cause, error.fix + (renaming if is_electrode(missing) else ""), place) from error
