"""The senders whose timestamps have known faults."""

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.clock import to_ns
from runner.core.stream import Chunk
from runner.devices import muse
from runner.devices.lsl.stamps import BREAK_S, StampedStream

_PACKET_S = muse.PACKET_SAMPLES / muse.RATE_HZ
_SLACK_PACKETS = 0.75
_OPENBCI_GUI_IDS = ("openbcigui", "openbcieeg12345")


class MuseLslStream(StampedStream):
    """muse-lsl skips two packets too many at each loss, and then bends all its stamps to fit the clock again."""

    def _jumps(self) -> IntArray:
        steps_s = self._held_steps_s()
        return np.flatnonzero((steps_s > 0.75 * _PACKET_S) | (steps_s < -BREAK_S))

    def _has_proof(self) -> bool:
        return bool(self._excess_s) or super()._has_proof()

    def _missing(self) -> int | None:
        jump_s = float(self._held_steps_s()[0]) - 1 / muse.RATE_HZ
        if abs(jump_s) > BREAK_S:
            return None
        claimed, allowed = round(jump_s / _PACKET_S), self._allowed(1 / muse.RATE_HZ) / muse.PACKET_SAMPLES
        # A version that counts rightly shows itself by arrivals that are later by just as much.
        if not self._excess_s and abs(allowed - claimed) < _SLACK_PACKETS:
            return claimed * muse.PACKET_SAMPLES
        packets = int(min(claimed - 2, allowed + _SLACK_PACKETS))
        return self._correct(packets * muse.PACKET_SAMPLES, 1 / muse.RATE_HZ) if packets > 0 else 0

    def _time_s(self) -> float:
        return float(self._arrivals_s[-1])


class OpenBciGuiStream(StampedStream):
    """OpenBCI's GUI stamps each burst as it sends it, so its stamps tell nothing that the arrival does not."""

    counter_wrap = None

    def add(
        self, values: FloatArray, stamps_s: FloatArray, arrivals_s: FloatArray, lost: IntArray | None = None
    ) -> list[Chunk]:
        return [Chunk(values, to_ns(float(arrivals_s[-1])))]


def stream_for(name: str, source_id: str, rate_hz: float) -> StampedStream:
    if name == "Muse" and rate_hz == muse.RATE_HZ:
        return MuseLslStream()
    return OpenBciGuiStream() if source_id in _OPENBCI_GUI_IDS else StampedStream()
