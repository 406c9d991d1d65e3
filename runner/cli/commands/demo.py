"""`eegrun demo`."""

import math
from dataclasses import replace

from runner.cli import options, running
from runner.core.system import has_screen, has_terminal
from runner.session.run_options import prepare_request
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig

_WATCHABLE_SPEED = 25.0


def command(
    headless: running.Headless = False,
    speed: running.Speed = None,
    seed: options.Seed = None,
    display: options.Display = None,
    windowed: options.Windowed = False,
    screened: options.NoWarning = False,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Run a short whole session on a simulated subject. It needs no hardware, screen or terminal."""
    pace = running.parse_speed(speed)
    if pace is None and not has_screen():
        pace = _WATCHABLE_SPEED if has_terminal() and not headless else math.inf
    rig = Rig(device="sim", mains_hz=50, display=display, windowed=windowed)
    request = prepare_request(Dataset(sessions), "demo", "demo", rig, seed=seed, screened=True)
    if pace is None:
        running.warn_onlookers(screened)
    running.conduct(replace(request, speed=pace), headless, auto=True)
