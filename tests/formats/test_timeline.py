import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runner.formats.clocks import Stamps
from runner.formats.timeline import Witnesses, weigh

SAMPLES = np.arange(6000)


def arrivals(kind, samples, rate_hz=250, seed=0):
    """Unix times as programs stamp them, for samples with these true numbers."""
    noise = np.random.default_rng(seed)

    def sent(size, jitter_s):
        return (samples // size + 1) * size / rate_hz + noise.uniform(0, jitter_s, samples.max() + 1)[samples // size]

    times = {
        "exact": lambda: samples / rate_hz,
        "milliseconds": lambda: (samples / rate_hz).round(3),
        "jitter": lambda: samples / rate_hz + noise.uniform(0, 0.003, len(samples)),
        "packets dated back": lambda: sent(12, 0.015) - (11 - samples % 12) / rate_hz,
        "Windows ticks": lambda: np.ceil(samples / rate_hz * 64) / 64,
        "small bursts": lambda: sent(10, 0.01),
        "bursts drained slowly": lambda: sent(17, 0.01) + samples % 17 * 0.15 / rate_hz,
        "long bursts": lambda: sent(120, 0.02) + samples % 120 * 2e-5,
        "whole seconds": lambda: samples // rate_hz,
    }[kind]()
    return 1.7e9 + times


FINE = ["exact", "milliseconds", "jitter", "packets dated back", "Windows ticks", "small bursts"]
CLOCKS = [*FINE, "bursts drained slowly", "long bursts", "whole seconds"]


def without(*stretches):
    return np.delete(SAMPLES, [sample for start, length in stretches for sample in range(start, start + length)])


def weighed(times=None, counter=None, **more):
    clocks = [] if times is None else [Stamps(one) for one in np.atleast_2d(times)]
    counters = [] if counter is None else [counter * 1.0]
    return weigh(Witnesses(len(clocks[0].values if clocks else counter), clocks, counters, **more))


@pytest.mark.parametrize("rate_hz", [128, 250, 512, 1000])
@pytest.mark.parametrize("kind", CLOCKS)
def test_no_clock_invents_a_gap_and_each_gives_the_rate(kind, rate_hz):
    timeline = weighed(arrivals(kind, SAMPLES, rate_hz))
    assert (timeline.missing.sum(), timeline.joints, timeline.warnings) == (0, [], [])
    assert timeline.rate_hz == pytest.approx(rate_hz, rel=0.03 if kind == "whole seconds" else 0.003)


@pytest.mark.parametrize("kind", FINE)
def test_a_clock_alone_shows_short_gaps_and_they_do_not_bend_the_rate(kind):
    timeline = weighed(arrivals(kind, without(*((start, 60) for start in range(600, 5800, 480)))))
    assert np.count_nonzero(timeline.missing) == 11
    assert (timeline.places[-1], timeline.rate_hz) == (pytest.approx(5999, abs=11), pytest.approx(250, rel=0.003))


@pytest.mark.parametrize("kind", CLOCKS)
def test_a_counter_sizes_each_loss_and_the_clock_adds_its_whole_turns(kind):
    samples = without((700, 1), (1500, 200), (3000, 1024), (5000, 7))
    timeline = weighed(arrivals(kind, samples), samples % 256, stated_hz=250)
    assert (timeline.places[-1], timeline.warnings) == (5999, [])
    assert np.mean(timeline.places == samples) > 0.97


@pytest.mark.parametrize("kind", FINE)
def test_a_counter_that_restarts_with_no_time_lost_is_overruled_aloud(kind):
    timeline = weighed(arrivals(kind, SAMPLES), np.where(SAMPLES < 2600, SAMPLES, SAMPLES - 2600) % 256)
    assert (timeline.missing.sum(), timeline.joints) == (0, [])
    assert "counter jumps" in timeline.warnings[0]


@pytest.mark.parametrize("stale", [1, 3, 40, 110])
@pytest.mark.parametrize("last", [45, 150, 240])
@pytest.mark.parametrize("kind", ["exact", "small bursts", "long bursts", None])
def test_rows_of_an_earlier_stream_make_no_gap(kind, stale, last):
    counter = np.concatenate([np.arange(last - stale, last), SAMPLES]) % 256
    times = kind and np.concatenate([np.full(stale, 1.7e9 - 0.09), arrivals(kind, SAMPLES)])
    timeline = weighed(times, counter, stated_hz=250)
    assert (timeline.missing.sum(), timeline.joints) == (0, [])
    assert timeline.first <= stale


@pytest.mark.parametrize("stall_s", [0.2, 1.5, 5])
def test_a_backlog_that_catches_up_is_no_gap(stall_s):
    times = arrivals("jitter", SAMPLES)
    times[2000:] = np.maximum(times[2000:], times[2000] + stall_s + (SAMPLES[2000:] - 2000) * 2e-4)
    timeline = weighed(times)
    assert (timeline.missing.sum(), timeline.rate_hz) == (0, 250)


@pytest.mark.parametrize(("jump_s", "joints", "lost"), [(-7, [3000], 0), (3600, [3000], 0), (8, [], 2000)])
def test_a_known_gap_is_filled_and_an_unknown_or_endless_one_is_a_joint(jump_s, joints, lost):
    timeline = weighed(arrivals("exact", SAMPLES) + jump_s * (SAMPLES >= 3000))
    assert (timeline.joints, timeline.missing.sum(), timeline.rate_hz) == (joints, lost, 250)


@pytest.mark.parametrize("row", [0, 900, 5999])
@pytest.mark.parametrize("stray", [0, np.nan])
def test_one_damaged_stamp_changes_nothing(row, stray):
    times = arrivals("exact", SAMPLES)
    times[row] = stray
    timeline = weighed(times)
    assert (timeline.places[-1], timeline.joints, timeline.rate_hz) == (5999, [], 250)


def test_a_link_that_keeps_its_stated_pace_and_loses_most_packets_is_no_burst():
    samples = SAMPLES[SAMPLES // 12 % 3 == 0]
    assert np.array_equal(weighed(arrivals("exact", samples), stated_hz=250).places, samples)


def test_row_numbers_and_computed_times_do_not_close_a_gap_that_a_real_clock_shows():
    samples = without((3000, 500))
    rows = np.arange(len(samples))
    timeline = weighed([rows / 250, arrivals("jitter", samples)], rows)
    assert timeline.missing.sum() == 500
    assert "two clocks disagree" in timeline.warnings[0] and "counter does not" in timeline.warnings[1]


def test_witnesses_that_disagree_on_the_rate_are_named():
    assert "250.00 Hz and 200.00 Hz" in weighed([SAMPLES / 250, arrivals("jitter", SAMPLES, 200)]).warnings[0]
    assert "--rate 256 is used" in weighed(SAMPLES / 128, given_hz=256).warnings[0]
    assert weighed(SAMPLES / 220, usual_hz=[256]).rate_hz == 220


@pytest.mark.parametrize("numbers", [range(0, 256, 2), np.repeat(range(100), 2), np.repeat([0, *range(101, 201)], 2)])
def test_a_counter_may_count_in_twos_by_packets_or_with_a_hole(numbers):
    samples = without((1000, 6))
    assert np.array_equal(weighed(None, np.array(numbers)[samples % len(numbers)]).places, samples)


@settings(max_examples=40, deadline=None)
@given(st.dictionaries(st.integers(2, 25), st.integers(1, 150), max_size=6), st.sampled_from(FINE), st.integers(0, 9))
def test_with_a_counter_and_any_clock_every_sample_keeps_its_place(losses, kind, seed):
    samples = without(*((200 * start, length) for start, length in losses.items()))
    assert np.array_equal(weighed(arrivals(kind, samples, seed=seed), samples % 256).places, samples)
