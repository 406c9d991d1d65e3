import json
import shutil
from dataclasses import replace

import pytest

from runner.core.recording import Event
from runner.formats.edf.writer import write_edf
from tests.results.datasets import add_run, answered, recording, trials


def write(path, signal=None, rate_hz=None):
    """Another program's file, which may state a wrong rate."""
    signal = signal or recording(trials())
    path.parent.mkdir(parents=True, exist_ok=True)
    write_edf(
        path,
        lambda: [signal.data],
        samples=signal.samples,
        rate_hz=rate_hz or signal.rate_hz,
        channels=signal.channels,
        low_uv=signal.data.min(axis=1),
        high_uv=signal.data.max(axis=1),
        annotations=signal.events,
    )
    return path


def entries(done):
    return json.loads(done.out)["results"]


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_our_own_runs_need_no_flag_and_nothing_is_written(eegrun, dataset, tmp_path):
    run = add_run(dataset, events=answered(6, wrong=2), simulated=True)
    add_run(dataset, "02")
    before = snapshot(tmp_path)
    whole, alone = eegrun("score", "sessions", "--json"), eegrun("score", run.signal_path, "--json")
    assert snapshot(tmp_path) == before
    assert entries(whole) == entries(eegrun("summary", "--json"))
    assert entries(alone) == entries(whole)[:1]
    assert (entries(alone)[0]["correct"], entries(alone)[0]["simulated"]) == (6, True)


def test_a_run_that_only_recorded_can_be_scored_as_exploratory(eegrun, dataset):
    add_run(dataset, score=None)
    (entry,) = entries(eegrun("score", "sessions", "--paradigm", "ssvep", "--method", "cca", "--json"))
    assert (entry["correct"], entry["exploratory"]) == (8, True)


def test_subject_visit_and_task_come_from_the_path(eegrun, tmp_path):
    for seed, name in enumerate(("sub-01_run-1", "sub-01_run-2", "sub-01/ses-02/x", "sub-02_task-flash", "P7/x")):
        write(tmp_path / "data" / f"{name}.edf", recording(trials(), seed))
    done = eegrun("score", "data", "--method", "cca", "--json")
    assert {(e["subject"], e["visit"], e["task"]): e["correct"] for e in entries(done)} == {
        ("01", 1, "ssvep"): 16,
        ("01", 2, "ssvep"): 8,
        ("02", 1, "flash"): 8,
        ("P7", 1, "ssvep"): 8,
    }
    assert done.err.count("Scored as ssvep") == 1


def test_a_brainbay_tree_is_one_subject_per_folder(eegrun, tmp_path):
    for subject in ("OBJ_3", "OBJ_4"):
        for number, (label, name) in enumerate([("13Hz", "13 Hz"), ("20Hz", "20 Hz")] * 3):
            signal = replace(recording([Event(0, 9, label)], seed=number, channels=("EEG Channel1",)), events=())
            write(tmp_path / subject / f"{name} {number}.edf", signal, rate_hz=128.5)
    found = entries(eegrun("score", ".", "--paradigm", "ssvep", "--json"))
    assert [(entry["subject"], entry["correct"]) for entry in found] == [("OBJ_3", 6), ("OBJ_4", 6)]


def test_a_file_with_no_label_is_named_and_does_not_sway_the_rest(eegrun, tmp_path):
    write(tmp_path / "P7" / "a.edf")
    write(tmp_path / "P7" / "scratch.edf", recording([], channels=("Cz",)))
    done = eegrun("score", "P7", "--method", "cca", "--json")
    assert (done.status, entries(done)[0]["channels"], "scratch.edf" in done.err) == (0, ["Oz", "Fz"], True)


def test_namesakes_in_studies_with_other_electrodes_are_not_pooled(eegrun, tmp_path):
    write(tmp_path / "one" / "sub-01.edf")
    write(tmp_path / "two" / "sub-01.edf", recording(trials(), channels=("POz",)))
    assert [entry["trials"] for entry in entries(eegrun("score", ".", "--method", "cca", "--json"))] == [8, 8]


def test_flags_supply_what_a_file_lacks(eegrun, tmp_path):
    signal = recording(trials(), channels=("CH1", "CH2"))
    markers = tuple(Event(event.onset_s / 2, 0, "1" if event.label == "13Hz" else "2") for event in signal.events)
    path = write(tmp_path / "x.edf", replace(signal, events=markers), rate_hz=256)
    flags = "--rate 128 --label 1=13Hz --label 2=20Hz --window 0:2 --split 1 --channels Oz --mains 50 --method cca"
    (entry,) = entries(eegrun("score", path, *flags.split(), "--json"))
    assert (entry["correct"], entry["independent_trials"], entry["channels"]) == (16, 8, ["Oz"])


@pytest.mark.parametrize(
    "options", [("thresholds.13Hz=1.241", "thresholds.20 Hz=1.062"), ("thresholds={13Hz: 1.241, 20Hz: 1.062}",)]
)
def test_a_paradigms_own_options_reach_it(eegrun, tmp_path, options):
    flags = [word for option in options for word in ("--option", option)]
    (entry,) = entries(eegrun("score", write(tmp_path / "x.edf"), "--method", "ratio", *flags, "--json"))
    assert entry["details"]["detections"]["thresholds"] == {"13Hz": 1.241, "20Hz": 1.062}


def test_one_bad_file_is_named_and_the_others_go_on(eegrun, tmp_path):
    write(tmp_path / "data" / "sub-01_run-1.edf")
    write(tmp_path / "data" / "sub-02_run-1.edf", recording([Event(1, 2, "13Hz")]))
    (tmp_path / "data" / "sub-01_run-2.edf").write_bytes(b"junk")
    done = eegrun("score", "data", "missing.edf", "--method", "cca", "--json")
    assert (done.status, [entry["subject"] for entry in entries(done)]) == (1, ["01"])
    assert all(name in done.err for name in ("sub-01_run-2.edf", "sub-02_run-1.edf", "missing.edf"))
    assert len(json.loads(done.out)["failures"]) == 3


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--paradigm svep", "`ssvep`"),
        ("--paradigm ssvep --method rato", "`ratio`"),
        ("--method rato", "`ratio`"),
        ("--paradigm eyes", "--label"),
        ("--channels Cz", "no channel Cz"),
        ("--window 0:9", "trials last only"),
        ("--split 0", "--split 2"),
        ("--split nan", "--split 2"),
        ("--mains 55", "50 or 60"),
        ("--bit-rate 0", "--bit-rate 60"),
        ("--codes none.txt", "none.txt"),
        ("--option thresholds", "KEY=VALUE"),
        ("--option threshold=1", "`thresholds`"),
        ("--option thresholds.13Hz=high", "thresholds.13Hz"),
        ("--method cca --by series", "`series`"),
    ],
)
def test_the_only_input_being_wrong_is_status_2_with_its_fix(eegrun, tmp_path, flags, words):
    done = eegrun("score", write(tmp_path / "x.edf"), *flags.split())
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_labels_that_fit_no_paradigm_ask_for_one(eegrun, tmp_path):
    done = eegrun("score", write(tmp_path / "x.edf", recording([Event(1, 2, "cat"), Event(4, 2, "dog")])))
    assert done.status == 2
    assert "`cat`, `dog`" in done.err
    assert "--paradigm" in done.err


def test_a_simulated_run_is_still_marked_when_its_file_was_copied_away(eegrun, dataset, tmp_path):
    shutil.copyfile(add_run(dataset, simulated=True).signal_path, tmp_path / "copy.edf")
    (entry,) = entries(eegrun("score", "copy.edf", "--method", "cca", "--json"))
    assert entry["simulated"]


def test_real_cvep_scores_with_its_codes(eegrun, test_data):
    folder = test_data / "recordings" / "cvep_shifted_gold"
    flags = ("--codes", folder / "codes.txt", "--bit-rate", 60, "--window", "0:2.1", "--json")
    (entry,) = entries(eegrun("score", folder, *flags))
    assert (entry["paradigm"], entry["trials"]) == ("cvep", 32)
    assert entry["correct"] >= 31
