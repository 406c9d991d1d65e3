"""The recorder: it appends a device's raw samples to the journal, and says when something is wrong."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from runner.acquisition.channel_map import name_inputs
from runner.acquisition.sample_numbering import SampleNumberer
from runner.core.clock import NS_PER_S, Clock
from runner.core.errors import RunnerError
from runner.core.models import Stored
from runner.core.stream import Chunk
from runner.devices.device import Device, DeviceContext, DeviceLost, make_device
from runner.storage.journal.run_folder import PLAN, SAMPLES, Rig, read_plan
from runner.storage.journal.samples import SampleBlock, StreamHeader, WallTime, encode, start_samples_journal

_SILENT_NS = 2 * NS_PER_S
_RETRY_S = 0.25
# Lost time is filled with samples, and a night's sleep would fill the disk; the electrodes need a new check too.
LONGEST_GAP_S = 15 * 60


class RecorderSetup(Stored):
    rig: Rig
    folder: Path
    gain: float = 1.0
    steps: tuple[int, ...] | None = None


class Opened(Stored):
    kind: Literal["opened"] = "opened"
    header: StreamHeader


class Trouble(Stored):
    """Something is wrong that may pass; with no cause, it has."""

    kind: Literal["trouble"] = "trouble"
    source: Literal["amplifier", "disk"]
    cause: str = ""
    fix: str = ""


class Failed(Stored):
    """The recorder cannot go on."""

    kind: Literal["failed"] = "failed"
    cause: str
    fix: str
    place: str | None = None
    exit_status: int = 1

    @classmethod
    def of(cls, error: RunnerError) -> "Failed":
        return cls(cause=error.cause, fix=error.fix, place=error.place, exit_status=error.exit_status)

    def as_error(self) -> RunnerError:
        error = RunnerError(self.cause, self.fix, self.place)
        error.exit_status = self.exit_status
        return error


RecorderReport = Annotated[Opened | Trouble | Failed, Field(discriminator="kind")]


def device_for(setup: RecorderSetup, clock: Clock) -> Device:
    rig = setup.rig
    plan = read_plan(setup.folder) if (setup.folder / PLAN).exists() else None
    context = DeviceContext(clock, rig.channels, rig.mains_hz, rig.rate_hz, plan, setup.folder, setup.steps)
    return make_device(rig.device, context)


class Recorder:
    """Opens the device, or raises `RunnerError`. Then call `step` over and over, and `close`."""

    def __init__(
        self, device: Device, setup: RecorderSetup, clock: Clock, report: Callable[[RecorderReport], None], sync: bool
    ) -> None:
        self._device, self._clock, self._report = device, clock, report
        info = device.open()
        try:
            channels, kinds = name_inputs(info, setup.rig.channels)
        except RunnerError:
            device.close()
            raise
        self._header = StreamHeader(device=info, channels=channels, kinds=kinds, gain=setup.gain)
        self.journal = start_samples_journal(setup.folder / SAMPLES, self._header, sync)
        self._numberer = SampleNumberer(info)
        self._end = 0
        self._connected = True
        self._troubles: dict[str, Trouble] = {}
        self._heard_ns = self._wall_due_ns = clock.now_ns()
        self._asleep_ns = clock.asleep_ns()
        report(Opened(header=self._header))

    def step(self) -> None:
        """Journal what has arrived. Raises `RunnerError` when the recording cannot go on."""
        chunks = self._read() if self._connected else self._reconnect()
        now_ns, asleep_ns = self._clock.now_ns(), self._clock.asleep_ns()
        if asleep_ns - self._asleep_ns > NS_PER_S:
            self._write(self._numberer.break_off(asleep_ns - self._asleep_ns))
        self._asleep_ns = asleep_ns
        self._write(self._numberer.add(chunks, now_ns))
        if now_ns >= self._wall_due_ns:
            self.journal.append(encode(WallTime(now_ns, self._clock.wall_ns())))
            self._wall_due_ns = now_ns + NS_PER_S
        self._watch(bool(chunks), now_ns)

    def close(self) -> None:
        try:
            last = self._device.close() if self._connected else []
            self._connected = False
            self._write(self._numberer.add(last, self._clock.now_ns()) + self._numberer.release())
        except RunnerError:
            pass

    def _read(self) -> list[Chunk]:
        try:
            return self._device.read()
        except DeviceLost as error:
            self._connected = False
            self._tell(Trouble(source="amplifier", cause=error.cause, fix=error.fix))
            self._write(self._numberer.add(self._device.close(), self._clock.now_ns()) + self._numberer.break_off())
            return []

    def _reconnect(self) -> list[Chunk]:
        try:
            info = self._device.open()
        except RunnerError:
            self._clock.sleep(_RETRY_S)
            return []
        before = self._header.device
        if (info.inputs, info.channels) != (before.inputs, before.channels) or not (
            0.9 < info.rate_hz / before.rate_hz < 1.1
        ):
            self._device.close()
            raise RunnerError("The amplifier came back with other channels or another rate.", "Set it as it was.")
        self._connected, self._heard_ns = True, self._clock.now_ns()
        return []

    def _write(self, blocks: list[SampleBlock]) -> None:
        for block in blocks:
            if block.position - self._end > LONGEST_GAP_S * self._header.device.rate_hz:
                raise RunnerError(
                    f"No samples came for over {LONGEST_GAP_S // 60} minutes.", "Check the electrodes again."
                )
            self.journal.append(encode(block))
            self._end = block.end

    def _watch(self, heard: bool, now_ns: int) -> None:
        if heard:
            self._heard_ns = now_ns
            self._tell(Trouble(source="amplifier"))
        elif self._connected and now_ns - self._heard_ns > _SILENT_NS:
            fix = "Check its power, its battery and its cable. The recording goes on as soon as it sends again."
            self._tell(Trouble(source="amplifier", cause="The amplifier has stopped sending.", fix=fix))
        self._tell(disk_trouble(self.journal.error))

    def _tell(self, trouble: Trouble) -> None:
        if trouble != self._troubles.get(trouble.source, Trouble(source=trouble.source)):
            self._troubles[trouble.source] = trouble
            self._report(trouble)


def disk_trouble(error: OSError | None) -> Trouble:
    if error is None:
        return Trouble(source="disk")
    return Trouble(
        source="disk",
        cause=f"The journal cannot be written: {error.strerror}.",
        fix="Free some space on the dataset's disk, and leave eegrun open: it holds the samples until there is room.",
    )
