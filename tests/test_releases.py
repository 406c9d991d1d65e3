"""What a release has stored must open, whole, in every later one. The fixtures are simulated, and are never edited."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.planning.planner import make_plan
from runner.storage.changes.amendments import amendments
from runner.storage.dataset import Dataset, fingerprint
from runner.storage.journal.history import read_history
from tests.session.driving import fates, record, request_for, write_protocol

FIXTURES = Path(__file__).parent / "fixtures"


def copy_of(release, folder):
    shutil.copytree(FIXTURES / release, folder, dirs_exist_ok=True)
    return Dataset(folder / "sessions")


@pytest.fixture
def old(tmp_path):
    return copy_of("0.1.0", tmp_path)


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


def test_a_study_of_the_second_release_opens_with_its_marks_replies_and_typed_text(tmp_path, eegrun):
    dataset = copy_of("0.2.0", tmp_path)
    assert [amendment.reason for amendment in amendments(dataset)] == ["a cough"]
    (subject,) = json.loads(eegrun("status", "--json").out)["subjects"]
    assert (subject["group"], subject["complete"]) == ("tired", True)
    rows = json.loads(eegrun("measure", "--json").out)["measures"]
    values = {(row["measure"], row["condition"]): row["value"] for row in rows}
    assert (values["P3", "rare"], values["comfort", None]) == (pytest.approx(3.5026, abs=0.001), 3)
    (result,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert result["details"]["typed"] == "AB"


def test_a_study_of_the_second_release_is_rebuilt_from_its_journals_and_goes_on_from_its_copy(tmp_path, eegrun):
    dataset = copy_of("0.2.0", tmp_path)
    events = [run.events() for run in dataset.runs()]
    for run in dataset.runs():
        run.file("events.tsv").unlink()
    assert eegrun("recover").status == 0
    assert [run.events() for run in dataset.runs()] == events
    rig = ("--device", "sim", "--channels", "Oz,Pz", "--screen-width", "34", "--distance", "60")
    study = ("sessions/code/study/study.yaml", "--subject", "02", "--screened", "--headless", "--speed", "max")
    assert eegrun("run", *study, *rig).status == 0
    first, second = ({run.facts.fingerprint for run in dataset.runs(code)} for code in ("01", "02"))
    assert first == second


def test_every_shipped_protocol_keeps_its_fingerprint():
    released = json.loads((FIXTURES / "0.2.0/fingerprints.json").read_text(encoding="utf-8"))
    plans = {name: make_plan(load_protocol(shipped_paths()[name]), seed=0) for name in released}
    assert {name: fingerprint(plan.outline, ["Oz"]) for name, plan in plans.items()} == released


def test_live_answers_keep_the_name_of_the_method_that_gave_them(tmp_path, eegrun, monkeypatch):
    conditions = "{open: {show: fixation}, closed: {show: blank}}"
    steps = [f"{{trials: [open, closed], repeat: 3, role: {role}, duration: 4s}}" for role in ("calibrate", "test")]
    path = write_protocol(tmp_path, f"[{', '.join(steps)}]", conditions, "score: eyes")
    record(request_for(tmp_path, path, channels=("Oz",)))
    monkeypatch.setattr("runner.session.running.start_up.__version__", "0.1.0")
    record(request_for(tmp_path, path, subject="02", channels=("Oz",)))
    results = json.loads(eegrun("summary", "--json").out)["results"]
    assert {result["subject"]: result["method"] for result in results} == {"01": "blend", "02": "spectral"}
