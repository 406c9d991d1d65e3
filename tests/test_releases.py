"""What a release has stored must open, whole, in every later one. The fixtures are simulated, and are never edited."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from runner.storage.changes.amendments import amendments
from runner.storage.dataset import Dataset
from runner.storage.journal.history import read_history
from tests.session.driving import fates, record, request_for


@pytest.fixture
def old(tmp_path):
    shutil.copytree(Path(__file__).parent / "fixtures/0.1.0", tmp_path, dirs_exist_ok=True)
    return Dataset(tmp_path / "sessions")


def test_a_dataset_of_the_first_release_opens_with_all_that_it_holds(old, eegrun):
    run, pilot = old.runs()
    recording = run.load()
    assert (recording.samples, recording.rate_hz, recording.channels) == (4096, 256, ("Oz",))
    assert np.abs(recording.data).sum() == pytest.approx(25204.2)
    assert [(trial.status, trial.answer) for trial in recording.trials[:2]] == [("ok", "20Hz"), ("redone", None)]
    assert (pilot.facts.excluded, amendments(old)[0].reason) == ("a pilot", "a pilot")
    assert (old.subject("01").age, old.subject("01").screening(simulated=True).consent) == (30, True)
    assert old.settings().calibrations["openeeg:COM3"].gain == 1.25
    assert "A door slammed." in [note.text for note in read_history(old.folder(run.key).path).notes]
    (result,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert (result["task"], result["trials"], result["correct"], result["excluded"]) == ("tiny-study", 4, 4, 1)


def test_a_journal_of_the_first_release_is_recovered_and_resumed(old, eegrun):
    assert eegrun("recover").status == 0
    (crashed,) = old.runs("02")
    assert np.abs(crashed.load().data).sum() == pytest.approx(13639.9)
    assert [trial.onset_s for trial in crashed.load().trials] == pytest.approx([3.347, 5.763, 8.213], abs=0.001)
    assert eegrun("resume", "--subject", "02", "--speed", "max").status == 0
    assert fates(old.runs("02")[1]) == [("20Hz", "ok"), ("13Hz", "ok")]


def test_a_protocol_of_the_first_release_keeps_its_order_and_is_pooled_with_its_old_runs(old, tmp_path):
    first = old.runs()[0]
    request = request_for(tmp_path, tmp_path / "tiny.yaml", channels=("Oz",), reference="Fpz")
    assert request.plan.steps == old.folder(first.key).plan().steps
    assert record(request).facts.fingerprint == first.facts.fingerprint


def test_a_run_of_the_first_release_gets_its_confidences_from_the_journal_and_can_be_marked(old, eegrun):
    run = old.runs()[0]
    decisions = [showing.decision for showing in read_history(old.folder(run.key).path).showings.values()]
    journalled = [decision.confidence for decision in decisions if decision and decision.confidence is not None]
    assert journalled
    assert [t.confidence for t in run.load().trials if t.confidence is not None] == pytest.approx(journalled, abs=1e-6)
    first = run.load().trials[0]
    assert eegrun("amend", str(run.key), "--bad", f"{first.onset_s}:{first.end_s}", "--reason", "x").status == 0
    (result,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert (result["trials"], result["unmarked"]["trials"], len(amendments(old))) == (3, 4, 2)
