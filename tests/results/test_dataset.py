from dataclasses import replace

import pytest

from runner.core.recording import LOST_SAMPLES, Event
from runner.core.score_settings import ScoreSettings
from runner.results.advice import repeat_verdict
from runner.results.analysis import Analysis
from runner.results.dataset import Request, dataset_results, result_of_run
from runner.results.pooling import Pooling
from tests.results.datasets import SSVEP, add_run, answered, recording, trials

NO_LOOKS = recording([Event(2 + 3 * n, 1, ("left", "right")[n // 5], "calibrate") for n in range(10)], 0, ("F7", "F8"))
FLAT = replace(recording(trials()), data=0 * recording(trials()).data)


def counts(results):
    return [result.score and result.score.trials for result in results]


def test_runs_of_one_visit_and_version_are_scored_together(dataset):
    first, _ = add_run(dataset), add_run(dataset)
    add_run(dataset, "02")
    assert counts(dataset_results(dataset)) == [16, 8]
    assert result_of_run(dataset, first).score.correct == 16


@pytest.mark.parametrize(
    ("difference", "pooling"),
    [({"visit": 2}, Pooling(visits=True)), ({"fingerprint": "bbbb1111"}, Pooling(fingerprints=True))],
)
def test_runs_that_differ_are_pooled_only_when_asked(dataset, difference, pooling):
    add_run(dataset)
    add_run(dataset, **difference)
    assert counts(dataset_results(dataset)) == [8, 8]
    assert counts(dataset_results(dataset, request=Request(pooling=pooling))) == [16]


def test_simulated_runs_never_join_measured_ones(dataset):
    add_run(dataset)
    add_run(dataset, simulated=True)
    results = dataset_results(dataset, request=Request(pooling=Pooling(visits=True, fingerprints=True)))
    assert [(result.simulated, result.score.trials) for result in results] == [(False, 8), (True, 8)]


def test_versions_in_which_a_label_flickered_differently_are_not_decoded_together(dataset):
    add_run(dataset)
    other = SSVEP.model_copy(update={"frequencies_hz": {"13Hz": 15.0, "20Hz": 20.0}})
    add_run(dataset, fingerprint="bbbb1111", score=other)
    (result,) = dataset_results(dataset, request=Request(pooling=Pooling(fingerprints=True)))
    assert result.score is None
    assert "frequencies" in result.faults[0].cause


def test_a_run_resumed_on_another_day_follows_its_first_part(dataset):
    first = add_run(dataset, ending="interrupted")
    second = add_run(dataset)
    rest = add_run(dataset, visit=2, continues=first.facts.uid)
    (result,) = dataset_results(dataset)
    assert [run.key for run in result.runs] == [first.key, rest.key, second.key]
    assert (result.visit, result.score.trials) == (1, 24)


def test_an_excluded_run_is_left_out_and_listed(dataset):
    add_run(dataset)
    pilot = add_run(dataset, excluded="pilot")
    (result,) = dataset_results(dataset)
    assert result.score.trials == 8
    assert [run.key for run in result.excluded_runs] == [pilot.key]


def test_damaged_trials_are_listed_with_their_reasons(dataset):
    events = trials()
    events[1] = replace(events[1], status="redone")
    add_run(dataset, events=[*events, Event(7.5, 0.2, LOST_SAMPLES)])
    (result,) = dataset_results(dataset)
    assert (result.score.trials, result.score.excluded) == (6, 2)
    assert [(t.onset_s, t.reason) for t in result.excluded_trials] == [(4.0, "redone"), (7.0, "samples were lost")]


def test_the_live_result_stands_and_decoding_again_is_a_separate_figure(dataset):
    add_run(dataset, events=answered(5, wrong=2, missed=1))
    (live,) = dataset_results(dataset)
    assert (live.score.validation, live.score.correct, live.score.wrong, live.score.missed) == ("live", 5, 2, 1)
    again, offline = dataset_results(dataset, request=Request(offline=True))
    assert again.score == live.score
    assert (offline.is_live, offline.score.correct, offline.exploratory) == (False, 8, False)


@pytest.mark.parametrize(
    ("analysis", "exploratory"),
    [
        (Analysis(method="CCA"), False),
        (Analysis(paradigm="ssvep"), False),
        (Analysis(method="classic"), True),
        (Analysis(changes={"channels": ("Oz",)}), True),
        (Analysis(changes={"window_s": (0.5, 2.0)}), True),
    ],
)
def test_whatever_departs_from_the_protocol_is_exploratory_and_never_live(dataset, analysis, exploratory):
    add_run(dataset, events=answered(8))
    (result,) = dataset_results(dataset, request=Request(analysis))
    assert (result.exploratory, result.is_live) == (exploratory, not exploratory)


def test_a_saved_calibration_trains_the_offline_score(dataset):
    settings = SSVEP.model_copy(update={"method": "svm"})
    saved = add_run(dataset, task="calibration", events=trials(role="calibrate"), score=settings)
    add_run(dataset, events=trials(4, role="test"), score=settings, calibration_runs=(saved.facts.uid,))
    calibration, test = dataset_results(dataset)
    assert (calibration.score, calibration.faults) == (None, ())
    assert (test.score.validation, test.score.method, test.score.trials) == ("calibration", "svm", 4)
    assert {outcome.run for outcome in test.score.outcomes} == {0}


@pytest.mark.parametrize(
    "run",
    [
        {"score": None},
        {"score": None, "events": []},
        {"events": [], "ending": "aborted"},
        {"events": trials(1, status="cut"), "ending": "interrupted"},
        {"events": [*trials(role="calibrate"), Event(30, 5, "cursor")]},
    ],
)
def test_a_run_with_nothing_to_score_is_no_failure(dataset, run):
    add_run(dataset, **run)
    (result,) = dataset_results(dataset)
    assert (result.score, result.faults) == (None, ())
    assert result.reason


def test_a_borrowed_calibration_is_not_the_result_of_a_run_with_no_test(dataset):
    eog = ScoreSettings(paradigm="eog")
    saved = add_run(dataset, task="calibration", signal=NO_LOOKS, score=eog)
    cursor = recording([Event(1, 5, "cursor")], 1, ("F7", "F8"))
    result = result_of_run(dataset, add_run(dataset, signal=cursor, score=eog, calibration_runs=(saved.facts.uid,)))
    assert (result.score, result.faults) == (None, ())


def test_a_paradigm_that_does_not_fit_the_labels_is_a_fault(dataset):
    add_run(dataset, score=None)
    (result,) = dataset_results(dataset, request=Request(Analysis(paradigm="eyes")))
    assert "no trial of the eyes paradigm" in result.faults[0].cause


def test_a_run_without_trials_does_not_shift_the_breakdown_by_run(dataset):
    add_run(dataset, events=[], ending="aborted")
    add_run(dataset)
    (result,) = dataset_results(dataset, request=Request(by=("run",)))
    assert [(part.name, part.score.trials) for part in result.parts] == [("run 2", 8)]


def test_breakdowns_count_each_series_condition_and_electrode(dataset):
    add_run(dataset, events=answered(13, wrong=3))
    (result,) = dataset_results(dataset, request=Request(by=("series", "condition", "electrode")))
    correct = {part.name: part.score.correct for part in result.parts}
    assert correct.pop("Fz") < 14
    series = {"series 1": 4, "series 2": 4, "series 3": 4, "series 4": 1}
    assert correct == series | {"13Hz": 7, "20Hz": 6, "Oz": 16}


def test_reaction_times_are_those_of_the_correct_keys(dataset):
    presses = [("a", 0.3), ("a", 0.4), ("a", 0.9), ("b", 0.1), (None, None)]
    events = [
        replace(event, key=key, reaction_time_s=time_s, correct_key="a")
        for event, (key, time_s) in zip(trials(5), presses, strict=True)
    ]
    add_run(dataset, events=events, score=None)
    keys = dataset_results(dataset)[0].keys[0]
    assert (keys.trials, keys.pressed, keys.share_correct, keys.median_reaction_time_s) == (5, 4, 0.6, 0.4)


def test_holding_still_is_correct_where_no_key_is_the_right_one(dataset):
    go = [replace(event, key="space", reaction_time_s=0.4, correct_key="space") for event in trials()[::2]]
    hold = [replace(event, correct_key="none") for event in trials()[1::2]]
    hold[0] = replace(hold[0], key="space", reaction_time_s=0.1)
    add_run(dataset, events=[*go, *hold], score=None)
    keys = dataset_results(dataset)[0].keys
    assert [(each.correct, each.median_reaction_time_s) for each in keys] == [(7, 0.4), (4, 0.4), (3, None)]


def test_an_unreadable_run_is_named_and_the_rest_is_scored(dataset):
    add_run(dataset)
    broken = add_run(dataset)
    broken.signal_path.write_bytes(b"not a recording")
    (result,) = dataset_results(dataset)
    assert result.score.trials == 8
    assert result.faults[0].place == str(broken.signal_path)


def test_a_decoder_that_crashes_costs_only_its_own_result(dataset, monkeypatch):
    add_run(dataset)
    add_run(dataset, "02", answered(8))
    monkeypatch.setattr("runner.scoring.scorer.score_recordings", lambda *_: 1 / 0)
    monkeypatch.setattr("runner.results.workers.usable_cores", lambda: 1)
    crashed, live = dataset_results(dataset)
    assert "ZeroDivisionError" in crashed.faults[0].cause
    assert live.score.correct == 8


@pytest.mark.parametrize(
    ("run", "repeat", "words"),
    [
        ({"events": answered(12)}, False, "above chance"),
        ({"events": answered(20, wrong=20)}, True, "at chance"),
        ({"events": answered(3, wrong=1)}, True, "too few"),
        ({"events": answered(12), "ending": "aborted"}, True, "Resume"),
        ({"events": [replace(e, status="spoiled") if e.onset_s < 16 else e for e in answered(16)]}, True, "lost"),
        ({"score": None}, False, "saved"),
        ({"score": ScoreSettings(paradigm="eog"), "signal": NO_LOOKS}, True, "calibration is poor"),
        ({"score": None, "signal": FLAT}, True, "electrodes"),
        ({"score": None, "events": trials(key="b", correct_key="a")}, True, "keys"),
        ({"signal": FLAT}, True, "cannot be scored"),
    ],
)
def test_the_verdict_says_whether_to_repeat(dataset, run, repeat, words):
    verdict = repeat_verdict(result_of_run(dataset, add_run(dataset, **run)))
    assert verdict.repeat == repeat
    assert words in verdict.headline
