"""An operator who presses keys and reads the screen, and a session that does only what a test says."""

import asyncio
import functools
import re
import time
from contextlib import asynccontextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from textual import events
from textual.keys import _character_to_key

from runner.dsp.quality import Quality
from runner.session.view import RunEnd, RunView
from runner.tui.session_app import SessionApp
from tests.tui.pictures import assert_snapshot, screen_text

GOOD = Quality("good", "good", rms_uv=9.0)
HUM = Quality("hum", "mains hum at 50 Hz", "Add gel here and at the ground.", rms_uv=31.0)
_PATIENCE_S = 60


def driven(test):
    """Lets pytest run an `async def`."""

    @functools.wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(test(*arguments, **fixtures))

    return run


class Operator:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def words(self):
        """The screen without its frames and line breaks."""
        return " ".join(re.sub("[│┃]", " ", screen_text(self.app)).split())

    async def press(self, *keys):
        """As the pilot's `press`, but without its wait for an idle processor, which live traces never allow."""
        for key in keys:
            character = " " if key == "space" else key if len(key) == 1 else None
            self.app.post_message(events.Key(_character_to_key(key) if len(key) == 1 else key, character))
            for _ in range(2):
                await self.pilot._wait_for_screen()

    async def type(self, text):
        await self.press(*text)

    async def until(self, condition):
        deadline = time.monotonic() + _PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline and not self.app._exception, screen_text(self.app)
            await asyncio.sleep(0.03)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.words for text in texts))

    async def snapshot(self, name):
        before = None
        while before != (before := screen_text(self.app)):
            await self.pilot.pause(0.15)
        assert_snapshot(name, before)


@asynccontextmanager
async def operating(app, size=(80, 24)):
    try:
        async with app.run_test(size=size) as pilot:
            yield Operator(pilot)
    finally:
        if isinstance(app, SessionApp):
            app.release()


class StillRun:
    """Keeps what it is told to do, and changes only through `show`."""

    simulated = False
    placement = "Put the electrodes on O1 and O2, the reference on Fpz, and the ground on an earlobe."

    def __init__(self):
        times_s = np.arange(2048) / 256
        data = 4200 + np.array([30 * np.sin(2 * np.pi * hz * times_s + 0.3) for hz in (1.1, 2.3)])
        self.live_signal = SimpleNamespace(
            channels=("O1", "O2"), signal_rows=[0, 1], rate_hz=256.0, latest=lambda seconds: (data, 2048)
        )
        self.acts, self.notes, self.log = [], [], []
        self.is_open = self.is_closed = False
        self._view = RunView("check", quality={"O1": GOOD, "O2": GOOD})

    def show(self, **changes):
        self._view = replace(self._view, **changes)

    def open(self):
        self.is_open = True

    def view(self):
        return self._view

    def act(self, action):
        self.acts.append(action)

    def note(self, text):
        self.notes.append(text)

    def reply(self, step, number):
        self.acts.append((step.name, number))

    def close(self):
        self.is_closed = True
        return RunEnd("interrupted", None)
