"""OpenBCI, Muse and the other boards that BrainFlow drives."""

from runner.devices.brainflow.board import BrainFlowBoard

__all__ = ["BrainFlowBoard"]
