import numpy as np
import pytest

from runner.dsp.chain import Chain, ChainSpec

RATE_HZ = 200
TIME_S = np.arange(10 * RATE_HZ) / RATE_HZ
NOISE = np.random.default_rng(0).normal(size=len(TIME_S))


def chain_of(block, rate_hz=RATE_HZ, **settings):
    return Chain(ChainSpec(blocks=[{"block": block, **settings}]), rate_hz)


def sine(frequency_hz, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * frequency_hz * TIME_S)


@pytest.mark.parametrize(
    ("block", "settings", "expected"),
    [
        ("gain", {"factor": -2}, [8, -2, -18, 0, -8]),
        ("offset", {"value": 1}, [-3, 2, 10, 1, 5]),
        ("square", {}, [16, 1, 81, 0, 16]),
        ("root", {}, [0, 1, 3, 0, 2]),
        ("scale", {"high": 8}, [0, 0.125, 1, 0, 0.5]),
        ("average", {"window": 2}, [-4, -1.5, 5, 4.5, 2]),
        ("minimum", {"window": 2}, [-4, -4, 1, 0, 0]),
        ("maximum", {"window": 2}, [-4, 1, 9, 9, 4]),
        ("maximum", {}, [-4, 1, 9, 9, 9]),
        ("counter", {}, [0, 1, 1, 1, 2]),
        ("counter", {"window": 2}, [0, 1, 1, 0, 1]),
        ("threshold", {"above": 0}, [0, 1, 1, 0, 1]),
        ("threshold", {"above": 0, "below": 5, "keep": True}, [0, 1, 0, 0, 4]),
        ("wave", {"frequency": 0.25, "amplitude": 2}, [-4, 3, 9, -2, 4]),
        ("wave", {"frequency": 0.25, "amplitude": 2, "shape": "triangle"}, [-4, 3, 9, -2, 4]),
        ("wave", {"frequency": 0.25, "amplitude": 2, "shape": "square"}, [-2, 3, 7, -2, 6]),
        ("wave", {"frequency": 0.25, "amplitude": 2, "shape": "sawtooth"}, [-4, 2, 7, -1, 4]),
        ("tone", {}, [-4, 1, 9, 0, 4]),
    ],
)
def test_a_block_gives_what_is_worked_out_by_hand(block, settings, expected):
    assert chain_of(block, 1, **settings).process(np.array([-4.0, 1, 9, 0, 4])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("block", "settings", "gains"),
    [
        ("highpass", {"frequency": 10}, {1: 0.01, 10: 0.707, 60: 1}),
        ("lowpass", {"frequency": 10}, {1: 1, 10: 0.707, 60: 0.01}),
        ("bandpass", {"low": 8, "high": 13}, {2: 0.01, 8: 0.707, 10: 1, 13: 0.707}),
        ("notch", {"frequency": 50}, {20: 1, 50: 0}),
    ],
)
def test_a_filter_passes_and_stops_where_it_says(block, settings, gains):
    for frequency_hz, gain in gains.items():
        output = chain_of(block, **settings).process(sine(frequency_hz))
        assert np.sqrt(2) * output[-400:].std() == pytest.approx(gain, abs=0.01)


def test_an_offset_does_not_ring_a_filter():
    assert np.abs(chain_of("highpass", frequency=1).process(np.full(100, 60_000.0))).max() < 1e-6


@pytest.mark.parametrize("rate_hz", [128, 1000])
def test_smoothing_follows_63_percent_of_a_step_in_its_time_at_any_rate(rate_hz):
    output = chain_of("smooth", rate_hz, time="500ms").process(np.r_[0.0, np.ones(rate_hz // 2)])
    assert output[-1] == pytest.approx(1 - 1 / np.e)


def test_double_smoothing_is_holts_recurrence():
    level_weight, slope_weight = (1 - np.exp(-1 / (time_s * RATE_HZ)) for time_s in (0.1, 0.3))
    signal = 5 + TIME_S + NOISE
    level, slope = signal[0], 0.0
    for sample in signal:
        before, level = level, level_weight * sample + (1 - level_weight) * (level + slope)
        slope += slope_weight * (level - before - slope)
    assert chain_of("double_smooth", time=0.1, trend=0.3).process(signal)[-1] == pytest.approx(level)


def test_an_average_forgets_a_huge_artefact_entirely():
    assert chain_of("average", window=1).process(np.r_[1e30, np.full(500, 0.1)])[-1] == pytest.approx(0.1)


def test_magnitude_is_the_amplitude_inside_the_band_and_0_until_its_window_is_full():
    output = chain_of("magnitude", low=8, high=13).process(4200 + sine(10.4, 10) + sine(20, 50))
    assert output[-1] == pytest.approx(10, rel=0.02)
    assert not output[: RATE_HZ - 1].any()


@pytest.mark.parametrize("scale", [1e-3, 1, 1e4])
def test_share_is_the_same_on_any_amplifiers_scale(scale):
    signal = scale * (100 + sine(10, 3) + sine(20, 1) + sine(50, 9))
    assert chain_of("share", low=8, high=13).process(signal)[-1] == pytest.approx(0.9, abs=0.01)


def test_ratio_rises_only_for_its_own_frequency():
    signal = NOISE + sine(13)
    assert chain_of("ratio", frequency=13).process(signal)[-1] > 10
    assert 0.3 < chain_of("ratio", frequency=20).process(signal)[800:].mean() < 2


@pytest.mark.parametrize(("block", "settings"), [("share", {"low": 8, "high": 13}), ("ratio", {"frequency": 13})])
def test_a_flat_line_gives_no_feedback(block, settings):
    assert not chain_of(block, **settings).process(np.full(len(TIME_S), 4200.1)).any()


@pytest.mark.parametrize(("value", "tone_hz"), [(-1, None), (0, None), (0.5, 440), (1, 880), (7, 880)])
def test_a_tone_glides_by_equal_intervals_and_is_silent_at_its_low(value, tone_hz):
    chain = chain_of("tone", frequency=220, up_to=880)
    chain.process(np.array([value]))
    assert chain.tone_hz == pytest.approx(tone_hz)
