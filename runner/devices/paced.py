"""What the devices that are not real share: they make their samples as the clock passes."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from runner.core.arrays import FloatArray
from runner.core.clock import NS_PER_S, to_ns
from runner.core.stream import Chunk, DeviceInfo
from runner.devices.device import Device, DeviceContext
from runner.storage.journal.entries import Entry
from runner.storage.journal.events import EventsReader
from runner.storage.journal.run_folder import DISPLAY


class PacedDevice(Device):
    simulated = True
    lag_s: ClassVar[float] = 0.0
    """How far it stays behind the clock, so that it hears of a flip before it makes that moment's samples."""

    def __init__(self, argument: str, context: DeviceContext) -> None:
        super().__init__(argument, context)
        self._reader = EventsReader(context.journal_dir / DISPLAY) if context.journal_dir and context.plan else None
        self._made = 0

    @abstractmethod
    def prepare(self) -> DeviceInfo:
        """Get ready to make samples, and say what they will be."""

    @abstractmethod
    def make(self, start: int, end: int) -> FloatArray:
        """The samples from `start` on, up to `end` at most."""

    def open(self) -> DeviceInfo:
        info = self.prepare()
        self.rate_hz = info.rate_hz
        self._start_ns = self.context.clock.now_ns() - to_ns(self.lag_s)
        return info

    def read(self) -> list[Chunk]:
        due = int(self.position_at(self.context.clock.now_ns() - to_ns(self.lag_s))) + 1
        if due <= self._made or (values := self.make(self._made, due)).shape[1] == 0:
            return []
        self._made += values.shape[1]
        return [Chunk(values, self._start_ns + round((self._made - 1) * NS_PER_S / self.rate_hz))]

    def position_at(self, time_ns: float) -> float:
        """The number of the sample that is taken at this time, with its fraction."""
        return (time_ns - self._start_ns) * self.rate_hz / NS_PER_S

    def news(self) -> Iterator[Entry]:
        """What the display has reported since the last call."""
        return self._reader.read() if self._reader else iter(())
