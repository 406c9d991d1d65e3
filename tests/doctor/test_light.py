import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from runner.doctor.light import FLASH_S, check_delay, check_frequency
from runner.doctor.pictures import photodiode_plan, screen_plan

RATE_HZ = 1800 / 7
TIME_S = np.arange(round(15 * RATE_HZ)) / RATE_HZ
ONSETS_S = np.cumsum([step.longest_s for step in photodiode_plan(13).steps])[:-2]
ROOM = np.random.default_rng(0).normal(0, 2, len(TIME_S)) + 8 * np.sin(2 * np.pi * 50 * TIME_S)


def flashes(delays_s):
    starts_s = (ONSETS_S + delays_s)[:, np.newaxis]
    return 200.0 * ((starts_s <= TIME_S) & (starts_s + FLASH_S > TIME_S)).any(axis=0)


def delay_of(signal):
    return check_delay(signal + ROOM, RATE_HZ, ONSETS_S * RATE_HZ)


@pytest.mark.parametrize("delay_s", [-0.005, 0.0, 0.0234, 0.09, 0.24])
@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("high_pass_hz", [0.16, 2])
def test_a_known_delay_is_found_within_a_millisecond(delay_s, polarity, high_pass_hz):
    drooping = sosfilt(butter(1, high_pass_hz, "highpass", fs=RATE_HZ, output="sos"), flashes(delay_s))
    check = delay_of(4200 + polarity * drooping)
    assert check.figures["delay_s"] == pytest.approx(delay_s, abs=0.001)
    assert check.verdict == ("warning" if delay_s > 0.1 else "ok")


@pytest.mark.parametrize(
    "signal",
    [0 * TIME_S, 100 * np.sin(2 * np.pi * 10 * TIME_S), flashes(0.35), flashes(np.linspace(0, 0.12, len(ONSETS_S)))],
    ids=["dark", "alpha", "too late", "wandering"],
)
def test_no_delay_is_given_where_none_describes_the_rig(signal):
    check = delay_of(signal)
    assert check.verdict == "unfit" and check.fix
    assert "delay_s" not in check.figures


@pytest.mark.parametrize(("shown_hz", "verdict"), [(13, "ok"), (12.9, "unfit"), (6.5, "unfit")])
def test_the_frequency_really_shown_is_reported(shown_hz, verdict):
    check = check_frequency((100 * np.sin(2 * np.pi * shown_hz * TIME_S) + ROOM)[:1200], RATE_HZ, 13, 60)
    assert (check.verdict, check.figures["frequency_hz"]) == (verdict, pytest.approx(shown_hz, abs=0.01))


@pytest.mark.parametrize(
    ("frequency_hz", "frames_hz", "verdict"), [(13, 60, "ok"), (28, 60, "ok"), (13, 30, "warning")]
)
def test_held_frames_are_no_fault_unless_the_screen_shows_fewer_than_it_says(frequency_hz, frames_hz, verdict):
    light = 100 * np.sin(2 * np.pi * frequency_hz * np.floor(TIME_S[:1200] * frames_hz) / frames_hz)
    assert check_frequency(light, RATE_HZ, frequency_hz, 60).verdict == verdict


def test_darkness_has_no_frequency():
    assert "no steady flicker" in check_frequency(ROOM[:1200], RATE_HZ, 13, 60).summary


def test_the_plain_screen_test_changes_too_slowly_to_be_a_flicker():
    assert max(stimulus.frequency for stimulus in screen_plan().all_stimuli()) < 0.5
