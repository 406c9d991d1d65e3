"""The examination from start to end. The signal is taken with no gain or delay applied."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, field
from datetime import datetime

from runner.core.channels import find_channel
from runner.core.clock import RealClock, VirtualClock
from runner.core.errors import InputError, RunnerError
from runner.core.stream import DeviceInfo
from runner.devices.device import make_device
from runner.display.commands import DisplaySetup
from runner.display.hardware.probe import probe_hardware
from runner.display.hardware.screens import UNSEEN_DRIVERS, choose_screen, list_screens
from runner.doctor import amplifier, computer, electrodes, light, pictures
from runner.doctor.diagnosis import Check, Diagnosis, fail, skip, warn
from runner.doctor.gain import SquareWave, check_gain
from runner.dsp.filters import bridge_gaps
from runner.session.monitoring import MonitoredSignal
from runner.stimuli.flicker import Flicker
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.settings import RigCalibration

ProgressLine = Callable[[str], AbstractContextManager[Callable[[int, int], None]]]

_FLICKER_SETTLES_S = 0.3


@dataclass(frozen=True)
class Examination:
    dataset: Dataset
    rig: Rig | None = None
    """None examines only the computer."""
    display: DisplaySetup = field(default_factory=DisplaySetup)
    seconds: float = 10.0
    calibration_inputs: tuple[str, ...] = ()
    wave: SquareWave = field(default_factory=SquareWave)
    photodiode_input: str | None = None
    frequency_hz: float = 13.0


class Doctor:
    def __init__(self, asked: Examination, progress: ProgressLine, before_flicker: Callable[[], None]) -> None:
        self._asked, self._progress, self._before_flicker = asked, progress, before_flicker
        self._checks: list[Check] = []
        self._device: DeviceInfo | None = None
        self._photodiode: tuple[MonitoredSignal, int] | None = None

    def examine(self) -> Diagnosis:
        """A fault of the rig is a check's verdict. Only a wrong request raises."""
        asked = self._asked
        has_screen = self._find_screen()
        with ExitStack() as stack:
            if asked.rig:
                self._examine_amplifier(asked.rig, stack)
            else:
                self._checks.append(skip("amplifier", "None was named.", "Add --device SPEC; see: eegrun devices"))
            hardware = probe_hardware()
            if not has_screen:
                fix = "Visual protocols need one. Run this from the desktop that the subject sees."
                self._checks.append((fail if asked.photodiode_input else warn)("screen", "There is none.", fix))
            elif shown := self._show():
                self._checks += computer.check_screen(shown, hardware, asked.display.windowed)
                if self._photodiode:
                    self._checks += self._examine_light(shown, *self._photodiode)
        self._checks += [computer.check_sound(hardware), computer.check_disk(asked.dataset.root, self._device)]
        return Diagnosis(
            device=asked.rig.device if asked.rig else None,
            simulated=bool(self._device and self._device.simulated),
            checks=tuple(self._checks),
        )

    def _find_screen(self) -> bool:
        screens = [screen for screen in list_screens() if screen.driver not in UNSEEN_DRIVERS]
        if not screens:
            return False
        refresh_hz = choose_screen(screens, self._asked.display.display).refresh_hz
        if self._asked.photodiode_input:
            for _, cause, _ in Flicker(frequency=self._asked.frequency_hz).faults(refresh_hz):
                raise InputError(cause, f"Give a --frequency below {round(refresh_hz) / 2:g}.")
        return True

    def _examine_amplifier(self, rig: Rig, stack: ExitStack) -> None:
        asked = self._asked
        virtual = VirtualClock() if make_device(rig.device).simulated else None
        if virtual and asked.photodiode_input:
            raise InputError(f"{rig.device} is simulated, so it sees no light.", "--photodiode needs a real amplifier.")
        watch = stack.enter_context(closing(MonitoredSignal(rig, virtual)))
        try:
            watch.open()
        except RunnerError as error:
            if error.exit_status == InputError.exit_status and (virtual or (error.place or "").startswith("--")):
                raise
            self._checks.append(fail("amplifier", ": ".join(filter(None, [error.place, error.cause])), error.fix))
            return
        self._device, channels = watch.live_signal.header.device, watch.live_signal.channels
        wave_rows = [find_input(name, channels, "--calibration-signal") for name in asked.calibration_inputs]
        light_rows = [find_input(asked.photodiode_input, channels, "--photodiode")] if asked.photodiode_input else []
        with self._progress("Listening, seconds") as advance:
            heard = amplifier.listen(watch, virtual or RealClock(), asked.seconds, advance)
        self._checks.append(amplifier.check_connection(heard))
        if self._checks[-1].verdict == "unfit":
            return
        self._checks += [amplifier.check_rate(heard), amplifier.check_loss(heard), amplifier.check_delivery(heard)]
        if wave_rows or light_rows:
            self._checks += [skip(name, "No one wears the electrodes in this test.") for name in ("hum", "signal")]
        else:
            self._checks += electrodes.check_inputs(heard, rig)
        if wave_rows:
            self._checks.append(check_gain(heard, wave_rows, asked.wave))
        if light_rows:
            self._photodiode = watch, light_rows[0]

    def _show(self) -> pictures.PictureTiming | None:
        plan, setup = pictures.screen_plan(), self._asked.display
        if self._photodiode:
            self._before_flicker()
            plan = pictures.photodiode_plan(self._asked.frequency_hz)
            setup = setup.model_copy(update={"photodiode": True, "cleared": True})
        with self._progress("Testing the screen, steps") as advance:

            def meanwhile(done: int, total: int) -> None:
                advance(done, total)
                if self._photodiode:
                    self._photodiode[0].update()

            try:
                return pictures.show(plan, setup, meanwhile)
            except RunnerError as error:
                self._checks.append(fail("screen", error.cause, error.fix))
                return None

    def _examine_light(self, shown: pictures.PictureTiming, watch: MonitoredSignal, row: int) -> list[Check]:
        watch.update()
        for alarm in watch.alarms:
            return [fail("delay", alarm.cause, alarm.fix)]
        live_signal = watch.live_signal
        data, end = live_signal.latest(30)
        signal = bridge_gaps(data[[row]])[0]
        *flashes, flicker = (live_signal.position_at(time_ns) - (end - len(signal)) for time_ns in shown.onsets_ns)
        start, stop = (
            round(flicker + seconds * live_signal.rate_hz) for seconds in (_FLICKER_SETTLES_S, pictures.FLICKER_S)
        )
        if start < 0 or stop > len(signal):
            return [fail("delay", "The amplifier's samples do not cover the test.", "Check its cable, and test again.")]
        delay = light.check_delay(signal, live_signal.rate_hz, flashes)
        if not delay.figures:
            return [delay, skip("frequency", "The input does not follow the screen.")]
        asked_hz, refresh_hz = self._asked.frequency_hz, shown.screen.refresh_hz
        return [delay, light.check_frequency(signal[start:stop], live_signal.rate_hz, asked_hz, refresh_hz)]


def find_input(name: str, channels: Sequence[str], flag: str) -> int:
    """An input by its name, or by its number from 1."""
    if (row := find_channel(name, channels)) is not None:
        return row
    if name.strip() in (numbers := [str(number + 1) for number in range(len(channels))]):
        return numbers.index(name.strip())
    fix = f"Give a number from 1 to {len(channels)}, or one of: {', '.join(channels)}."
    raise InputError(f"The device has no input {name}.", fix, flag)


def keep_calibration(diagnosis: Diagnosis, dataset: Dataset, forget: bool = False) -> Diagnosis:
    """Save the gain and the delay that were measured, beside the one that was not, and say what now holds."""
    if diagnosis.device is None:
        return diagnosis
    settings = dataset.settings()
    calibrations = dict(settings.calibrations)
    if forget:
        calibrations.pop(diagnosis.device, None)
    figures = {key: value for check in diagnosis.checks for key, value in check.figures.items()}
    if measured := {key: figures[key] for key in ("gain", "delay_s") if key in figures}:
        before, now = calibrations.get(diagnosis.device, RigCalibration()), datetime.now().astimezone()
        calibrations[diagnosis.device] = before.model_copy(update=measured | {"measured_at": now})
    if saved := calibrations != settings.calibrations:
        dataset.save_settings(settings.model_copy(update={"calibrations": calibrations}))
    return diagnosis.model_copy(update={"calibration": calibrations.get(diagnosis.device), "saved": saved})
