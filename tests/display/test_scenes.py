from unittest.mock import Mock

import numpy as np
import pytest

from runner.core.canvas import Moment
from runner.display.commands import Clear, DisplaySetup, Live, ShowAnswer, Steer
from runner.display.drawing.scenes import Scenes
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from tests.display.bench import Bench, plan_of, trial

TARGETS = {
    "a": {"show": "code", "position": "left", "size": 0.3},
    "b": {"show": "code", "position": "right", "size": 0.3, "shift": 20},
}
EDGE = 0.165


def words(step, phase="main", elapsed_s=0.0, texts=None, serves_operator=False, **state):
    plan = plan_of(TARGETS, step, texts=texts or {})
    attempt = ShownAttempt(0, plan.steps[0], plan.stimuli_of(plan.steps[0]))
    vars(attempt).update(state)
    canvas = Mock(size=(1.6, 1.0))
    shown = ShownPhase(attempt, phase, dict(attempt.phases_left)[phase], 60)
    Scenes(plan, serves_operator).draw(canvas, shown, Moment(elapsed_s, held=0.1))
    return [call.args[0] for call in canvas.text.call_args_list]


def test_a_countdown_and_a_rest_show_the_time_left():
    counted = [words(trial(countdown_s=3), "countdown", elapsed_s) for elapsed_s in (0, 0.98, 1, 2.99)]
    assert counted == [["3"], ["3"], ["2"], ["1"]]
    assert words({"kind": "rest", "duration_s": 120}, elapsed_s=30, texts={"rest": "Pauza"}) == ["Pauza", "1:30"]


def test_the_subject_sees_an_operator_step_only_on_a_shared_screen():
    step = {"kind": "operator", "until": "operator", "text": "Do not tell them the hypothesis."}
    assert words(step) == ["One moment, please"]
    assert step["text"] in words(step, serves_operator=True)


@pytest.mark.parametrize("serves_operator", [False, True])
def test_the_subject_sees_a_notice_only_on_a_shared_screen(serves_operator):
    canvas = Mock(size=(1.6, 1.0))
    scenes = Scenes(plan_of({}, texts={"paused": "Pauza"}), serves_operator)
    scenes.draw_notice(canvas, Clear(paused=True, notice="Oz is flat."))
    assert [call.args[0] for call in canvas.text.call_args_list] == ["Pauza", "Oz is flat."][: 1 + serves_operator]


@pytest.mark.parametrize(
    ("state", "said"),
    [
        ({"key": "f", "reaction_s": 0.4121}, ["Correct", "412 ms"]),
        ({"key": "j", "reaction_s": 0.3}, ["Wrong"]),
        ({}, ["Too slow"]),
    ],
)
def test_feedback_judges_the_key(state, said):
    assert words(trial(feedback_s=1, correct_key="f"), "feedback", **state) == said


@pytest.mark.parametrize(
    ("answer", "said"), [("a", ["Correct"]), ("b", ["Wrong"]), ("missed", ["No answer"]), (None, [])]
)
def test_feedback_judges_the_decision(answer, said):
    assert words(trial(feedback_s=1), "feedback", answer=answer) == said


@pytest.mark.parametrize(("state", "said"), [({}, ["Correct"]), ({"key": "f", "reaction_s": 0.3}, ["Wrong"])])
def test_holding_back_is_correct_where_no_key_is_wanted(state, said):
    assert words(trial(feedback_s=1, keys=("f",), correct_key="none"), "feedback", **state) == said


def test_the_cue_frames_the_target_among_still_ones_and_feedback_frames_the_answer():
    bench = Bench(plan_of(TARGETS, trial("b", 0.5, shown=("a", "b"), cue_s=0.5, feedback_s=0.5))).play_all()

    def framed():
        return [any(bench.colour(x + EDGE)) for x in (-0.4, 0.4)]

    bench.run(1)
    first = bench.pixels()
    bench.run(29)
    assert np.array_equal(first, bench.pixels())
    assert framed() == [False, True]
    assert bench.light(-0.4) == bench.light(0.4) > 0
    bench.run(35)
    assert framed() == [False, False]
    bench.display.handle(ShowAnswer(attempt=0, label="a"))
    bench.run(1)
    assert framed() == [True, False]


def test_the_photodiode_patch_follows_the_attended_target_at_full_contrast():
    targets = TARGETS | {"b": TARGETS["b"] | {"brightness": 0.2}}
    plan = plan_of(targets, trial("b", 0.5, shown=("a", "b"), gap_s=1))
    bench = Bench(plan, DisplaySetup(photodiode=True, cleared=True)).play_all()
    pairs = {(bench.run(1) and bench.light(-0.75, 0.45), round(bench.light(0.4), 2)) for _ in range(40)}
    assert pairs == {(0, 0), (1, 0.2)}


@pytest.mark.parametrize("stay", [False, True])
def test_a_cross_stays_through_the_gap_only_if_asked(stay):
    bench = Bench(plan_of({"a": {"show": "fixation", "stay": stay, "size": 0.2}}, trial(duration_s=0.1, gap_s=0.1)))
    assert bench.play_all().run(13) == [1] * 6 + [stay] * 6 + [0]


@pytest.mark.parametrize(("value", "rows"), [(-3, 0), (15, 30), (20, 60), (99, 120), (float("nan"), 0)])
def test_a_bar_fills_with_its_chain(value, rows):
    bench = Bench(plan_of({"a": {"show": "bar", "chain": "alpha", "low": 10, "high": 30}}, trial())).play_all()
    bench.display.handle(Live(values={"alpha": value}))
    bench.run(1)
    assert (bench.pixels()[:, 160, 0] == 255).sum() == rows


def test_a_cursor_steps_stops_at_its_reach_and_is_reset():
    bench = Bench(plan_of({"a": {"show": "cursor", "reach": 2}}, trial(free=True))).play_all()
    bench.run(1)
    places = []
    for label in ("left", "Left", "left", "blink", "right", None):
        bench.display.handle(Steer(label=label))
        bench.run(1)
        places += [step for step in range(-3, 4) if bench.light(step / 10) == 1]
    assert places == [-1, -2, -2, -2, -1, 0]


@pytest.mark.parametrize(("direction", "x", "y"), [("left", -1, 0), ("right", 1, 0), ("up", 0, 1), ("down", 0, -1)])
def test_an_arrows_head_lies_where_it_points(direction, x, y):
    bench = Bench(plan_of({"a": {"show": "arrow", "direction": direction, "size": 1}}, trial())).play_all()
    bench.run(1)
    assert [bench.light(side * 0.15 * x + 0.2 * y, side * 0.15 * y + 0.2 * x) for side in (1, -1)] == [1, 0]


def test_a_checkerboard_swaps_its_checks_and_keeps_its_mean():
    bench = Bench(plan_of({"a": {"show": "code", "bits": "10", "pattern": "checkerboard", "checks": 2}}, trial()))
    bench.play_all()
    corners = [(-0.1, 0.1), (0.1, 0.1), (-0.1, -0.1), (0.1, -0.1)]
    assert [bench.run(1) and [bench.light(*at) for at in corners] for _ in range(2)] == [[1, 0, 0, 1], [0, 1, 1, 0]]


def test_a_fullscreen_flicker_fills_the_screen():
    bench = Bench(plan_of({"a": {"show": "code", "bits": "10", "pattern": "fullscreen"}}, trial())).play_all()
    bench.run(1)
    assert bench.pixels().min() == 255


@pytest.mark.parametrize("size", [0.1, 0.3])
@pytest.mark.parametrize("answer", ["a", "b"])
def test_the_tick_or_cross_leaves_the_letter_whole(answer, size):
    targets = {label: target | {"caption": "W", "size": size} for label, target in TARGETS.items()}
    bench = Bench(plan_of(targets, trial("a", 0.05, shown=("a", "b"), feedback_s=1)), width=960, height=600).play_all()
    bench.run(6)
    before = bench.pixels()
    bench.display.handle(ShowAnswer(attempt=0, label=answer))
    bench.run(1)
    changed, middle, half = (bench.pixels() != before).any(axis=2), {"a": 240, "b": 720}[answer], round(size * 180)
    assert not changed[300 - half : 300 + half, middle - half : middle + half].any()
    corner = round(600 * (size / 2 + 0.02))
    assert changed[300 - corner - 12 : 300 - corner - 2, middle + corner + 2 : middle + corner + 12].any()


@pytest.mark.parametrize(("others_s", "percents"), [((0, 0), [None, 25, 100]), ((4, 2), [40, 50, 80])])
def test_a_rest_shows_the_share_of_the_trials_time_that_is_done(others_s, percents):
    rest = {"kind": "rest", "duration_s": 5}
    plan = plan_of(TARGETS, rest, trial(duration_s=1), rest, trial(duration_s=2, gap_s=1), rest, other_work_s=others_s)
    said = []
    for step in plan.steps[::2]:
        canvas = Mock(size=(1.6, 1.0))
        Scenes(plan).draw(canvas, ShownPhase(ShownAttempt(0, step, {}), "main", 5, 60), Moment())
        said.append([call.args[0] for call in canvas.text.call_args_list][2:])
    assert said == [[f"Done so far: {percent}%"] if percent else [] for percent in percents]
