"""What turns a stream into commands."""

from typing import NamedTuple, Protocol

from runner.core.arrays import FloatArray


class Detection(NamedTuple):
    side: str
    sample: int
    """How many samples of the stream it took."""


class Detector(Protocol):
    def push(self, samples: FloatArray) -> list[Detection]:
        """Take the next samples of the calibration's chosen channels. How they are cut changes nothing."""
