"""The attached screens, found by a child process so that the caller never loads SDL."""

import json
import subprocess
import sys

from runner.core import system
from runner.storage.entries import Screen

_PATIENCE_S = 10


def list_screens() -> list[Screen]:
    """Each with its index, its size and the refresh rate that the system states; none if no window can be opened."""
    if not system.has_screen():
        return []
    try:
        found = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_S,
            check=True,
            **system.detached(),
        )
        return [Screen.model_validate(screen) for screen in json.loads(found.stdout)]
    except (subprocess.SubprocessError, OSError, ValueError):
        return []


if __name__ == "__main__":
    from runner.stimuli.window import find_screens

    print(json.dumps([screen.model_dump() for screen in find_screens()]))
