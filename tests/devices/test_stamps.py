import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.acquisition.sample_numbering import SampleNumberer
from runner.core.clock_fit import ClockMap
from runner.core.stream import DeviceInfo
from runner.devices.lsl.senders import stream_for
from runner.devices.lsl.stamps import StampedStream

PERIOD_S = 1 / 256


def play(numbers, stamps_s, piece=8, arrivals_s=None, stream=None):
    """The chunks for samples whose value is their true number. By default each piece arrives 0.1 s after its stamp."""
    stream, chunks = stream or StampedStream(), []
    if arrivals_s is None:
        ends = np.minimum((np.arange(len(numbers)) // piece + 1) * piece, len(numbers)) - 1
        arrivals_s = stamps_s[ends] + 0.1
    for pulled in np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(arrivals_s)) + 1):
        chunks += stream.add(numbers[None, pulled] * 1.0, stamps_s[pulled], arrivals_s[pulled])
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
    before = stream.add(np.zeros((1, 100)), *[np.arange(100) * PERIOD_S] * 2, none_lost)
    after = stream.add(np.zeros((1, 100)), *[np.arange(612, 712) * PERIOD_S] * 2, none_lost)
    assert [chunk.after_break for chunk in before + after] == [False, True]


def recorded(chunks, stream, rate_hz=256):
    """Each sample's position in the journal, and the worst error of a marker in seconds."""
    numberer = SampleNumberer(DeviceInfo(model="", rate_hz=rate_hz, inputs=1, counter_wrap=stream.counter_wrap))
    blocks = [block for chunk in chunks for block in numberer.add([chunk], chunk.time_ns)] + numberer.release()
    clock_map = ClockMap(rate_hz)
    for block in blocks:
        clock_map.add(block.end - 1, block.time_ns, block.starts_segment)
    clock_map.finish()
    errors = [clock_map.position_at(block.values[0, 0] / rate_hz * 1e9) - block.position for block in blocks]
    return np.hstack([np.arange(block.position, block.end) for block in blocks]), np.abs(errors).max() / rate_hz


def muse_lsl(seed, too_many=2, packets=900):
    """True numbers, stamps and arrivals with 1.5% of the packets lost. The stamps are a line fitted to the arrivals."""
    chance = np.random.default_rng(seed)
    is_lost = (chance.random(packets) < 0.01) & (np.arange(packets) > 40)
    is_lost[300:303] = True
    kept = np.flatnonzero(~is_lost)
    arrivals_s = np.maximum.accumulate((12 * kept + 11) * PERIOD_S + 0.001 + chance.exponential(0.012, len(kept)))
    lasts = 12.0 * (kept + too_many * np.cumsum(np.diff(kept, prepend=-1) > 1)) + 11
    slopes_s = (PERIOD_S / 1e-4 + np.cumsum(lasts * arrivals_s)) / (1 / 1e-4 + np.cumsum(lasts**2))
    stamps_s = slopes_s[:, None] * (lasts[:, None] + np.arange(-11, 1))
    return (12 * kept[:, None] + np.arange(12)).ravel(), stamps_s.ravel(), np.repeat(arrivals_s, 12)


@pytest.mark.parametrize("too_many", [2, 0])
@pytest.mark.parametrize("seed", range(2))
def test_muse_lsls_losses_are_counted_as_the_arrivals_allow(seed, too_many):
    numbers, stamps_s, arrivals_s = muse_lsl(seed, too_many)
    stream = stream_for("Muse", "Muse00:55:DA:B0:12:34", 256)
    positions, error_s = recorded(play(numbers, stamps_s, arrivals_s=arrivals_s, stream=stream), stream)
    assert np.array_equal(positions, numbers) and error_s < 0.005


def test_the_jitter_in_a_real_muses_stamps_is_no_loss(test_data):
    stamps_s = np.loadtxt(test_data / "samples/text/muselsl_ssvep.csv", delimiter=",", skiprows=1, usecols=0)
    numbers = np.arange(len(stamps_s))
    arrivals_s = (numbers // 12 * 12 + 11) * PERIOD_S
    chunks = play(numbers, stamps_s, arrivals_s=arrivals_s, stream=stream_for("Muse", "", 256))
    assert np.array_equal(counters(chunks), numbers)


def test_a_jump_in_a_muses_stamps_is_no_loss_if_nothing_arrives_later():
    numbers = np.arange(1200)
    stamps_s, arrivals_s = (numbers + 60 * (numbers >= 600)) * PERIOD_S, (numbers // 12 * 12 + 11) * PERIOD_S
    chunks = play(numbers, stamps_s, arrivals_s=arrivals_s, stream=stream_for("Muse", "", 256))
    assert np.array_equal(counters(chunks), numbers)


def test_any_senders_stamps_are_believed_only_as_far_as_the_arrivals_allow():
    numbers = np.delete(np.arange(3000), range(1200, 1212))
    stamps_s = (numbers + 24 * (numbers > 1200)) * PERIOD_S
    chunks = play(numbers, stamps_s, arrivals_s=(numbers // 12 * 12 + 11) * PERIOD_S)
    assert np.array_equal(counters(chunks), numbers)


def bursts(seed, burst):
    """A Cyton's samples, stamped as they are sent on. A frame of the sender may come in the middle of a burst."""
    chance, pushes = np.random.default_rng(seed), []
    for start in range(0, 7200, burst):
        sent_s, cut = (start + burst - 1) / 250 + chance.uniform(0, 0.017), chance.integers(1, 3 * burst)
        pushes += [(cut, sent_s), (burst - cut, sent_s + 0.017)] if cut < burst else [(burst, sent_s)]
    stamps_s = np.concatenate([sent_s - np.arange(count)[::-1] / 250 for count, sent_s in pushes])
    return np.arange(7200), stamps_s, np.concatenate([[sent_s] * count for count, sent_s in pushes])


@pytest.mark.parametrize("source_id", ["openbcigui", "any other"])
@pytest.mark.parametrize("burst", [120, 30])
@pytest.mark.parametrize("seed", range(3))
def test_bursts_that_are_stamped_as_they_are_sent_are_no_loss(seed, burst, source_id):
    numbers, stamps_s, arrivals_s = bursts(seed, burst)
    stream = stream_for("obci_eeg1", source_id, 250)
    positions, error_s = recorded(play(numbers, stamps_s, arrivals_s=arrivals_s, stream=stream), stream, 250)
    assert np.array_equal(positions, numbers) and error_s < (0.01 if source_id == "openbcigui" else 0.02)
