import json

import pytest

from runner.results import cache
from runner.results.analysis import Analysis
from runner.results.dataset import Request, dataset_results
from runner.results.pool_scoring import PoolJob
from runner.storage.changes.withdrawal import withdraw
from tests.results.datasets import add_run, answered


@pytest.fixture
def scorings(monkeypatch):
    """The subject of each job that really ran."""
    ran, original = [], PoolJob.__call__
    monkeypatch.setattr(PoolJob, "__call__", lambda job: ran.append(job.pool.subject) or original(job))
    monkeypatch.setattr("runner.results.workers.usable_cores", lambda: 1)
    return ran


def cached_files(dataset):
    return list(dataset.derivatives_dir.rglob("*.json"))


def test_a_second_summary_scores_nothing_and_gives_the_same(dataset, scorings):
    add_run(dataset)
    assert dataset_results(dataset) == dataset_results(dataset)
    assert scorings == ["01"]


def test_only_the_subject_whose_data_changed_is_scored_again(dataset, scorings):
    add_run(dataset, events=answered(8))
    events = add_run(dataset, "02", answered(8)).file("events.tsv")
    dataset_results(dataset)
    events.write_bytes(events.read_bytes() + b"1.2\t0.5\tBAD_sneeze\n")
    assert [result.score.trials for result in dataset_results(dataset)] == [8, 7]
    add_run(dataset, events=answered(4))
    assert [result.score.trials for result in dataset_results(dataset)] == [12, 7]
    assert scorings == ["01", "02", "02", "01"]


def test_each_method_has_a_cache_of_its_own(dataset, scorings):
    add_run(dataset)
    for method in ("ratio", None, "ratio", None):
        (result,) = dataset_results(dataset, request=Request(Analysis(method=method)))
        assert result.score.method == (method or "cca")
    assert len(scorings) == 2


def test_new_scoring_code_scores_again(dataset, scorings, monkeypatch):
    add_run(dataset)
    dataset_results(dataset)
    monkeypatch.setattr(cache, "SCORING_VERSION", cache.SCORING_VERSION + 1)
    monkeypatch.setattr(cache, "_code_state", cache._code_state.__wrapped__)
    dataset_results(dataset)
    assert len(scorings) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda text: text[:99], lambda text: "[]", lambda text: json.dumps(json.loads(text) | {"version": 99})],
)
def test_a_damaged_or_newer_cache_is_computed_again(dataset, scorings, damage):
    add_run(dataset)
    first = dataset_results(dataset)
    (path,) = cached_files(dataset)
    path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    assert dataset_results(dataset) == first
    assert len(scorings) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(dataset):
    add_run(dataset)
    dataset.derivatives_dir.write_text("a file where the folder should be", encoding="utf-8")
    (result,) = dataset_results(dataset)
    assert (result.score.correct, result.faults) == (8, ())


def test_withdrawal_erases_the_subjects_cache(dataset):
    add_run(dataset, "P7")
    add_run(dataset, "02")
    dataset_results(dataset)
    withdraw(dataset, dataset.known_subject("P7"))
    assert [path.parent.name for path in cached_files(dataset)] == ["sub-02"]
