from dataclasses import replace

import numpy as np
import pytest

from runner.core.recording import Event
from runner.core.score_settings import ScoreSettings
from runner.paradigms.bands.blend import BlendDecoder
from runner.scoring.decoder import Setup
from tests.scoring.signals import make_run, make_runs, score, with_events


@pytest.mark.parametrize("method", ["blend", "tangent", "spectral", "csp", "lda"])
def test_states_that_differ_only_in_the_side_of_a_rhythm_are_told_apart(method):
    runs = []
    for run in make_runs(["relax"] * 12, size_uv=12, channels=("C3", "C4")):
        for event in run.events[::2]:
            span = slice(round(event.onset_s * run.rate_hz), round(event.end_s * run.rate_hz))
            run.data[:, span] = run.data[::-1, span].copy()
        runs.append(with_events(run, lambda index, _: {"label": "left" if index % 2 else "right"}))
    assert score(runs, "bands", method=method).accuracy > 0.9


def test_a_mark_with_no_length_is_no_class_and_spellings_are_merged():
    run = with_events(make_run(("relax", "count") * 4), lambda i, e: {"label": e.label.title() if i > 3 else e.label})
    result = score([replace(run, events=(Event(0, 0, "start"), *run.events))], "bands")
    assert (result.labels, result.trials) == (("relax", "count"), 8)


def test_a_rare_class_is_not_ignored():
    result = score(make_runs(["idle"] * 12 + ["relax"] * 3, size_uv=7), "bands")
    assert (result.chance, result.confusion["relax"]) == (0.8, {"relax": 6})


def test_the_blend_weighs_its_parts_by_their_shares_however_sure_each_is():
    rng = np.random.default_rng(0)
    pieces, classes = rng.normal(size=(40, 2, 256)), ["a", "b"] * 20
    decoder = BlendDecoder(Setup(ScoreSettings(paradigm="bands"), "blend", ("a", "b"), ("C3", "C4"), 128.0), (0, 1))
    decoder.fit(list(pieces), classes)
    votes = [np.diff(part._log_odds(pieces))[:, 0] for part in decoder._parts]
    expected = 2 * votes[0] / votes[0].std() + votes[1] / votes[1].std()
    assert np.corrcoef(np.diff(decoder._log_odds(pieces))[:, 0], expected)[0, 1] > 0.9999
