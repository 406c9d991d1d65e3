"""A speller's keyboard, seen through its pixels."""

import time
from itertools import pairwise

import numpy as np
import pytest

from runner.display.commands import Clear, Open, Play, ShowAnswer
from tests.display.bench import Bench
from tests.display.served import Served
from tests.display.xvfb import xvfb  # noqa: F401
from tests.protocols.writing import plan_of

FRAME_NS = 1e9 / 60


def corner(key):
    """A place on the key that its letter does not cover."""
    return key.position[0] - 0.42 * key.size[0], key.position[1] + 0.42 * key.size[1]


def watch(screen, display, plan, attempt):
    """Play a trial, and give (from, to, the keys that are lit) as often as a row of keys can be read."""
    rows = {}
    for label, (key,) in plan.conditions.items():
        column, row = screen.place(*corner(key))
        rows.setdefault(row, {})[label] = column
    readings = []
    display.send(Play(attempt=attempt, step=0))
    while not display.find("ended", attempt=attempt, phase="main"):
        assert display.process.poll() is None
        for row, columns in rows.items():
            start_ns = time.perf_counter_ns()
            pixels = screen.pixels(top=row, height=1)[0]
            readings.append(
                (start_ns, time.perf_counter_ns(), {key: pixels[x, 0] == 255 for key, x in columns.items()})
            )
        time.sleep(0.001)
    return readings


@pytest.mark.realtime
def test_the_pixels_show_the_code_that_the_decoder_expects_of_each_key(xvfb, tmp_path):  # noqa: F811
    step = "{spell: A, by: code, keyboard: qwerty, cue: 0.1s, longest: 2.1s, feedback: 0.1s}"
    plan = plan_of(tmp_path, f"steps: [{step}]\nscore: cvep")
    codes = plan.score_settings(60).codes
    seen = {key: set() for key in codes}
    with Served(plan, xvfb.env) as display:
        display.send(Open())
        # A busy machine makes the window and the reader miss frames, so go on until most of each code has been seen.
        for attempt in range(40):
            readings = watch(xvfb, display, plan, attempt)
            flips_ns = [t for batch in display.find("frames", attempt=attempt) for t in batch["flips_ns"]]
            for before_ns, flip_ns, next_ns in zip(
                flips_ns[-1:] + flips_ns, flips_ns, [*flips_ns[1:], np.inf], strict=False
            ):
                bit = round((flip_ns - flips_ns[0]) / FRAME_NS)
                is_on_time = abs(flip_ns - flips_ns[0] - bit * FRAME_NS) < 0.2 * FRAME_NS
                if is_on_time and flip_ns - before_ns < 1.2 * FRAME_NS and bit < 126:
                    end_ns = min(flip_ns + 0.5 * FRAME_NS, next_ns)
                    for lit in (lit for start, end, lit in readings if flip_ns < start and end < end_ns):
                        assert lit == {key: codes[key][bit] == "1" for key in lit}
                        for key in lit:
                            seen[key].add(bit)
            if min(map(len, seen.values())) >= 100:
                break
    assert min(map(len, seen.values())) >= 100


@pytest.mark.realtime
def test_each_flashs_marker_lies_within_a_frame_of_its_light(xvfb, tmp_path):  # noqa: F811
    plan = plan_of(tmp_path, "steps: [{spell: A, by: flash, cue: 0.1s, repetitions: 1, feedback: 0.1s}]")
    with Served(plan, xvfb.env) as display:
        display.send(Open())
        for attempt in range(40):
            readings = watch(xvfb, display, plan, attempt)
            marks = display.find("marked", attempt=attempt)
            onsets = {
                key: [
                    (a[0], b[1]) for a, b in pairwise(r for r in readings if key in r[2]) if b[2][key] and not a[2][key]
                ]
                for key in plan.conditions
            }
            # Only a trial in which the window and the reader both kept up can tell.
            is_sharp = all(len(own) == 2 and all(b - a < FRAME_NS for a, b in own) for own in onsets.values())
            if is_sharp and not display.expect("ended", attempt=attempt, phase="main")["dropped"]:
                break
    assert len(marks) == 12
    for key, seen in onsets.items():
        marked_ns = [mark["t"] for mark in marks if key in mark["items"]]
        for (dark_ns, lit_ns), mark_ns in zip(seen, marked_ns, strict=True):
            assert abs(mark_ns - (dark_ns + lit_ns) / 2) < FRAME_NS


def test_the_keyboard_stays_for_a_late_answer_and_goes_in_a_pause(tmp_path):
    plan = plan_of(tmp_path, "steps: [{spell: A, by: code, cue: 0.05s, longest: 0.1s, feedback: 0.05s}]")
    bench = Bench(plan).play_all()
    bench.run(20)
    waiting = bench.pixels()
    assert bench.find("done") and bench.light(*corner(plan.conditions["Q"][0])) > 0.03
    bench.display.handle(ShowAnswer(attempt=0, label="B", typed="B"))
    bench.run(1)
    assert (bench.pixels() != waiting)[:32].any()
    bench.display.handle(Clear())
    bench.run(2)
    assert not bench.pixels().any()


@pytest.mark.parametrize(("text", "has_cue"), [("AB", True), ("free", False)])
def test_the_cue_frames_the_key_that_is_asked_for_but_never_in_free_spelling(tmp_path, text, has_cue):
    plan = plan_of(tmp_path, f"steps: [{{spell: {text}, by: code}}]")
    bench = Bench(plan)
    bench.display.handle(Play(attempt=1, step=0, label="backspace", typed="X"))
    bench.run(2)
    (key,) = plan.conditions["backspace"]
    assert (bench.colour(key.position[0], key.position[1] - key.size[1] / 2 - 0.014)[0] > 200) == has_cue
