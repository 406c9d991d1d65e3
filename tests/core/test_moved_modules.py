"""What the plug-in page of 0.1.0 named, and what its example modules imported."""

from importlib import import_module

import pytest

from runner import plugin

IMPORTS = {
    "core.arrays": "FloatArray",
    "core.clock": "to_ns",
    "core.errors": "InputError RunnerError",
    "core.quantities": "Number",
    "core.serial_port": "SerialPort open_port usb_ports",
    "core.stream": "Chunk DeviceInfo",
    "core.task": "ScoreSettings",
    "devices.device": "Device DeviceContext DeviceLost Found",
    "dsp.blocks.block": "Block Fault Frequency Processor need_rising too_fast",
    "dsp.spectra": "BANDS_HZ Spectrum welch",
    "formats.packets": "RANGE_UV RATE_HZ STEP_UV P2Parser PacketParser Packets detect_parser",
    "scoring.bands": "DESCRIPTIONS Bands",
    "scoring.decoder": "Answer Decoder Setup",
    "scoring.eyes": "Eyes PARADIGM",
    "scoring.eyes.alpha": "AlphaDecoder describe_alpha",
    "scoring.features": "hindmost_rows",
    "scoring.paradigm": "Fault NoOptions Paradigm label_key",
    "scoring.study": "Study Trial",
    "scoring.validation": "Evaluation",
    "stimuli.canvas": "Canvas Moment Point Rgb shade",
    "stimuli.kinds.fixation": "Fixation",
    "stimuli.kinds.values": "Colour Length Position Share rgb",
    "stimuli.kinds.visual": "Visual",
}


@pytest.mark.parametrize(("path", "names"), IMPORTS.items())
def test_an_old_import_gives_the_very_object_of_today(path, names):
    module = import_module(f"runner.{path}")
    for name in names.split():
        found = getattr(module, name)
        assert found is getattr(plugin, "TrialSet" if name == "Study" else name, found)


def test_a_module_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        import_module("runner.stimuli.kinds.nothing")
