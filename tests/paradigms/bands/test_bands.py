from dataclasses import replace

import pytest

from runner.core.recording import Event
from tests.scoring.signals import make_run, make_runs, score, with_events


@pytest.mark.parametrize("method", ["tangent", "spectral", "csp", "lda"])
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
