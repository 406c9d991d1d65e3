"""Lab Streaming Layer: amplifiers that another program publishes, and our markers for other recorders."""

from runner.devices.lsl.stream import LslStream

__all__ = ["LslStream"]
