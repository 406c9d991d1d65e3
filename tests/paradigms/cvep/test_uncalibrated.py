from dataclasses import replace
from statistics import mean

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.dsp.codes import gold_codes, m_sequence, shift
from runner.formats import read_recording
from runner.protocols.code_file import read_codes
from runner.scoring.live import make_live_decoder
from runner.scoring.scorer import score_recordings
from tests.paradigms.cvep.subject import CODES, record, settings


def scored(runs, method="uncalibrated", **changes):
    return score_recordings(runs, settings(method=method, **changes))


def answers(score):
    return [(outcome.answer, outcome.confidence) for outcome in score.outcomes]


@pytest.mark.parametrize(
    ("bit_rate_hz", "rate_hz", "channels", "delay_s", "response_uv"),
    [(60, 256, 1, 0.0, 4), (59.94, 128, 2, 0.06, -4), (144, 1000, 1, 0.06, 4), (120, 160, 14, 0.01, -4)],
)
def test_a_response_of_any_sign_and_delay_is_decoded_from_the_first_trial(
    bit_rate_hz, rate_hz, channels, delay_s, response_uv
):
    run = record("ABCD" * 2, CODES, bit_rate_hz, rate_hz, channels, delay_s=delay_s, response_uv=response_uv)
    score = scored([run], bit_rate_hz=bit_rate_hz)
    assert (score.validation, len(score.outcomes), score.accuracy) == ("no training", 8, 1)


def test_two_codes_are_enough():
    codes = {label: CODES[label] for label in "AB"}
    assert scored([record("ABBABAAB", codes)], codes=codes).accuracy == 1


def test_an_answer_depends_on_no_label_and_on_no_later_trial():
    run = record("ABCD" * 2, response_uv=1.5)
    relabelled = tuple(replace(event, label=label) for event, label in zip(run.events, "DACBBA", strict=False))
    assert answers(scored([replace(run, events=relabelled)])) == answers(scored([run]))[:6]


def test_later_trials_are_answered_sooner():
    score = scored([record("ABCD" * 5, response_uv=2.5, trial_s=4.2)], "uncalibrated-stopping")
    times_s = [outcome.decision_time_s for outcome in score.outcomes]
    assert score.accuracy >= 0.95
    assert mean(times_s[10:]) < 0.6 * mean(times_s[:2])


def test_noise_is_not_learnt_into_confidence():
    score = scored([record("ABCD" * 8, response_uv=0, channels=3)])
    assert sum(outcome.confidence >= 0.95 for outcome in score.outcomes) <= 2
    assert mean(outcome.confidence for outcome in score.outcomes) < 0.5


def test_looking_away_at_first_does_not_lock_a_wrong_model_in():
    score = scored([record(response_uv=0, seed=1), record(response_uv=3)])
    assert all(outcome.answer == outcome.label for outcome in score.outcomes[-12:])


@pytest.mark.parametrize("seed", [0, 2])
def test_a_response_too_weak_for_one_trial_is_found_in_many(seed):
    codes = {f"T{number}": code for number, code in enumerate(gold_codes(63)[:20])}
    score = scored([record(list(codes) * 2, codes, response_uv=0.9, seed=seed)], codes=codes)
    # With these seeds the first answers are wrong, and a model that only believed itself would stay at 5%.
    assert mean(outcome.answer == outcome.label for outcome in score.outcomes[20:]) >= 0.35


def test_only_the_latest_trials_are_remembered(monkeypatch):
    monkeypatch.setattr("runner.paradigms.cvep.uncalibrated.learner._MEMORY", 4)
    score = scored([record("ABCD" * 3, response_uv=8), record("ABCD" * 3, response_uv=-3, delay_s=0.05)])
    assert all(outcome.answer == outcome.label for outcome in score.outcomes[-6:])


def test_an_artefact_spoils_no_later_trial():
    run = record("ABCD" * 2, channels=2)
    run.data[:, 500:600] += np.random.default_rng(0).normal(0, 3000, (2, 100))
    assert all(outcome.answer == outcome.label for outcome in scored([run]).outcomes[1:])


def test_of_many_channels_those_at_the_back_are_used():
    run = record("ABCD" * 2)
    front = ("Fp1", "Fp2", "F3", "F4", "F7", "F8", "Fz", "C3", "C4")
    noise = np.random.default_rng(0).normal(0, 10, (len(front), run.samples))
    assert scored([replace(run, data=np.vstack([noise, run.data]), channels=(*front, "Oz"))]).accuracy == 1


@pytest.mark.parametrize("other", [shift(m_sequence(63), 4), m_sequence(63).translate(str.maketrans("01", "10"))])
def test_a_code_that_a_delay_or_a_sign_would_turn_into_another_is_refused(other):
    codes = {"A": m_sequence(63), "B": other, "C": gold_codes(63)[5]}
    with pytest.raises(InputError, match="`B` is a shift or the negative of `A`"):
        scored([record("ABC" * 2, codes)], codes=codes)


def test_live_it_gives_the_offline_answers():
    run = record("ABCD" * 3, response_uv=2.5)
    decoder = make_live_decoder(settings(method="uncalibrated", labels=tuple(CODES)), run.channels, run.rate_hz, None)
    live, pushed = [], 0
    for event in run.events:
        onset = round(event.onset_s * run.rate_hz)
        end = onset + round(event.duration_s * run.rate_hz)
        decoder.begin(onset, stop_early=True)
        early = decoder.push(run.data[:, pushed:end])
        live.append(early[0] if early else decoder.finish(end))
        pushed = end
    offline = scored([run], "uncalibrated-stopping").outcomes
    assert [decision.label for decision in live] == [outcome.answer for outcome in offline]
    assert [d.confidence for d in live] == pytest.approx([outcome.confidence for outcome in offline], abs=1e-3)


def test_a_real_person_is_decoded_from_one_electrode(test_data):
    folder = test_data / "recordings" / "cvep_thielen2021"
    runs = [read_recording(folder / f"sub-05_run-{run}.edf") for run in (1, 2)]
    assert scored(runs, codes=read_codes(folder / "codes.txt"), channels=("Oz",)).accuracy >= 0.85
