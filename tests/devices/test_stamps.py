import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.devices.lsl.stamps import StampedStream

PERIOD_S = 1 / 256


def play(numbers, stamps_s, piece=8):
    """The chunks for samples whose value is their true number."""
    stream, chunks = StampedStream(), []
    for start in range(0, len(numbers), piece):
        chunks += stream.add(numbers[None, start : start + piece] * 1.0, stamps_s[start : start + piece])
    chunks += stream.flush()
    assert np.array_equal(np.hstack([chunk.values for chunk in chunks])[0], numbers)
    return chunks


def counters(chunks):
    return np.concatenate([chunk.counters for chunk in chunks])


@given(st.sets(st.integers(60, 900), max_size=12), st.integers(1, 40))
def test_steady_stamps_show_each_lost_sample(lost, piece):
    numbers = np.delete(np.arange(1000), list(lost))
    assert np.array_equal(counters(play(numbers, 500 + numbers * PERIOD_S, piece)), numbers)


@pytest.mark.parametrize("stall_s", [0.01, 0.1, 0.6])
def test_a_sender_that_stalls_and_catches_up_has_lost_nothing(stall_s):
    numbers = np.arange(1000)
    stamps_s = numbers * PERIOD_S
    stamps_s[500:] = np.maximum(stamps_s[500:], stamps_s[500] + stall_s)
    assert np.array_equal(counters(play(numbers, stamps_s)), numbers)


def test_bluetooth_jitter_is_no_loss_and_does_not_reach_the_times():
    numbers = np.arange(2400)
    jitter_s = np.repeat(np.random.default_rng(0).normal(0, 0.004, 200), 12)
    jitter_s[1200:1212] = -0.08
    chunks = play(numbers, numbers * PERIOD_S + jitter_s, piece=12)
    assert np.array_equal(counters(chunks), numbers)
    assert max(abs(chunk.time_ns / 1e9 - chunk.values[0, -1] * PERIOD_S) for chunk in chunks[10:]) < 0.012


@pytest.mark.parametrize("jump_s", [5.0, -1000.0])
def test_a_long_gap_or_a_reset_clock_is_a_break(jump_s):
    numbers = np.arange(1000)
    chunks = play(numbers, numbers * PERIOD_S + jump_s * (numbers >= 501))
    assert [chunk.values[0, 0] for chunk in chunks if chunk.after_break] == [501]


def test_a_gap_that_the_senders_counter_hides_is_a_break():
    stream, none_lost = StampedStream(), np.zeros(100, int)
    before = stream.add(np.zeros((1, 100)), np.arange(100) * PERIOD_S, none_lost)
    after = stream.add(np.zeros((1, 100)), np.arange(612, 712) * PERIOD_S, none_lost)
    assert [chunk.after_break for chunk in before + after] == [False, True]
