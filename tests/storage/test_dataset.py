import re
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError, RunnerError
from runner.core.recording import Event
from runner.formats.bids_events import read_table
from runner.session.resuming import interrupted_runs
from runner.storage.bids.events_table import format_events, read_events
from runner.storage.bids.participants import read_participants
from runner.storage.bids.tsv import format_tsv
from runner.storage.dataset import Dataset
from runner.storage.subjects import Screening, Subject
from tests.session.driving import record, request_for, write_protocol

NOW = datetime(2026, 3, 1, 10).astimezone()


@pytest.fixture
def dataset(tmp_path):
    dataset = Dataset(tmp_path / "sessions")
    for code in ("01", "OBJ_3"):
        dataset.save_subject(Subject(code=code))
    return dataset


@pytest.mark.parametrize("code", ["1", "001", "sub-1", "obj_3", "OBJ3", "OBJ-03"])
def test_a_code_that_looks_like_another_is_refused(dataset, code):
    with pytest.raises(InputError, match="too like that of subject"):
        dataset.subject(code)


def test_the_bids_prefix_names_the_same_person(dataset):
    assert [dataset.subject(code).code for code in ("sub-01", " 01", "10")] == ["01", "01", "10"]


@pytest.mark.parametrize("code", ["../x", "a/b", "a\\b", "=1+1", "-1", "a\tb", "a\nb", "", "..", "文", "x" * 41])
def test_a_code_cannot_leave_the_folder_or_break_a_table(dataset, code):
    with pytest.raises(InputError, match="cannot be a subject's code"):
        dataset.subject(code)


@given(st.text(st.characters(codec="utf-8"), min_size=1))
def test_no_text_breaks_a_row_or_acts_as_a_formula(text):
    _, row = format_tsv(["a", "b"], [{"a": text, "b": 1}]).splitlines()
    assert row.count("\t") == 1 and (row[0] not in '=+-@"' or re.fullmatch(r"[+-][0-9.,]+\t1", row))


def test_a_signed_number_stays_a_number_and_a_sum_does_not():
    rows = [{"a": text} for text in ("-1", "+2.5", "-1+1", "-A1", "a  b")]
    assert format_tsv(["a"], rows).splitlines()[1:] == ["-1", "+2.5", "'-1+1", "'-A1", "a  b"]


def test_events_come_back_as_they_were(tmp_path):
    events = (
        Event(1.5, 2.0, "=left", "test", "spoiled", 2, {"series": 3}, "n/a", 0.5, "-", 0.25, "space", {"word": "@red"}),
        Event(4.0, 0.0, "'01"),
    )
    (tmp_path / "events.tsv").write_text(format_events(events, 256)[0], encoding="utf-8")
    assert read_events(tmp_path / "events.tsv") == events


def test_a_new_day_starts_the_next_visit(tmp_path):
    request = request_for(tmp_path, write_protocol(tmp_path, "[{trials: [a], duration: 1s}]"))
    first, second = record(request), record(request)
    assert [(run.key.visit, run.key.run) for run in (first, second)] == [(1, 1), (1, 2)]
    later = [first.facts.started + timedelta(hours=hours) for hours in (2, 24)]
    assert [request.dataset.visit_on(request.subject, moment) for moment in later] == [1, 2]
    with pytest.raises(InputError, match="both be filed as task-Study"):
        request.dataset.next_key(request.subject, 1, "Stu-dy")


def test_a_column_that_the_user_added_to_the_participants_stays(tmp_path):
    request = request_for(tmp_path, write_protocol(tmp_path, "[{trials: [a], duration: 1s}]"))
    record(request)
    table = request.dataset.root / "participants.tsv"
    table.write_text("\ufeffparticipant_id\tgroup\r\nsub-01\tcontrol\r\n", encoding="utf-8")
    request.dataset.save_subject(Subject(code="01", age=30))
    assert read_participants(request.dataset.root).rows == {
        2: {"participant_id": "sub-01", "age": "30", "group": "control"}
    }


def test_a_second_writer_is_turned_away(dataset):
    with dataset.writing(), pytest.raises(RunnerError, match="Another eegrun"):
        Dataset(dataset.root).save_subject(Subject(code="02"))


@pytest.mark.parametrize(
    ("screenings", "refusal"),
    [
        ([], "no photosensitivity screening"),
        ([Screening(at=NOW, consent=True, simulated=True)], "no photosensitivity screening"),
        ([Screening(at=NOW, consent=False)], "not consenting"),
        ([Screening(at=NOW, consent=True, answers={"seizure": True})], "answered yes"),
        ([Screening(at=NOW, consent=True, answers={"light": True}), Screening(at=NOW, consent=True)], "answered yes"),
    ],
)
def test_flicker_needs_a_real_screening_with_no_yes(screenings, refusal):
    with pytest.raises(InputError, match=refusal):
        Subject(code="01", screenings=tuple(screenings)).require_cleared(flickers=True, simulated=False)


@pytest.mark.parametrize("pattern", ["plan.json", "run.json", "*_channels.tsv", "*_eeg.json"])
def test_a_damaged_file_of_an_earlier_run_stops_no_new_one(tmp_path, pattern):
    path = write_protocol(tmp_path, "[{trials: [a], duration: 1s}]")
    record(request := request_for(tmp_path, path, channels=("O1",)))
    next(request.dataset.root.rglob("exported")).unlink()
    damaged = next(request.dataset.root.rglob(pattern))
    damaged.unlink() if damaged.suffix == ".tsv" else damaged.write_text("{", encoding="utf-8")
    assert record(request_for(tmp_path, path, channels=("O2",))).key.run == 2
    assert interrupted_runs(request.dataset) == []


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8"])
def test_a_table_that_excel_has_saved_reads_the_same(tmp_path, encoding):
    (tmp_path / "table.tsv").write_text('id\tremark\n1\t"müde, ""sehr"""\n', encoding=encoding)
    assert read_table(tmp_path / "table.tsv", ["id"]).rows == {2: {"id": "1", "remark": 'müde, "sehr"'}}
