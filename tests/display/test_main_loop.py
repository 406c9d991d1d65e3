"""The real window on a real X server, seen through its pixels."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from runner.display.commands import Clear, DisplaySetup, EndMain, Open, Play
from runner.display.hardware.screens import list_screens
from tests.display.bench import plan_of, trial
from tests.display.served import Served, wait_until
from tests.display.xvfb import xvfb  # noqa: F401

pytestmark = pytest.mark.realtime

FRAME_NS = 1e9 / 60
PLACES = {"a": -0.45, "b": -0.15, "c": 0.15, "d": 0.45}
CODES = {
    label: {"show": "code", "length": 31, "shift": 7 * index, "position": (x, 0), "size": 0.2}
    for index, (label, x) in enumerate(PLACES.items())
}
# It is lit at every frame but one in ten seconds.
LIT = {"a": {"show": "code", "bits": "1" * 600 + "0"}}


def read_targets_until_done(screen, display, attempt):
    """(from, to, the bit of each target), as often as the screen can be read."""
    readings, columns = [], [screen.place(x, 0)[0] for x in PLACES.values()]
    while not display.find("done", attempt=attempt):
        assert display.process.poll() is None
        start_ns = time.perf_counter_ns()
        row = screen.pixels(top=screen.height // 2, height=1)[0]
        readings.append((start_ns, time.perf_counter_ns(), [str(row[column, 0] // 255) for column in columns]))
        time.sleep(0.001)
    return readings


def test_the_pixels_show_each_targets_code_bit_for_bit_or_the_trial_is_marked(xvfb):  # noqa: F811
    plan = plan_of(CODES, trial("b", 31 / 60, shown=tuple(CODES), gap_s=0.05), trial("b", 2, shown=tuple(CODES)))
    codes = [plan.conditions[label][0].cycle for label in PLACES]
    unseen = set(range(31))
    with Served(plan, xvfb.env) as display:
        display.send(Open())
        assert not display.expect("screen_opened")["screen"]["timing_verified"]
        # On a busy machine trials are spoiled and the reader misses frames, so go on until each bit has been seen.
        for attempt in range(60):
            display.send(Play(attempt=attempt, step=0))
            readings = read_targets_until_done(xvfb, display, attempt)
            if display.expect("ended", attempt=attempt, phase="main")["spoiled"]:
                continue
            flips_ns = [t for batch in display.find("frames", attempt=attempt) for t in batch["flips_ns"]]
            assert np.diff(flips_ns).mean() == pytest.approx(FRAME_NS, rel=0.05)
            for frame, flip_ns in enumerate(flips_ns if len(flips_ns) == 31 else ()):
                for start_ns, end_ns, bits in readings:
                    if flip_ns < start_ns and end_ns < flip_ns + 0.4 * FRAME_NS:
                        assert bits == [code[frame] for code in codes]
                        unseen.discard(frame)
            if not unseen:
                break
        assert not unseen

        display.send(Play(attempt=99, step=1))
        display.expect("began", attempt=99)
        display.process.send_signal(signal.SIGSTOP)
        time.sleep(0.15)
        display.process.send_signal(signal.SIGCONT)
        ended = display.expect("ended", attempt=99)
        assert ended["spoiled"]
        assert ended["dropped"] >= 7


def test_a_session_on_one_screen_runs_with_keys_sent_only_to_the_window(xvfb):  # noqa: F811
    operator = {"kind": "operator", "until": "operator", "text": "Put the electrodes on."}
    with Served(plan_of(LIT, operator, trial(duration_s=None, until="key", keys=("1",))), xvfb.env) as display:
        assert display.expect("screen_found")["screen"]["width"] == 800
        assert xvfb.windows() == []
        display.send(Open(), Play(attempt=0, step=0), Play(attempt=1, step=1))
        display.expect("began")
        assert xvfb.windows() == [(800, 600)]
        xvfb.press("Return")
        display.expect("operator_key", action="confirm")
        display.send(EndMain(attempt=0))
        wait_until(lambda: xvfb.light(-0.24, 0.24) == 1)

        xvfb.press("Escape")
        pressed_ns = time.perf_counter_ns()
        assert display.expect("ended", attempt=1)["cut"]
        assert not xvfb.pixels().any()
        lit_flips_ns = [t for batch in display.find("frames") for t in batch["flips_ns"]]
        assert sum(t > pressed_ns for t in lit_flips_ns) <= 1
        display.expect("operator_key", action="pause")

        display.send(Clear(paused=True, notice="Paused by the operator."))
        wait_until(lambda: xvfb.windows() == [(560, 280)] and xvfb.pixels().any())
        xvfb.press("Return")
        wait_until(lambda: len(display.find("operator_key", action="confirm")) == 2)
        display.send(Play(attempt=2, step=1))
        wait_until(lambda: xvfb.light(-0.24, 0.24) == xvfb.light(0.24, -0.24) == 1)
        assert xvfb.windows() == [(800, 600)]
        xvfb.press("1")
        display.expect("done", attempt=2)
        xvfb.press("q")
        xvfb.press("q")
        display.expect("operator_key", action="abort")
    assert display.process.returncode == 0
    assert xvfb.windows() == []


def test_closing_the_window_cuts_the_trial_and_is_a_fault(xvfb):  # noqa: F811
    with Served(plan_of(LIT, trial(duration_s=None)), xvfb.env, DisplaySetup(windowed=True, cleared=True)) as display:
        display.send(Open(), Play(attempt=0, step=0))
        display.expect("began")
        assert xvfb.windows() == [(560, 420)]
        xvfb.close_window()
        assert "closed" in display.expect("display_fault")["cause"]
        assert display.find("ended", cut=True)
        assert xvfb.windows() == []


@pytest.mark.parametrize(
    ("shown", "setup", "cause"),
    [
        ({"show": "blank"}, DisplaySetup(display=3), "There is no screen 3."),
        ({"show": "image", "file": "gone.png"}, DisplaySetup(), "gone.png: The image is missing."),
        ({"show": "blank"}, DisplaySetup(trigger_port="no-such-port"), "no-such-port: The port of the trigger box"),
    ],
)
def test_what_can_be_known_beforehand_is_the_only_report(shown, setup, cause):
    with Served(plan_of({"a": shown}, trial()), os.environ | {"SDL_VIDEODRIVER": "dummy"}, setup) as display:
        fault = display.expect("display_fault")
    assert display.reports == [fault]
    assert fault["cause"].startswith(cause)
    assert fault["fix"]


def test_screens_are_listed_without_a_window(xvfb, monkeypatch):  # noqa: F811
    assert list_screens() == []
    monkeypatch.setenv("DISPLAY", xvfb.name)
    assert [(screen.index, screen.width, screen.height) for screen in list_screens()] == [(0, 800, 600)]


SYNCED = """
import runner.stimuli, pygame
from runner.display.hardware.panes import SyncedPane
from runner.display.hardware.window import find_screens
find_screens()
try:
    pane = SyncedPane(0, (800, 600), True)
    pane.present([])
except RuntimeError:
    raise SystemExit
for arrangement in (((560, 280), (200, 50), False), ((800, 600), (0, 0), True), None):
    for area in (pygame.Rect(0, 0, 9, 9), pygame.Rect(100, 40, 30, 20)):
        pygame.event.pump()
        pane.surface.fill((255, 0, 0), area)
        pane.present([area])
    # A device that fails once: the next frame makes a new one, and shows the whole picture again.
    pane._texture = type("Lost", (), {"draw": lambda self: exec("raise pygame._sdl2.sdl2.error")})()
    try:
        pane.present([])
    except RuntimeError:
        pane.present([])
    input("shown\\n")
    if arrangement:
        pane.arrange(*arrangement)
pane.close()
"""


def test_the_window_for_real_screens_shows_the_same_pixels_at_each_size_and_after_a_lost_device(xvfb):  # noqa: F811
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([sys.executable, "-c", SYNCED], env=xvfb.env, **pipes) as child:
        for number, (left, top, *size) in enumerate([(0, 0, 800, 600), (200, 50, 560, 280), (0, 0, 800, 600)]):
            if not child.stdout.readline() and number == 0 and child.wait() == 0:
                pytest.skip("Xvfb has no OpenGL here")
            expected = np.zeros((600, 800, 3))
            expected[top : top + 9, left : left + 9, 0] = expected[top + 40 : top + 60, left + 100 : left + 130, 0] = (
                255
            )
            assert xvfb.windows() == [tuple(size)]
            assert np.array_equal(xvfb.pixels(), expected)
            print(file=child.stdin, flush=True)
    assert child.returncode == 0


def test_the_window_takes_the_keyboard_back_for_a_trial_that_waits_for_a_key(xvfb):  # noqa: F811
    plan = plan_of({"a": {"show": "fixation"}}, trial(duration_s=None, until="key", cue_s=0.5))
    with Served(plan, xvfb.env) as display:
        display.send(Open())
        display.expect("screen_opened")
        xvfb.take_focus()
        display.send(Play(attempt=0, step=0))
        display.expect("began", phase="main")
        xvfb.press("f")
        assert display.expect("key", patience_s=5)["key"] == "f"


def test_a_question_is_answered_with_the_mouse_and_corrected_with_a_key(xvfb):  # noqa: F811
    step = {"kind": "ask", "name": "q", "question": {"text": "Well?", "scale": "1..5"}}
    with Served(plan_of({}, step, background="grey"), xvfb.env) as display:
        display.send(Open(), Play(attempt=0, step=0))
        display.expect("began")
        assert tuple(xvfb.pixels()[-1, -1]) == (128, 128, 128)
        xvfb.click(0.4, 0.04)
        display.expect("chosen", number=5)
        xvfb.press("Left")
        display.expect("chosen", number=4)
        xvfb.click(0, -0.36)
        display.expect("replied", number=4)
        display.expect("done")
