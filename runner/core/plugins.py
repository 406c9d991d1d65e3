"""The table of plug-ins. Other packages add to it through the entry points `eeg_runner.KIND`."""

from functools import cache
from importlib import import_module
from typing import Any, Literal

from runner.core.errors import InputError, suggest

Kind = Literal["device", "stimulus", "block", "paradigm", "outlet"]

TABLE: dict[Kind, dict[str, str]] = {
    "device": {
        "sim": "runner.devices.sim:SimulatedAmplifier",
        "replay": "runner.devices.replay:Replay",
        "rehearse": "runner.devices.rehearse:Rehearsal",
        "openeeg": "runner.devices.openeeg:OpenEEG",
        "lsl": "runner.devices.lsl:LslStream",
        "emotiv": "runner.devices.emotiv:Emotiv",
        "brainflow": "runner.devices.brainflow:BrainFlowBoard",
    },
    "stimulus": {
        "text": "runner.stimuli.text:Text",
        "fixation": "runner.stimuli.fixation:Fixation",
        "blank": "runner.stimuli.blank:Blank",
        "arrow": "runner.stimuli.arrow:Arrow",
        "circle": "runner.stimuli.shapes:Circle",
        "rectangle": "runner.stimuli.shapes:Rectangle",
        "image": "runner.stimuli.image:Image",
        "tone": "runner.stimuli.tone:Tone",
        "sound": "runner.stimuli.sound:Sound",
        "flicker": "runner.stimuli.flicker:Flicker",
        "code": "runner.stimuli.code:Code",
        "bar": "runner.stimuli.bar:Bar",
        "cursor": "runner.stimuli.cursor:Cursor",
        "key": "runner.stimuli.key:Key",
    },
    "block": {
        "gain": "runner.dsp.blocks.arithmetic:Gain",
        "offset": "runner.dsp.blocks.arithmetic:Offset",
        "square": "runner.dsp.blocks.arithmetic:Square",
        "root": "runner.dsp.blocks.arithmetic:Root",
        "scale": "runner.dsp.blocks.arithmetic:Scale",
        "wave": "runner.dsp.blocks.arithmetic:Wave",
        "average": "runner.dsp.blocks.windows:Average",
        "minimum": "runner.dsp.blocks.windows:Minimum",
        "maximum": "runner.dsp.blocks.windows:Maximum",
        "counter": "runner.dsp.blocks.windows:Counter",
        "smooth": "runner.dsp.blocks.filtering:Smooth",
        "double_smooth": "runner.dsp.blocks.filtering:DoubleSmooth",
        "highpass": "runner.dsp.blocks.filtering:HighPass",
        "lowpass": "runner.dsp.blocks.filtering:LowPass",
        "bandpass": "runner.dsp.blocks.filtering:BandPass",
        "notch": "runner.dsp.blocks.filtering:Notch",
        "magnitude": "runner.dsp.blocks.bands:Magnitude",
        "share": "runner.dsp.blocks.bands:BandShare",
        "ratio": "runner.dsp.blocks.bands:Ratio",
        "threshold": "runner.dsp.blocks.feedback:Threshold",
        "tone": "runner.dsp.blocks.feedback:ToneBlock",
    },
    "paradigm": {
        "eyes": "runner.paradigms.eyes:PARADIGM",
        "ssvep": "runner.paradigms.ssvep:PARADIGM",
        "cvep": "runner.paradigms.cvep:PARADIGM",
        "eog": "runner.paradigms.eog:PARADIGM",
        "bands": "runner.paradigms.bands:PARADIGM",
        "erp": "runner.paradigms.erp:PARADIGM",
    },
    "outlet": {
        "stdout": "runner.outlets.stdout:StdoutOutlet",
        "udp": "runner.outlets.udp:UdpOutlet",
        "lsl": "runner.outlets.lsl:LslOutlet",
        "serial": "runner.outlets.serial:SerialOutlet",
    },
}


@cache
def _installed(kind: Kind) -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name: point.value for point in entry_points(group=f"eeg_runner.{kind}")}


def names(kind: Kind) -> list[str]:
    return list(TABLE[kind] | _installed(kind))


def load(kind: Kind, name: str) -> Any:
    """The object that the table names. Our own entries win, and cost no search of installed packages."""
    target = TABLE[kind].get(name) or _installed(kind).get(name)
    if target is None:
        raise InputError(f"There is no {kind} `{name}`.", suggest(name, names(kind)))
    module, _, attribute = target.partition(":")
    try:
        return getattr(import_module(module), attribute)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"The {kind} `{name}` cannot be loaded from {target}: {error}.", "Install its package again."
        ) from error
