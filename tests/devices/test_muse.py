import numpy as np
import pytest

from runner.devices.muse import aux_warnings
from runner.formats.reading import read_recording


@pytest.mark.parametrize("signal", [np.zeros(256), np.full(256, -1000.0), np.random.default_rng(0).normal(30, 50, 256)])
def test_an_open_aux_input_gets_a_warning(signal):
    assert "Nothing seems plugged into AUX" in aux_warnings("AUX", signal)[0]


def test_a_real_electrode_on_aux_seldom_gets_the_warning(test_data):
    signal = read_recording(test_data / "samples/text/muselsl_ssvep.csv").data[4]
    assert np.mean([bool(aux_warnings("AUX", second)) for second in np.split(signal[: 80 * 256], 80)]) < 0.05
