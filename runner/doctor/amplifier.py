"""The amplifier: its true rate, its losses, and how promptly it delivers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.clock import NS_PER_S, Clock
from runner.core.stream import DeviceInfo
from runner.doctor.diagnosis import Check, fail, graded
from runner.session.monitoring import MonitoredSignal
from runner.session.view import Alarm
from runner.storage.journal.samples import StreamHeader

SHORTEST_S = 4.0
_POLL_S = 0.05
_ODD_RATE = 0.01
_WRONG_RATE = 0.1
_BEARABLE_LOSS = 0.03
_LONG_WAIT_S = 0.25
_FTDI_BYTES = 3968
"""The data in one USB transfer of 4 kB."""


@dataclass(frozen=True, eq=False)
class Listening:
    header: StreamHeader
    data: FloatArray
    rate_hz: float
    lost_samples: int
    alarms: tuple[Alarm, ...]
    arrivals_ns: tuple[int, ...] = ()

    @property
    def seconds(self) -> float:
        return float(self.data.shape[1] / self.rate_hz)


def listen(watch: MonitoredSignal, clock: Clock, seconds: float, advance: Callable[[int, int], None]) -> Listening:
    """Take in the signal for a while, or until an alarm."""
    start_ns, pieces = clock.now_ns(), [np.empty((len(watch.live_signal.channels), 0))]
    arrivals_ns: list[int] = []
    watch.live_signal.on_block = lambda block: arrivals_ns.append(block.time_ns)
    while (elapsed_s := (clock.now_ns() - start_ns) / NS_PER_S) < seconds and not watch.alarms:
        advance(int(elapsed_s), round(seconds))
        clock.sleep(_POLL_S)
        pieces += watch.update()
    return Listening(
        watch.live_signal.header,
        np.hstack(pieces),
        watch.live_signal.rate_hz,
        watch.live_signal.lost_samples,
        watch.alarms,
        tuple(arrivals_ns),
    )


def check_connection(heard: Listening) -> Check:
    device = heard.header.device
    # A file that ends is no fault, if it was long enough.
    for alarm in () if device.simulated and heard.seconds >= SHORTEST_S else heard.alarms:
        return fail("amplifier", alarm.cause, alarm.fix)
    if heard.seconds < SHORTEST_S / 2:
        return fail("amplifier", f"Only {heard.data.shape[1]} samples came.", "Check its power and its cable.")
    summary = f"{device.model}, {device.inputs} inputs{' (simulated)' if device.simulated else ''}."
    return graded("amplifier", summary, " ".join(device.warnings), {}, warning=bool(device.warnings))


def check_rate(heard: Listening) -> Check:
    nominal_hz = heard.header.device.rate_hz
    error = heard.rate_hz / nominal_hz - 1
    span = f"{heard.seconds:.0f} {'simulated ' if heard.header.device.simulated else ''}s"
    summary = f"{heard.rate_hz:.2f} Hz over {span}; it states {nominal_hz:.2f} Hz ({error:+.2%})."
    fix = "Runs store the measured rate, so they are right. Other programs' files from this device may not be."
    if is_wrong := abs(error) > _WRONG_RATE:
        fix = "Samples go missing unseen, or the device is set to another rate. Check its settings and its radio link."
    figures = {"rate_hz": heard.rate_hz, "nominal_rate_hz": nominal_hz}
    return graded("rate", summary, fix, figures, warning=abs(error) > _ODD_RATE, unfit=is_wrong)


def check_loss(heard: Listening) -> Check:
    lost, samples, device = heard.lost_samples, heard.data.shape[1], heard.header.device
    summary = f"{lost} of {samples} samples lost ({lost / samples:.2%})."
    if not lost and device.counter_wrap is None and not device.simulated:
        summary += " The device has no counter, so only long gaps would show."
    fix = (
        "Short gaps are filled in, but a trial that loses more is run again. Close any other program that reads the "
        "device, use another cable or a port with no hub, or move a radio's receiver nearer."
    )
    figures: dict[str, float] = {"lost_samples": lost, "samples": samples}
    return graded("loss", summary, fix, figures, warning=lost > 0, unfit=lost / samples > _BEARABLE_LOSS)


def check_delivery(heard: Listening) -> Check:
    waits_s = np.diff(np.unique(heard.arrivals_ns)) / NS_PER_S
    longest_s = float(waits_s.max(initial=0.0))
    summary = f"The longest wait between deliveries was {1000 * longest_s:.0f} ms."
    fix = (
        "Markers stay right, but traces and feedback come that much late. "
        "Close other programs, use a port with no hub, or move a radio's receiver nearer."
    )
    if _fills_ftdi_buffer(waits_s, heard.header.device):
        summary += " The samples come 4 kB at a time, as from an FTDI chip whose Latency Timer is too long."
        fix = (
            "Set the port's Latency Timer to 1 ms, then plug it in again. On Windows: Device Manager, Ports, the "
            "port's Properties, Port Settings, Advanced. Until then, traces and feedback come that much late."
        )
    return graded("delivery", summary, fix, {"longest_wait_s": longest_s}, warning=longest_s > _LONG_WAIT_S)


def _fills_ftdi_buffer(waits_s: FloatArray, device: DeviceInfo) -> bool:
    """Whether most of the time passes in waits that are each as long as the device needs for one buffer."""
    is_one_buffer = np.abs(waits_s * (device.serial_bytes_per_s or 0.0) / _FTDI_BYTES - 1) < 0.2
    return bool(waits_s[is_one_buffer].sum() > waits_s.sum() / 2)
