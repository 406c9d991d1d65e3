from dataclasses import replace

import pytest

from runner.core.errors import InputError
from runner.session.decoding.earlier_calibration import find_saved, load_calibration
from tests.session.driving import finish, in_trial, record, request_for, run_until, stepped, write_protocol


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return record(calibration(tmp_path_factory.mktemp("saved")))


def calibration(folder):
    conditions = "{a: {show: flicker, frequency: 13}, b: {show: flicker, frequency: 17}}"
    path = write_protocol(folder, "[{trials: [a, b], role: calibrate, duration: 1s}]", conditions, "score: ssvep")
    return request_for(folder, path, channels=("Oz",))


def test_a_simulated_calibration_never_serves_a_real_subject_nor_a_real_one_a_simulation(saved):
    real = replace(saved, facts=saved.facts.model_copy(update={"simulated": False}))
    for run in (saved, real):
        assert find_saved([run], run.facts.score, ["Oz"], run.facts.simulated) == (run.facts.uid,)
        with pytest.raises(InputError, match="no saved ssvep calibration"):
            find_saved([run], run.facts.score, ["Oz"], not run.facts.simulated)


@pytest.mark.parametrize(
    "other", [{"codes": {"a": "0110", "b": "0011"}}, {"frequencies_hz": {"a": 13, "b": 19}}, {"paradigm": "cvep"}]
)
def test_a_calibration_on_other_targets_is_not_accepted(saved, other):
    with pytest.raises(InputError, match="no saved"):
        find_saved([saved], saved.facts.score.model_copy(update=other), ["Oz"], simulated=True)


def test_a_calibration_on_other_channels_is_not_accepted(saved):
    with pytest.raises(InputError, match="no saved"):
        find_saved([saved], saved.facts.score, ["Oz", "POz"], simulated=True)


@pytest.mark.parametrize("facts", [{"excluded": "a loose electrode"}, {"ending": "aborted"}])
def test_a_run_that_was_excluded_or_not_finished_is_not_accepted(saved, facts):
    with pytest.raises(InputError, match="no saved"):
        find_saved([replace(saved, facts=saved.facts.model_copy(update=facts))], saved.facts.score, ["Oz"], True)


def test_a_cut_trial_does_not_calibrate_and_nor_does_a_channel_marked_bad(tmp_path):
    session = stepped(calibration(tmp_path), unattended=True)
    run_until(session, in_trial(2))
    session.act("pause")
    session.act("confirm")
    run = finish(session).run
    (recording,) = load_calibration([run], [run.facts.uid], ["Oz"]).recordings
    assert (len(run.load().trials), [trial.status for trial in recording.trials]) == (3, ["ok", "ok"])
    run.file("channels.tsv").write_text("name\ttype\tunits\tstatus\nOz\tEEG\tuV\tbad\n", encoding="utf-8")
    with pytest.raises(InputError, match="no saved"):
        find_saved([run], run.facts.score, ["Oz"], simulated=True)
