"""What a source of samples says about itself, and what it delivers."""

from dataclasses import dataclass

from runner.core.arrays import FloatArray, IntArray
from runner.core.models import Stored


class DeviceInfo(Stored):
    model: str
    rate_hz: float
    """Nominal; the recorder measures the true rate."""
    inputs: int
    channels: tuple[str, ...] | None = None
    """The electrode of each input, if the device knows them."""
    manufacturer: str | None = None
    reference: str | None = None
    counter_wrap: int | None = None
    """The counter runs from 0 to one below this."""
    step_uv: float | None = None
    """The size of one count, where every value is a whole number of them."""
    range_uv: tuple[float, float] | None = None
    """The values at which an input rails."""
    serial_bytes_per_s: float | None = None
    """What it sends, where that passes a USB serial port."""
    other_inputs: tuple[int, ...] = ()
    """The inputs that the device itself says are no electrodes, whatever their names."""
    simulated: bool = False
    keeps_true_time: bool = True
    """False for a file that is played at a stated rate, which no clock can check."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Chunk:
    """Samples that arrived together."""

    values: FloatArray
    """(inputs, samples), in µV."""
    time_ns: int
    """When the last sample arrived or, if the device knows, when it was taken; on the session's clock."""
    counters: IntArray | None = None
    """The device's counter at each sample. It shows losses, also inside the chunk."""
    after_break: bool = False
    """An unknown number of samples is missing before this chunk, so only its time can place it."""
