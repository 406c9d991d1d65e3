import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from runner.display.flashes.forecast import first_flashing_step, needs_screening
from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.planning.planner import make_plan
from tests.display.bench import plan_of, trial

BLOCK = {"show": "text", "text": "█████", "size": 0.9}


def flashes(conditions, duration_s, gap_s=0.0, count=24, files=None, **fields):
    labels = list(conditions)
    steps = [trial(labels[index % len(labels)], duration_s, gap_s=gap_s, **fields) for index in range(count)]
    return needs_screening(plan_of(conditions, *steps, files=files or {}))


def pictures(folder, *arrays, size=(2, 1)):
    for number, array in enumerate(arrays):
        Image.fromarray(np.asarray(array, np.uint8)).resize((320, 180), Image.Resampling.NEAREST).save(
            folder / f"{number}.png"
        )
    names = [str(folder / f"{number}.png") for number in range(len(arrays))]
    return {name: {"show": "image", "file": name, "size": size} for name in names}


@pytest.mark.parametrize(("per_s", "expected"), [(15, True), (3.1, True), (3, False), (1, False)])
def test_more_than_three_flashes_a_second_need_the_screening(per_s, expected):
    assert flashes({"a": BLOCK}, 0.5 / per_s, 0.5 / per_s) is expected


@pytest.mark.parametrize(("count", "expected"), [(3, False), (4, True)])
def test_three_quick_flashes_are_allowed_and_a_fourth_is_not(count, expected):
    assert flashes({"a": BLOCK}, 0.033, 0.033, count) is expected


@pytest.mark.parametrize(("brightness", "expected"), [(0.08, False), (0.12, True)])
def test_a_change_counts_from_a_tenth_of_full_luminance(brightness, expected):
    assert flashes({"a": BLOCK | {"brightness": brightness}}, 0.05, 0.05) is expected


def test_single_small_letters_and_words_may_come_at_any_pace():
    assert not flashes({text: {"show": "text", "text": text} for text in ("W", "M", "window")}, 0.05, 0.05)


@pytest.mark.parametrize(("copies", "expected"), [(2, False), (4, True)])
def test_small_areas_add_up_to_three_percent(tmp_path, copies, expected):
    (square,) = pictures(tmp_path, [[255]], size=0.18).values()  # 1% of the screen
    shown = [square | {"position": (0.4 * index - 0.6, 0.1 * index)} for index in range(copies)]
    assert flashes({"a": shown}, 0.05, 0.05) is expected


@pytest.mark.parametrize("checks", [(1, 2), (45, 80), (90, 160)])
def test_pictures_of_equal_mean_luminance_flash_when_they_swap_light_and_dark(tmp_path, checks):
    board = 255 * (np.indices(checks).sum(axis=0) % 2)
    assert flashes(pictures(tmp_path, board, 255 - board), 0.1)
    assert not flashes(pictures(tmp_path, board, 255 - board), 0.5, 0.5)


def test_saturated_red_flashes_even_against_a_blue_of_its_own_luminance(tmp_path):
    assert flashes(pictures(tmp_path, [[(155, 0, 0)]], [[(0, 0, 255)]]), 0.1)
    assert not flashes(pictures(tmp_path, [[(0, 88, 0)]], [[(0, 0, 255)]]), 0.1)


def test_one_picture_shown_again_with_no_gap_is_steady_light():
    assert not flashes({"a": BLOCK}, 0.033)


def test_flashes_are_counted_across_steps_of_any_kind_and_the_step_is_named():
    steps = [trial(duration_s=5.0, gap_s=2.0), *[trial(duration_s=0.1), {"kind": "rest", "duration_s": 0.1}] * 5]
    assert first_flashing_step(plan_of({"a": BLOCK}, *steps)).index == 7


@pytest.mark.parametrize("duration_s", [None, 5.0])
def test_a_trial_that_a_key_ends_is_judged_at_a_quick_persons_pace(duration_s):
    assert flashes({"a": BLOCK}, duration_s, 0.05, until="key")
    assert not flashes({"a": BLOCK}, duration_s, 0.5, until="key")


def test_a_flicker_needs_the_screening_however_dim_and_slow():
    assert flashes({"a": {"show": "flicker", "frequency": 1, "brightness": 0.01}}, 5.0, count=1)


def test_no_shipped_protocol_needs_the_screening_unless_it_has_a_flicker():
    plans = [make_plan(load_protocol(name), seed=0) for name in shipped_paths()]
    steady = [plan for plan in plans if not plan.flickers]
    assert len(steady) > 5
    assert [plan.name for plan in steady if needs_screening(plan)] == []


def test_a_slow_plan_is_judged_without_loading_pygame():
    script = (
        "import sys; from runner.cli.commands.check import command; command(['oddball', 'reaction-time']);"
        "sys.exit('pygame' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
