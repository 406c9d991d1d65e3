"""What the screens and the sound card say of themselves, asked in a child process so the caller never loads SDL."""

import time

from runner.core.child_process import output_of
from runner.core.errors import RunnerError
from runner.core.models import Stored

_BEEP_HZ, _BEEP_S = 660.0, 0.3


class Hardware(Stored):
    largest_modes: tuple[tuple[int, int] | None, ...] = ()
    """Each screen's largest size in pixels, which is its panel's own; None where it lists none."""
    audio_driver: str | None = None
    """None if no audio device can be opened."""


def probe_hardware() -> Hardware:
    """It plays a short beep."""
    try:
        return Hardware.model_validate_json(output_of(__name__))
    except ValueError:
        return Hardware()


def _look() -> Hardware:
    import pygame

    from runner.display.hardware.speaker import Speaker
    from runner.display.hardware.window import find_screens
    from runner.protocols.plan import Plan

    try:
        modes = [pygame.display.list_modes(display=screen.index) for screen in find_screens()]
    except (RunnerError, pygame.error):
        modes = []
    speaker, driver = Speaker(Plan(name="probe", seed=0, steps=())), None
    if speaker.works:
        driver = pygame.mixer.get_driver()
        speaker.follow({"beep": _BEEP_HZ})
        time.sleep(0 if driver == "dummy" else _BEEP_S)
    speaker.close()
    largest = tuple(max(sizes, key=lambda size: size[0] * size[1], default=None) for sizes in modes)
    return Hardware(largest_modes=largest, audio_driver=driver)


if __name__ == "__main__":
    print(_look().model_dump_json())
