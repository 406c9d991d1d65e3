import shutil
from pathlib import Path

import numpy as np
import pytest

from runner.devices.sim import SimulatedAmplifier
from runner.storage.dataset import Dataset
from runner.storage.export import recover
from runner.storage.journal.survey import stream
from runner.storage.settings import RigCalibration, Settings
from tests.session.driving import fates, finish, record, request_for, stepped, trials_of, write_protocol

STEPS = "[{trials: [a, b], duration: 1s, gap: 1s}]"


@pytest.fixture
def crashed(tmp_path):
    """A dataset as a crash leaves it, and the run as it should come out."""
    request = request_for(tmp_path, write_protocol(tmp_path, STEPS), channels=("Oz",))
    run = record(request)
    whole, folder = run.load(), request.dataset.folder(run.key)
    shutil.rmtree(request.dataset.root / "sub-01")
    (folder.path / "exported").unlink()
    return request.dataset, folder, whole


def test_the_edf_holds_every_value_of_the_journal(crashed):
    _, folder, whole = crashed
    journalled = np.hstack(list(stream(folder.journals[0])))
    np.testing.assert_allclose(whole.data[:, : journalled.shape[1]], journalled, atol=1e-3)


@pytest.mark.parametrize("journal", range(3))
@pytest.mark.parametrize("share", [0, 0.01, 0.37, 0.71, 0.99])
def test_any_journal_may_be_cut_anywhere_and_no_trial_is_invented(crashed, journal, share):
    dataset, folder, whole = crashed
    content = folder.journals[journal].read_bytes()
    folder.journals[journal].write_bytes(content[: int(len(content) * share)])
    (result,) = recover(dataset)
    assert result.error is None and dataset.unexported() == []
    assert result.run or (journal, share) in ((0, 0), (0, 0.01))
    for trial in trials_of(result.run) if result.run else ():
        (original,) = (other for other in whole.trials if other.label == trial.label)
        assert trial.onset_s == pytest.approx(original.onset_s, abs=1e-3)
        assert trial.status != "ok" or trial.duration_s == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("renames", range(0, 10, 2))
def test_a_crash_during_recover_is_mended_by_the_next(crashed, monkeypatch, renames):
    dataset, _, whole = crashed
    rename, left = Path.replace, [renames]

    def dying(self, target):
        left[0] -= 1
        if left[0] < 0:
            raise KeyboardInterrupt
        return rename(self, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        recover(dataset)
    (result,) = recover(Dataset(dataset.root))
    assert np.array_equal(result.run.load().data, whole.data)
    assert fates(result.run) == [("a", "ok"), ("b", "ok")]
    assert len(result.run.files) == 5


def test_the_rigs_gain_and_delay_are_applied_and_written_into_the_run(tmp_path):
    runs = []
    for name, calibration in (("plain", RigCalibration()), ("measured", RigCalibration(gain=2, delay_s=0.04))):
        request = request_for(tmp_path / name, write_protocol(tmp_path, STEPS))
        request.dataset.save_settings(Settings(calibrations={"sim": calibration}))
        runs.append(record(request))
    plain, measured = (run.load() for run in runs)
    np.testing.assert_allclose(measured.data, 2 * plain.data, atol=1e-3)
    assert measured.trials[0].onset_s - plain.trials[0].onset_s == pytest.approx(0.04, abs=1e-4)
    assert (runs[1].facts.gain, runs[1].facts.delay_s) == (2, 0.04)


@pytest.mark.parametrize("glitch", [np.nan, -np.inf, 1e30])
def test_one_value_that_is_no_voltage_costs_the_run_nothing(tmp_path, monkeypatch, glitch):
    make = SimulatedAmplifier.make

    def glitching(self, start, end):
        values = make(self, start, end)
        return np.where(np.arange(start, start + values.shape[1]) == 1000, glitch, values)

    monkeypatch.setattr(SimulatedAmplifier, "make", glitching)
    run = record(request_for(tmp_path, write_protocol(tmp_path, STEPS), channels=("Oz",)))
    (values,) = run.load().data
    assert values[1000] == values[999] and 10 < np.abs(values).max() < 500
    assert "Oz sent values" in run.facts.warnings[0]


@pytest.mark.parametrize("table", ["participants.tsv", "sub-01/ses-01/sub-01_ses-01_scans.tsv"])
def test_a_table_that_is_opened_in_excel_during_a_run_is_named_and_costs_nothing(tmp_path, held_open, table):
    path = write_protocol(tmp_path, STEPS)
    record(request_for(tmp_path, path))
    request = request_for(tmp_path, path)
    run = stepped(request, unattended=True)
    with held_open(request.dataset.root / table):
        end = finish(run)
    assert end.run or (f"Close {Path(table).name}" in end.error.fix and "eegrun recover" in end.error.fix)
    assert [each.error for each in recover(request.dataset) if each.error] == []
    assert [fates(run) for run in request.dataset.runs()] == [[("a", "ok"), ("b", "ok")]] * 2
