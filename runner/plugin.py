"""All that a plug-in needs. Later releases keep the names in `__all__` working; docs/plugins.md explains them."""

from runner.core.arrays import FloatArray, IntArray
from runner.core.clock import Clock
from runner.core.errors import InputError, RunnerError
from runner.core.models import Options
from runner.core.quantities import Hertz, Number, Seconds
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.core.stream import Chunk, DeviceInfo
from runner.devices.device import Device, DeviceContext, DeviceEnded, DeviceLost, Found
from runner.devices.paced import PacedDevice
from runner.dsp.blocks.block import Block
from runner.protocols.stimulus import Stimulus, Target
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.live import Calibration, Decision, LiveDecoder
from runner.scoring.paradigm import Paradigm
from runner.stimuli.audible import Audible
from runner.stimuli.canvas import Canvas, Moment, shade
from runner.stimuli.flashing import Flashing
from runner.stimuli.values import Colour, Length, Position, Share, Size
from runner.stimuli.visual import Visual

__all__ = [
    "Answer",
    "Audible",
    "Block",
    "Calibration",
    "Canvas",
    "Chunk",
    "Clock",
    "Colour",
    "Decision",
    "Decoder",
    "Device",
    "DeviceContext",
    "DeviceEnded",
    "DeviceInfo",
    "DeviceLost",
    "Event",
    "Flashing",
    "FloatArray",
    "Found",
    "Hertz",
    "InputError",
    "IntArray",
    "Length",
    "LiveDecoder",
    "Moment",
    "Number",
    "Options",
    "PacedDevice",
    "Paradigm",
    "Position",
    "Recording",
    "RunnerError",
    "ScoreSettings",
    "Seconds",
    "Setup",
    "Share",
    "Size",
    "Stimulus",
    "Target",
    "Visual",
    "shade",
]
