"""Selections with flashes."""

from dataclasses import replace

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.score_settings import ScoreSettings
from runner.paradigms.erp import PARADIGM
from runner.scoring.scorer import score_recordings
from runner.scoring.trial_set import prepare_trial_set
from runner.scoring.validation import Fold, fit_fold
from tests.paradigms.erp.subject import CHANNELS, GRID, RATE_HZ, spelling

SETTINGS = ScoreSettings(paradigm="erp", labels=tuple(GRID.ravel().tolist()))


def typed_live(size_uv, text, repetitions, **options):
    """The early decision for each letter, or None, with the seconds that it took."""
    decoder = PARADIGM.live(SETTINGS.model_copy(update={"options": options}), CHANNELS, RATE_HZ, None)
    decoder.calibrate([spelling("ABFKP", size_uv=size_uv)])
    run, pushed = spelling(text, 1, size_uv, repetitions), 0
    for event in run.events:
        onset, end = round(event.onset_s * RATE_HZ), round((event.end_s + 0.8) * RATE_HZ)
        decoder.begin(onset, True)
        for mark in event.marks:
            decoder.mark(round(mark.onset_s * RATE_HZ), mark.items)
        decisions, pushed = decoder.push(run.data[:, pushed:end]), end
        yield (decisions[0].label, (decisions[0].sample - onset) / RATE_HZ) if decisions else None


@pytest.mark.parametrize("method", PARADIGM.method_names)
def test_letters_that_were_never_calibrated_are_spelt(method):
    runs = [spelling("ABFKP", role="calibrate"), spelling("HELMO", 1, role="test")]
    score = score_recordings(runs, SETTINGS.model_copy(update={"method": method}))
    assert "".join(outcome.answer for outcome in score.outcomes) == "HELMO"
    assert (score.auc, score.details["flashes"]) == (None, 200)
    assert 0.8 < score.details["auc"] < 1


def test_it_stops_as_soon_as_it_is_sure():
    letters, times_s = zip(*typed_live(10, "HELMO", 8), strict=True)
    assert "".join(letters) == "HELMO"
    assert np.mean(times_s) < 5
    assert sum(s for _, s in typed_live(10, "HELMO", 8, confidence=0.999)) > sum(times_s) + 2


def test_it_is_never_sure_of_noise():
    assert list(typed_live(0, "HELMO", 8)) == [None] * 5


def test_one_startling_flash_decides_nothing():
    trial_set = prepare_trial_set(PARADIGM, [spelling("ABFKP", size_uv=40)], SETTINGS)
    decoder, selection = fit_fold(PARADIGM, trial_set, Fold((1, 2, 3, 4), ())), trial_set.selection(trial_set.trials[0])
    crossing = tuple(mark for mark in selection.marks[:8] if "A" in mark.items)
    posterior = decoder.posterior(replace(selection, marks=crossing))
    assert (posterior.label, posterior.confidence < 0.9) == ("A", True)


def test_labels_that_no_flash_lit_are_refused():
    run = spelling("ABFK")
    run = replace(run, events=tuple(replace(event, label=f"key {event.label}") for event in run.events))
    with pytest.raises(InputError, match="label is one of its items"):
        score_recordings([run], ScoreSettings(paradigm="erp"))
