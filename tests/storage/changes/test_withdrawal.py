import shutil

from tests.storage.handling import contents, copy, copy_run, file_of, record_subjects, rename_subject, summary


def test_copies_conflict_files_and_reports_are_listed_and_erased(lab, eegrun):
    uid, others = lab.runs()[0].facts.uid.encode(), contents(lab.root / "sub-02")
    copy_run(lab, ".", " (conflicted copy).")
    eegrun("report", "-o", lab.root / "for the lab.html")
    strays = [
        copy(lab.root / "sub-01", lab.root / "sub-01 - Copy"),
        copy(lab.source_dir / "sub-01/ses-01/task-study_run-1", lab.root / "old/journals"),
        copy(lab.source_dir / "sub-01/subject.json", lab.source_dir / "subject (1).json"),
        copy(file_of(lab, "eeg.edf"), lab.root / "old/nice alpha.edf"),
        lab.root / "for the lab.html",
    ]
    copy(lab.root / "sub-01", lab.root / "sub-08")
    table = lab.root / "participants (conflicted copy).tsv"
    table.write_bytes('Participant_ID;note\r\nsub-01;"shy,\nlate"\r\nsub-02;Zürich\r\n'.encode("cp1252"))
    done = eegrun("withdraw", "01", "--confirm", "01")
    assert [path for path in strays if path.exists() or path.name not in done.err] == []
    assert done.out == "Subject 01 is erased from sessions.\n"
    assert table.read_bytes() == "Participant_ID;note\r\nsub-02;Zürich\r\n".encode("cp1252")
    assert [p for p, data in contents(lab.root).items() if uid in data or b"sub-01" in data or "sub-01" in p.name] == []
    after = summary(eegrun, lab)
    assert (after.status, [figures[0] for figures in after.figures]) == (0, ["02"])
    assert contents(lab.root / "sub-02") == others


def test_what_may_hold_others_too_is_named_and_kept(lab, eegrun):
    named = {"all.xlsx": b"PK\3\4\0\0", "notes.txt": b"01 was tired, 02 was not", "sub-01.zip": b"PK\3\4\0\0"}
    for name, data in (named | {"todo.txt": b"buy gel"}).items():
        (lab.root / name).write_bytes(data)
    lines = eegrun("withdraw", "01", "--confirm", "01").out.splitlines()[1:]
    assert [line.split(":")[0].strip()[len("sessions/") :] for line in lines] == list(named)
    assert all((lab.root / name).exists() for name in named)


def test_a_copy_under_an_earlier_code_goes_and_that_codes_new_run_stays(lab, eegrun, tmp_path):
    backup = copy(lab.root / "sub-01", lab.root / "backup/sub-01")
    eegrun("amend", "sub-01", "--subject", "03")
    record_subjects(tmp_path, "01")
    kept = contents(lab.root / "sub-01") | contents(lab.source_dir / "sub-01")
    assert eegrun("withdraw", "03", "--confirm", "03").status == 0
    assert not list(backup.rglob("*_run-*"))
    assert kept.items() <= contents(lab.root).items()


def test_the_record_of_an_earlier_code_is_named(lab, eegrun):
    eegrun("amend", "sub-01", "--subject", "03")
    assert "eegrun withdraw 01" in eegrun("withdraw", "03", "--confirm", "03").out


def test_another_person_of_the_same_code_is_not_erased(lab, eegrun, tmp_path):
    inside = copy(record_subjects(tmp_path / "other", "01").root, lab.root / "other laptop")
    before = contents(inside)
    done = eegrun("withdraw", "01", "--confirm", "01")
    assert (done.status, "other laptop" in done.out, (lab.root / "sub-01").exists()) == (0, True, False)
    assert contents(inside) == before


def test_nothing_is_erased_while_their_folder_holds_someone_elses_run(lab, eegrun):
    shutil.rmtree(lab.root / "sub-01")
    rename_subject(lab.root, "02", "01")
    before = contents(lab.root)
    assert (eegrun("withdraw", "01", "--confirm", "01").status, contents(lab.root)) == (1, before)


def test_nothing_is_erased_while_a_file_is_held_open(lab, eegrun, held_open):
    before = contents(lab.root)
    with held_open(lab.root / "participants.tsv"):
        assert "Close participants.tsv" in eegrun("withdraw", "01", "--confirm", "01").err
    assert contents(lab.root) == before
