"""The amplifier: its true rate, its losses, and the signal on its inputs."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import is_electrode
from runner.core.clock import NS_PER_S, Clock
from runner.doctor.diagnosis import Check, fail, graded, ok
from runner.dsp import quality
from runner.session.monitoring import MonitoredSignal
from runner.session.view import Alarm
from runner.storage.journal.run_folder import Rig
from runner.storage.journal.samples import StreamHeader

SHORTEST_S = 4.0
_POLL_S = 0.05
_ODD_RATE = 0.01
_WRONG_RATE = 0.1
_BEARABLE_LOSS = 0.001
_NOTABLE_HUM_UV = 10.0


@dataclass(frozen=True, eq=False)
class Listening:
    header: StreamHeader
    data: FloatArray
    rate_hz: float
    lost_samples: int
    alarms: tuple[Alarm, ...]

    @property
    def seconds(self) -> float:
        return float(self.data.shape[1] / self.rate_hz)


def listen(watch: MonitoredSignal, clock: Clock, seconds: float, advance: Callable[[int, int], None]) -> Listening:
    """Take in the signal for a while, or until an alarm."""
    start_ns, pieces = clock.now_ns(), [np.empty((len(watch.live_signal.channels), 0))]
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
        "A trial with a lost sample is run again. Close any other program that reads the device, use another cable "
        "or a port with no hub, or move a radio's receiver nearer."
    )
    figures: dict[str, float] = {"lost_samples": lost, "samples": samples}
    return graded("loss", summary, fix, figures, warning=lost > 0, unfit=lost / samples > _BEARABLE_LOSS)


def check_inputs(heard: Listening, rig: Rig) -> list[Check]:
    """Hum and signal of the electrodes. Unnamed inputs may be unused ones, so they can only give a warning."""
    header = heard.header
    in_use = header.signal_rows
    rows, mains_hz = in_use or list(range(len(header.kinds))), rig.mains_hz
    named = bool(in_use) and (bool(rig.channels) or any(map(is_electrode, header.channels)))
    names, length = [header.channels[row] for row in rows], round(quality.WINDOW_S * heard.rate_hz)
    windows = np.array_split(heard.data[rows], max(heard.data.shape[1] // length, 1), axis=1)
    verdicts = [quality.assess(window, heard.rate_hz, header.range_uv, mains_hz, names) for window in windows]
    by_name = dict(zip(names, zip(*verdicts, strict=True), strict=True))
    return [_check_hum(by_name, mains_hz, named), _check_signal(by_name, named)]


def _check_hum(by_name: dict[str, tuple[quality.Quality, ...]], mains_hz: float | None, named: bool) -> Check:
    usual = {name: sorted(series, key=lambda one: one.hum_uv)[len(series) // 2] for name, series in by_name.items()}
    name, worst = max(usual.items(), key=lambda item: item[1].hum_uv)
    is_clear = worst.hum_uv > worst.muscle_uv
    summary = f"At most {worst.hum_uv:.1f} µV RMS" + (f" at {worst.hum_hz:g} Hz, on {name}." if is_clear else ".")
    fix = quality.ADVICE["hum"]
    if is_other := is_clear and mains_hz not in (None, worst.hum_hz):
        fix = f"The mains here seems to be {worst.hum_hz:g} Hz: give --mains {worst.hum_hz:g}."
    figures = {"hum_uv": worst.hum_uv} | ({"hum_hz": worst.hum_hz} if is_clear and worst.hum_hz else {})
    is_notable = is_clear and worst.hum_uv > _NOTABLE_HUM_UV
    is_unfit = named and is_clear and worst.hum_uv > quality.HUM_UV
    return graded("hum", summary, fix, figures, warning=is_notable or is_other, unfit=is_unfit)


def _check_signal(by_name: dict[str, tuple[quality.Quality, ...]], named: bool) -> Check:
    poor: dict[quality.Verdict, list[str]] = {}
    for name, series in by_name.items():
        verdict = Counter(one.verdict for one in series).most_common(1)[0][0]
        if verdict not in ("good", "hum"):
            poor.setdefault(verdict, []).append(name)
    if not poor:
        return ok("signal", "No input is flat, railed, drifting or full of muscle.")
    summary = " ".join(f"{verdict.capitalize()}: {', '.join(names)}." for verdict, names in poor.items())
    fix = " ".join(quality.ADVICE[verdict] for verdict in poor)
    if not named:
        fix = "If these inputs are unused, name the others, as in --channels O1,O2. " + fix
    return graded("signal", summary, fix, {}, warning=True, unfit=named and bool({"flat", "railed"} & poor.keys()))
