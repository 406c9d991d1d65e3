"""All that a plug-in needs. Later releases keep the names in `__all__` working; docs/plugins.md explains them."""

from runner.core.arrays import FloatArray, IntArray
from runner.core.canvas import Canvas, Moment, Point, Rgb, probability_key, shade
from runner.core.chart import Chart, Curve, DetailTable, SpectrumRequest
from runner.core.clock import Clock
from runner.core.errors import InputError, RunnerError
from runner.core.gaps import GapLimit
from runner.core.labels import label_key
from runner.core.models import Options
from runner.core.quantities import Hertz, Number, Seconds
from runner.core.recording import Event, Mark, Recording
from runner.core.score_settings import ScoreSettings
from runner.core.stream import Chunk, DeviceInfo
from runner.devices.device import Device, DeviceContext, DeviceEnded, DeviceLost, Found
from runner.devices.paced import PacedDevice
from runner.dsp.blocks.block import Block, Processor
from runner.outlets.outlet import DecisionMessage, Outlet
from runner.protocols.stimulus import FrameDrops, LedWave, Playback, Stimulus, Target
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.live import Calibration, Decision, LiveDecoder, SelectionDecoder
from runner.scoring.paradigm import Paradigm
from runner.scoring.score import Score
from runner.scoring.stopping import Posterior, StoppingRule
from runner.scoring.trial_set import Trial, TrialSet
from runner.scoring.validation import Evaluation
from runner.stimuli.audible import Audible
from runner.stimuli.flashing import Flashing
from runner.stimuli.values import Colour, Length, Position, Share, Size
from runner.stimuli.visual import Visual
from runner.storage.journal.entries import Entry

__all__ = [
    "Answer",
    "Audible",
    "Block",
    "Calibration",
    "Canvas",
    "Chart",
    "Chunk",
    "Clock",
    "Colour",
    "Curve",
    "Decision",
    "DecisionMessage",
    "Decoder",
    "DetailTable",
    "Device",
    "DeviceContext",
    "DeviceEnded",
    "DeviceInfo",
    "DeviceLost",
    "Entry",
    "Evaluation",
    "Event",
    "Flashing",
    "FloatArray",
    "Found",
    "FrameDrops",
    "GapLimit",
    "Hertz",
    "InputError",
    "IntArray",
    "LedWave",
    "Length",
    "LiveDecoder",
    "Mark",
    "Moment",
    "Number",
    "Options",
    "Outlet",
    "PacedDevice",
    "Paradigm",
    "Playback",
    "Point",
    "Position",
    "Posterior",
    "Processor",
    "Recording",
    "Rgb",
    "RunnerError",
    "Score",
    "ScoreSettings",
    "Seconds",
    "Selection",
    "SelectionDecoder",
    "Setup",
    "Share",
    "Size",
    "SpectrumRequest",
    "Stimulus",
    "StoppingRule",
    "Target",
    "Trial",
    "TrialSet",
    "Visual",
    "label_key",
    "probability_key",
    "shade",
]
