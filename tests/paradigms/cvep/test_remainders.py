import numpy as np

from runner.dsp.codes import gold_codes
from runner.paradigms.cvep.remainders import remainders
from runner.scoring.scorer import score_recordings
from tests.paradigms.cvep.subject import record, settings


def test_an_average_counts_only_as_far_as_the_trials_agree():
    rng = np.random.default_rng(0)
    targets, wave = np.arange(80) % 4, rng.normal(size=(4, 1, 120))
    noise = rng.normal(size=(80, 1, 120))
    assert remainders(noise, targets, 4, 120).std() < 0.04
    assert np.corrcoef(remainders(noise + wave[targets], targets, 4, 120).ravel(), wave.ravel())[0, 1] > 0.95
    assert not remainders(noise[:1], targets[:1], 4, 120).any()


def test_a_response_that_the_events_do_not_explain_is_learnt():
    codes = {f"T{number}": code for number, code in enumerate(gold_codes(63)[:30])}
    waves = dict(zip(codes, np.random.default_rng(0).normal(size=(30, 128)), strict=True))
    runs = [record(list(codes) * 4, codes, trial_s=1.05, response_uv=0, seed=seed) for seed in range(2)]
    for run in runs:
        for event in run.events:
            run.data[0, round(event.onset_s * 256) :][:128] += 10 * waves[event.label]
    assert score_recordings(runs, settings(codes=codes, window_s=(0, 0.5))).accuracy > 0.95
