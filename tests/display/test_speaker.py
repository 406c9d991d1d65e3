"""What would reach the loudspeaker, which SDL's `disk` driver writes to a file."""

import sys
import wave
from contextlib import closing

import numpy as np
import pygame
import pytest

from runner.core.errors import InputError
from runner.display.commands import Clear, Live
from runner.display.hardware.speaker import RATE_HZ, Speaker
from tests.display.bench import Bench, plan_of, trial
from tests.display.served import wait_until

TONE = {"show": "tone", "frequency": 1500, "duration": 0.1, "volume": 0.25, "ear": "right"}
CROSS = {"a": {"show": "fixation"}}


@pytest.fixture
def heard(tmp_path, monkeypatch):
    """Give (left and right, samples), once the output has been silent for a while."""
    if sys.platform == "win32":
        pytest.skip("on Windows, SDL lets nobody read the file that it plays into")
    path = tmp_path / "output.raw"
    monkeypatch.setenv("SDL_AUDIODRIVER", "disk")
    monkeypatch.setenv("SDL_DISKAUDIOFILE", str(path))
    monkeypatch.setenv("SDL_DISKAUDIODELAY", "1")

    def listen(more_s=0.0):
        size = path.stat().st_size
        wait_until(lambda: path.stat().st_size > size + 4 * RATE_HZ * (more_s + 0.3))
        output = path.read_bytes()
        return np.frombuffer(output[: len(output) // 4 * 4], np.int16).reshape(-1, 2).T / 32768

    return listen


def pitch_hz(signal):
    return np.argmax(np.abs(np.fft.rfft(signal))) * RATE_HZ / len(signal)


def test_a_tone_has_its_pitch_length_volume_and_side_and_no_change_tone_covers_it(heard):
    plan = plan_of({"a": TONE}, trial())
    with closing(Speaker(plan)) as speaker:
        speaker.start(plan.conditions["a"], 0)
        speaker.mark_change("rest", 50_000_000)
        left, right = heard()
    assert not left.any()
    assert pitch_hz(right) == pytest.approx(1500, abs=3)
    assert right.max() == pytest.approx(0.25, abs=0.01)
    assert np.ptp(np.flatnonzero(right)) / RATE_HZ == pytest.approx(0.1, abs=0.002)


def test_a_sound_file_of_another_rate_keeps_its_pitch_and_stops_with_its_trial(heard, tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes((20000 * np.sin(2 * np.pi * 440 * np.arange(480_000) / 8000)).astype(np.int16).tobytes())
    plan = plan_of({"a": {"show": "sound", "file": "a"}}, trial(), files={"a": str(tmp_path / "a.wav")})
    with closing(Speaker(plan)) as speaker:
        speaker.start(plan.conditions["a"], 0)
        assert pitch_hz(heard()[0]) == pytest.approx(440, abs=3)
        speaker.stop(1_000_000_000)
        wait_until(lambda: not pygame.mixer.get_busy(), 2)


def test_a_live_tone_follows_its_chain_and_falls_silent(heard):
    with closing(Speaker(plan_of({}))) as speaker:
        for frequency_hz in (300, 523):
            speaker.follow({"alpha": frequency_hz, "broken": float("nan")})
            assert pitch_hz(heard(1)[0, -RATE_HZ // 5 :]) == pytest.approx(frequency_hz, abs=5)
        speaker.follow({})
        wait_until(lambda: not pygame.mixer.get_busy(), 2)


def test_no_audio_device_is_told_with_what_it_means_for_the_protocol(monkeypatch):
    def refuse(*_, **__):
        raise pygame.error("no such device")

    monkeypatch.setattr(pygame.mixer, "init", refuse)
    assert "the subject will hear nothing" in Speaker(plan_of({"a": TONE}, trial())).warnings[0]
    silent = Speaker(plan_of(CROSS, trial()))
    bench = Bench(plan_of(CROSS, trial(duration_s=0.1)), speaker=silent).play_all()
    bench.run(8)
    assert bench.find("done")
    assert not bench.find("screen_found")[0].screen.sound
    assert "no tone will sound" in silent.warnings[0]


def test_a_broken_sound_file_is_named(tmp_path):
    (tmp_path / "beep.wav").write_bytes(b"not a sound")
    with pytest.raises(InputError, match=r"beep\.wav: The sound cannot be read"):
        Speaker(plan_of({"a": {"show": "sound", "file": str(tmp_path / "beep.wav")}}, trial()))
    assert pygame.mixer.get_init() is None


def test_a_tone_marks_the_start_of_each_step_that_wants_one_and_has_no_sound_of_its_own():
    short = {"duration_s": 0.05, "countdown_s": 0.05}
    steps = [trial(**short), trial("b", **short), trial(tone=False, **short), {"kind": "rest", "duration_s": 0.05}]
    bench = Bench(plan_of(CROSS | {"b": TONE}, *steps)).play_all()
    bench.run(30)
    starts = [bench.find("began", attempt=attempt)[0].t for attempt in (0, 3)]
    assert [call.args for call in bench.speaker.mark_change.call_args_list] == [
        ("trial", starts[0]),
        ("rest", starts[1]),
    ]


def test_live_tones_sound_only_during_a_trial_and_a_pause_silences_all():
    bench = Bench(plan_of(CROSS, trial(countdown_s=0.05))).play_all()
    for frequency_hz in (200, 300):
        bench.run(2)
        bench.display.handle(Live(tones_hz={"alpha": frequency_hz}))
    bench.display.handle(Clear(paused=True))
    bench.display.handle(Live(tones_hz={"alpha": 400}))
    bench.speaker.follow.assert_called_once_with({"alpha": 300})
    bench.speaker.silence.assert_called_once()
