import io
from datetime import timedelta

import pytest

from runner.core.errors import InputError
from runner.storage.dataset import Dataset
from runner.storage.subjects import Screening
from tests.results.datasets import STARTED, add_run
from tests.storage.handling import contents, copy, copy_run, file_of, journal_of, record_subjects, rewrite, summary

YES = Screening(at=STARTED, consent=True, answers={"seizure": True, "family": False, "light": False})
NO = Screening(at=STARTED, consent=True, answers=dict.fromkeys(YES.answers, False))


@pytest.fixture(scope="module")
def second_laptop(tmp_path_factory):
    return record_subjects(tmp_path_factory.mktemp("second"), "1", "05")


@pytest.fixture
def other(second_laptop, tmp_path):
    return Dataset(copy(second_laptop.root, tmp_path / "other"))


def screen(dataset, code, screening):
    dataset.save_subject(dataset.subject(code).with_screening(screening))


def test_a_like_code_is_asked_about_before_anything_is_written(lab, other, eegrun):
    before = contents(lab.root)
    done = eegrun("import", "other")
    assert (done.status, "--as 1=01" in done.err, contents(lab.root)) == (2, True, before)
    assert eegrun("import", "other/sub-1").status == 2
    assert eegrun("import", "other", "--as", "9=03").status == 2


def test_two_laptops_are_merged_with_their_journals_and_only_once(lab, other, eegrun):
    eegrun("amend", "sub-05", "--exclude", "a pilot", "--sessions", "other")
    rewrite(other.root / "participants.tsv", lambda _: "participant_id;town\nsub-1;Brno\n")
    copy(other.root / "sub-1", other.root / "sub-1 - Copy")
    theirs, before = summary(eegrun, other).figures, contents(other.root)
    assert eegrun("import", "other", "--as", "1=03").status == 0
    assert contents(other.root) == before
    assert journal_of(lab, "samples.journal", "03").read_bytes() == before[journal_of(other, "samples.journal", "1")]
    assert summary(eegrun, lab).figures[2:] == [("03", *theirs[0][1:])]
    assert "Brno" in (lab.root / "participants.tsv").read_text(encoding="utf-8").splitlines()[3]
    assert eegrun("amend", "sub-05", "--undo").status == 0
    add_run(other, "1", task="later")
    assert "1 imported into sessions, 2 already there" in eegrun("import", "other").err
    file_of(lab, "events.tsv", "03").unlink()
    assert (eegrun("recover").status, summary(eegrun, lab).status, len(lab.runs("03"))) == (0, 0, 2)


def test_the_answer_can_be_typed_and_one_person_keeps_a_visit_for_each_day(lab, other, eegrun, monkeypatch):
    add_run(other, "1", visit=2, started=STARTED + timedelta(days=1), uid="later")
    add_run(lab, "01", visit=2)
    monkeypatch.setattr("sys.stdin", type("Terminal", (io.StringIO,), {"isatty": lambda self: True})("01\n"))
    assert eegrun("import", "other").status == 0
    assert [(run.key.visit, run.key.run) for run in lab.runs("01")] == [(1, 1), (1, 2), (2, 1), (3, 1)]
    assert summary(eegrun, lab).status == 0


@pytest.mark.parametrize("way", [("import", "other", "--as", "1=01"), ("import", "other/sub-1", "--subject", "01")])
def test_a_yes_comes_along_with_imported_runs(lab, other, eegrun, way):
    screen(other, "1", YES)
    screen(lab, "01", NO.model_copy(update={"at": STARTED + timedelta(days=1)}))
    assert eegrun(*way).status == 0
    for subject in (lab.subject("01"), other.subject("1")):
        with pytest.raises(InputError, match="answered yes"):
            subject.require_cleared(flickers=True, simulated=False)


def test_an_import_clears_nobody_and_loses_no_answer(lab, other, eegrun):
    screen(other, "05", NO)
    screen(other, "06", YES)
    screen(other, "07", Screening(at=STARTED, consent=False))
    eegrun("import", "other", "--as", "1=03")
    assert lab.subject("05").screening() is None
    assert lab.subject("06").screening().bars_flicker and not lab.subject("06").screening().consent
    assert lab.subject("07").screening().refuses
    assert any(b'"seizure": false' in data for data in contents(lab.source_dir / "sub-05").values())


def test_a_moved_run_takes_a_yes_along_and_leaves_a_no_and_a_consent(lab, eegrun):
    screen(lab, "01", YES)
    screen(lab, "02", NO)
    for old, new in (("01", "11"), ("02", "12")):
        assert eegrun("amend", f"sub-{old}", "--subject", new).status == 0
    assert [lab.subject(code).screening().bars_flicker for code in ("01", "11")] == [True, True]
    assert (lab.subject("11").screening().consent, lab.subject("12").screening()) == (False, None)


@pytest.mark.parametrize("ending", ["events.tsv", "eeg.json"])
def test_a_damaged_run_is_named_and_stays_out(lab, eegrun, ending):
    copy_run(lab, ".", " - Copy.")
    file_of(lab, "eeg - Copy.json").unlink()
    file_of(lab, ending).write_bytes(b"")
    done = eegrun("import", "sessions", "--sessions", "merged")
    assert (done.status, ending in done.err) == (1, True)
    assert [run.key.subject for run in Dataset("merged").runs()] == ["02"]


def test_a_record_that_cannot_be_read_is_named_even_with_no_run(lab, other, eegrun):
    screen(other, "06", YES)
    (other.source_dir / "sub-06/subject.json").write_bytes(b"")
    done = eegrun("import", "other", "--as", "1=03")
    assert (done.status, "sub-06" in done.err, len(lab.runs())) == (1, True, 4)


def test_a_withdrawn_subject_stays_out_with_their_later_runs_until_restored(lab, other, eegrun):
    again = ("import", "other", "--as", "1=03")
    eegrun(*again)
    eegrun("withdraw", "03", "--confirm", "03")
    add_run(other, "1", task="later")
    add_run(other, "05", task="later", uid="another")
    done = eegrun(*again)
    assert (done.status, "eegrun withdraw 1 --sessions other" in done.err) == (1, True)
    assert ([subject.code for subject in lab.subjects()], len(lab.runs("05"))) == (["01", "02", "05"], 2)
    assert [eegrun(*again, *flag).status for flag in (["--restore-withdrawn"], [])] == [0, 0]
    assert len(lab.runs("03")) == 2


def test_a_withdrawn_subject_does_not_return_from_a_published_copy(lab, eegrun):
    eegrun("export", "public", "--simulated")
    eegrun("withdraw", "01", "--confirm", "01")
    assert eegrun("import", "public").status == 1
    assert [subject.code for subject in lab.subjects()] == ["02"]


def test_a_withdrawn_run_stays_out_where_the_other_laptop_has_it_under_the_wrong_code(lab, other, eegrun):
    eegrun("import", "other/sub-05")
    eegrun("amend", "sub-05", "--subject", "07")
    eegrun("withdraw", "07", "--confirm", "07")
    add_run(other, "05", task="later")
    assert eegrun("import", "other/sub-05").status == 1
    assert [run.facts.task for run in lab.runs("05")] == ["later"]
    assert "withdraw" not in eegrun("import", "sessions/sub-05", "--sessions", "other").err


def test_a_withdrawal_on_the_other_laptop_is_pointed_out(lab, other, eegrun):
    assert "withdraw" not in eegrun("import", "other", "--as", "1=03").err
    eegrun("withdraw", "1", "--confirm", "1", "--sessions", "other")
    err = eegrun("import", "other").err
    assert ("eegrun withdraw 03" in err, err.count("eegrun withdraw"), len(lab.runs("03"))) == (True, 1, 1)
