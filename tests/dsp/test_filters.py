import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.dsp.filters import CausalFilter, band_pass, bridge_gaps, butter_sos, notch_sos, resample


def sine(hz, rate_hz=256, seconds=4):
    return np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)[np.newaxis]


def test_a_band_pass_keeps_its_band_with_no_delay():
    filtered = band_pass(sine(12) + sine(50) + 1e4, 256, 6, 25)
    assert filtered[:, 256:-256] == pytest.approx(sine(12)[:, 256:-256], abs=0.01)


def test_an_edge_above_half_the_rate_is_left_open():
    assert band_pass(sine(20, 64), 64, 2, 45)[:, 64:-64] == pytest.approx(sine(20, 64)[:, 64:-64], abs=0.02)
    assert CausalFilter(notch_sos(100, 60))(sine(20)) == pytest.approx(sine(20))


def test_a_notch_removes_hum():
    assert np.abs(CausalFilter(notch_sos(256, 50))(sine(50))[:, 512:]).max() < 0.01


@given(st.lists(st.integers(0, 300)))
def test_a_causal_filter_gives_the_same_however_the_stream_is_cut(cuts):
    data, sos = np.random.default_rng(0).normal(size=(2, 300)), butter_sos(256, 2, 45)
    in_pieces = CausalFilter(sos)
    pieces = [in_pieces(piece) for piece in np.split(data, sorted(cuts), axis=1)]
    assert np.allclose(np.hstack(pieces), CausalFilter(sos)(data))


def test_an_offset_does_not_ring():
    assert np.abs(CausalFilter(butter_sos(256, 2, 45))(np.full((1, 500), 4e4))).max() < 1e-4


@pytest.mark.parametrize("new_rate_hz", [120, 257.14, 500])
def test_resampling_keeps_time(new_rate_hz):
    expected = sine(20, new_rate_hz)
    assert resample(sine(20), 256, new_rate_hz)[:, 30:-30] == pytest.approx(expected[:, 30:-30], abs=0.01)


def test_resampling_down_does_not_fold_high_frequencies_back():
    assert np.abs(resample(sine(100), 256, 120)[:, 30:-30]).max() < 0.01


def test_gaps_are_bridged_by_lines():
    data = np.array([[np.nan, 1, np.inf, 3], [np.nan] * 4])
    assert bridge_gaps(data).tolist() == [[1, 1, 2, 3], [0, 0, 0, 0]]
