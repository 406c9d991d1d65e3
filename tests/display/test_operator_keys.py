import pytest

from runner.display.commands import Clear, DisplaySetup
from tests.display.bench import Bench, plan_of, trial

CURSOR = {"a": {"show": "cursor"}}
OPERATOR = {"kind": "operator", "until": "operator", "text": "Put the electrodes on."}


def actions(step, *keys, setup=None, screens=1):
    bench = Bench(plan_of(CURSOR, step), setup, screens=screens).play_all()
    bench.run(2)
    bench.press(*keys)
    return bench.actions()


def test_enter_confirms_an_operator_step_only_where_the_window_serves_the_operator():
    assert actions(OPERATOR, "return") == ["confirm"]
    assert actions(OPERATOR, "return", "q", "q", screens=2) == []
    assert actions(OPERATOR, "return", screens=2, setup=DisplaySetup(serves_operator=True)) == ["confirm"]


def test_stray_keys_do_nothing_to_a_trial():
    assert actions(trial(), "return", "r", "backspace", "space", "q") == []


def test_a_free_trial_can_be_reset_and_finished():
    assert actions(trial(free=True), "backspace", "return") == ["reset", "confirm"]


@pytest.mark.parametrize("notice", [Clear(paused=True), Clear(notice="The calibration is poor.")])
def test_a_notice_takes_enter_and_r(notice):
    bench = Bench(plan_of(CURSOR, trial()))
    bench.display.handle(notice)
    bench.press("c", "r", "return")
    assert bench.actions() == ["recalibrate", "recalibrate", "confirm"]


def test_only_q_twice_in_a_row_and_in_quick_succession_aborts():
    assert actions(OPERATOR, "q", "q") == ["abort"]
    assert actions(OPERATOR, "q", "w", "q") == []
    bench = Bench(plan_of(CURSOR, OPERATOR)).play_all()
    bench.press("q")
    bench.run(200)
    bench.press("q")
    assert bench.actions() == []


@pytest.mark.parametrize("keys", [("q", "p"), ()])
def test_a_subject_who_hammers_q_as_their_answer_never_aborts(keys):
    assert actions(trial(until="key", keys=keys, gap_s=1), "q", "q", "q", "q") == []
