import numpy as np
import pytest

from runner.plugin import Answer, Decoder, Posterior, Selection, StoppingRule

SELECTION = Selection(np.zeros((1, 10)))


class Plain(Decoder):
    def fit(self, epochs, labels):
        pass

    def predict(self, epoch):
        return Answer("a")


def believing(log_odds, none=-np.inf):
    class Believing(Plain):
        def posterior(self, selection):
            return Posterior.from_log_odds("ab", np.array(log_odds), none)

    return Believing()


def test_a_decoder_that_gives_its_evidence_stops_once_that_is_enough():
    assert believing([0.0, 2.9]).stops_early
    assert believing([0.0, 2.9]).predict_selection_early(SELECTION) is None
    assert believing([0.0, 3.0]).predict_selection_early(SELECTION) == Answer("b", pytest.approx(0.9526, abs=1e-4))


def test_the_best_label_is_no_answer_while_none_of_them_is_as_likely():
    assert believing([-900.0, 1000.0], none=1000.0).predict_selection_early(SELECTION) is None


def test_a_decoder_of_the_first_release_still_stops_by_itself():
    class Early(Plain):
        def predict_early(self, epoch):
            return Answer("b")

    assert (Plain().stops_early, Early().stops_early) == (False, True)
    assert Early().predict_selection_early(SELECTION) == Answer("b")


@pytest.mark.parametrize(("confidence", "look"), [(0.8, 1), (0.999, 2)])
def test_offline_the_first_look_that_is_enough_answers_or_else_the_last(confidence, look):
    looks = [Posterior(("a", "b"), np.array([p, 1 - p])) for p in (0.6, 0.9, 0.01)]
    assert StoppingRule(confidence).stop(looks) == (look, looks[look])
