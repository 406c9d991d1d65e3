import json

from runner.session.resuming import interrupted_runs, resume_request
from runner.storage.dataset import Dataset
from tests.session.driving import fates, in_trial, record, request_for, run_until, stepped, write_protocol

FLICKERS = "{13Hz: {show: flicker, frequency: 13}, 20Hz: {show: flicker, frequency: 20}}"
STEPS = "[{trials: [13Hz, 20Hz], repeat: 3, order: shuffle, duration: 2s, gap: 0.5s}]"


def interrupt(request, trial):
    session = stepped(request)
    run_until(session, in_trial(trial))
    return session.close().run


def test_parts_play_the_stored_plan_in_order_and_are_scored_together(tmp_path, eegrun):
    path = write_protocol(tmp_path, STEPS, FLICKERS, "score: {paradigm: ssvep}")
    request = request_for(tmp_path, path, channels=("Oz",))
    parts = [interrupt(request, 3)]
    path.unlink()
    (interrupted,) = interrupted_runs(request.dataset)
    assert (interrupted.trials_done, interrupted.trials_total) == (2, 6)
    parts.append(interrupt(resume_request(request.dataset, interrupted), 5))
    assert eegrun("resume", "--subject", "01", "--speed", "max").status == 0
    parts.append(Dataset("sessions").runs()[-1])
    played = [label for part in parts for label, status in fates(part) if status == "ok"]
    assert played == [step.label for step in request.plan.trials]
    (result,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert (result["trials"], result["excluded"]) == (6, 2)
    assert interrupted_runs(request.dataset) == []


def test_a_finished_run_cannot_be_resumed(tmp_path, eegrun):
    record(request_for(tmp_path, write_protocol(tmp_path, "[{trials: [a], duration: 1s}]")))
    refusal = eegrun("resume", "--subject", "01")
    assert (refusal.status, "no interrupted run of subject 01" in refusal.err) == (2, True)
