import asyncio
import re
import sys
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

from runner.core.clock import VirtualClock
from runner.core.recording import Event, Recording
from runner.dsp.chain import ChainSpec
from runner.protocols.reading.yaml_file import load_yaml_model
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.settings import RigCalibration, Settings
from runner.tui.monitor.app import MonitorApp, open_monitor
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.monitor.screen import MonitorScreen
from runner.tui.monitor.sources import ReplaySource
from tests.devices.stand_in import StandIn, sample_numbers
from tests.tui import driving
from tests.tui.pictures import assert_snapshot, screen_text
from tests.tui.terminal import Terminal

TIME_S = np.arange(60 * 256) / 256


def sine(frequency_hz, amplitude_uv):
    return amplitude_uv * np.sin(2 * np.pi * frequency_hz * TIME_S)


def replay_screen(clock, spec=None, channels=("O1", "O2", "Cz")):
    """Alpha of 20 µV on the first channel from 20 s on, hum on the second, and a flat third."""
    noise = np.random.default_rng(0).normal(0, 0.3, (2, len(TIME_S)))
    data = np.array([sine(10, 20) * (TIME_S >= 20) + sine(20, 4) + noise[0], sine(50, 45) + noise[1], 0 * TIME_S + 7])
    data[0, 3000:3010] = np.nan
    recording = Recording(data, 256, channels, (Event(27, 5, "eyes_closed"),), source="alpha.edf")
    return MonitorScreen(Oscilloscope(ReplaySource(recording, clock), 50, spec))


class Operator(driving.Operator):
    def __init__(self, pilot, clock):
        super().__init__(pilot)
        self.clock, self.monitor = clock, pilot.app.monitor

    def wait(self, seconds):
        self.monitor.tick()
        for _ in range(seconds):
            self.clock.sleep(1)
            self.monitor.tick()

    async def press(self, *keys, sees=()):
        await super().press(*keys)
        await self.sees(*sees)

    async def snapshot(self, name):
        """A picture takes a few rounds of messages, which on a busy machine no fixed pause would cover."""
        for _ in range(100):
            before = screen_text(self.app)
            await self.pilot.pause(0.1)
            with suppress(AssertionError):
                assert screen_text(self.app) == before
                return assert_snapshot(name, before)
        return assert_snapshot(name, screen_text(self.app))


@asynccontextmanager
async def watching(screen, clock, size=(80, 24)):
    async with MonitorApp(screen).run_test(size=size) as pilot:
        yield Operator(pilot, clock)


@pytest.fixture(autouse=True)
def _frames_only_on_demand(monkeypatch):
    monkeypatch.setattr("runner.tui.monitor.screen.FRAME_S", 3600)


def test_each_view_shows_the_known_signal(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    facts = {
        "traces": ["8 s", "▾eyes_closed", "✗ hum 50", "✗ flat", "O2: mains hum at 50 Hz. Add gel"],
        "numbers": ["7679", "7.00"],
        "spectra": ["peak 10.0 Hz", "peak 50.0 Hz", "α"],
        "spectrogram": ["█"],
        "bands": ["alpha 8–13 Hz 20.0", "beta 13–30 Hz 4.0"],
        "chain": ["After 3 lowpass", "2 notch 50", "8 s"],
    }

    async def script(clock):
        async with watching(replay_screen(clock), clock) as operator:
            operator.wait(30)
            for number, (view, wanted) in enumerate(facts.items(), 1):
                await operator.press(str(number), sees=wanted)
                await operator.snapshot(f"monitor-{view}")

    asyncio.run(script(VirtualClock()))


def test_channels_scale_and_place_follow_the_keys_through_any_resize():
    async def script(clock):
        async with watching(replay_screen(clock, channels=("[bold]A", "O2", "Cz")), clock) as operator:
            for view in "654321":
                await operator.press(view)
            await operator.press("g", *"0:30", "enter", "left", "space", sees=["0:25 / 1:00"])
            operator.wait(3)
            await operator.press("o", "t", sees=["paused 0:25", "○ O2", "µV · 4 s"])
            await operator.press("minus", "minus", "minus")
            await operator.until(lambda: re.search("±[125]00 µV", operator.words))
            await operator.press("up", "c", "up", "up", "3", "up", "c", "down", sees=["flat ─╯"])
            for size in ((20, 5), (140, 40)):
                await operator.pilot.resize_terminal(*size)
                await operator.press("1")
            await operator.sees("Spectrogram · [bold]A", "Bands · [bold]A")
            await operator.press("question_mark", sees=["Go to a time"])

    asyncio.run(script(VirtualClock()))


def test_a_chain_is_tuned_switched_heard_and_written_while_it_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    heard = []
    monkeypatch.setattr("runner.display.hardware.speaker.Speaker.follow", lambda _, tones: heard.append(tones))
    spec = ChainSpec(blocks=[{"block": "magnitude", "low": 8, "high": 13}, {"block": "gain", "factor": 3}, "tone"])

    async def script(clock):
        async with watching(replay_screen(clock, spec), clock) as operator:
            scope = operator.monitor.scope
            operator.wait(25)
            await operator.press("up", "plus", sees=["♪ 440 Hz"])
            assert heard[-1] == {"chain": 440}
            assert scope.chain().value == pytest.approx(80, abs=1)
            await operator.press("x", "up", "enter", *"15", "enter", sees=["must be less than"])
            await operator.press("escape", "tab", "enter", *"30", "enter", "down", "down", "x")
            operator.wait(1)
            assert scope.chain().value == pytest.approx(np.hypot(20, 4), abs=0.2) and heard[-1] == {}
            await operator.press("w", "enter", "w", "enter", sees=["name is taken"])
            assert load_yaml_model(Path("chain.yaml"), ChainSpec).blocks == scope.spec.blocks

    asyncio.run(script(VirtualClock()))


def test_recordings_hold_every_raw_sample_through_a_pause_a_filter_and_ctrl_c(tmp_path):
    dataset, clock = Dataset(tmp_path / "sessions"), VirtualClock()
    dataset.save_settings(Settings(calibrations={"sim": RigCalibration(gain=2)}))

    async def script(screen):
        async with watching(screen, clock) as operator:
            operator.wait(2)
            await operator.press("r", "/", "enter", sees=["cannot be a subject's code"])
            await operator.press("escape", "r", "enter", "f", "space")
            operator.wait(4)
            await operator.press("space", "q", "q", "escape", "r", "r", "n", sees=["● REC 07 0:04"])
            raw = screen.scope.source.latest(4 * 256)
            await operator.press("r", "y")
            await operator.until(lambda: screen.takes.saved and not screen.takes.is_saving)
            await operator.press("1")
            await operator.until(lambda: "REC" not in operator.words)
            await operator.press("r", "enter")
            operator.wait(3)
            await operator.pilot.press("ctrl+c")
        return raw

    with open_monitor(Rig(device="sim", channels=("O1",)), dataset, "07", clock=clock) as screen:
        raw = asyncio.run(script(screen))
    first, second = dataset.runs()
    assert first.load().data[:, : raw.shape[1]] == pytest.approx(raw, abs=0.1)
    assert (first.facts.gain, first.facts.simulated, round(second.duration_s)) == (2, True, 3)
    with open_monitor(Rig(device=f"replay:{first.signal_path}"), dataset) as screen:
        assert [screen.scope.source.channels[row] for row in screen.scope.shown] == ["O1"]


@pytest.mark.realtime
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_pulled_cable_is_announced_and_a_closed_terminal_still_saves_the_recording(tmp_path):
    with (
        StandIn(tmp_path / "port") as amplifier,
        Terminal(["monitor", "--device", amplifier.spec, "--subject", "01"], tmp_path) as terminal,
    ):
        terminal.expect("input1")
        terminal.type("r")
        terminal.expect("never a name")
        terminal.type("\r")
        terminal.expect("REC 01 0:01")
        amplifier.unplug()
        terminal.expect("cable")
        terminal.hang_up()
        terminal.process.wait(60)
    (run,) = Dataset(tmp_path / "sessions").runs()
    numbers = sample_numbers(run.load().data[:, :120])
    assert np.array_equal(numbers, numbers[0] + np.arange(120))
