"""Our own runs and other programs' files take one path, and adding a score takes nothing away."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from runner.core.recording import Event
from runner.core.score_settings import ScoreSettings
from runner.formats import ReadOptions
from runner.results.analysis import Analysis
from runner.results.charts import charts_of
from runner.results.dataset import dataset_results
from runner.results.files import find_sources, score_paths
from runner.results.pipeline import PLAIN, Request, for_each_pool
from runner.storage.bids.stored_run import StoredRun
from tests.protocols.writing import write
from tests.results.datasets import add_run, recording, trials

EVERYTHING = Request(classic=True, by=("condition", "electrode"))
ODDBALL = """
channels: [Pz]
conditions: {standard: {show: tone, frequency: 1000}, deviant: {show: tone, frequency: 1500}}
steps: [{trials: {standard: 4, deviant: 1}, repeat: 12, order: shuffle, duration: 0.6s, gap: 0.2s}]
"""
SIDES = """
channels: [F7]
conditions: {left: {show: arrow, direction: left}, right: {show: arrow, direction: right}}
steps: [{instruct: %s, duration: 1}, {trials: [left, right], repeat: 2, duration: 1s, gap: 2s}]
"""


@pytest.fixture(autouse=True)
def _one_core(monkeypatch):
    monkeypatch.setattr("runner.results.workers.usable_cores", lambda: 1)


def bare_copy(run, folder):
    folder.mkdir()
    return shutil.copy(run.signal_path, folder / f"sub-01{run.signal_path.suffix}")


def simulated(eegrun, tmp_path, dataset, text):
    write(tmp_path, text)
    run = eegrun("run", "p.yaml", "--subject", "01", "--device", "sim", "--speed", "max", "--headless", "--seed", 1)
    assert run.status == 0, run.err
    (result,) = dataset_results(dataset)
    return result


def test_a_run_and_its_bare_file_give_the_same_rows(dataset, tmp_path):
    run = add_run(dataset, score=ScoreSettings(paradigm="ssvep"))
    own, other = (
        [
            (part.name, part.score.method, part.score.correct, part.score.trials)
            for result in score_paths([path], EVERYTHING, ReadOptions(), [])
            for part in result.parts
        ]
        for path in (run.signal_path, bare_copy(run, tmp_path / "other"))
    )
    assert own == other
    assert len({method for _, method, *_ in own}) == 2


def test_any_work_gets_the_recordings_of_both_kinds_of_source(dataset, tmp_path):
    run = add_run(dataset)
    sources = find_sources([bare_copy(run, tmp_path / "other"), run.signal_path], PLAIN, ReadOptions(), [])
    found = for_each_pool(sources, lambda pool: [(len(pool.files), len(pool.contents[0][0].trials))])
    assert found == [(0, 8), (1, 8)]
    assert "contents" not in vars(sources[0]), "a hundred subjects' samples must not pile up"


def test_a_run_is_read_once_for_all_its_figures(dataset, monkeypatch):
    add_run(dataset)
    loads, load = [], StoredRun.load
    monkeypatch.setattr(StoredRun, "load", lambda run: loads.append(run) or load(run))
    assert len(dataset_results(dataset, request=EVERYTHING)) == 2
    assert len(loads) == 1


def test_label_is_advised_for_a_file_and_not_for_a_run_which_ignores_it(dataset, tmp_path):
    run = add_run(dataset, score=None, signal=recording([replace(trial, label="x") for trial in trials()]))
    paths = [run.signal_path, bare_copy(run, tmp_path / "other")]
    own, other = score_paths(paths, Request(Analysis("eyes")), ReadOptions(), [])
    assert "--label" not in own.faults[0].fix
    assert "--paradigm" in own.faults[0].fix
    assert "--label" in other.faults[0].fix


def test_practice_keys_do_not_count(dataset):
    keyed = {"key": "a", "correct_key": "a", "reaction_time_s": 0.3}
    events = [Event(1.0 + 2 * n, 1.0, "go", role="practice" if n < 2 else None, **keyed) for n in range(5)]
    add_run(dataset, score=None, signal=recording(events))
    assert dataset_results(dataset)[0].keys[0].trials == 3


def test_a_scored_oddball_keeps_its_simulated_p3_and_its_averages(eegrun, tmp_path, dataset):
    result = simulated(eegrun, tmp_path, dataset, ODDBALL + "score: bands")
    assert result.score
    deviant, standard = {chart.name: chart for chart in charts_of(result)}["average-Pz"].curves
    around_p3 = abs(deviant.x - 0.33) < 0.06
    assert (deviant.y - standard.y)[around_p3].mean() > 3


@pytest.mark.parametrize(("asked", "looks"), [("Follow the arrow.", True), ("Imagine moving that hand.", False)])
def test_the_simulated_subject_looks_when_asked_to_even_with_no_score(eegrun, tmp_path, dataset, asked, looks):
    signal = simulated(eegrun, tmp_path, dataset, SIDES % asked).runs[0].load()
    steps_uv = []
    for trial in signal.trials:
        before, after = (signal.data[0, round((trial.onset_s + s) * signal.rate_hz) :][:32].mean() for s in (0, 0.45))
        steps_uv.append((after - before) * (1 if trial.label == "left" else -1))
    assert (np.median(steps_uv) > 30) == looks
