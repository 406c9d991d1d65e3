"""Moved to `runner.devices.lsl.library`."""

from runner.devices.lsl.library import load_pylsl

__all__ = ["load_pylsl"]
