from dataclasses import replace

import numpy as np
import pytest

from runner.core.recording import Event
from runner.dsp.codes import CLASSIC_PATTERN, shift
from runner.paradigms.cvep.template import vote
from runner.scoring.scorer import score_recordings
from tests.paradigms.cvep.subject import record, settings

CODES = {f"T{number + 1}": shift(CLASSIC_PATTERN, 4 * number) for number in range(4)}
SLOW = {"codes": CODES, "bit_rate_hz": 10.0}


def test_cycles_vote_within_an_electrode_before_electrodes_vote():
    first, second = [0.2, 0.1], [0.0, 0.9]
    by_electrode = [[first, first, second], [first, first, second], [second, second, second]]
    assert vote(np.swapaxes(by_electrode, 0, 1)) == 0


def test_a_tie_goes_to_the_higher_correlation():
    assert vote(np.array([[[0.2, 0.1]], [[0.0, 0.9]]])) == 1


def test_long_trials_are_reported_per_cycle_per_electrode_and_by_vote():
    run = record(list(CODES) * 3, trial_s=17.0, rate_hz=1800 / 7, channels=2, response_uv=5, **SLOW)
    run.data[1] = np.random.default_rng(0).normal(size=run.samples)
    score = score_recordings([run], settings(method="template", **SLOW))
    assert score.details["by_vote"] == {"correct": 12, "count": 12, "accuracy": 1}
    assert score.details["per_cycle"]["count"] == 12 * 5
    per_cycle = [electrode["per_cycle"]["accuracy"] for electrode in score.details["per_electrode"].values()]
    assert per_cycle[0] > 0.9
    assert per_cycle[1] < 0.45


def test_one_long_trial_per_target_is_held_out_by_stretches_with_a_warning():
    run = record(list(CODES), trial_s=32.0, response_uv=5, **SLOW)
    score = score_recordings([run], settings(method="template", **SLOW))
    assert (score.validation, score.trials, score.independent_trials) == ("consecutive stretches", 40, 4)
    assert score.accuracy > 0.9
    assert any("telling recordings apart" in warning for warning in score.warnings)


@pytest.mark.parametrize("window_s", [None, (0, 3)])
def test_one_file_per_target_with_a_marker_at_each_cycle_needs_no_codes(window_s):
    runs = [
        replace(
            record([label], trial_s=32.0, response_uv=5, seed=seed, **SLOW),
            events=tuple(Event(1.5 + 3.2 * cycle, 3.2, label) for cycle in range(10)),
        )
        for seed, label in enumerate(CODES)
    ]
    score = score_recordings(runs, settings(method="template", codes={}, bit_rate_hz=None, window_s=window_s))
    assert score.trials == 40
    assert score.accuracy > 0.9
    assert score.details["by_vote"] == {"correct": 4, "count": 4, "accuracy": 1}
    assert any("telling recordings apart" in warning for warning in score.warnings)
