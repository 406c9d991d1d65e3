import numpy as np
import pytest

from runner.dsp.artefacts import find_artefacts

RATE_HZ = 128


def noise(*sizes_uv):
    return 4200 + np.random.default_rng(0).normal(size=(len(sizes_uv), 60 * RATE_HZ)) * np.c_[list(sizes_uv)]


@pytest.mark.parametrize("onset_s", [10.0, 10.1, 10.2])
def test_blink_is_found_wherever_it_falls_and_only_in_its_channel(onset_s):
    data, start = noise(8, 8), round(onset_s * RATE_HZ)
    data[1, start : start + 40] += 150 * np.hanning(40)
    (found,) = find_artefacts(data, RATE_HZ, [0, 1])
    assert (found.kind, found.rows) == ("large", (1,))
    assert onset_s - 0.5 < found.onset_s < onset_s + 0.15 < found.end_s < onset_s + 0.9
    assert find_artefacts(data, RATE_HZ, [0]) == []


def test_lead_that_comes_off_is_found_even_if_it_stays_off():
    data = noise(8)
    data[0, 10 * RATE_HZ :] = 4200
    assert [(one.kind, one.onset_s, one.end_s) for one in find_artefacts(data, RATE_HZ, [0])] == [("flat", 10, 60)]


def test_channel_that_is_always_bad_does_not_make_the_whole_run_an_artefact():
    data = noise(8, 500, 0, 8)
    data[3] = np.nan
    assert find_artefacts(data, RATE_HZ, [0, 1, 2, 3]) == []
    assert find_artefacts(data[:, :5], RATE_HZ, [0]) == []
