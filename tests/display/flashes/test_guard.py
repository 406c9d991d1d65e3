from itertools import pairwise

import pytest

from runner.display.commands import Clear, DisplaySetup, Live, Play
from tests.display.bench import Bench, plan_of, trial

BAR = {"a": {"show": "bar", "chain": "x", "size": (2, 1)}}
BLOCK = {"a": {"show": "text", "text": "█", "size": 0.6}}


def onsets(lights):
    return sum(before < 0.5 <= after for before, after in pairwise([0.0, *lights]))


def drive_bar(bench, frames_per_half):
    lights = []
    for half in range(20):
        bench.display.handle(Live(values={"x": 1.0 - half % 2}))
        lights += bench.run(frames_per_half)
    return lights


def test_feedback_is_blanked_before_its_fourth_flash_and_the_trial_is_cut():
    bench = Bench(plan_of(BAR, trial(duration_s=60.0), trial()), DisplaySetup()).play_all()
    assert onsets(drive_bar(bench, 3)) == 3
    assert [stop.reason for stop in bench.find("display_stopped")] == ["flashes"]
    assert [ended.cut for ended in bench.find("ended")] == [True]
    assert not bench.pixels().any()
    bench.speaker.silence.assert_called()


@pytest.mark.parametrize(("cleared", "frames_per_half"), [(True, 3), (False, 10)])
def test_a_cleared_subject_and_three_flashes_a_second_are_left_alone(cleared, frames_per_half):
    bench = Bench(plan_of(BAR, trial(duration_s=60.0)), DisplaySetup(cleared=cleared)).play_all()
    assert onsets(drive_bar(bench, frames_per_half)) == 10
    assert not bench.find("display_stopped")


def test_a_sine_is_stopped_although_no_two_frames_differ_by_a_tenth():
    sine = {"a": {"show": "flicker", "frequency": 4, "brightness": 0.3}}
    bench = Bench(plan_of(sine, trial(duration_s=5.0)), DisplaySetup()).play_all()
    lights = bench.run(70)
    assert max(abs(after - before) for before, after in pairwise(lights[:30])) < 0.1
    assert bench.find("display_stopped")


def test_a_subject_who_hammers_the_key_cannot_make_slides_flash():
    bench = Bench(plan_of(BLOCK, *[trial(duration_s=None, until="key", gap_s=0.1)] * 20), DisplaySetup()).play_all()
    lights = []
    for _ in range(90):
        bench.press("space")
        lights.append(bench.light())
    assert onsets(lights) == 3
    assert bench.find("display_stopped")
    assert len(bench.find("began", phase="main")) == 3  # what was never shown has no onset


def test_an_operator_who_hammers_pause_and_go_on_cannot_make_a_slide_flash():
    bench, lights = Bench(plan_of(BLOCK, trial(duration_s=60.0)), DisplaySetup(), screens=2), []
    for attempt in range(9):
        bench.display.handle(Play(attempt=attempt, step=0))
        lights += bench.run(3)
        bench.display.handle(Clear())
        lights += bench.run(3)
    assert onsets(lights) == 3
