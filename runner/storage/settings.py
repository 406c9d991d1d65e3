"""The operator's last choices, and what was measured of each rig."""

from datetime import datetime

from runner.core.models import Stored


class RigCalibration(Stored):
    """What `doctor` measured. It is applied to every later run on the device, and written into it."""

    gain: float | None = None
    """The factor that turns the device's µV into true ones."""
    delay_s: float | None = None
    """From a flip to its light in the recording."""
    measured_at: datetime | None = None


class Settings(Stored):
    version: int = 1
    device: str | None = None
    channels: tuple[str, ...] = ()
    reference: str | None = None
    mains_hz: float | None = None
    display: int | None = None
    windowed: bool = False
    screen_width_cm: float | None = None
    distance_cm: float | None = None
    """From the subject's eyes to the screen."""
    led_port: str | None = None
    trigger_port: str | None = None
    rate_hz: float | None = None
    photodiode: bool = False
    lsl_markers: bool = False
    outlets: tuple[str, ...] = ()
    operator: str = ""
    protocols: tuple[str, ...] = ()
    language: str | None = None
    """Of the latest subject outside a study."""
    theme: str | None = None
    calibrations: dict[str, RigCalibration] = {}
    """By device SPEC."""
