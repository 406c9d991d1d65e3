"""Live decoding, offline scoring and `check` agree on what the roles mean."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from runner.core import plugins
from runner.core.recording import COMMAND
from runner.core.score_settings import ScoreSettings
from runner.protocols.plan import Step
from runner.scoring.cued import CuedDecoder
from runner.scoring.scorer import score_live, score_recordings
from runner.scoring.trial_set import prepare_trial_set
from runner.scoring.validation import plan_folds
from runner.storage.journal.history import read_history
from tests.scoring.signals import EYES, make_run, with_events
from tests.session import probe
from tests.session.driving import record, request_for, trials_of, write_protocol

CASES = Path(__file__).parent / "cases"
C, T, P, F = "calibrate", "test", "practice", "free"


def answers(score):
    return {outcome.label: outcome.answer for outcome in score.outcomes}


@settings(max_examples=15, deadline=None, derandomize=True)
@example([C, P, C, None, C, T, C, F, C, T])
@example([T, C, T, T])
@given(st.lists(st.sampled_from([C, C, T, P, F, None]), max_size=6).map(lambda roles: [*roles, T]))
def test_live_and_offline_train_on_the_same_trials_and_count_the_same_ones(tmp_path_factory, roles):
    roles = roles if C in roles else [C, *roles]  # with none, offline scoring holds tests out in turn
    labels = [f"t{index}" for index in range(len(roles))]
    steps = [f"{{trials: [t{i}], duration: 0.6s{f', role: {role}' if role else ''}}}" for i, role in enumerate(roles)]
    with pytest.MonkeyPatch.context() as monkeypatch:
        probe.install(monkeypatch)
        run = record(probe.study(tmp_path_factory.mktemp("roles"), steps, labels=labels))
        live, offline = (score([run.load()], run.facts.score) for score in (score_live, score_recordings))
    assert [trial.role for trial in trials_of(run)] == roles
    assert answers(live) == answers(offline)
    assert list(answers(live)) == [label for label, role in zip(labels, roles, strict=True) if role == T]


def test_a_trial_with_no_role_parts_no_calibration_and_does_not_count_beside_tests(tmp_path, monkeypatch):
    fits, calibrate = [], CuedDecoder.calibrate
    monkeypatch.setattr(
        CuedDecoder, "calibrate", lambda self, runs: (fits.append(len(runs[0].trials)), calibrate(self, runs))[1]
    )
    run = record(request_for(tmp_path, CASES / "two_calibrations.yaml", channels=("C3", "C4")))
    bands, recordings = plugins.load("paradigm", "bands"), [run.load()]
    (fold,) = plan_folds(bands, prepare_trial_set(bands, recordings, run.facts.score)).folds
    assert (fits, score_live(recordings, run.facts.score).trials) == ([22], 16)
    assert (len(fold.train), len(fold.test)) == (22, 16)


def test_free_trials_decide_again_and_again_and_never_count(tmp_path):
    request = request_for(tmp_path, CASES / "free.yaml", channels=("Oz",))
    run = record(request)
    recording = run.load()
    assert [score([recording], run.facts.score).trials for score in (score_live, score_recordings)] == [10, 10]
    commands = [event for event in recording.events if event.label == COMMAND]
    assert len(commands) == len(read_history(request.dataset.folder(run.key).path).commands)
    for trial in recording.trials[-2:]:
        heard = [command.answer for command in commands if trial.onset_s < command.onset_s < trial.end_s]
        assert trial.role == F
        assert heard.count(trial.label) >= max(2, 0.8 * len(heard))


def test_practice_is_answered_with_the_calibration_so_far(tmp_path, monkeypatch):
    probe.install(monkeypatch)
    roles = zip("aaba", (C, P, C, T), strict=True)
    run = record(probe.study(tmp_path, [f"{{trials: [{label}], role: {role}, duration: 1s}}" for label, role in roles]))
    assert [trial.answer for trial in trials_of(run)] == [None, "a", None, "a+b"]


def test_practice_is_not_missed_for_want_of_a_calibration(tmp_path):
    steps = "[{trials: [a], role: practice, duration: 1s}, {trials: [a, b], duration: 1s}]"
    run = record(request_for(tmp_path, write_protocol(tmp_path, steps, more="score: bands"), channels=("Oz",)))
    assert [trial.answer for trial in trials_of(run)] == [None] * 3


def trains(*runs):
    eyes = plugins.load("paradigm", "eyes")
    trial_set = prepare_trial_set(eyes, runs, ScoreSettings(paradigm="eyes"))
    return [len(fold.train) for fold in plan_folds(eyes, trial_set).folds]


def with_roles(roles, seed=0):
    return with_events(make_run((EYES * len(roles))[: len(roles)], seed), lambda i, _: {"role": roles[i]})


@pytest.mark.parametrize("closing", [{"status": "spoiled"}, {"role": F, "label": "cursor"}])
def test_a_trial_that_is_not_scored_still_closes_a_calibration(closing):
    run = with_events(with_roles([C, C, T, C, C, T]), lambda i, _: closing if i == 2 else {})
    assert trains(run) == [2]


def test_only_a_resumed_run_adds_to_the_calibration_of_the_run_before():
    first, second = with_roles([C, C]), with_roles([C, C, T], seed=1)
    assert (trains(first, second), trains(first, replace(second, continues=True))) == ([2], [4])


def test_a_stored_plan_that_says_free_gives_that_role():
    step = Step.model_validate_json(json.dumps({"index": 0, "kind": "trial", "role": None, "free": True}))
    assert (step.role, step.free) == (F, True)


def test_both_spellings_of_free_are_one_experiment(tmp_path):
    plans = [
        request_for(
            tmp_path, write_protocol(tmp_path, f"[{{trials: [a], duration: 1s, {free}}}]", more="score: eog")
        ).plan
        for free in ("free: true", "role: free")
    ]
    assert (plans[0].outline, plans[0].steps) == (plans[1].outline, plans[1].steps)


@pytest.mark.parametrize(
    ("steps", "more", "message"),
    [
        (["role: practice, correct_key: f, feedback: 1s", "repeat: 9"], "", ""),
        (["role: practice, feedback: 1s"], "", "nothing says how"),
        (["role: practice, until: decision", "role: calibrate", "role: test"], "score: bands", "before this practice"),
        (["role: calibrate", "role: practice", "role: test, repeat: 9"], "score: bands", ""),
        (["role: calibrate", "repeat: 20", "role: test"], "score: bands", "With 2 scored trials"),
    ],
)
def test_check_knows_what_each_role_needs(eegrun, tmp_path, steps, more, message):
    written = ", ".join(f"{{trials: [a, b], duration: 3s, {step}}}" for step in steps)
    result = eegrun("check", write_protocol(tmp_path, f"[{written}]", more=more))
    assert (result.status != 0, message in result.out + result.err) == (bool(message), True), result
