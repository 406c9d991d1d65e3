import numpy as np
import pytest

from runner.dsp.trends import band_amplitude, sliding_spectra

TIME_S = np.arange(1000) / 100
ALPHA_FROM_5_S = 20 * np.sin(2 * np.pi * 10 * TIME_S) * (TIME_S >= 5)


def test_a_band_rises_when_its_wave_starts():
    ages_s, spectra = sliding_spectra(ALPHA_FROM_5_S, 100, end=1000, hop=50)
    alpha_uv = band_amplitude(spectra, 8, 13)
    assert (ages_s[0], ages_s[-1]) == (9, 0)
    assert alpha_uv[ages_s <= 4] == pytest.approx(20, rel=0.01)
    assert not alpha_uv[ages_s >= 5].any()


def test_segments_stay_in_place_as_the_stream_moves_on():
    _, before = sliding_spectra(ALPHA_FROM_5_S[:700], 100, end=700, hop=30)
    _, after = sliding_spectra(ALPHA_FROM_5_S[10:710], 100, end=710, hop=30)
    assert np.array_equal(before.power, after.power)


def test_less_than_a_second_gives_nothing():
    assert sliding_spectra(ALPHA_FROM_5_S[:99], 100, end=99, hop=1) is None
