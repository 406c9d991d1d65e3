"""Whole runs with the simulated subject."""

import numpy as np
import pytest

from runner.reports.summary.records import format_csv
from runner.reports.summary.tables import make_summary
from runner.results.advice import repeat_verdict
from runner.results.dataset import dataset_results
from runner.scoring.scorer import score_recordings
from runner.storage.dataset import Dataset
from tests.session.driving import finish, in_trial, record, request_for, run_until, stepped, write_protocol

TRIALS = "{{trials: {{a: 4, b: 1}}, repeat: {}, order: shuffle, duration: 0.1s, gap: 0.3s, role: {}}}"


def oddball(folder, instruction, *steps):
    conditions = "{a: {show: text, text: A}, b: {show: text, text: B}}"
    steps = ", ".join([f"{{instruct: {instruction}, duration: 1s}}", *steps])
    protocol = write_protocol(folder, f"[{steps}]", conditions, "score: {paradigm: erp}")
    return request_for(folder, protocol, channels=("Pz", "Oz", "Cz"))


def p3_uv(chart):
    common, rare = chart.curves
    return (rare.y - common.y)[np.abs(rare.x - 0.35) < 0.05].mean()


def test_a_live_oddball_is_told_by_its_auc_while_the_averages_grow(tmp_path):
    session = stepped(oddball(tmp_path, "Count B", TRIALS.format(40, "calibrate"), TRIALS.format(20, "test")), True)
    early, late = (run_until(session, in_trial(number)).averages for number in (20, 200))
    counts = [sum(int(curve.label[2:]) for curve in chart.curves) for chart in (early, late)]
    assert counts == pytest.approx([17, 197], abs=2)
    assert late.title == "Averages at Pz"
    assert 4 < p3_uv(late) < 11
    finish(session)
    results = dataset_results(Dataset(tmp_path / "sessions"))
    score = results[0].score
    assert (score.validation, score.trials, score.verdict) == ("live", 100, "above chance")
    assert 0.65 < score.details["auc"] < 0.93
    auc = f"{score.details['auc']:.1%}"
    (table,) = make_summary(results).tables
    assert dict(zip(table.columns, table.rows[0].cells, strict=True))["AUC"] == auc
    assert f"AUC of 100 trials: {auc}" in repeat_verdict(results[0]).reasons[0]
    assert str(score.details["auc"]) in format_csv(results)


def test_ignored_stimuli_evoke_little_and_a_bad_trial_leaves_the_average(tmp_path):
    session = stepped(oddball(tmp_path, "Ignore the letters", TRIALS.format(30, "calibrate"), "{rest: 5s}"), True)
    before = run_until(session, lambda view: view.step and view.step.kind == "rest" and view.elapsed_s > 68).averages
    assert [curve.label for curve in before.curves] == ["a 120", "b 30"]
    assert p3_uv(before) < 4
    session.act("mark_bad")
    after = run_until(session, lambda view: True).averages
    assert [curve.label for curve in after.curves] in (["a 119", "b 30"], ["a 120", "b 29"])
    finish(session)


def test_the_shipped_faces_evoke_an_n170_and_each_trial_names_its_picture(tmp_path):
    run = record(request_for(tmp_path, "n170", settings={"blocks": "1", "repeats": "110", "gap": "0.1s"}))
    recording = run.load()
    assert all(trial.cells["picture"].startswith(trial.label) for trial in recording.trials)
    assert score_recordings([recording], run.facts.score).verdict == "above chance"
