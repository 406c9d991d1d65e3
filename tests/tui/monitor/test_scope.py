import numpy as np
import pytest

from runner.core.clock import VirtualClock
from runner.core.recording import Event, Recording
from runner.dsp.chain import Chain, ChainSpec
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.monitor.sources import ReplaySource
from runner.tui.monitor.tuning import nudged

DATA = np.random.default_rng(0).normal(0, 5, (3, 6000))
EVENTS = (Event(10, 5, "a"), Event(30, 5, "b"))
SPEC = ChainSpec(channel="o2", blocks=[{"block": "highpass", "frequency": 1}, "counter", "tone"])


def replay(clock=None, rate_hz=100):
    recording = Recording(DATA, rate_hz, ("O1", "O2", "aux"), EVENTS, ("EEG", "EEG", "MISC"))
    return ReplaySource(recording, clock or VirtualClock())


def test_the_chain_gets_every_sample_once_whatever_the_frame_times():
    clock = VirtualClock()
    scope = Oscilloscope(replay(clock), spec=SPEC)
    for seconds in (0, 0.003, 0.07, 1.9, 0, 11, 25, 0.5):
        clock.sleep(seconds)
        scope.advance()
        scope.chain()
    expected = Chain(SPEC, 100).process(DATA[1, : scope.source.end])
    assert np.array_equal(scope.signal([1], 30)[0], expected[-3000:])


def test_after_a_seek_back_nothing_of_the_future_shows():
    scope = Oscilloscope(replay(), spec=SPEC)
    for time_s in (50, 5):
        scope.source.seek(time_s)
        scope.advance()
        shown = scope.signal([0, 1], 8)
    assert np.array_equal(shown[0], Chain(SPEC, 100).process(DATA[0, :500]))


def test_tuning_reaches_every_channel_and_a_pause_silences_the_tone():
    scope = Oscilloscope(replay(), spec=SPEC)
    scope.source.seek(20)
    assert scope.signal([0, 1], 1).all() and scope.tone_hz == 440
    scope.source.toggle_pause()
    assert scope.tone_hz is None
    scope.tune(1, level=1000)
    assert not scope.signal([0, 1], 1).any()


def test_a_replay_pauses_at_its_end_and_then_starts_again():
    clock = VirtualClock()
    source = replay(clock)
    source.advance()
    clock.sleep(100)
    source.advance()
    assert (source.paused, source.end) == (True, 6000)
    source.toggle_pause()
    assert (source.paused, source.end) == (False, 0)


def test_going_from_event_to_event_keeps_the_marker_in_view():
    source, seen = replay(), []
    for direction in (1, 1, 1, -1, -1):
        source.seek_event(direction)
        seen += [label for _, label in source.markers(8)] or ["start"]
    assert seen == ["a", "b", "b", "a", "start"]


@pytest.mark.parametrize("rate_hz", [1, 20, 100])
def test_the_default_chain_suits_any_rate_and_unused_inputs_start_hidden(rate_hz):
    scope = Oscilloscope(replay(rate_hz=rate_hz))
    assert scope.spec.faults(rate_hz) == [] and scope.shown == {0, 1}


@pytest.mark.parametrize(
    ("value", "larger"), [(13, 14), (0.5, 0.6), (2.9, 3), (3, 4), (0, 0.01), (-3, -2.9), (440, 540)]
)
def test_a_step_up_and_a_step_down_undo_each_other(value, larger):
    low, high = ChainSpec(blocks=[{"block": "gain", "factor": factor} for factor in (value, larger)]).blocks
    assert (nudged(low, "factor", 1), nudged(high, "factor", -1)) == (larger, value)
