"""The keyboard's focus, and a graphics device that is lost."""

from types import SimpleNamespace

import pytest

from runner.display.commands import Clear, Play
from runner.display.hardware import panes
from tests.display.bench import Bench, plan_of, trial

CROSS = {"a": {"show": "fixation"}}


def unfocused(*steps, grants=True):
    bench = Bench(plan_of(CROSS, *steps), screens=2)
    bench.window.has_focus, bench.window.grants_focus = False, grants
    return bench.play_all()


def test_the_focus_is_taken_before_a_trial_that_waits_for_keys():
    bench = unfocused(trial(duration_s=0.2, keys=("f",)))
    bench.run(20)
    assert bench.window.has_focus
    assert [ended.spoiled for ended in bench.find("ended")] == [False]


def test_the_operator_keeps_the_focus_while_no_key_is_asked_for():
    bench = unfocused(trial())
    bench.run(40)
    assert not bench.window.has_focus
    assert not bench.find("display_stopped")


def test_a_trial_that_lacked_the_focus_for_a_moment_is_spoiled():
    bench = unfocused(trial(duration_s=0.5, keys=("f",)))
    bench.run(10)
    bench.window.has_focus = False
    bench.run(30)
    assert bench.window.has_focus
    assert [(ended.spoiled, "focus" in ended.reason) for ended in bench.find("ended")] == [(True, True)]


def test_a_trial_that_cannot_get_the_focus_stops_and_enter_in_the_window_goes_on():
    bench = unfocused(trial(duration_s=None, until="key"), grants=False)
    bench.run(40)
    assert [stop.reason for stop in bench.find("display_stopped")] == ["keyboard"]
    assert not bench.pixels().any()
    bench.display.handle(Clear(paused=True))
    bench.window.has_focus = True
    bench.press("return")
    bench.display.handle(Play(attempt=1, step=0))
    bench.run(2)
    bench.press("return")
    assert bench.actions() == ["resume"]
    assert [key.key for key in bench.find("key")] == ["return"]


def test_an_instruction_goes_on_without_the_focus_as_the_operator_can_confirm_it():
    bench = unfocused({"kind": "instruct", "text": "Ready?", "until": "key"}, grants=False)
    bench.run(40)
    assert not bench.find("display_stopped")


def test_a_lost_graphics_device_cuts_the_trial_and_tells_the_engine_once():
    bench = Bench(plan_of(CROSS, trial())).play_all()
    bench.run(5)
    bench.window.is_lost = True
    bench.run(5)
    assert [stop.reason for stop in bench.find("display_stopped")] == ["graphics"]
    assert [ended.cut for ended in bench.find("ended")] == [True]


@pytest.mark.parametrize(("chosen", "expected"), [("", [1, -1]), ("opengl", [-1])])
def test_direct3d_11_is_tried_first_unless_the_user_has_chosen(monkeypatch, chosen, expected):
    names = ("direct3d", "direct3d11", "opengl")
    monkeypatch.setattr(panes, "get_drivers", lambda: [SimpleNamespace(name=name) for name in names])
    monkeypatch.setenv("SDL_RENDER_DRIVER", chosen)
    assert panes.drivers_to_try() == expected
