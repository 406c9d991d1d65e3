import errno
import json

import numpy as np
import pytest

from runner.core.recording import Event, Mark
from runner.sharing.public_fields import public_event, public_participant, public_sidecar
from runner.storage.bids.stored_run import RunFacts
from runner.storage.dataset import Dataset
from runner.storage.documents import read_json
from runner.storage.journal.entries import Screen
from runner.storage.subjects import Screening, Subject
from tests.bids_validator import bids_errors
from tests.results.datasets import STARTED, add_run, answered, trials

SECRETS = ("2031", "07-19", "19.07", "JUL", "14:37", "14.37", "seizure", "ttyUSB", "Jane", "Roe", "pilot", "c0ffee")


def add_column(path, name, value):
    head, *rows = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join([f"{head}\t{name}", *(f"{row}\t{value}" for row in rows)]), encoding="utf-8")


@pytest.fixture
def private(dataset):
    """A dataset with something private wherever it could be."""
    screening = Screening(at=STARTED, consent=True, answers={"seizure": False})
    dataset.save_subject(Subject(code="01", age=23, screenings=(screening,)))
    dataset.save_subject(Subject(code="04", screenings=(Screening(at=STARTED, consent=False),)))
    leak = ("/dev/ttyUSB0 was slow",)
    run = add_run(dataset, device="EEG-SMT", warnings=leak, screen=Screen(warnings=leak), original_sha256="c0ffee")
    add_run(dataset, events=answered(6, wrong=2), task="live", device="LSL Jane's headset")
    add_run(dataset, excluded="pilot")
    add_run(dataset, "03", simulated=True)
    add_run(dataset, "04")
    add_column(dataset.root / "participants.tsv", "name", "Jane Roe")
    add_column(dataset.root / "participants.tsv", "group", "control")
    add_column(run.file("events.tsv"), "comment", "Jane sneezed")
    add_column(run.file("channels.tsv"), "status_description", "Jane pulled it")
    run.sidecar_path.write_text(json.dumps(read_json(run.sidecar_path) | {"Operator": "Roe"}), encoding="utf-8")
    (dataset.root / "README.md").write_text("Ask Jane.", encoding="utf-8")
    return dataset


def test_the_copy_holds_nothing_private_and_scores_the_same(eegrun, private, tmp_path):
    done = eegrun("export", "copy", "--keep", "group")
    copy = Dataset(tmp_path / "copy")
    assert done.status == 0
    assert [str(run.key) for run in copy.runs()] == [f"sub-01_ses-01_task-{task}_run-1" for task in ("live", "ssvep")]
    for path in filter(lambda path: path.is_file(), copy.root.rglob("*")):
        text = path.read_bytes()[: 1024 if path.suffix in (".edf", ".bdf") else None].decode("latin-1")
        assert [secret for secret in SECRETS if secret in text] == [], path
    assert (copy.root / "participants.tsv").read_text(encoding="utf-8").endswith("sub-01\t23\tn/a\tn/a\tn/a\tcontrol\n")
    assert all(word in done.err for word in ("simulated", "excluded", "consent", "name", "comment", "Operator"))
    for run in copy.runs():
        original = next(each for each in private.runs() if each.key == run.key).load()
        assert np.array_equal(run.load().data, original.data)
        assert run.load().events == original.events
    ours = json.loads(eegrun("summary", "--json", "--subject", "01").out)["results"]
    assert json.loads(eegrun("summary", "--json", "--sessions", "copy").out)["results"] == ours


def test_the_copy_is_valid_bids_that_other_programs_read(eegrun, private, tmp_path):
    mne_bids = pytest.importorskip("mne_bids")
    eegrun("export", "copy")
    run = Dataset(tmp_path / "copy").runs()[0]
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(run.signal_path), verbose="error")
    assert (raw.ch_names, list(raw.annotations.description).count("13Hz")) == (["Oz", "Fz"], 4)
    assert run.signal_path.read_bytes()[168:176] == b"01.01.85"
    assert bids_errors(tmp_path / "copy") == []


@pytest.mark.parametrize(
    ("device", "public"),
    [
        ("OpenEEG P2 /dev/ttyUSB0", "OpenEEG P2"),
        ("OpenEEG COM3", "OpenEEG"),
        (r"C:\Users\jane\a.edf", None),
        ("BrainFlow cyton_wifi 192.168.4.1", "BrainFlow cyton_wifi"),
        ("LSL Muse-3F2A", "LSL"),
        ("Emotiv EPOC", "Emotiv EPOC"),
    ],
)
def test_a_devices_name_loses_its_port_or_address(device, public):
    facts = RunFacts(uid="a", subject="01", task="t", fingerprint="f", device=device)
    assert public_sidecar({"ManufacturersModelName": device}, facts).get("ManufacturersModelName") == public


@pytest.mark.parametrize("target", ["full", "full/thesis.txt", "sessions/derivatives/copy", "sessions"])
def test_only_a_free_folder_outside_the_dataset_is_taken(eegrun, dataset, tmp_path, target):
    add_run(dataset)
    (tmp_path / "full").mkdir()
    (tmp_path / "full" / "thesis.txt").touch()
    before = sorted(tmp_path.rglob("*"))
    assert eegrun("export", target).status == 2
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(("age", "public"), [("23", "23"), ("23,5", "23.5"), ("95.0", "89"), ("2008-03-01", "")])
def test_an_age_typed_by_hand_tells_no_more_than_any_other(age, public):
    assert public_participant({"age": age}) == {"age": public}


def test_a_stimulus_keeps_its_name_and_loses_its_folders():
    cells = {"a": "/home/jane/cat.png", "b": r"C:\Users\Jane Roe\dog.png", "c": "faces/1.png", "d": "/ba/"}
    public = public_event(Event(0, 1, "face", cells=cells)).cells
    assert list(public.values()) == ["cat.png", "dog.png", "faces/1.png", "/ba/"]


def test_a_participants_table_saved_with_semicolons_is_published_with_tabs(eegrun, dataset, tmp_path):
    add_run(dataset)
    (dataset.root / "participants.tsv").write_text("participant_id;age\nsub-01;23\n", encoding="utf-8")
    assert eegrun("export", "copy").status == 0
    assert "sub-01\t23\t" in (tmp_path / "copy/participants.tsv").read_text(encoding="utf-8")


def test_a_dataset_of_simulated_runs_has_nothing_to_publish(eegrun, dataset, tmp_path):
    add_run(dataset, simulated=True)
    done = eegrun("export", "copy")
    assert (done.status, (tmp_path / "copy").exists()) == (2, False)
    assert "1 simulated" in done.err and "--simulated" in done.err


def test_a_copy_of_the_simulated_runs_says_so_and_holds_no_measured_one(eegrun, dataset, tmp_path):
    add_run(dataset, "01")
    assert "Leave --simulated out" in eegrun("export", "copy", "--simulated").err
    add_run(dataset, "02", simulated=True)
    assert "1 simulated run of 1 subject" in eegrun("export", "copy", "--simulated").out
    (run,) = Dataset(tmp_path / "copy").runs()
    assert run.facts.simulated and b"SIMULATED" in run.signal_path.read_bytes()[:256]
    assert read_json(tmp_path / "copy/dataset_description.json")["Name"].startswith("SIMULATED")
    assert "No person was recorded" in (tmp_path / "copy/README.md").read_text(encoding="utf-8")


def test_an_unreadable_run_is_named_and_the_others_are_copied(eegrun, dataset, tmp_path):
    add_run(dataset)
    broken = add_run(dataset, "02").signal_path
    broken.write_bytes(b"junk")
    done = eegrun("export", "copy")
    assert (done.status, broken.name in done.err) == (1, True)
    assert [path.name for path in tmp_path.glob("copy/sub-*")] == ["sub-01"]


def test_a_full_disk_leaves_no_half_copy(eegrun, dataset, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    add_run(dataset)
    monkeypatch.setattr("os.fsync", fail)
    done = eegrun("export", "copy")
    assert (done.status, (tmp_path / "copy").exists()) == (1, False)
    assert "space" in done.err


def test_what_a_subject_spelt_freely_is_published_only_when_asked(eegrun, dataset, tmp_path):
    free = Event(25.0, 2.0, "free", role="free", block=2, spelling="free", marks=(Mark(25.5, ("Ж", "B")),))
    add_run(dataset, events=[*trials(), free, Event(26.9, 0.0, "command", block=2, answer="Ж", spelling="free")])
    done = eegrun("export", "copy")
    assert ("--spelt-text" in done.err, "may still give the text away" in done.err) == (True, True)
    assert "Ж" not in Dataset(tmp_path / "copy").runs()[0].file("events.tsv").read_text(encoding="utf-8")
    shown = eegrun("summary", "--sessions", "copy")
    assert (shown.status, "Typed" in shown.out + shown.err) == (0, False)
    eegrun("export", "whole", "--spelt-text")
    assert Dataset(tmp_path / "whole").runs()[0].events()[-1].answer == "Ж"
