"""The attached screens, found by a child process so that the caller never loads SDL."""

import json
from collections.abc import Sequence

from runner.core import system
from runner.core.child_process import output_of
from runner.core.errors import InputError
from runner.storage.journal.entries import Screen

UNSEEN_DRIVERS = ("dummy", "offscreen")


def list_screens() -> list[Screen]:
    """Each with its index, its size and the refresh rate that the system states; none if no window can be opened."""
    if not system.has_screen():
        return []
    try:
        return [Screen.model_validate(screen) for screen in json.loads(output_of(__name__))]
    except ValueError:
        return []


def choose_screen(screens: Sequence[Screen], index: int | None) -> Screen:
    """By default the last, which is the external one where there are two."""
    if index is not None and not 0 <= index < len(screens):
        listed = ", ".join(f"{screen.index} ({screen.width}×{screen.height})" for screen in screens)
        raise InputError(f"There is no screen {index}.", f"Give --display one of: {listed}.")
    return screens[-1 if index is None else index]


if __name__ == "__main__":
    from runner.display.hardware.window import find_screens

    print(json.dumps([screen.model_dump() for screen in find_screens()]))
