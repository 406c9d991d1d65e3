"""The attached screens, found by a child process so that the caller never loads SDL."""

import json

from runner.core import system
from runner.core.child_process import output_of
from runner.storage.journal.entries import Screen


def list_screens() -> list[Screen]:
    """Each with its index, its size and the refresh rate that the system states; none if no window can be opened."""
    if not system.has_screen():
        return []
    try:
        return [Screen.model_validate(screen) for screen in json.loads(output_of(__name__))]
    except ValueError:
        return []


if __name__ == "__main__":
    from runner.display.hardware.window import find_screens

    print(json.dumps([screen.model_dump() for screen in find_screens()]))
