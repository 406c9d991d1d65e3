"""What the flags and a file's name add to what it holds, and which files of a folder are recordings."""

from pathlib import Path

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import Event
from runner.formats import ReadOptions, find_recordings, read_recording, subject_of
from runner.formats.labels import label_in
from tests.formats.encoders import edf_bytes, write_brainvision

GENERIC = ("EEG Channel1", "EEG Channel2", "EEG Channel3")
MUSE = ("TP9", "AF7", "Right AUX")


@pytest.fixture
def read(tmp_path):
    def read(name="a", names=GENERIC, marks=(), **flags):
        """Ten seconds, in which row `n` holds 125 n µV, with marks of (second, label)."""
        texts = [b"+%d\x14\x14\0" % second for second in range(10)]
        for second, label in marks:
            texts[second] += b"+%d\x14%s\x14\0" % (second, label.encode())
        counts = np.repeat(512 + 128 * np.arange(len(names)), 2560)
        (tmp_path / f"{name}.edf").write_bytes(edf_bytes(counts, names, annotations=texts))
        return read_recording(tmp_path / f"{name}.edf", ReadOptions.from_flags(**flags))

    return read


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("13 Hz 2", "13Hz"),
        ("OBJ3_8,57HZ_1", "8.57Hz"),
        ("rest 1", "rest"),
        ("Eyes-Closed (2)", "eyes_closed"),
        ("rest_EyesOpen", "eyes_open"),
        ("z3_2_4", "T2"),
        ("forest", None),
        ("raw_256Hz", None),
        ("eyes open and closed", None),
        ("OpenBCI-RAW-2020", None),
        ("sub-01_run-1", None),
    ],
)
def test_a_name_holds_one_label_or_none(name, label):
    assert label_in(name) == label


@pytest.mark.parametrize(
    ("name", "marks", "flags", "trials"),
    [
        ("13 Hz 2", [], {}, [(0, 10, "13Hz")]),
        ("klid 1", [], {"labels": ["KLID*=rest"]}, [(0, 10, "rest")]),
        ("rest 1", [(0, "Recording starts")], {}, [(0, 10, "rest")]),
        ("rest 1", [(2, "left"), (4, "right")], {}, [(2, 0, "left"), (4, 0, "right")]),
        ("z3_2_4", [(2, "R  1"), (5, "R  1"), (8, "R  1")], {}, [(2, 3, "T2"), (5, 3, "T2")]),
        ("b", [(2, "R  1"), (5, "R  1")], {"labels": ["b.edf=B"], "window": "0:2"}, [(2, 2, "B"), (5, 2, "B")]),
        ("1", [], {"labels": ["1=30Hz"]}, []),
        ("a", [(1, "S  1"), (3, "11")], {"labels": ["1=30Hz"], "window": "1:2"}, [(1, 2, "30Hz"), (3, 2, "11")]),
        ("a", [(4, "x")], {"rate": 512}, [(2, 0, "x")]),
    ],
)
def test_trials_come_from_markers_or_else_from_the_name(read, name, marks, flags, trials):
    assert read(name, marks=marks, **flags).trials == tuple(Event(*trial) for trial in trials)


@pytest.mark.parametrize(
    ("names", "flag", "scored"),
    [
        (GENERIC, None, {"EEG Channel1": 0, "EEG Channel2": 1, "EEG Channel3": 2}),
        (GENERIC, "Oz", {"Oz": 0}),
        (GENERIC, "eeg channel2", {"EEG Channel2": 1}),
        (GENERIC, "EEG Channel3=Oz", {"Oz": 2}),
        (("T5", "O1", "input3"), None, {"T5": 0, "O1": 1}),
        (("T5", "O1", "O2"), "o2,P7", {"O2": 2, "T5": 0}),
        (MUSE, "TP9,AF7,POz", {"TP9": 0, "AF7": 1, "POz": 2}),
        (("red", "blue"), "O1,O2", {"O1": 0, "O2": 1}),
        (("O1", "o1", "ECG"), None, {"O1": 0, "o1-2": 1}),
    ],
)
def test_channels_names_unnamed_inputs_or_chooses_among_named_ones(read, names, flag, scored):
    recording = read(names=names, channels=flag)
    assert {recording.channels[row]: recording.data[row, 0] / 125 for row in recording.signal_rows} == scored


@pytest.mark.parametrize(
    ("names", "flags", "message"),
    [
        (("P4", "Cz"), {"channels": "O1,O2"}, "Choose from: P4, Cz"),
        (("HEOG",), {"channels": "Oz"}, "no channel Oz"),
        (GENERIC, {"channels": "O1,O2,Oz,Pz"}, "only 3"),
        (GENERIC, {"rate": float("nan")}, "not a sampling rate"),
        (GENERIC, {"labels": ["30Hz"]}, "PATTERN=NAME"),
        (GENERIC, {"window": "3"}, "START:END"),
        (GENERIC, {"window": "3:1"}, "does not end after"),
    ],
)
def test_a_flag_that_does_not_fit_is_refused(read, names, flags, message):
    with pytest.raises(InputError, match=message):
        read(names=names, **flags)


def test_a_folder_gives_its_recordings_damaged_ones_too_and_nothing_else(tmp_path):
    table = "".join(f"{number},{-number}\n" for number in range(50))
    wanted = {"a/run-2.edf": "", "a/run-10.EDF": "damaged", "b.txt": table, "c": table, "orphan.eeg": "x"}
    others = {"README.txt": table, "gold.txt": "T1 01011\n" * 20, "todo.txt": "Call at 5.", ".a.edf": "", "a.json": ""}
    others |= {"x_events.tsv": table, "sourcedata/a.edf": "", "derivatives/a.csv": table, "participants.tsv": table}
    for name, text in (wanted | others).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    write_brainvision(tmp_path / "z.vhdr", np.zeros((1, 9)), ["Oz"], 100, [])
    found = find_recordings([tmp_path, tmp_path / "z.eeg", tmp_path / "README.txt"])
    assert [path.relative_to(tmp_path).as_posix() for path in found] == [*wanted, "z.vhdr"]


@pytest.mark.parametrize("name", ["code", "stimuli"])
def test_a_bids_datasets_own_folders_hold_no_recordings(tmp_path, name):
    files = [tmp_path / name / "words.csv", tmp_path / "sub-01/a.edf"]
    for file in files:
        file.parent.mkdir()
        file.touch()
    assert find_recordings([tmp_path]) == files
    (tmp_path / "dataset_description.json").touch()
    assert find_recordings([tmp_path]) == files[1:]


@pytest.mark.parametrize(("name", "message"), [(".", "no recording here"), ("missing", "no such file")])
def test_finding_nothing_is_an_error(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        find_recordings([tmp_path / name])


@pytest.mark.parametrize(
    ("path", "subject"),
    [("x/sub-03_run-1.edf", "03"), ("sub-A/eeg/a.edf", "A"), ("OBJ_3/13 Hz.edf", "OBJ_3"), ("P7/b/../a.edf", "P7")],
)
def test_the_subject_is_in_the_path_or_is_the_folder(path, subject):
    assert subject_of(Path(path)) == subject


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_bids_table_beside_a_recording_gives_its_trials(read, tmp_path, encoding):
    rows = 'Onset\tduration\ttrial_type\tvalue\r\n1,500\t2\t"fermé"\t1\r\n\r\n5\tn/a\tn/a\t2\r\n99\t1\tlate\t3\r\n'
    (tmp_path / "sub-1_events.tsv").write_bytes(rows.encode(encoding))
    recording = read("sub-1_eeg", marks=[(1, "S1")], labels=["2=open"], window="0:3")
    assert recording.trials == (Event(1.5, 2, "fermé"), Event(5, 3, "open"))
    assert "1 of the rows" in recording.warnings[-1]


@pytest.mark.parametrize(
    ("rows", "message"), [("onset\tvalue\nsoon\t1", "tsv:2: `soon` is not a number"), ("start\tvalue", "with tabs")]
)
def test_a_bids_table_that_cannot_be_read_is_named(read, tmp_path, rows, message):
    (tmp_path / "sub-1_events.tsv").write_text(rows, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read("sub-1_eeg")
