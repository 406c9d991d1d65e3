import numpy as np
import pytest

from runner.scoring.self_paced import SelfPacing
from runner.scoring.stopping import Posterior

LEFT, RIGHT, UNSURE, REST = (0.9995, 0, 0), (0, 0.9995, 0), (0.995, 0, 0), (0, 0, 1)


def first_answer(looks, confidence=None):
    """The look that is answered, of ten a second, and its label."""
    pacing = SelfPacing(confidence, "rest")
    for number, probabilities in enumerate(looks):
        if answer := pacing.look(Posterior(("left", "right", "rest"), np.array(probabilities)), number / 10):
            return number, answer.label
    return None


@pytest.mark.parametrize(
    ("looks", "answer"),
    [
        ([LEFT] * 9, (5, "left")),
        ([UNSURE] * 50, None),
        ([REST] * 50, None),
        ([*[LEFT] * 5, UNSURE] * 9, None),
        ([LEFT] * 5 + [RIGHT] * 9, (10, "right")),
        ([(np.nan, 0, 0)] * 9, None),
    ],
)
def test_only_a_command_that_stays_very_sure_is_answered(looks, answer):
    assert first_answer(looks) == answer


def test_a_protocol_may_ask_for_less():
    assert first_answer([UNSURE] * 9, confidence=0.99) == (5, "left")


@pytest.mark.parametrize(
    ("probabilities", "state"),
    [((0.3, 0.3, 0.0), (False, False)), ((0.05, 0.05, 0.0), (True, False)), (REST, (True, True))],
)
def test_rest_counts_as_none_of_them(probabilities, state):
    pacing = SelfPacing(None, "rest")
    pacing.look(Posterior(("left", "right", "rest"), np.array(probabilities)), 0.0)
    assert (pacing.is_hopeless, pacing.is_idle) == state
