import io
import json

import pytest

from runner.storage.dataset import Dataset
from tests.session.driving import record, request_for, write_protocol

RUN = "sub-Anna7_ses-01_task-study_run-1"


@pytest.fixture
def study(tmp_path):
    steps, conditions = "[{trials: [13Hz, 20Hz], duration: 2s}]", "{13Hz: {show: blank}, 20Hz: {show: blank}}"
    path = write_protocol(tmp_path, steps, conditions, "score: {paradigm: ssvep}")
    for subject in ("Anna7", "02"):
        record(request_for(tmp_path, path, subject, channels=("Oz",)))
    return Dataset(tmp_path / "sessions")


def trials_by_subject(eegrun):
    return {result["subject"]: result["trials"] for result in json.loads(eegrun("summary", "--json").out)["results"]}


def test_a_run_moves_with_its_journals_and_comes_back(study, eegrun):
    before = study.runs("Anna7")[0].signal_path.read_bytes()
    assert eegrun("amend", RUN, "--subject", "02").status == 0
    assert [folder.key.run for folder in study.folders("02")] == [1, 2]
    assert not (study.root / "sub-Anna7").exists()
    assert "Anna7" not in (study.root / "participants.tsv").read_text(encoding="utf-8")
    assert trials_by_subject(eegrun) == {"02": 4}
    assert eegrun("amend", "sub-02_run-2", "--undo").status == 0
    assert study.runs("Anna7")[0].signal_path.read_bytes() == before
    assert trials_by_subject(eegrun) == {"02": 2, "Anna7": 2}
    assert [line.split()[2] for line in eegrun("amend", "--log").out.splitlines()] == ["move", "undo"]


def test_an_excluded_run_is_listed_with_its_reason_until_that_is_undone(study, eegrun):
    eegrun("amend", RUN, "--exclude", "a pilot")
    assert trials_by_subject(eegrun) == {"02": 2}
    assert "a pilot" in eegrun("summary").out
    eegrun("amend", RUN, "--undo")
    assert trials_by_subject(eegrun) == {"02": 2, "Anna7": 2}
    assert eegrun("amend", RUN, "--undo").status == 2


def test_a_name_that_fits_several_runs_changes_nothing(study, eegrun):
    refusal = eegrun("amend", "task-study", "--exclude", "x")
    assert (refusal.status, RUN in refusal.err) == (2, True)


def test_withdrawing_leaves_no_trace_of_the_subject(study, eegrun, monkeypatch):
    eegrun("amend", "sub-02", "--subject", "Anna7")
    eegrun("amend", "sub-Anna7_run-2", "--undo")
    eegrun("amend", RUN, "--exclude", "Anna7 slept")
    assert eegrun("summary").status == 0
    (study.derivatives_dir / "reports").mkdir()
    (study.derivatives_dir / "reports" / "study.html").write_text("Anna7", encoding="utf-8")
    monkeypatch.setattr("sys.stdin", io.StringIO("yes\nAnna7\n"))
    assert (eegrun("withdraw", "Anna7").status, len(study.runs())) == (1, 2)
    assert eegrun("withdraw", "Anna7").status == 0
    for path in study.root.rglob("*"):
        assert "Anna7" not in path.name and (path.is_dir() or b"Anna7" not in path.read_bytes()), path
    assert trials_by_subject(eegrun) == {"02": 2}


def test_a_run_that_another_program_holds_is_not_moved_by_half(study, eegrun, held_open):
    before = sorted(study.root.rglob("*"))
    with held_open(path := study.runs("Anna7")[0].signal_path):
        assert f"Close {path.name}" in eegrun("amend", RUN, "--subject", "03").err
    assert sorted(study.root.rglob("*")) == before


def test_the_last_subject_leaves_no_empty_list_of_participants(study, eegrun):
    for code in ("02", "Anna7"):
        assert eegrun("withdraw", code, "--confirm", code).status == 0
    assert list(study.root.glob("participants.*")) == []
