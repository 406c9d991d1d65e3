import io
import json
import shlex
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest

from runner.session.resuming import interrupted_runs, resume_request
from runner.session.running.start_up import begin_run
from runner.storage.dataset import Dataset
from runner.storage.settings import RigCalibration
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


@pytest.fixture
def flickering(tmp_path):
    return request_for(tmp_path, write_protocol(tmp_path, STEPS, FLICKERS), channels=("Oz",))


def test_a_moved_run_goes_on_once_its_new_subject_is_screened(flickering, eegrun):
    interrupt(flickering, 5)
    eegrun("amend", "sub-01", "--subject", "02")
    assert "--screened" in eegrun("resume", "--speed", "max").err
    assert eegrun("resume", "--speed", "max", "--screened").status == 0
    assert "run-1 is another part" in eegrun("amend", "sub-02_run-2", "--subject", "03").err


def test_a_simulated_run_neither_goes_on_with_an_amplifier_nor_flickers_unannounced(flickering, eegrun, monkeypatch):
    interrupt(flickering, 2)
    assert "was simulated" in eegrun("resume", "--device", "openeeg:missing").err
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr("runner.cli.running.has_terminal", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("no\n"))
    assert "warning was not confirmed" in eegrun("resume", "--headless").err


def test_a_part_that_was_killed_before_its_first_sample_breaks_no_chain(flickering):
    dataset, first = flickering.dataset, interrupt(flickering, 5)
    with dataset.writing():
        begin_run(resume_request(dataset, *interrupted_runs(dataset)), RigCalibration())
    last = record(resume_request(dataset, *interrupted_runs(dataset)))
    assert (last.facts.continues, interrupted_runs(dataset)) == (first.facts.uid, [])


def test_the_command_that_recover_suggests_can_be_typed_as_it_is(flickering, eegrun):
    dataset = Dataset("my [eeg] data")
    interrupt(replace(flickering, dataset=dataset), 6)
    next(dataset.root.rglob("exported")).unlink()
    advice = eegrun("--sessions", dataset.root, "recover").err.partition(": eegrun ")[2]
    assert eegrun(*shlex.split(advice), "--speed", "max").status == 0
    assert len(dataset.runs()) == 2


def test_a_run_that_is_resumed_next_day_takes_no_new_run_into_its_visit(flickering, monkeypatch):
    dataset, first = flickering.dataset, interrupt(flickering, 6)
    tomorrow = first.facts.started + timedelta(days=1)
    monkeypatch.setattr("runner.session.running.start_up.datetime", SimpleNamespace(now=lambda: tomorrow))
    assert record(resume_request(dataset, *interrupted_runs(dataset))).key.visit == 1
    assert dataset.visit_on(flickering.subject, tomorrow) == 2
