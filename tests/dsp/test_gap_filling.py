import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.dsp.gap_filling import GapFilling

RATE_HZ = 250
GAPS = [(4, 6), (600, 601), (700, 712), (715, 727), (900, 960), (1190, 1195)]


def signal():
    time_s = np.arange(1200) / RATE_HZ
    waves = 300 * np.sin(2 * np.pi * 60.1 * time_s) + 20 * np.sin(2 * np.pi * 13 * time_s)
    return 40_000 + np.outer([1, -0.6], waves) + np.random.default_rng(0).normal(size=(2, 1200))


def holed(data):
    data = data.copy()
    for start, stop in GAPS:
        data[:, start:stop] = data[:, start - 1 : start]
    return data


def filled(data):
    return GapFilling(len(data), RATE_HZ, longest=31).push(data, GAPS, is_last=True)


def test_rhythms_and_strong_hum_go_on_through_a_short_gap():
    error = np.abs(filled(holed(signal())) - signal())
    assert error[:, 600:900].max() < 5
    assert error[:, 1190:].max() < 5


def test_nothing_changes_outside_the_gaps_nor_in_a_long_one_nor_in_the_input():
    data = holed(signal())
    changed = np.flatnonzero((filled(data) != data).any(axis=0))
    assert changed.tolist() == [600, *range(700, 712), *range(715, 727), *range(1190, 1195)]


@given(st.sets(st.integers(1, 1199)).map(sorted))
def test_the_filling_does_not_depend_on_how_the_stream_is_cut(cuts):
    cuts = [cut for cut in cuts if not any(start < cut <= stop for start, stop in GAPS)]  # a gap comes whole
    data, stream = holed(signal()), GapFilling(2, RATE_HZ, longest=31)
    pieces = [
        stream.push(data[:, first:end], [gap for gap in GAPS if first <= gap[0] < end], is_last=end == 1200)
        for first, end in zip([0, *cuts], [*cuts, 1200], strict=True)
    ]
    np.testing.assert_allclose(np.hstack(pieces), filled(data), atol=1e-6, rtol=0)


@pytest.mark.parametrize("dead", [0.0, np.nan])
def test_a_dead_channel_harms_no_other(dead):
    data = np.vstack([holed(signal()), np.full((1, 1200), dead)])
    np.testing.assert_allclose(filled(data)[:2], filled(data[:2]))
    np.testing.assert_array_equal(filled(data[2:]), data[2:])
