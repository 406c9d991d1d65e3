import io
import queue
import subprocess
import sys

import pygame
import pytest

from runner.core.clock import VirtualClock
from runner.display.null import NullDisplay
from runner.display.previewer import Previewer
from runner.storage.journal.entries import OperatorKey
from tests.display.bench import plan_of, trial
from tests.display.served import wait_until
from tests.display.xvfb import xvfb  # noqa: F401
from tests.protocols.writing import TWO, write

PROTOCOL = """
version: 1
parameters: {repeats: 2, duration: 100ms}
conditions:
  ../fast: {show: flicker, frequency: 13, colour: red}
  rest: {show: fixation}
  beep: {show: tone}
steps:
  - operator: Put the electrodes on.
  - instruct: Look at the middle.
    duration: 100ms
  - {trials: [../fast, rest, beep], repeat: $repeats, duration: $duration, gap: 50ms}
  - rest: 1min
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.yaml").write_text(PROTOCOL, encoding="utf-8")
    return "study.yaml"


def test_the_timeline_numbers_and_times_each_step(eegrun, study):
    result = eegrun("preview", study, "--set", "repeats=3", "--set", "duration=10s")
    rows = [line.split(maxsplit=2) for line in result.out.splitlines()[2:]]
    assert result.status == 0
    assert rows[2] == ["3-11", "0:00", "9 trials: stimulus 10 s, gap 0.05 s"]
    assert rows[-2:] == [["12", "1:31", "rest, 60 s"], ["end", "2:31"]]
    assert "--pictures" in result.err


def test_the_seed_fixes_the_order(eegrun):
    orders = [eegrun("preview", "reaction-time", "--seed", seed).out.split("\n", 1)[1] for seed in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]


def test_each_visible_stimulus_is_saved_once_with_no_screen(eegrun, study, tmp_path):
    assert eegrun("preview", study, "--pictures", "out").status == 0
    names = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert names == ["2-instruct.png", "3-.._fast.png", "4-rest.png", "9-rest.png"]
    picture = pygame.image.load(tmp_path / "out" / names[1])
    assert [picture.get_at((960, y))[:3] for y in (269, 270, 809, 810)] == [(0, 0, 0), *[(255, 0, 0)] * 2, (0, 0, 0)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--from", 10], "Choose from 1 to 9"),
        (["--from", 0], "There is no step 0"),
        (["--from", 4, "--to", 3], "lies before"),
        (["--pictures", "study.yaml"], "This is a file"),
        (["--from", 4, "--to", 4, "--display", 5], "There is no screen 5"),
    ],
)
def test_a_wrong_flag_gets_a_clear_message(eegrun, study, monkeypatch, flags, message):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    result = eegrun("preview", study, *flags)
    assert result.status == 2
    assert message in result.err


@pytest.mark.parametrize(("typed", "plays"), [("", False), ("no\n", False), ("\n", True)])
def test_flicker_plays_only_after_the_warning_is_confirmed(eegrun, study, monkeypatch, typed, plays):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    result = eegrun("preview", study, "--from", 3, "--to", 3)
    assert "seizure" in result.err
    assert ("Step 3 of 9" in result.err, result.status) == (plays, 0 if plays else 1)


def test_steps_with_no_flicker_play_unasked_and_write_nothing(eegrun, study, monkeypatch, tmp_path):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    result = eegrun("preview", study, "--from", 4, "--to", 5)
    assert [line for line in result.err.splitlines() if line.startswith(("Step", "Warning"))] == [
        "Step 4 of 9, rest: fixation cross",
        "Step 5 of 9, beep: 1000 Hz tone",
    ]
    assert [path.name for path in tmp_path.iterdir()] == [study]


def test_a_preview_needs_no_decoder_and_repeats_the_step_that_a_pause_cut():
    shown = {"a": [{"show": "bar", "chain": "alpha", "high": 8}, {"show": "cursor"}]}
    steps = [trial(duration_s=None, until="decision", role="test"), trial(duration_s=3, chains=("alpha",), free=True)]
    plan, clock, began, commands = plan_of(shown, *steps), VirtualClock(), [], []
    previewer = Previewer(plan, range(2), print, began.append)
    display = NullDisplay(plan, clock, previewer.hear)
    for tick in range(1000):
        if tick in (150, 170):
            previewer.hear(OperatorKey(t=0, action="pause" if tick == 150 else "confirm"))
        try:
            while command := previewer.inbox.get_nowait():
                commands.append(command)
                display.handle(command)
            break
        except queue.Empty:
            clock.sleep(0.02)
            display.advance()
    assert clock.now_ns() / 1e9 == pytest.approx(3.4 + 3, abs=0.1)
    assert [step.index for step in began] == [0, 1, 1]
    assert max(command.values["alpha"] for command in commands if command.kind == "live") == pytest.approx(8, abs=0.01)
    assert {"answer", "steer"} <= {command.kind for command in commands}


@pytest.mark.realtime
def test_a_preview_plays_in_a_real_window_and_prints_only_its_timeline(xvfb, study, tmp_path):  # noqa: F811
    command = [sys.executable, "-m", "runner", "preview", study, "--screened", "--set", "duration=1min"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, env=xvfb.env, cwd=tmp_path, **pipes) as child:
        try:
            assert any(line.startswith("Step 1") for line in child.stderr)
            xvfb.press("Return")
            wait_until(lambda: xvfb.pixels(300, 200, 1, 1)[0, 0, 0] > 250)
            xvfb.press("q")
            xvfb.press("q")
            out, _ = child.communicate(timeout=30)
        finally:
            child.kill()
    assert child.returncode == 0
    assert "pygame" not in out
    assert xvfb.windows() == []


def test_the_timeline_is_counterbalanced_as_for_the_subject(eegrun, tmp_path):
    steps = "steps: [{trials: [a, b], order: counterbalance, duration: 1}]"
    write(tmp_path, TWO + steps)
    for subject, order in (("01", "a, b"), ("02", "b, a")):
        assert order in eegrun("preview", "p.yaml", "--no-play", "--subject", subject).out
