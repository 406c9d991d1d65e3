import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runner.acquisition.sample_numbering import SampleNumberer
from runner.core.stream import Chunk, DeviceInfo

RATE_HZ = 1800 / 7


def deliver(arrivals, wrap=256, restart_at=None, asleep_ns=0):
    """Each sample's value is its true number. Returns (true numbers, positions)."""
    numberer = SampleNumberer(DeviceInfo(model="test", rate_hz=256, inputs=1, counter_wrap=wrap))
    blocks = []
    for numbers, time_s in arrivals:
        numbers = np.array(numbers)
        counted = numbers - (restart_at if restart_at and numbers[0] >= restart_at else 0)
        if numbers[0] == restart_at:
            blocks += numberer.break_off(asleep_ns)
        chunk = Chunk(numbers[np.newaxis].astype(float), round(time_s * 1e9), counted % wrap if wrap else None)
        blocks += numberer.add([chunk], chunk.time_ns)
    blocks += numberer.release()
    return np.hstack([b.values[0] for b in blocks]), np.hstack([np.arange(b.position, b.end) for b in blocks])


def on_time(numbers):
    numbers = list(numbers)
    pieces = [numbers[start : start + 4] for start in range(0, len(numbers), 4)]
    return [(piece, piece[-1] / RATE_HZ + 0.002) for piece in pieces]


@settings(max_examples=25)
@given(st.integers(1000, 2000), st.integers(1, 3000), st.sampled_from([64, 256]))
def test_a_gap_of_any_length_is_counted_to_the_sample(start, length, wrap):
    sent = [*range(start), *range(start + length, start + length + 500)]
    numbers, positions = deliver(on_time(sent[:start]) + on_time(sent[start:]), wrap)
    assert numbers.tolist() == positions.tolist() == sent


def test_a_backlog_is_not_taken_for_a_gap():
    stalled = [(range(start, start + 240), 2720 / RATE_HZ + start * 1e-7) for start in (2000, 2240, 2480)]
    numbers, positions = deliver(on_time(range(2000)) + stalled + on_time(range(2720, 3200)))
    assert numbers.tolist() == positions.tolist() == list(range(3200))


def test_when_a_buffer_overflows_its_old_samples_keep_their_time():
    numbers, positions = deliver(
        [*on_time(range(2000)), (range(2000, 2240), 2999 / RATE_HZ), *on_time(range(3000, 3500))]
    )
    assert numbers.tolist() == positions.tolist()


@pytest.mark.parametrize("wrap", [256, None])
def test_an_amplifier_that_restarts_is_placed_by_the_time(wrap):
    numbers, positions = deliver(on_time(range(2000)) + on_time(range(2777, 3500)), wrap, restart_at=2777)
    assert np.abs(numbers - positions).max() <= 1


def test_sleep_that_the_clock_did_not_count_is_a_gap_all_the_same():
    after = [(numbers, time_s - 7) for numbers, time_s in on_time(range(3900, 4500))]
    numbers, positions = deliver(on_time(range(2000)) + after, restart_at=3900, asleep_ns=7 * 10**9)
    assert np.abs(numbers - positions).max() <= 1


def test_a_counter_that_jumps_while_no_time_passes_loses_nothing():
    jumped = [(np.array(numbers) + 200, time_s) for numbers, time_s in on_time(range(2000, 2500))]
    _, positions = deliver(on_time(range(2000)) + jumped)
    assert positions.tolist() == list(range(2500))


@pytest.mark.parametrize("error", [9, 40, 128, 200, 255])
def test_a_corrupt_counter_loses_nothing(error):
    arrivals = on_time(range(2500))
    arrivals[500][0][1] += error
    assert deliver(arrivals)[1].tolist() == list(range(2500))


@pytest.mark.parametrize("wrap", [32, 256])
def test_packets_that_come_twice_are_not_taken_for_a_gap(wrap):
    arrivals = on_time(range(2500))
    for twice in (510, 500):
        arrivals.insert(twice, arrivals[twice])
    assert deliver(arrivals, wrap)[1].tolist() == list(range(2508))


def test_a_radio_link_that_catches_up_slowly_has_lost_nothing():
    stall_s = 2000 / RATE_HZ + 0.8
    slow = [
        (numbers, max(time_s, stall_s + (numbers[0] - 2000) / 512)) for numbers, time_s in on_time(range(2000, 3000))
    ]
    assert deliver(on_time(range(2000)) + slow)[1].tolist() == list(range(3000))


@pytest.mark.parametrize(("burst", "loss"), [(3, 0.01), (120, 0.01), (233, 0.0), (233, 0.01)])
@pytest.mark.parametrize("seed", range(3))
def test_steady_losses_and_long_bursts_neither_move_a_sample_nor_hold_it_back(seed, burst, loss):
    chance = np.random.default_rng(seed)
    sent = np.flatnonzero(chance.random(6000) >= loss)
    numberer, blocks = SampleNumberer(DeviceInfo(model="test", rate_hz=256, inputs=1, counter_wrap=256)), []
    for numbers in np.split(sent, range(burst, len(sent), burst)):
        time_s = numbers[-1] / RATE_HZ + chance.uniform(0.001, 0.012)
        for part in np.array_split(numbers, 2):  # A read may come in the middle of a burst.
            blocks += numberer.add([Chunk(part[None] * 1.0, round(time_s * 1e9), part % 256)], round(time_s * 1e9))
        assert blocks[-1].values[0, -1] == numbers[-1] or numbers[-1] - numbers[-2:][0] > 1
    assert np.array_equal(np.hstack([np.arange(block.position, block.end) for block in blocks]), sent - sent[0])
    assert not any(block.starts_segment for block in blocks)
