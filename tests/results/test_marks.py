import csv
import io
import json
from dataclasses import replace

import pytest

from runner.core.recording import LOST_SAMPLES, Event
from runner.results.advice import repeat_verdict
from runner.results.dataset import result_of_run
from runner.storage.bids.bad_marks import BadMark
from runner.storage.changes import amendments
from tests.results.datasets import SSVEP, add_run, answered, recording, trials


def summary(eegrun, *flags):
    done = eegrun("summary", "--json", *flags)
    assert done.status == 0, done.err
    return json.loads(done.out)


def mark(eegrun, what, reason="a cough", run="sub-01"):
    return eegrun("amend", run, "--bad", what, "--reason", reason)


def counts(figures):
    return figures["correct"], figures["trials"]


def test_marked_stretch_leaves_its_trial_out_and_is_listed_beside_the_figure_without_it(dataset, eegrun):
    add_run(dataset, events=answered(6, 2))
    add_run(dataset, "02", answered(4, 4))
    assert summary(eegrun)["results"][0]["unmarked"] is None

    assert "0:19.5 to 0:20.0 marked as bad" in mark(eegrun, "19.5:20").out

    found = summary(eegrun)
    assert (counts(found["results"][0]), counts(found["results"][0]["unmarked"])) == ((6, 7), (6, 8))
    assert [(m["onset_s"], m["duration_s"], m["reason"]) for m in found["marks"]] == [(19.5, 0.5, "a cough")]
    assert [(t["onset_s"], t["reason"]) for t in found["exclusions"]] == [(19.0, "marked as bad")]
    text = eegrun("summary").out
    assert "01: Without the mark: 6 of 8 correct, 75.0%" in text
    assert "Mean of 2 subjects: 67.9%" in text
    assert "Without any mark: 62.5%" in text
    assert "run 1, 0:19.5 to 0:20.0: a cough" in text
    assert next(csv.DictReader(io.StringIO(eegrun("summary", "--csv").out)))["unmarked_accuracy"] == "0.75"


def test_undone_mark_leaves_the_table_as_it_was_and_stays_in_the_log(dataset, eegrun):
    table = add_run(dataset, events=answered(6, 2)).file("events.tsv")
    before = table.read_bytes()
    mark(eegrun, "19.5:20")

    assert "no longer has 0:19.5 to 0:20.0" in eegrun("amend", "sub-01", "--undo").out

    assert table.read_bytes() == before
    assert summary(eegrun)["marks"] == []
    assert [line.split()[2] for line in eegrun("amend", "--log").out.splitlines()] == ["mark", "undo"]


def test_any_mark_can_be_taken_back_and_that_can_be_undone(dataset, eegrun):
    run = add_run(dataset, events=answered(6, 2))
    mark(eegrun, "19.5:20", "first")
    mark(eegrun, "22:23", "second")
    amendments.unmark(dataset, run, BadMark.stretch(19.5, 20))
    assert [one["reason"] for one in summary(eegrun)["marks"]] == ["second"]
    eegrun("amend", "sub-01", "--undo")
    assert [one["reason"] for one in summary(eegrun)["marks"]] == ["first", "second"]


def test_mark_exactly_on_a_spoiled_trial_is_undone_without_that_trials_own_row(dataset, eegrun):
    add_run(dataset, events=[*answered(7), Event(22.0, 2.0, "20Hz", role="test", status="spoiled")])
    mark(eegrun, "22:24")
    assert len(summary(eegrun)["marks"]) == 1
    eegrun("amend", "sub-01", "--undo")
    assert summary(eegrun)["marks"] == []


def test_row_typed_by_hand_is_a_mark_too_and_what_was_recorded_is_none(dataset, eegrun):
    run = add_run(dataset, events=[*answered(6, 2), Event(3.25, 0.25, LOST_SAMPLES), Event(24.5, 0.3, "BAD_pause")])
    with run.file("events.tsv").open("a") as file:
        file.write("19.5\t1\tBAD_blink\n")
    found = summary(eegrun)
    assert [(one["onset_s"], one["reason"]) for one in found["marks"]] == [(19.5, "no reason is in the log")]
    assert counts(found["results"][0]["unmarked"]) == (6, 8)


def test_marking_keeps_what_a_spreadsheet_saved(dataset, eegrun):
    table = add_run(dataset, events=answered(6, 2)).file("events.tsv")
    lines = table.read_text().replace("\t", ";").replace(".", ",").splitlines()
    table.write_bytes(saved := "\r\n".join([f"{lines[0]};note", f"{lines[1]};žluť", *lines[2:]]).encode("utf-16"))
    mark(eegrun, "19,5:20")
    assert counts(summary(eegrun)["results"][0]) == (6, 7)
    assert "žluť" in table.read_text(encoding="utf-8")
    assert table.with_name(f"{table.name}.1.kept").read_bytes() == saved


def test_table_that_excel_holds_open_is_not_marked_and_nothing_is_logged(dataset, eegrun, held_open):
    with held_open(add_run(dataset).file("events.tsv")):
        done = mark(eegrun, "1:2")
    assert (done.status, "events.tsv" in done.err, amendments.amendments(dataset)) == (1, True, ())


@pytest.mark.parametrize("named", [None, ("Oz", "Fz")])
def test_live_result_is_decoded_again_without_a_marked_channel_and_stays_in_its_group(dataset, eegrun, named):
    for subject in ("01", "02"):
        add_run(dataset, subject, answered(4, 4), score=SSVEP.model_copy(update={"channels": named}))
    assert "channel Fz" in mark(eegrun, "fz", "loose").out
    found = summary(eegrun)
    marked = found["results"][0]
    assert (marked["channels"], counts(marked)) == (["Oz"], (8, 8))
    assert (marked["unmarked"]["validation"], counts(marked["unmarked"])) == ("live", (4, 8))
    assert [group["subjects"] for group in found["groups"]] == [2]


def test_live_result_stands_if_its_decoder_never_read_the_marked_channel(dataset, eegrun):
    add_run(dataset, events=answered(4, 4), score=SSVEP.model_copy(update={"channels": ("Oz",)}))
    mark(eegrun, "Fz")
    assert summary(eegrun)["results"][0]["validation"] == "live"


def test_marks_that_leave_nothing_are_no_failure_and_the_figure_without_them_shows(dataset, eegrun):
    add_run(dataset)
    mark(eegrun, "0:999")
    done = eegrun("summary")
    assert done.status == 0
    assert "Its marks leave too little to score" in done.out
    assert "Without the mark: 8 of 8 correct" in " ".join(done.out.split())


def test_measures_and_key_presses_honour_marks_and_say_so(dataset, eegrun):
    keyed = [replace(t, key="f" if n else "j", correct_key="f", reaction_time_s=0.4) for n, t in enumerate(trials())]
    add_run(dataset, events=keyed, score=None)
    mark(eegrun, "1.5:2")
    mark(eegrun, "Fz")
    keys = summary(eegrun, "--by", "trial")["key_presses"][0]
    assert (counts(keys), counts(keys["unmarked"])) == ((7, 7), (7, 8))
    assert [trial["outcome"] for trial in keys["breakdown"]] == ["excluded", *["right"] * 7]
    done = eegrun("measure", "--kind", "power", "--band", "8:14", "--json")
    rows = [(row["channel"], row["condition"], row["trials"]) for row in json.loads(done.out)["measures"]]
    assert rows == [("Oz", "13Hz", 3), ("Oz", "20Hz", 4)]
    assert "marked as bad (2 marks)" in done.err


def test_marks_outlive_a_deleted_table_a_move_and_a_merge(dataset, eegrun):
    run = add_run(dataset, events=answered(6, 2))
    mark(eegrun, "19.5:20")
    mark(eegrun, "Fz", "loose")
    for ending in ("events.tsv", "channels.tsv"):
        run.file(ending).unlink()
    assert eegrun("recover").status == 0
    eegrun("amend", "sub-01", "--subject", "07")
    assert eegrun("import", "sessions", "--sessions", "other").status == 0
    assert [one["reason"] for one in summary(eegrun, "--sessions", "other")["marks"]] == ["loose", "a cough"]


def test_published_copy_gives_both_figures_and_holds_no_reason(dataset, eegrun, tmp_path):
    add_run(dataset, events=answered(6, 2))
    mark(eegrun, "19.5:20", "Anna coughed")
    eegrun("export", "public")
    result = summary(eegrun, "--sessions", "public")["results"][0]
    assert (counts(result), counts(result["unmarked"])) == ((6, 7), (6, 8))
    assert not any(b"Anna" in path.read_bytes() for path in (tmp_path / "public").rglob("*.*") if path.is_file())


@pytest.mark.parametrize(
    ("what", "reason", "said"),
    [
        ("1:2", " ", "needs a reason"),
        ("5:4", "x", "no stretch from 5 to 4"),
        ("900:901", "x", "from 0 to 25"),
        ("1:02:1:05", "x", "two times in seconds"),
        ("Cz", "x", "Choose from: Oz, Fz"),
        ("Fz", "x", "already has channel Fz"),
        ("Oz", "x", "only good channel"),
    ],
)
def test_wrong_mark_is_refused(dataset, eegrun, what, reason, said):
    add_run(dataset)
    mark(eegrun, "Fz")
    done = mark(eegrun, what, reason)
    assert (done.status, len(amendments.amendments(dataset))) == (2, 1)
    assert said in done.err


def test_by_trial_gives_every_answer_with_its_live_confidence(dataset, eegrun):
    events = [replace(event, confidence=0.6 + n / 10) for n, event in enumerate(answered(1, 1, 1))]
    add_run(dataset, events=[*events, Event(10.0, 2.0, "20Hz", role="test", status="spoiled")])
    rows = summary(eegrun, "--by", "trial")["results"][0]["breakdown"]
    assert [(row["label"], row["answer"], row["confidence"], row["outcome"]) for row in rows] == [
        ("13Hz", "13Hz", 0.6, "right"),
        ("20Hz", "13Hz", 0.7, "wrong"),
        ("13Hz", None, 0.8, "missed"),
        ("20Hz", None, None, "excluded"),
    ]
    assert "2 0:04.0 20Hz 13Hz 70.0% wrong" in " ".join(eegrun("summary", "--by", "trial").out.split())
    table = list(csv.DictReader(io.StringIO(eegrun("summary", "--by", "trial", "--csv").out)))
    assert [(row["part"], row["confidence"]) for row in table[1:3]] == [("trial 1", "0.6"), ("trial 2", "0.7")]


def test_result_at_chance_names_the_channel_that_was_flat(dataset, eegrun):
    signal = recording(answered(20, 20))
    signal.data[0, signal.samples // 4 :] = 0.0
    run = add_run(dataset, signal=signal)
    assert "Oz, most of the time: flat." in repeat_verdict(result_of_run(dataset, run)).reasons
    text = eegrun("summary").out
    assert "Oz, most of the time: flat." in text
    assert "Fz" not in text
