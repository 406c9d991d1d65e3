"""The order and length of phases, as the null display plays them."""

from itertools import pairwise

import numpy as np
import pytest

from runner.core.clock import VirtualClock
from runner.display.commands import Clear, EndMain, Open, Play, Press
from runner.display.null import NullDisplay
from tests.display.bench import Bench, find, plan_of, trial

FLICKER = {"a": {"show": "flicker", "frequency": 13, "brightness": 0.5}}
FRAME_NS = 1e9 / 60


class Played:
    def __init__(self, *steps, refresh_hz=60):
        self.clock, self.reports = VirtualClock(), []
        self.display = NullDisplay(plan_of(FLICKER, *steps), self.clock, self.reports.append, refresh_hz, cleared=True)
        for number in range(len(steps)):
            self.display.handle(Play(attempt=number, step=number))

    def after(self, seconds, *commands):
        self.clock.sleep(seconds)
        for command in commands:
            self.display.handle(command)
        self.display.advance()
        return self

    def find(self, kind, **fields):
        return find(self.reports, kind, **fields)


def test_the_screen_is_found_at_once_and_opened_on_request():
    played = Played(refresh_hz=144)
    assert [report.kind for report in played.reports] == ["screen_found"]
    assert played.after(0, Open()).find("screen_opened")[0].screen.refresh_hz == 144


def test_each_phase_starts_on_the_flip_that_ends_the_one_before_and_empty_ones_are_skipped():
    played = Played(trial(countdown_s=3, cue_s=1, feedback_s=0.5, gap_s=2), trial()).after(10)
    began, ended = played.find("began"), played.find("ended")
    assert [report.phase for report in began] == ["countdown", "cue", "main", "feedback", "gap", "main"]
    assert [report.frames for report in ended] == [180, 60, 60, 30, 120, 60]
    assert [report.t for report in began[1:]] == [report.t for report in ended[:-1]]
    assert [(report.attempt, report.t) for report in played.find("done")] == [(0, ended[4].t), (1, ended[5].t)]


@pytest.mark.parametrize("gap_s", [0, 0.107])
def test_lengths_that_are_no_whole_frames_never_add_up_to_a_drift(gap_s):
    played = Played(*[trial(duration_s=0.207, gap_s=gap_s)] * 300, refresh_hz=59.94).after(100)
    onsets_s = np.array([report.t for report in played.find("began", phase="main")]) / 1e9
    assert np.abs(onsets_s - onsets_s[0] - np.arange(300) * (0.207 + gap_s)).max() < 1 / 59.94
    if gap_s:
        assert {report.frames for report in played.find("ended", phase="main")} == {12}


def test_the_light_of_every_flip_is_reported_at_least_every_50_ms():
    batches = Played(trial(duration_s=2)).after(3).find("frames")
    flips_ns = np.concatenate([batch.flips_ns for batch in batches])
    expected = 0.5 * (1 + np.sin(2 * np.pi * 13 * (flips_ns - flips_ns[0]) / 1e9)) / 2
    assert len(flips_ns) == 120
    assert np.concatenate([batch.light for batch in batches]) == pytest.approx(expected, abs=1e-4)
    assert max(later.t - earlier.t for earlier, later in pairwise(batches)) <= 50_000_001


def test_nothing_is_reported_ahead_of_the_clock_and_nothing_behind_it():
    played = Played(trial()).after(0.52)
    assert 0 <= played.clock.now_ns() - max(report.t for report in played.reports) < FRAME_NS


def test_an_operator_step_waits_until_it_is_ended():
    played = Played({"kind": "operator", "until": "operator"}, trial()).after(100)
    assert played.find("ended") == []
    assert played.after(0, EndMain(attempt=0)).after(0.02).find("began", attempt=1)


def test_a_trial_that_ends_early_still_gets_its_whole_gap():
    played = Played(trial(duration_s=5, gap_s=1)).after(1.005, EndMain(attempt=0)).after(5, EndMain(attempt=0))
    assert [(report.frames, report.cut) for report in played.find("ended")] == [(60, False), (60, False)]


def test_an_end_that_comes_before_the_main_phase_leaves_it_one_frame():
    played = Played(trial(cue_s=1), trial()).after(0.5, EndMain(attempt=0), EndMain(attempt=1)).after(2)
    assert [report.frames for report in played.find("ended")] == [60, 1, 1]


def test_clear_cuts_the_attempt_and_drops_the_queue():
    played = Played(trial(gap_s=1), trial()).after(0.5, Clear(paused=True)).after(5)
    (ended,) = played.find("ended")
    assert ended.cut
    assert ended.t - 0.5e9 <= FRAME_NS + 1
    assert played.find("done") == []
    assert played.after(0, Play(attempt=2, step=0)).after(3).find("done")[0].attempt == 2


def test_closing_cuts_the_attempt():
    played = Played(trial()).after(0.5)
    played.display.close()
    assert [(report.t, report.cut) for report in played.find("ended")] == [(500_000_000, True)]


def test_the_first_listed_key_after_the_onset_ends_a_trial_that_waits_for_one():
    played = Played(trial(duration_s=None, until="key", keys=("f", "j"), countdown_s=1, gap_s=1))
    played.after(0.5, Press(key="f")).after(1, Press(key="x")).after(1.005, Press(key="j"), Press(key="f")).after(3)
    assert [(report.key, report.t) for report in played.find("key")] == [("j", 2_505_000_000)]
    assert 0 < played.find("ended", phase="main")[0].t - 2_505_000_000 <= FRAME_NS


def test_a_key_in_the_gap_counts_and_shortens_nothing():
    played = Played(trial(keys=("space",), gap_s=1), trial()).after(1.5, Press(key="space")).after(1, Press(key="a"))
    assert [report.attempt for report in played.find("key")] == [0]
    assert played.find("ended", phase="gap")[0].frames == 60


def test_the_null_display_reports_what_the_real_one_does():
    steps = [{"kind": "rest", "duration_s": 0.31}, trial(duration_s=0.5, cue_s=0.2, gap_s=0.13)]
    real = Bench(plan_of(FLICKER, *steps)).play_all()
    real.run(100)

    def told(reports):
        origin_ns = find(reports, "began")[0].t
        return [
            (round((report.t - origin_ns) / 1e5), report.model_dump(exclude={"t", "flips_ns"}))
            for report in reports
            if not report.kind.startswith("screen")
        ]

    assert told(real.reports) == told(Played(*steps).after(2).reports)
