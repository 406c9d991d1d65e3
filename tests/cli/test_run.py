import json
import shutil
import sys
from pathlib import Path

import pytest

from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.planning.planner import make_plan
from runner.storage.dataset import Dataset
from tests.bids_validator import bids_errors
from tests.session.driving import record, request_for, trials_of, write_protocol

QUICK = ("--speed", "max", "--headless", "--seed", "1")
SHORT = {
    "repeats": "2",
    "series": "1",
    "blocks": "1",
    "rest": "2s",
    "text": "HI",
    "calibration_text": "AB",
    "repetitions": "3",
}
EXO = """{13Hz: {show: flicker, frequency: 13}, 17Hz: {show: flicker, frequency: 17},
  21Hz: {show: flicker, frequency: 21}, rest: {show: fixation}}"""


def only_result(eegrun, *flags):
    (result,) = json.loads(eegrun("summary", "--json", *flags).out)["results"]
    return result


def test_demo_needs_no_screen_and_ends_in_a_table_marked_simulated(eegrun):
    demo = eegrun("demo", "--seed", "1")
    assert demo.status == 0 and "simulated" in demo.out and "above chance" in demo.out
    assert only_result(eegrun)["simulated"] is True


def test_the_subject_who_never_responds_is_not_above_chance(eegrun):
    flags = ("--subject", "01", "--screened", "--channels", "Oz", *QUICK)
    assert eegrun("run", "demo", "--device", "sim:noise", "--set", "repeats=6", *flags).status == 0
    assert only_result(eegrun)["verdict"] != "above chance"


def test_the_simulated_response_follows_the_light_and_not_the_label(tmp_path, eegrun):
    swapped = "{13Hz: {show: flicker, frequency: 20}, 20Hz: {show: flicker, frequency: 13}}"
    path = write_protocol(tmp_path, "[{trials: [13Hz, 20Hz], repeat: 5, duration: 4s}]", swapped)
    run = record(request_for(tmp_path, path, channels=("Oz",)))
    shutil.copy(run.signal_path, tmp_path / "bare.edf")
    (result,) = json.loads(eegrun("score", "bare.edf", "--method", "cca", "--json").out)["results"]
    assert result["wrong"] >= 9


def test_real_eeg_is_rehearsed_recorded_and_scored_well_above_chance(tmp_path, eegrun, test_data):
    steps = "[{trials: [13Hz, 17Hz, 21Hz, rest], repeat: 8, order: shuffle, duration: 5s, gap: 1s}]"
    path = write_protocol(tmp_path, steps, EXO, "score: {paradigm: ssvep}")
    device = f"rehearse:{test_data}/recordings/ssvep_exo/sub-03_run-1.edf"
    assert eegrun("run", path, "--subject", "03", "--device", device, "--screened", *QUICK).status == 0
    result = only_result(eegrun)
    assert (result["trials"], result["simulated"]) == (32, True) and result["accuracy"] > 0.85


@pytest.mark.parametrize(
    ("trials", "refusal"),
    [
        ("trials: [13Hz], repeat: 9, duration: 5s", "8 trials of 13Hz, and the protocol needs 9"),
        ("trials: [rest], duration: 6s", "last 5 s, and the protocol's 6 s"),
    ],
)
def test_rehearse_refuses_beforehand_what_the_file_lacks(tmp_path, eegrun, test_data, trials, refusal):
    device = f"rehearse:{test_data}/recordings/ssvep_exo/sub-03_run-1.edf"
    path = write_protocol(tmp_path, f"[{{{trials}}}]", EXO)
    result = eegrun("run", path, "--subject", "03", "--device", device, "--screened", *QUICK)
    assert (result.status, refusal in result.err, Dataset("sessions").folders()) == (2, True, [])


def test_replay_plays_a_file_in_order_and_says_when_it_ends(tmp_path, eegrun):
    source = record(request_for(tmp_path, write_protocol(tmp_path, "[{trials: [a], duration: 2s}]")))
    path = write_protocol(tmp_path, "[{trials: [a], repeat: 9, duration: 1s}]")
    result = eegrun("run", path, "--subject", "02", "--device", f"replay:{source.signal_path}", *QUICK)
    assert (result.status, "The file has ended" in result.err) == (1, True)
    assert "eegrun resume" not in result.err
    original, replayed = source.load(), Dataset("sessions").runs("02")[0].load()
    assert replayed.data[:, : original.samples] == pytest.approx(original.data, abs=0.01)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ssvep --device sim", "no photosensitivity screening"),
        ("eyes --device sim --channels Xq", "no channel Xq"),
        ("eyes --device sim --channels F7", "none of the channels"),
        ("eyes --device simm", "Did you mean `sim`"),
        ("eyes --device openeeg:COM9", "--speed cannot hurry"),
        ("eyes --device sim --sessions broken.yaml/sessions", "cannot be written"),
        ("broken.yaml --device sim", "broken.yaml:"),
    ],
)
def test_a_wrong_start_gets_one_message_and_records_nothing(eegrun, words, cause):
    Path("broken.yaml").write_text("name: x\nsteps: [\n", encoding="utf-8")
    result = eegrun("run", *words.split(), "--subject", "01", *QUICK)
    assert (result.status, result.out, Dataset("sessions").folders()) == (2, "", [])
    assert cause in result.err and "Running" not in result.err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
def test_a_real_subject_is_not_measured_in_front_of_no_screen(eegrun):
    result = eegrun("run", "ssvep", "--subject", "01", "--device", "openeeg:COM9", "--screened")
    assert (result.status, "There is no screen" in result.err) == (2, True)


def test_an_edited_protocol_and_a_second_visit_are_not_pooled(eegrun):
    flags = ("run", "demo", "--subject", "01", "--device", "sim", "--screened", "--set", "repeats=1", *QUICK)
    for more in ((), (), ("--visit", "2")):
        eegrun(*flags, "--set", "duration=2.5s", *more)
    assert 'with it: duration was "2.5s", is "2s".' in eegrun(*flags, "--visit", "1", "--set", "duration=2s").err
    results = json.loads(eegrun("summary", "--json").out)["results"]
    assert sorted((result["visit"], result["trials"]) for result in results) == [(1, 4), (1, 8), (2, 4)]


def test_every_shipped_protocol_runs_and_the_dataset_is_valid_bids(tmp_path):
    mne_bids = pytest.importorskip("mne_bids")
    for name in shipped_paths():
        declared = make_plan(load_protocol(name), 0).parameters
        settings = {key: value for key, value in SHORT.items() if key in declared}
        if name.endswith("-classic") or name in ("alpha-feedback", "eog-cursor", "mental-states"):
            settings["duration"] = "7s"
        request = request_for(tmp_path, name, settings=settings)
        run = record(request)
        played, planned = [trial.label for trial in trials_of(run)], [step.label for step in request.plan.trials]
        # A speller adds its corrections.
        assert played == planned or (request.plan.trials[0].spelling and set(played) >= set(planned)), name
        raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(run.signal_path), verbose="error")
        assert set(raw.annotations.description) >= {step.label for step in request.plan.trials}
    assert bids_errors(tmp_path / "sessions") == []
