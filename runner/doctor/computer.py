"""The computer: its screen, its sound and its disk."""

import os
import shutil
import tempfile
from pathlib import Path

from runner.core.stream import DeviceInfo
from runner.display.hardware.probe import Hardware
from runner.doctor.diagnosis import Check, fail, graded, ok, skip, warn
from runner.doctor.pictures import PictureTiming
from runner.storage.journal.entries import Screen

_SLOW_HZ, _TOO_SLOW_HZ = 59.0, 45.0
_BEARABLE_DROPS = 0.1
"""The share beyond which a session spoils a flicker's trial."""
_BYTES_PER_VALUE = 7
"""Four in the journal and up to three in the EDF or BDF."""
_BYTES_PER_HOUR_BESIDE = 30e6
"""Arrival times, and the time of every flip."""
_USUAL_VALUES_PER_S = 14 * 256
_LEAST_HOURS, _AMPLE_HOURS = 2, 20


def check_screen(showing: PictureTiming, hardware: Hardware, windowed: bool) -> list[Check]:
    screen, frames = showing.screen, showing.frames + showing.dropped
    refresh = graded(
        "refresh",
        f"{screen.refresh_hz:.2f} Hz {'measured' if screen.timing_verified else 'as stated, not measured'}, on screen "
        f"{screen.index} of {screen.screens}: flicker must stay below {round(screen.refresh_hz) / 2:g} Hz.",
        "Set the screen to 60 Hz or more in the display settings. Over HDMI, that may need a lower resolution.",
        {"refresh_hz": screen.refresh_hz},
        warning=screen.refresh_hz < _SLOW_HZ,
        unfit=screen.refresh_hz < _TOO_SLOW_HZ,
    )
    vsync = graded(
        "vsync",
        "Flips follow the screen." if screen.timing_verified else "None: frames are paced by the clock.",
        "Flicker may tear, and runs are marked as unverified. Use the full screen of a local desktop, install the "
        "graphics driver, and let it allow vsync. --photodiode shows what is really displayed.",
        {},
        warning=not screen.timing_verified,
    )
    dropped = graded(
        "frames",
        f"{showing.dropped} of {frames} dropped.",
        "A trial that dropped frames spoil is run again. Close other programs, and switch off power saving.",
        {"dropped_frames": showing.dropped, "frames": frames},
        warning=showing.dropped > 0,
        unfit=showing.dropped > _BEARABLE_DROPS * frames,
    )
    return [refresh, vsync, _check_scaling(screen, hardware, windowed), dropped]


def _check_scaling(screen: Screen, hardware: Hardware, windowed: bool) -> Check:
    panel = hardware.largest_modes[screen.index] if screen.index < len(hardware.largest_modes) else None
    if windowed or panel is None:
        return skip("scaling", "It is measured on the full screen." if windowed else "The screen lists no modes.")
    # By the longer side, as a screen may be turned.
    scale = max(panel) / max(screen.width, screen.height)
    size = f"{screen.width}×{screen.height}"
    return graded(
        "scaling",
        f"None, at {size}." if scale == 1 else f"{size} is stretched by {scale:.0%} to {panel[0]}×{panel[1]}.",
        f"Stretching blurs edges and may add delay. Set the screen to {panel[0]}×{panel[1]}, at 100% or 200%.",
        {"scale": scale, "width": screen.width, "height": screen.height},
        warning=not scale.is_integer(),
    )


def check_sound(hardware: Hardware) -> Check:
    needs = "Protocols with tones, such as eyes, need it."
    if hardware.audio_driver is None:
        return warn("sound", "No audio device can be opened.", f"Connect speakers or headphones. {needs}")
    if hardware.audio_driver in ("dummy", "disk"):
        return warn("sound", f"It goes to SDL's `{hardware.audio_driver}` driver.", f"Unset SDL_AUDIODRIVER. {needs}")
    return ok("sound", f"A beep was played through {hardware.audio_driver}. If you heard none, turn the volume up.")


def check_disk(root: Path, device: DeviceInfo | None) -> Check:
    """It makes no dataset."""
    fix = "Free some space there, or choose another folder with --sessions DIR."
    folder = root.absolute()
    try:
        folder = next(path for path in (folder, *folder.parents) if path.exists())
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            file.write(bytes(4096))
            os.fsync(file.fileno())
        free = shutil.disk_usage(folder).free
    except (OSError, StopIteration) as error:
        reason = getattr(error, "strerror", None) or "There is no such drive"
        return fail("disk", f"{folder} cannot be written: {reason}.", "Choose another folder with --sessions DIR.")
    values_per_s = device.inputs * device.rate_hz if device else _USUAL_VALUES_PER_S
    hours = free / (3600 * values_per_s * _BYTES_PER_VALUE + _BYTES_PER_HOUR_BESIDE)
    of_what = "this device" if device else "14 channels at 256 Hz"
    summary = f"{free / 1e9:.1f} GB free at {folder}: about {int(hours)} hours of {of_what}."
    figures = {"free_bytes": free, "hours": hours}
    return graded("disk", summary, fix, figures, warning=hours < _AMPLE_HOURS, unfit=hours < _LEAST_HOURS)
