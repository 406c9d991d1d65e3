import json
import shutil
import subprocess
import sys
from collections import Counter
from datetime import datetime
from pathlib import Path

import pytest

from runner.storage.bids.participants import read_participants
from runner.storage.dataset import Dataset
from runner.storage.subjects import Screening, Subject
from tests.bids_validator import bids_errors
from tests.studies import STUDY, write_study

SIMULATED = ("--device", "sim", "--channels", "Oz", "--speed", "max", "--screened", "--seed", "1")
CRASH = """
import os, sys
from runner.cli.main import main
from runner.session.running.run import Run

def tick(run, real=Run.tick):
    if run.request.plan.name == "calm" and run.view().trials_done == 2:
        os._exit(9)
    return real(run)

Run.tick = tick
main(sys.argv[1:])
"""


def run(code, *more, file="study.yaml"):
    return ("run", file, "--subject", code, *SIMULATED, *more)


def test_six_subjects_in_two_visits_with_a_crash_end_in_a_valid_dataset_and_a_tested_difference(eegrun):
    write_study(text=STUDY.replace("  - base\n", ""))
    dataset = Dataset("sessions")
    for visit in (1, 2):
        for code in ("01", "02", "03", "04", "05", "06"):
            if (code, visit) == ("03", 1):
                assert subprocess.run([sys.executable, "-c", CRASH, *run(code)], capture_output=True).returncode == 9
                assert "! 2/4" in (status := eegrun("status").out) and "03 goes on with the rest of calm" in status
            done = eegrun(*run(code, "--visit", visit, "--seed", f"{code}{visit}".lstrip("0")))
            assert done.status == 0 and ("Resuming" in done.err) == ((code, visit) == ("03", 1)), done.err
    assert eegrun(*run("06")).status == 0 and len(dataset.runs()) == 25
    subjects = json.loads(eegrun("status", "--json").out)["subjects"]
    assert [each["complete"] for each in subjects] == [True] * 6
    assert Counter(each["visits"][0]["parts"][0]["task"] for each in subjects) == {"calm": 3, "flash": 3}
    assert Counter(row["group"] for row in read_participants(dataset.root).rows.values()) == {"rested": 3, "tired": 3}
    pieces = [piece for piece in dataset.runs("03") if (piece.key.visit, piece.key.task) == (1, "calm")]
    assert [trial.label for piece in pieces for trial in piece.load().trials if trial.status == "ok"] == [*"abab"]
    (comparison,) = json.loads(eegrun("compare", "--json").out)["comparisons"]
    assert (comparison["subjects"], comparison["levels"], comparison["exploratory"]) == (6, ["flash", "calm"], False)
    assert bids_errors(dataset.root) == []

    assert "add --simulated" in eegrun("export", "copy").err
    assert eegrun("export", "copy", "--simulated").status == 0 and bids_errors(Path("copy")) == []
    assert json.loads(eegrun("compare", "--json", "--sessions", "copy").out)["comparisons"] == [comparison]
    for own in Path().glob("*.yaml"):
        own.unlink()
    assert eegrun(*run("07", "--sessions", "again", file="copy/code/study/study.yaml")).status == 0
    assert {run.facts.fingerprint for run in Dataset("again").runs()} == {r.facts.fingerprint for r in dataset.runs()}


def test_a_published_copy_keeps_its_code_and_groups_through_an_import_and_another_export(eegrun):
    def files(folder):
        return {path.relative_to(folder): path.read_bytes() for path in Path(folder).glob("code/*/*")}

    write_study()
    assert eegrun(*run("01")).status == eegrun("export", "first", "--simulated").status == 0
    assert eegrun("import", "first", "--sessions", "theirs").status == 0
    for source in ("first", "theirs"):
        done = eegrun("export", f"{source}-again", "--simulated", "--sessions", source)
        assert done.status == 0 and "Left out" not in done.err and files(f"{source}-again") == files("first") != {}
        assert [subject.group for subject in Dataset(f"{source}-again").subjects()] in (["rested"], ["tired"])
    Path("first/code/calm/calm.yaml").write_text("private", encoding="utf-8")
    eegrun("export", "edited", "--simulated", "--sessions", "first")
    assert b"private" not in files("edited").values()


def test_a_group_survives_a_spreadsheet_and_status_names_what_does_not(eegrun):
    def groups():
        return [row["group"] for row in json.loads(eegrun("measure", "--json").out)["measures"]]

    write_study(
        text="groups: [odpočatí, '01']\nquestions: {q: {text: A, scale: 1..7}}\nsession: [{protocol: calm, ask: q}]"
    )
    for code, group in (("01", "odpočatí"), ("02", "01")):
        assert eegrun(*run(code, "--group", group)).status == 0
    table = Path("sessions/participants.tsv")
    table.write_text("participant_id;group\nsub-01;Odpočatí\nsub-02;1\n", encoding="cp1250")
    assert groups() == ["odpočatí", "01"] and eegrun("status").status == 0
    table.write_text("participant_id;group\nsub-01;odpo?atí\nsub-02;1\n", encoding="cp1252")
    assert "group `odpo?atí`" in eegrun("measure").err and eegrun("status").status == 1
    table.unlink()
    next(Path("sessions/sub-01").rglob("*events.tsv")).write_text("", encoding="utf-8")
    assert (done := eegrun("status")).status == 1 and "events.tsv" in done.err


@pytest.mark.parametrize("place", ["study.json", "sub-01/study.json"])
def test_a_damaged_record_of_the_study_has_a_way_out_that_keeps_the_group(eegrun, place):
    write_study(text="visits: 2\ngroups: [a, b]\nsession: [calm]")
    assert eegrun(*run("01", "--group", "b")).status == 0
    (record := Path("sessions/sourcedata", place)).write_bytes(b"")
    assert "give it another name" in eegrun(*run("01", "--visit", 2)).err
    record.rename(record.with_suffix(".old"))
    assert "group b, visit 2 of 2: nothing is missing" in eegrun(*run("01", "--visit", 2)).err


def test_a_note_that_fits_several_parts_is_given_once(eegrun):
    write_study(text=f"language: cs\n{STUDY.replace('How was that', 'Was that dull')}")
    assert eegrun("check", "study.yaml").err.count("“Was that dull?”") == 1


def test_simulated_subjects_differ_in_their_keys_and_signal_under_one_seed(eegrun):
    text = "conditions: {a: {show: fixation}}\nsteps: [{trials: [a], repeat: 3, duration: 1s, keys: [space]}]"
    Path("keys.yaml").write_text(text, encoding="utf-8")
    assert [eegrun(*run(code, file="keys.yaml")).status for code in ("01", "02")] == [0, 0]
    first, second = ((row["value"], row["se"]) for row in json.loads(eegrun("measure", "--json").out)["measures"])
    assert first != second
    assert len({each.load().data[0, :100].tobytes() for each in Dataset("sessions").runs()}) == 2


def test_check_gives_the_length_per_subject_and_each_parts_fault_at_its_line(eegrun):
    write_study(text=f"subjects: 6\n{STUDY}")
    done = eegrun("check", "study.yaml")
    assert "at most 0:24 per subject, in 2 visits of 0:12" in done.out and "in flash: screen each" in done.out
    assert done.status == 0 and "multiple of 4" in done.err
    write_study(text=STUDY.replace("- base", "- {protocol: eog, channels: [Oz]}"))
    done = eegrun("check", "study.yaml", "--refresh", 24)
    assert done.status == 2 and "study.yaml:7:5: In eog:" in done.err and "flash.yaml:2:" in done.err


@pytest.mark.parametrize("words", [("--study",), ("study", "--from", "classics")])
def test_a_new_study_is_sound_and_overwrites_nothing(eegrun, words):
    assert eegrun("new", *words).out == "Wrote study.yaml\nWrote eegrun.study.schema.json\n"
    assert (eegrun("check", "study.yaml").err, eegrun("new", *words).status) == ("", 2)


def test_a_copy_of_a_study_takes_its_own_protocols_along(eegrun):
    write_study()
    assert eegrun("new", "other/second", "--from", "study.yaml").status == 0
    assert eegrun("check", "other/second.yaml").status == 0 and Path("other/flash.yaml").exists()


def test_preview_shows_the_parts_in_the_subjects_order(eegrun):
    write_study()
    shown = eegrun("preview", "study.yaml", "--subject", "02", "--pictures", "pictures").out
    assert [line.split(":")[0][-5:].strip() for line in shown.splitlines() if "of 3," in line] == [
        "base",
        "flash",
        "calm",
    ]
    assert {path.parent.name for path in Path("pictures").rglob("*.png")} == {"base", "calm", "flash"}
    assert "Part 1 of 1, calm" in eegrun("preview", "study.yaml", "--part", "calm", "--from", 2, "--no-play").out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (run("01", "--skip", "calm"), "needs a reason"),
        (run("01", "--skip", "clam", "--reason", "x"), "Did you mean `calm`?"),
        (run("01", "--skip", "calm", "--repeat", "base", "--reason", "x"), "has not been run yet"),
        (run("01", "--set", "repeats=1"), "--set cannot change a study"),
        (run("01", "--group", "tired", file="calm.yaml"), "--group is for a study"),
        (
            ("run", "study.yaml", "--subject", "01", "--device", "sim", "--speed", "max"),
            "no photosensitivity screening",
        ),
        (("preview", "study.yaml", "--from", "2"), "--part base"),
        (("status",), "no dataset"),
    ],
)
def test_a_wrong_command_is_refused_before_anything_is_recorded(eegrun, words, said):
    write_study()
    done = eegrun(*words)
    assert done.status == 2 and said in done.err and not Path("sessions").exists()


def test_a_yes_in_the_screening_stops_the_session_until_the_flicker_is_skipped(eegrun):
    write_study(text=f"consent: Nothing here can harm you.\n{STUDY}")
    yes = Screening(at=datetime.now().astimezone(), consent=True, answers={"seizure": True})
    (dataset := Dataset("sessions")).save_subject(Subject(code="01", screenings=(yes,)))
    done = eegrun(*run("01"))
    assert done.status == 2 and "--skip flash" in done.err and not dataset.runs()
    assert eegrun(*run("01", "--skip", "flash", "--reason", "screening")).status == 0
    assert eegrun(*run("01", "--repeat", "flash", "--reason", "try")).status == 2
    assert eegrun(*run("01", "--repeat", "base", "--reason", "a door slammed")).status == 0
    assert [run.key.name_in_visit for run in dataset.runs()] == [
        "task-base_run-1",
        "task-base_run-2",
        "task-calm_run-1",
    ]
    assert "repeat base: a door slammed" in eegrun("status").out


def test_with_nobody_to_move_the_electrodes_a_real_session_stops_where_they_change(eegrun, monkeypatch):
    write_study(text="session: [base, {protocol: calm, channels: [F7], reference: F8}]")
    monkeypatch.setattr("runner.cli.commands.run_study.is_simulated", lambda spec: False)
    done = eegrun(*run("01"))
    assert done.status == 1 and "calm records F7 against F8" in done.err and len(Dataset("sessions").runs()) == 1
    assert eegrun(*run("01")).status == 0
    moved = Dataset("sessions").runs()[1]
    assert (moved.channels()[0].name, moved.reference) == ("F7", "F8")


def test_a_dataset_keeps_its_study_when_the_file_is_gone_and_takes_no_other(eegrun):
    write_study(text="study: First\nsession: [base]")
    eegrun(*run("01"))
    Path("second.yaml").write_text("session: [calm]", encoding="utf-8")
    assert "holds another study: First" in eegrun(*run("02", file="second.yaml")).err
    write_study(text="study: First\nsession: [{protocol: base, set: {repeats: 1}}]")
    assert "base will not pool" in eegrun("check", "study.yaml").out
    Path("study.yaml").unlink()
    for _ in range(2):
        done = eegrun("status")
        assert done.status == 0 and "First: 1 of 1 simulated subject complete" in done.out and "pool" not in done.out
        shutil.rmtree("sessions/code", ignore_errors=True)
