"""`replay:FILE`: any readable recording, in order."""

from pathlib import Path

from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.recording import Recording
from runner.core.stream import DeviceInfo
from runner.devices.device import DeviceEnded
from runner.devices.paced import PacedDevice
from runner.formats import ReadOptions, read_recording
from runner.storage.bids.stored_run import StoredRun


class Replay(PacedDevice):
    name = "replay"
    recording: Recording

    def describe(self) -> DeviceInfo:
        return self.prepare()

    def prepare(self) -> DeviceInfo:
        if not self.argument:
            raise InputError(f"{self.name} needs a file.", f"Write it as --device {self.name}:FILE.")
        path = Path(self.argument).expanduser()
        self.recording = recording = self.load(path)
        self._rows = recording.signal_rows or list(range(len(recording.channels)))
        return DeviceInfo(
            model=f"{self.name} of {path.name}",
            rate_hz=recording.rate_hz,
            inputs=len(self._rows),
            channels=tuple(recording.channels[row] for row in self._rows),
            simulated=True,
            keeps_true_time=recording.rate_is_measured,
            warnings=recording.warnings,
        )

    def load(self, path: Path) -> Recording:
        own = StoredRun.beside(path)
        return own.load() if own else read_recording(path, ReadOptions(rate_hz=self.context.rate_hz))

    def make(self, start: int, end: int) -> FloatArray:
        if start >= self.recording.samples:
            raise DeviceEnded(
                f"The file has ended, after {self.recording.duration_s:.0f} s.",
                "Replay a longer file, or run a shorter protocol.",
                self.argument,
            )
        return self.stretch(start, end)

    def stretch(self, start: int, end: int) -> FloatArray:
        return self.recording.data[self._rows, start:end]
