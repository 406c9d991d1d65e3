"""How each board numbers its packets, and from that the number of each sample."""

import re
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import IntArray
from runner.devices import muse


@dataclass(frozen=True)
class PacketCounter:
    wrap: int
    step: int = 1
    """A Daisy's sample takes two packets."""
    samples: int = 1
    """In each packet, all with its number."""

    @property
    def sample_wrap(self) -> int:
        return self.wrap // self.step * self.samples

    def first_samples(self, packets: IntArray) -> IntArray:
        return packets // self.step * self.samples


class GanglionFirmware2(PacketCounter):
    """Packet 0 holds one whole sample. Then 1 to 100, or 101 to 200, hold two differences each."""

    @property
    def sample_wrap(self) -> int:
        return 2 * self.wrap + 1

    def first_samples(self, packets: IntArray) -> IntArray:
        return np.where(packets == 0, 0, (packets - 1) % self.wrap * 2 + 1)


GANGLION_2 = GanglionFirmware2(100, samples=2)
GANGLION_3 = PacketCounter(100, samples=2)
"""It counts from 0 to 99, or from 100 to 199."""

_COUNTERS = {
    r"synthetic|cyton|cyton(_daisy)?_wifi|crown": PacketCounter(256),
    r"cyton_daisy": PacketCounter(256, step=2),
    r"ganglion(_native)?": GANGLION_3,
    r"muse_(2|s|2016)(_bled)?": PacketCounter(1 << 16, samples=muse.PACKET_SAMPLES),
    r"notion_[12]": PacketCounter(250),
    r"unicorn": PacketCounter(1 << 32),
}


class SampleCounter:
    """Follows one board's packets from read to read."""

    def __init__(self, counter: PacketCounter) -> None:
        self._counter = counter
        self._packet, self._seen = -1, 0

    def count(self, packets: IntArray) -> IntArray:
        """The counter at each sample, or -1 at one that is not whole."""
        within = np.empty_like(packets)
        for index, packet in enumerate(packets.tolist()):
            self._seen = self._seen + 1 if packet == self._packet else 0
            self._packet, within[index] = packet, self._seen
        counter = self._counter
        counters = (counter.first_samples(packets) + within % counter.samples) % counter.sample_wrap
        # When a Daisy's packet is lost, BrainFlow uses the one before again, with its number.
        return np.where(within > 0, -1, counters) if counter.step > 1 else counters


def find_counter(board: str, packets: IntArray) -> PacketCounter | None:
    """Firmwares differ, so a counter is believed only if these first packets count as expected."""
    counter = next((one for pattern, one in _COUNTERS.items() if re.fullmatch(pattern, board)), None)
    if counter is None:
        return None
    if counter is GANGLION_3 and (200 in packets or (0 in packets and packets.max() >= 100)):
        counter = GANGLION_2
    counters = SampleCounter(counter).count(packets)
    steps = np.diff(counters[counters >= 0]) % counter.sample_wrap
    wraps_sooner = np.sum(steps > counter.sample_wrap / 2) > 2
    return counter if np.sum(steps == 1) >= 0.8 * (len(packets) - 1) and not wraps_sooner else None
