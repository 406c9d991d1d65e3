"""No flash without screening, through a whole run."""

import math
from dataclasses import replace
from datetime import datetime

import pytest

from runner.cli.commands import check
from runner.core.errors import InputError
from runner.session.running.run import Run
from runner.session.screening import must_be_asked
from runner.storage.subjects import Screening, Subject
from tests.session.driving import fates, finish, record, request_for, run_until, stepped, write_protocol

YES = Screening(at=datetime.now().astimezone(), consent=True, answers={"seizure": True})


def strobe_text(folder):
    steps = "[{trials: [block], repeat: 20, duration: 33ms, gap: 33ms, tone: false}]"
    return write_protocol(folder, steps, '{block: {show: text, text: "█████", size: 0.9}}')


def strobe_bar(folder):
    chains = "chains: {wave: {blocks: [{block: gain, factor: 0}, {block: wave, frequency: 10, shape: square}]}}"
    conditions = "{level: {show: bar, chain: wave, size: [2, 1], colour: red}}"
    return write_protocol(folder, "[{trials: [level], duration: 3s}]", conditions, chains)


def uncleared(folder, protocol, *screenings):
    return replace(request_for(folder, protocol), subject=Subject(code="01", screenings=screenings))


def test_check_says_that_a_strobe_needs_the_screening_and_where(tmp_path, capsys):
    check.command([str(strobe_text(tmp_path))])
    said = capsys.readouterr().out
    assert "screen the subject" in said
    assert "By step 4 (block)" in said


@pytest.mark.parametrize("screenings", [(), (YES,)])
def test_a_strobe_that_the_plan_shows_is_refused_before_anything_is_written(tmp_path, screenings):
    request = uncleared(tmp_path, strobe_text(tmp_path), *screenings)
    assert must_be_asked(request) == (not screenings)
    with pytest.raises(InputError, match="more than three times"):
        Run(replace(request, speed=math.inf)).open(threaded=False)
    assert not request.dataset.root.exists()


@pytest.mark.parametrize("screenings", [(), (YES,)])
def test_headless_never_goes_on_after_the_guard_has_stopped_a_bar(tmp_path, screenings):
    run = stepped(uncleared(tmp_path, strobe_bar(tmp_path), *screenings), unattended=True)
    end = finish(run)
    assert sum("about to flash" in line for line in run.log) == 1
    assert end.ending == "interrupted"
    assert "about to flash" in end.error.cause
    assert fates(end.run) == [("level", "cut")]


def test_an_operator_gets_a_pause_and_is_guarded_again_after_going_on(tmp_path):
    run = stepped(uncleared(tmp_path, strobe_bar(tmp_path), YES))
    for _ in range(2):
        view = run_until(run, lambda view: view.stage == "paused")
        assert [alarm.source for alarm in view.alarms] == ["flashes"]
        run.act("confirm")
    assert fates(run.close().run) == [("level", "cut")] * 2


def test_a_cleared_subject_sees_the_bar(tmp_path):
    assert fates(record(request_for(tmp_path, strobe_bar(tmp_path)))) == [("level", "ok")]
