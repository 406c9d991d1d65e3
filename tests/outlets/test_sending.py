"""Whole runs that send their decisions. Every socket and port is one that the test has opened."""

import json
import math
import os
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace

import pytest

import runner
from runner.core.errors import InputError
from runner.core.recording import COMMAND, MISSED
from runner.outlets import sender
from runner.outlets.outlet import make_outlet
from runner.session.decoding.worker import Answered
from runner.storage.dataset import Dataset
from runner.storage.journal.entries import Decided
from tests.display.test_hardware import wire  # noqa: F401
from tests.protocols.test_docs import DOCS, blocks_of
from tests.session.driving import finish, in_trial, request_for, run_until, stepped, wait_for, write_protocol

FLICKERS = "{left: {show: flicker, frequency: 13}, žár: {show: flicker, frequency: 17}}"
TESTS = "{trials: [left, žár], role: test, repeat: 3, duration: 2s}"
SIMULATED = ("--subject", "01", "--device", "sim", "--channels", "Oz", "--speed", "max", "--screened", "--seed", "1")
MESSAGE = {"label": "a", "confidence": None, "time": 1.0, "unix_time": 2.0, "simulated": True}
needs_ptys = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")


@pytest.fixture
def protocol(tmp_path):
    return write_protocol(tmp_path, f"[{TESTS}]", FLICKERS, "score: {paradigm: ssvep}")


@pytest.fixture
def listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as opened:
        opened.bind(("127.0.0.1", 0))
        opened.settimeout(0.05)
        yield opened


def spec_of(listener):
    return f"udp:127.0.0.1:{listener.getsockname()[1]}"


def received(listener):
    messages = []
    try:
        while True:
            messages.append(json.loads(listener.recv(4096)))
    except TimeoutError:
        return messages


def run(protocol, device="sim", **more):
    folder = protocol.parent / "sessions"
    keys = {"subject": "01", "channels": "Oz", "screened": True, "seed": 1, "speed": math.inf, "sessions": folder}
    return runner.read_recording(runner.run(protocol, device=device, **keys, **more))


@needs_ptys
def test_every_outlet_gets_each_decision_of_the_record_in_order(tmp_path, listener, wire, capfd):  # noqa: F811
    steps = f"[{TESTS}, {{trials: [žár], free: true, duration: 20s}}]"
    called = []
    specs = ["stdout", spec_of(listener), f"serial:{wire.name}"]
    recording = run(write_protocol(tmp_path, steps, FLICKERS, "score: ssvep"), send=specs, on_decision=called.append)
    answered = [event for event in recording.events if event.answer]
    assert sum(event.label == COMMAND for event in answered) >= 2
    assert [message["label"] for message in called] == [event.answer for event in answered]
    times_s = [event.onset_s + (event.answer_time_s or 0) for event in answered]
    assert [message["time"] for message in called] == pytest.approx(times_s, abs=0.02)
    assert all(0.5 <= message["confidence"] <= 1 and message["simulated"] for message in called)
    assert received(listener) == called == [json.loads(line) for line in capfd.readouterr().out.splitlines()]
    assert wire.read().decode() == "".join(f"{event.answer}\n" for event in answered)


def test_a_message_holds_the_answer_and_never_the_cue(protocol):
    called = []
    trials = run(protocol, "sim:noise", on_decision=called.append).trials
    assert [message["label"] for message in called] == [trial.answer for trial in trials]
    assert any(trial.answer != trial.label for trial in trials)
    assert all(message.keys() == MESSAGE.keys() for message in called)


def test_no_answer_and_nothing_in_a_pause_is_sent(tmp_path, protocol):
    called = []
    session = stepped(replace(request_for(tmp_path, protocol), on_decision=called.append))
    run_until(session, in_trial(1))
    conductor = session._conductor
    conductor.engine.decide(None, "steers", math.nan)
    conductor.parts.sending.send(Decided(t=0, attempt=1, label=MISSED))
    session.act("pause")
    conductor.engine.decide(None, "late")
    session.close()
    assert [(message["label"], message["confidence"]) for message in called] == [("steers", None)]


@pytest.mark.parametrize("is_study", [False, True])
def test_stdout_holds_nothing_but_decisions(tmp_path, protocol, is_study):
    (tmp_path / "both.yaml").write_text("study: Both\nsession: [study.yaml]\n", encoding="utf-8")
    words = [sys.executable, "-m", "runner", "run", "both.yaml" if is_study else protocol, *SIMULATED]
    done = subprocess.run([*words, "--send", "stdout"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert [json.loads(line)["label"] for line in done.stdout.splitlines()] == ["left", "žár"] * 3
    assert "accuracy" in done.stderr


def test_the_listener_of_the_docs_prints_each_decision(protocol):
    (program,) = [text for _, name, text in blocks_of(DOCS / "outlets.md") if name == "listen.py"]
    assert len(program.splitlines()) == 10
    with subprocess.Popen([sys.executable, "-Xutf8", "-c", program, "0"], stdout=subprocess.PIPE) as listening:
        try:
            port = int(listening.stdout.readline().split()[-1])
            trials = run(protocol, send=f"udp:127.0.0.1:{port}").trials
            assert [listening.stdout.readline().decode().split()[0] for _ in trials] == [t.answer for t in trials]
        finally:
            listening.kill()


@pytest.mark.parametrize(("flags", "count"), [((), 3), (("--send", "none"), 0)])
def test_resume_keeps_the_outlets_but_not_the_pipe(tmp_path, protocol, listener, eegrun, flags, count):
    session = stepped(request_for(tmp_path, protocol, outlets=("stdout", spec_of(listener))))
    run_until(session, in_trial(4))
    session.close()
    received(listener)
    resumed = eegrun("resume", "--speed", "max", *flags)
    assert (resumed.status, len(received(listener))) == (0, count)
    assert "accuracy" in resumed.out


def test_an_outlet_that_blocks_costs_the_run_and_the_others_nothing(tmp_path, protocol, listener, monkeypatch):
    monkeypatch.setattr(sender, "BLOCKED_S", 0.2)
    request, release = request_for(tmp_path, protocol, outlets=(spec_of(listener),)), threading.Event()
    session = stepped(replace(request, on_decision=lambda message: release.wait()))
    run_until(session, in_trial(3))
    wait_for(lambda: session._conductor.parts.sending._senders["on_decision"].trouble)
    view = run_until(session, in_trial(4))
    outcome = finish(session)
    release.set()
    assert [(alarm.source, alarm.blocks) for alarm in view.alarms] == [("outlet on_decision", False)]
    assert sum("does not answer" in line for line in session.log) == 1
    assert (outcome.ending, len(received(listener))) == ("complete", 6)
    assert outcome.remarks[0].startswith("The outlet on_decision missed 6 of 6 decisions.")


@pytest.mark.parametrize("error", [ValueError("no game"), SystemExit(3)])
def test_a_function_that_raises_is_reported_and_still_gets_the_later_decisions(protocol, caplog, error):
    called = []

    def once_faulty(message):
        called.append(message)
        if len(called) == 2:
            raise error

    assert len(run(protocol, on_decision=once_faulty).trials) == len(called) == 6
    assert f"missed 1 of 6 decisions. It raised {error!r}." in caplog.text


def test_a_slow_function_gets_what_was_waiting_when_the_run_ended(protocol):
    called = []
    run(protocol, on_decision=lambda message: (time.sleep(0.15), called.append(message)))
    assert len(called) == 6


@needs_ptys
def test_a_port_that_is_unplugged_is_told_and_used_again_once_it_is_back(tmp_path, wire):  # noqa: F811
    (port := tmp_path / "port").symlink_to(wire.name)
    serving = sender.Sender(make_outlet(f"serial:{port}"))
    assert serving.await_opening() is None
    port.unlink()
    second = type(wire)()
    wire.unplug()
    serving.post(MESSAGE)
    assert wait_for(lambda: serving.trouble).cause == "The port takes no data."
    port.symlink_to(second.name)
    serving.post(MESSAGE | {"label": "two\nlines"})
    serving.finish(time.monotonic() + 5)
    assert (serving.trouble, serving.undelivered, wait_for(second.read)) == (None, 1, b"two lines\n")
    second.unplug()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux reports it at once")
def test_the_operator_hears_that_nothing_listens(protocol, listener, eegrun):
    listener.connect(listener.getsockname())  # It keeps the port, and refuses everyone else.
    done = eegrun("run", protocol, *SIMULATED, "--send", spec_of(listener))
    assert done.status == 0
    assert "missed 6 of 6 decisions. No program listens on port" in done.err


@pytest.mark.parametrize(
    "spec", ["udp", "udp:5005", "udp:x:0", "udp:x:70000", "udp:x:²", "serial", "serial:x@fast", "stdout:x", "upd"]
)
def test_a_wrong_spec_names_itself_and_the_fix(spec):
    with pytest.raises(InputError) as refusal:
        make_outlet(spec)
    assert (refusal.value.place, bool(refusal.value.fix)) == (f"--send {spec}", True)


def test_a_port_that_is_not_there_is_refused_and_leaves_no_run(tmp_path, protocol, eegrun):
    done = eegrun("run", protocol, *SIMULATED, "--send", f"serial:{tmp_path / 'absent'}")
    assert (done.status, "cannot be opened" in done.err) == (2, True)
    assert list(Dataset(tmp_path / "sessions").folders()) == []


def test_the_operator_hears_of_a_protocol_that_makes_no_decisions(tmp_path):
    request = request_for(tmp_path, write_protocol(tmp_path, "[{trials: [a], duration: 1s}]"))
    session = stepped(replace(request, on_decision=print))
    session.close()
    assert any("no decisions to send" in line for line in session.log)


def test_a_decision_ends_the_wait_for_the_next_tick(tmp_path, protocol, monkeypatch):
    session = stepped(request_for(tmp_path, protocol))
    run_until(session, in_trial(1))
    decoding, waits = session._conductor._decoding, []
    monkeypatch.setattr(decoding._has_result, "wait", lambda seconds: waits.append(decoding._has_result.is_set()))
    monkeypatch.setattr(session, "request", replace(session.request, speed=None))
    session.tick()
    monkeypatch.setattr(session._conductor, "tick", lambda: decoding._post(Answered(None, "left")))
    session.tick()
    session.close()
    assert waits == [False, True]
