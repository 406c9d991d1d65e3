from types import SimpleNamespace

import numpy as np

from runner.dsp.chain import ChainSpec
from runner.session.running.feedback import Feedback


def test_a_sample_that_is_no_voltage_does_not_move_the_feedback():
    steady = np.full((1, 512), 4200.0)
    signal = SimpleNamespace(rate_hz=256.0, signal_rows=[0], channels=("O1",), latest=lambda seconds: (steady, 512))
    feedback = Feedback({"alpha": ChainSpec(blocks=[{"block": "magnitude", "low": 8, "high": 13}])}, signal)
    feedback.push(np.where(np.arange(256) == 128, np.nan, steady[:, :256]))
    assert feedback.live(("alpha",)).values["alpha"] < 0.01
