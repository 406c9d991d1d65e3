"""What holds for OpenBCI's boards, whether they come through BrainFlow or LSL."""

from runner.dsp.quality import CYTON_RAIL_UV, GANGLION_RAIL_UV

RANGES_UV = {"cyton": (-CYTON_RAIL_UV, CYTON_RAIL_UV), "ganglion": (-GANGLION_RAIL_UV, GANGLION_RAIL_UV)}
CYTON_BYTES_PER_S = 33 * 250.0
"""From its dongle, with or without a Daisy."""
