"""What reaches the glass, and what is reported of it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.display.commands import Alert, Clear, DisplaySetup, Play
from runner.dsp.codes import m_sequence
from tests.display.bench import Bench, plan_of, trial

SINE = {"a": {"show": "flicker", "frequency": 13}}


def seen_at_each_refresh(bench, frames, refresh_hz=60):
    """From the first flip on, counting the refreshes at which an old frame stayed."""
    lights = bench.run(frames)
    numbers = np.round(np.array(bench.window.flips_ns[-frames:]) * refresh_hz / 1e9).astype(int)
    return np.repeat(lights[:-1], np.diff(numbers))


@pytest.mark.parametrize("synced", [True, False])
@pytest.mark.parametrize("refresh_hz", [59.94, 144])
def test_the_luminance_is_a_sine_of_time_and_the_gap_is_black(refresh_hz, synced):
    bench = Bench(plan_of(SINE, trial(gap_s=1)), refresh_hz=refresh_hz, timing_verified=synced).play_all()
    frames = round(refresh_hz)
    expected = (1 + np.sin(2 * np.pi * 13 * np.arange(frames) / refresh_hz)) / 2
    assert bench.run(frames) == pytest.approx(expected, abs=0.005)
    bench.run(1)
    assert not bench.pixels().any()


def test_brightness_is_a_share_of_the_light_and_not_of_the_pixel_value():
    bench = Bench(plan_of({"a": {"show": "code", "bits": "10", "brightness": "20%", "colour": "red"}}, trial()))
    bench.play_all().run(1)
    assert bench.colour() == (123, 0, 0)


def test_a_late_frame_costs_a_sine_no_phase_and_does_not_spoil_it():
    bench = Bench(plan_of(SINE, trial())).play_all()
    bench.window.stalls_s = [0] * 10 + [0.04]
    seen = seen_at_each_refresh(bench, 70)
    assert seen[13:60] == pytest.approx((1 + np.sin(2 * np.pi * 13 * np.arange(13, 60) / 60)) / 2, abs=0.005)
    (ended,) = bench.find("ended")
    assert (ended.frames, ended.dropped, ended.spoiled) == (58, 2, False)


def test_a_sine_that_loses_over_a_tenth_of_its_frames_is_spoiled():
    bench = Bench(plan_of(SINE, trial())).play_all()
    bench.window.stalls_s = [0] * 10 + [0.12]
    bench.run(70)
    assert bench.find("ended")[0].spoiled


@pytest.mark.parametrize(("shown", "spoiled"), [("fixation", True), ("tone", False)])
def test_a_still_picture_is_spoiled_by_staying_too_long(shown, spoiled):
    bench = Bench(plan_of({"a": {"show": shown}}, trial(duration_s=0.1, gap_s=1))).play_all()
    bench.window.stalls_s = [0, 0, 0.3]
    bench.run(10)
    assert bench.find("ended")[0].spoiled == spoiled


@given(st.sampled_from([1, 6]), st.dictionaries(st.integers(1, 40), st.sampled_from([0.02, 0.04, 0.1]), max_size=2))
def test_a_trial_is_spoiled_exactly_when_the_glass_strayed_from_the_code(frames_per_bit, stalls_s):
    code = {"a": {"show": "code", "length": 15, "bit_rate": 60 / frames_per_bit}}
    bench = Bench(plan_of(code, trial()), width=32, height=20).play_all()
    bench.window.stalls_s = [stalls_s.get(frame, 0) for frame in range(41)]
    seen = seen_at_each_refresh(bench, 62)[:60]
    expected = [int(bit) for bit in m_sequence(15) * 4 for _ in range(frames_per_bit)][:60]
    assert bench.find("ended")[0].spoiled == (list(seen) != expected)


def test_a_late_onset_is_reported_when_it_came_and_the_code_starts_there():
    bench = Bench(plan_of({"a": {"show": "code", "bits": "110100"}}, trial(duration_s=0.1, gap_s=1))).play_all()
    bench.window.stalls_s = [0.1]
    assert bench.run(7) == [1, 1, 0, 1, 0, 0, 0]
    assert bench.find("began")[0].t == bench.window.flips_ns[-7]
    assert (bench.find("ended")[0].dropped, bench.find("ended")[0].spoiled) == (0, False)


def test_a_vsync_that_is_lost_spoils_the_trial_and_does_not_hurry_it():
    bench = Bench(plan_of(SINE, trial(gap_s=0.6), trial(gap_s=0.1))).play_all()
    bench.run(10)
    blocking, bench.window.present = bench.window.present, lambda areas: bench.clock.sleep(0.001)
    bench.run(40)
    bench.window.present = blocking
    bench.run(120)
    ended = bench.find("ended", phase="main")
    assert [report.spoiled for report in ended] == [True, False]
    assert ended[0].t - bench.find("began")[0].t == pytest.approx(1e9, abs=5e7)


def test_a_screen_that_turns_out_too_slow_is_refused_on_opening():
    with pytest.raises(InputError, match="cannot be shown on a 24 Hz screen"):
        Bench(plan_of(SINE, trial()), refresh_hz=24)


@pytest.mark.parametrize("screens", [1, 2])
def test_escape_blanks_the_next_frame_and_nothing_plays_until_the_engine_knows(screens):
    bench = Bench(plan_of(SINE, trial(), trial()), screens=screens).play_all()
    bench.run(2)
    bench.press("escape")
    assert not bench.pixels().any()
    assert bench.actions() == ["pause"]
    assert bench.find("ended")[0].cut
    bench.display.handle(Play(attempt=2, step=0))
    assert not any(bench.run(60))
    bench.display.handle(Clear(paused=True))
    bench.display.handle(Play(attempt=3, step=0))
    bench.run(2)
    assert [report.attempt for report in bench.find("began")] == [0, 3]


def test_escape_is_never_taken_for_the_subjects_key():
    bench = Bench(plan_of(SINE, trial(until="key"))).play_all()
    bench.run(2)
    bench.press("escape")
    assert (bench.actions(), bench.find("key")) == (["pause"], [])


def test_a_second_escape_during_a_pause_does_not_block_the_next_step():
    bench = Bench(plan_of(SINE, trial()))
    bench.display.handle(Clear(paused=True))
    bench.press("escape")
    bench.play_all().run(40)
    assert bench.find("began")


def test_closing_blanks_the_screen_and_cuts_the_trial():
    bench = Bench(plan_of(SINE, trial())).play_all()
    bench.run(2)
    bench.display.close()
    assert not bench.pixels().any()
    assert bench.find("ended")[0].cut


def test_a_pause_on_one_screen_blanks_then_gives_the_desktop_back_until_the_next_step():
    bench = Bench(plan_of(SINE, trial())).play_all()
    bench.run(2)
    bench.display.handle(Clear(paused=True, notice="Plug the amplifier in."))
    bench.run(1)
    assert (bench.window.is_small, bench.pixels().any()) == (False, False)
    bench.run(1)
    assert (bench.window.is_small, bench.pixels().any()) == (True, True)
    bench.display.handle(Play(attempt=1, step=0))
    assert not any(bench.run(25))
    assert not bench.window.is_small
    assert any(bench.run(10))


@pytest.mark.parametrize(("screens", "windowed"), [(2, False), (1, True)])
def test_a_window_that_hides_no_terminal_keeps_its_size_in_a_pause(screens, windowed):
    bench = Bench(plan_of(SINE, trial()), DisplaySetup(windowed=windowed), screens=screens)
    bench.display.handle(Clear(paused=True))
    bench.run(3)
    assert (bench.window.is_small, bench.pixels().any()) == (False, True)


def test_a_key_is_timed_more_finely_than_a_frame():
    bench = Bench(plan_of({"a": {"show": "fixation"}}, trial(until="key"))).play_all()
    bench.run(3)
    pressed_ns = bench.clock.now_ns() + 3_300_000
    bench.window.take_keys = lambda: ["f"] * (bench.clock.now_ns() >= pressed_ns)
    bench.run(2)
    assert 0 <= bench.find("key")[0].t - pressed_ns <= 1_000_000


def test_a_trials_pictures_are_made_before_its_onset():
    bench = Bench(plan_of({"a": {"show": "text", "text": "word"}}, trial(countdown_s=0.1))).play_all()
    bench.run(3)
    made = bench.sprites.text.cache_info().misses
    bench.run(10)
    assert bench.find("began", phase="main")
    assert bench.sprites.text.cache_info().misses == made


@pytest.mark.parametrize("screens", [1, 2])
def test_an_alarm_shows_for_a_while_only_where_the_window_hides_the_terminal(screens):
    bench = Bench(plan_of({"a": {"show": "blank"}}, trial(duration_s=20)), screens=screens).play_all()
    bench.display.handle(Alert(text="Oz: flat."))
    bench.run(3)
    assert bench.pixels().any() == (screens == 1)
    bench.run(13 * 60)
    assert not bench.pixels().any()
