"""What a source of samples must do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from runner.core import plugins
from runner.core.clock import Clock, RealClock
from runner.core.errors import RunnerError
from runner.core.stream import Chunk, DeviceInfo

if TYPE_CHECKING:
    from runner.protocols.plan import Plan


class DeviceLost(RunnerError):
    """The connection broke. The recorder closes the device and keeps trying to open it again."""


class DeviceEnded(RunnerError):
    """The source has no more samples, and never will."""


@dataclass(frozen=True)
class DeviceContext:
    clock: Clock = field(default_factory=RealClock)
    channels: tuple[str, ...] = ()
    """The operator's `--channels`. The recorder applies them; few devices need to know."""
    mains_hz: float | None = None
    rate_hz: float | None = None
    """The operator's `--rate`, for a file that states none or a wrong one."""
    plan: "Plan | None" = None
    journal_dir: Path | None = None
    """Where a simulation learns what the display showed."""
    steps: tuple[int, ...] | None = None
    """Those of the plan that a resumed run has left."""


@dataclass(frozen=True)
class Found:
    """A device that is plugged in or on the air."""

    spec: str
    description: str


class Device(ABC):
    """A source of samples, made from the text after the colon of its SPEC."""

    simulated: ClassVar[bool] = False
    """A simulated device never blocks, and takes its time from `context.clock`."""

    def __init__(self, argument: str, context: DeviceContext) -> None:
        self.argument = argument
        self.context = context

    @classmethod
    def discover(cls) -> list[Found]:
        """Those of this kind that are attached, for `eegrun devices`."""
        return []

    def describe(self) -> DeviceInfo | None:
        """What is known with no hardware attached, for `check`."""
        return None

    @abstractmethod
    def open(self) -> DeviceInfo:
        """Connect and wait for the first samples, or raise a `RunnerError`. May be called again after `close`."""

    @abstractmethod
    def read(self) -> list[Chunk]:
        """What has arrived, waiting at most 50 ms for it. Silence is an empty list."""

    def close(self) -> list[Chunk]:
        """Disconnect, and hand over any samples that were still held back."""
        return []


def make_device(spec: str, context: DeviceContext | None = None) -> Device:
    """The device for a SPEC such as `openeeg:COM3`, not yet opened."""
    name, _, argument = spec.partition(":")
    device: Device = plugins.load("device", name.strip().lower())(argument.strip(), context or DeviceContext())
    return device
