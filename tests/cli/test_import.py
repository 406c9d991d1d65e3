import errno
import json
import shutil

import numpy as np
import pytest

from runner.storage.changes import importing
from runner.storage.changes.amendments import exclude_run
from runner.storage.dataset import Dataset
from tests.formats.encoders import brainbay_edf, p2_packet, write_brainvision
from tests.formats.test_edf_writer import noise, write
from tests.results.datasets import add_run


@pytest.fixture
def study(tmp_path):
    """BrainBay's files of one subject, sampled at the amplifier's true rate."""
    folder = tmp_path / "study" / "OBJ_3"
    folder.mkdir(parents=True)
    random, time_s = np.random.default_rng(0), np.arange(12 * 256) / (1800 / 7)
    for name, frequency_hz in {"13 Hz": 13, "20 Hz": 20, "rest": 0}.items():
        for number in (1, 2):
            counts = 512 + random.normal(0, 20, len(time_s)) + 8 * np.sin(2 * np.pi * frequency_hz * time_s)
            (folder / f"{name} {number}.edf").write_bytes(brainbay_edf([counts]))
    return folder


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_brainbay_tree_scores_the_same_in_place_and_once_imported(eegrun, study, dataset):
    (in_place,) = json.loads(eegrun("score", study.parent, "--paradigm", "ssvep", "--json").out)["results"]
    result = eegrun("import", study.parent)
    (imported,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert (result.status, result.err.count("257.14 Hz")) == (0, 1)
    for entry in (in_place, imported):
        assert [entry[key] for key in ("subject", "task", "trials", "correct")] == ["OBJ_3", "ssvep", 6, 6]
    assert str(dataset.runs()[0].key) == "sub-OBJ3_ses-01_task-ssvep_run-1"


def test_the_original_is_kept_and_importing_twice_makes_no_double(eegrun, study, dataset):
    originals = snapshot(study)
    eegrun("import", study)
    before = snapshot(dataset.root)
    shutil.copy(study / "rest 1.edf", study / "rest 1 (copy).edf")
    again = eegrun("import", ".", "--subject", "someone")
    assert (again.status, again.out.count("already")) == (0, 7)
    assert "eegrun amend" in again.err
    assert snapshot(dataset.root) == before
    kept = {path.name: content for path, content in before.items() if path.parent.name == "original"}
    assert kept == {path.name: content for path, content in originals.items()}
    assert originals.items() <= snapshot(study).items()


def test_an_excluded_import_comes_back_only_with_other_flags(eegrun, study, dataset):
    file = study / "rest 1.edf"
    eegrun("import", file)
    assert "exclude it" in eegrun("import", file, "--paradigm", "ssvep").err
    exclude_run(dataset, dataset.runs()[0], "wrong flags")
    eegrun("import", file)
    assert len(dataset.runs()) == 1
    eegrun("import", file, "--paradigm", "ssvep")
    assert [run.key.task for run in dataset.runs()] == ["imported", "ssvep"]


def test_one_bad_file_is_named_and_the_others_go_on(eegrun, study, dataset):
    (study / "20 Hz 1.edf").write_bytes(b"0       broken")
    result = eegrun("import", study, "--paradigm", "ssvep")
    assert (result.status, len(dataset.runs()), len(dataset.folders())) == (1, 5, 5)
    assert "20 Hz 1.edf: The file ends inside its header" in result.err


@pytest.mark.parametrize(
    "flags",
    [
        ["--paradigm", "svep"],
        ["--subject", "../x"],
        ["--label", "x"],
        ["--rate", "0"],
        ["--channels", "O1,O2"],
        ["--paradigm", "ssvep", "--method", "peak"],
    ],
)
def test_wrong_flags_make_no_dataset(eegrun, study, dataset, flags):
    assert eegrun("import", study / "rest 1.edf", *flags).status == 2
    assert not dataset.root.exists()


def test_a_full_disk_leaves_nothing_of_the_run(eegrun, study, dataset, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(importing, "write_run", fail)
    result = eegrun("import", study / "rest 1.edf")
    assert (result.status, dataset.folders()) == (1, [])
    assert "Free some space" in result.err


def test_a_capture_keeps_every_count_and_takes_the_names_given(eegrun, tmp_path, dataset):
    counts = np.random.default_rng(1).integers(0, 1024, (600, 2))
    (tmp_path / "eyes closed.bin").write_bytes(b"".join(p2_packet(number, row) for number, row in enumerate(counts)))
    flags = ["--subject", "sub-07", "--channels", "Oz", "--reference", "Fpz", "--mains", "50", "--visit", "2"]
    assert eegrun("import", "eyes closed.bin", *flags).status == 0
    (run,) = dataset.runs()
    recording = run.load()
    assert (str(run.key), run.reference, run.mains_hz) == ("sub-07_ses-02_task-eyes_run-1", "Fpz", 50)
    assert (recording.channels[0], recording.signal_rows) == ("Oz", [0])
    assert np.array_equal(recording.data[:2, :600].T, (counts - 512) / 2)


@pytest.mark.parametrize("flags", [[], ["--label", "z*_1_0=A", "--label", "*_2_4=B", "--label", "z3_3*=C"]])
def test_one_brainvision_file_for_each_target_scores_by_template(eegrun, tmp_path, dataset, flags):
    (tmp_path / "S3").mkdir()
    random = np.random.default_rng(2)
    cycle = np.repeat([int(bit) for bit in "11100110100100001010111011000110"], 10)
    for target in range(4):
        response = np.tile(np.roll(cycle, 40 * target), 12)
        data = 4 * response + random.normal(0, 5, (2, len(response)))
        markers = [("Response", "R  1", 320 * number) for number in range(12)]
        write_brainvision(tmp_path / f"S3/z3_{target + 1}_{4 * target}.vhdr", data, ["O1", "T5"], 100, markers)
    in_place = eegrun("score", "S3", "--method", "template", "--json", *flags)
    assert eegrun("import", "S3", "--paradigm", "cvep", *flags).status == 0
    for result in (in_place, eegrun("summary", "--json")):
        (entry,) = json.loads(result.out)["results"]
        assert (entry["chance"], entry["method"]) == (0.25, "template")
        assert entry["correct"] > 43
    assert len(list(dataset.source_dir.rglob("original/*"))) == 12


def test_a_run_from_another_dataset_stays_what_it_was(eegrun, dataset):
    source = add_run(Dataset("other"), "OBJ_3", simulated=True)
    assert eegrun("import", "other").status == 0
    (run,) = dataset.runs()
    assert (run.facts.subject, run.facts.simulated, run.facts.score) == ("OBJ_3", True, source.facts.score)
    assert eegrun("import", "sessions").status == 2


def test_a_simulated_run_that_was_copied_away_from_its_sidecar_stays_simulated(eegrun, tmp_path, dataset):
    write(tmp_path / "copy.edf", noise(), equipment="SIMULATED")
    write(tmp_path / "real.edf", noise())
    eegrun("import", "copy.edf", "real.edf", "--subject", "01")
    assert [run.facts.simulated for run in dataset.runs()] == [True, False]
