from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.display.answer_sheet import CONFIRM_BUTTON, AnswerSheet, Click, answer_boxes
from runner.display.commands import DisplaySetup
from runner.display.drawing.palette import Palette
from runner.display.drawing.question import draw_question
from runner.display.drawing.words import DEFAULT_TEXTS
from runner.protocols.question import Question
from tests.display.bench import Bench, plan_of

CHOICES = {"choices": ["left", "right", "neither"]}


def question(kind="1..7"):
    return Question(text="Well?", **({"scale": kind} if isinstance(kind, str) else kind))


def asking(kind="1..7", **setup):
    step = {"kind": "ask", "name": "q", "question": question(kind)}
    bench = Bench(plan_of({}, step, {"kind": "rest", "duration_s": 1}), DisplaySetup(**setup)).play_all()
    bench.run(2)
    return bench


@pytest.mark.parametrize(
    ("kind", "keys", "chosen"),
    [
        ("1..7", "3 5", 5),
        ("1..7", "3 9 x", 3),
        ("1..7", "3 backspace", None),
        ("1..7", "right", 4),
        ("1..7", "6 right right right", 7),
        ("1..7", "6 down", 5),
        ("1..6", "left", 3),
        ("1..6", "right", 4),
        ("0..10", "1 0", 10),
        ("0..10", "1 0 0", 0),
        ("0..100", "5 7 backspace 8", 58),
        ("0..100", "5 right 7", 7),
        ("10..20", "1", None),
        ("-3..3", "- 2", -2),
        ("-3..3", "- 2 2", 2),
        ("-3..3", "2 [-]", None),
        (CHOICES, "down down", 2),
        (CHOICES, "up", 3),
        (CHOICES, "2 4", 2),
    ],
)
def test_keys_mark_and_correct_an_answer(kind, keys, chosen):
    sheet = AnswerSheet(question(kind))
    for key in [*keys.split(), "return"]:
        sheet.take(key)
    assert (sheet.chosen, sheet.is_confirmed) == (chosen, chosen is not None)


@given(st.integers(-60, 20), st.integers(1, 100), st.data())
def test_every_point_of_a_scale_can_be_typed_and_clicked(low, steps, data):
    asked = question(f"{low}..{low + steps}")
    number = data.draw(st.sampled_from(asked.numbers))
    typed, clicked = AnswerSheet(asked), AnswerSheet(asked)
    for key in str(number):
        typed.take(key)
    clicked.take(Click(answer_boxes(asked, 1.25)[number][0], 1.25))
    assert typed.chosen == clicked.chosen == number


def test_only_the_confirmed_answer_is_reported_and_it_ends_the_step():
    bench = asking()
    bench.press("return", "3")
    bench.run(60)
    assert not bench.find("replied") + bench.find("done") + bench.find("operator_key")
    assert bench.window.has_pointer
    bench.press("5", "return", "6", "return")
    assert [report.number for report in bench.find("chosen")] == [3, 5]
    assert [(report.number, report.by) for report in bench.find("replied")] == [(5, "subject")]
    assert len(bench.find("done")) == 1
    assert not bench.window.has_pointer


def test_a_click_marks_where_the_answer_is_drawn_and_a_drag_onto_the_button_confirms_nothing():
    bench = asking(CHOICES)
    (x, y), (width, _) = answer_boxes(question(CHOICES), 1.6)[3]
    assert bench.colour(x - width / 2 + 0.025, y) != Palette().cue
    bench.press(Click((x, y), 1.6), Click((0.0, 0.45), 1.6), Click(CONFIRM_BUTTON[0], 1.6, is_drag=True))
    assert bench.colour(x - width / 2 + 0.025, y) == Palette().cue
    assert not bench.find("replied")
    bench.press(Click(CONFIRM_BUTTON[0], 1.6))
    assert [report.number for report in bench.find("replied")] == [3]


def test_the_marked_answer_is_shown_back_in_words():
    sheet, canvas = AnswerSheet(question(CHOICES)), Mock(size=(1.6, 1.0))
    sheet.take("2")
    draw_question(canvas, sheet, DEFAULT_TEXTS, Palette())
    assert "Your answer: right" in [call.args[0] for call in canvas.text.call_args_list]


@pytest.mark.parametrize(
    "kind", ["1..2", "0..100", {"choices": ["extremely alert", "very sleepy, and fighting sleep"]}]
)
def test_running_through_the_answers_does_not_flash(kind):
    bench = asking(kind, cleared=False)
    for key in ["1", "2", "backspace"] * 20:
        bench.press(key)
    assert not bench.find("display_stopped")


def test_the_window_takes_the_keyboard_for_a_question_and_then_lets_the_operator_have_it():
    bench = asking()
    bench.window.has_focus = False
    bench.run(60)
    assert not bench.window.has_focus
    assert not bench.find("display_stopped")

    bench = Bench(bench.plan)
    bench.window.has_focus = False
    bench.play_all().run(3)
    assert bench.window.has_focus
