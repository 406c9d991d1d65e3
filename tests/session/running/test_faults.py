"""Faults, met by the real processes with a stand-in amplifier whose values number its samples."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from runner.core.recording import LOST_SAMPLES
from runner.storage.journal.history import read_history
from tests.devices.stand_in import Cable, StandIn, sample_numbers
from tests.session.driving import command, fates, wait_for, write_protocol

pytestmark = [pytest.mark.realtime, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process limits")]


@pytest.fixture
def amplifier(tmp_path):
    with StandIn(tmp_path / "port") as amplifier:
        yield amplifier


def run(folder, device, trials=2, **popen):
    path = write_protocol(folder, f"[{{trials: [a], repeat: {trials}, duration: 1s, gap: 0.3s}}]")
    return command(
        folder, "run", path, "--subject", "01", "--device", device.spec, "--channels", "Oz", "--headless", **popen
    )


def kept_samples(stored, slip=0):
    """The amplifier's numbers of the samples that were kept, once each is shown to lie at its true time."""
    recording = stored.load()
    real = np.ones(recording.samples, bool)
    for gap in (event for event in recording.events if event.label == LOST_SAMPLES):
        real[round(gap.onset_s * recording.rate_hz) : round(gap.end_s * recording.rate_hz)] = False
    numbers = sample_numbers(recording.data)[real]
    assert (np.diff(numbers) > 0).all()
    assert np.ptp(numbers - np.flatnonzero(real)) <= slip
    return numbers


def good_trials(dataset):
    return sum(status == "ok" for stored in dataset.runs() for _, status in fates(stored))


def test_unplugged_amplifier_pauses_the_run_and_keeps_every_sample(tmp_path, amplifier):
    with run(tmp_path, amplifier) as session:
        session.expect("Trial 1")
        pulled_at = amplifier.samples
        amplifier.unplug()
        session.expect("cable")
        wait_for(lambda: amplifier.samples > pulled_at + 400)
        amplifier.plug()
        session.expect("sending again")
        assert session.status() == 0
    numbers = kept_samples(session.dataset.runs()[0], slip=8)
    (before_gap,) = numbers[:-1][np.diff(numbers) > 1]
    assert before_gap >= pulled_at - 30  # what was still in the cable
    assert good_trials(session.dataset) == 2


def test_damaged_bytes_and_a_silence_longer_than_the_counter_keep_time_exact(tmp_path, amplifier):
    with run(tmp_path, amplifier, trials=3) as session:
        session.expect("Trial 1")
        for damage in (
            lambda p: p[:7] + p[9:],
            lambda p: p[:5] + b"\xa5\x5a" + p[5:],
            lambda p: p[:4] + b"\xff" + p[5:],
        ):
            amplifier.corrupt(damage)
        session.expect("Trial 2")
        amplifier.silent = True
        session.expect("stopped sending")
        amplifier.silent = False
        assert session.status() == 0
    (stored,) = session.dataset.runs()
    kept_samples(stored)
    assert stored.facts.lost_samples > 2 * 256
    # The three damaged packets are borne, and the silence is not.
    assert [status == "ok" for _, status in fates(stored)[:2]] == [True, False] and good_trials(session.dataset) == 3


@pytest.mark.parametrize("victims", ["operator", "recorder", "display", "operator recorder display"])
def test_a_kill_loses_at_most_a_second_and_leaves_no_process(tmp_path, amplifier, eegrun, victims):
    with run(tmp_path, amplifier, trials=20) as session:
        session.expect("Trial 2")
        killed_at = amplifier.samples
        for victim in victims.split():
            session.family[victim].kill()
        assert session.status() != 0
    assert "operator" in victims or "eegrun resume --subject 01" in session.output
    assert eegrun("recover").status == 0
    (stored,) = session.dataset.runs()
    numbers = kept_samples(stored)
    assert (np.diff(numbers) == 1).all() and numbers[-1] >= killed_at - 257
    assert fates(stored)[0] == ("a", "ok")


def test_a_closed_terminal_saves_the_run_and_it_can_be_resumed(tmp_path, amplifier):
    with run(tmp_path, amplifier, trials=3) as session:
        session.expect("Trial 2")
        closed_at = amplifier.samples
        session.process.send_signal(signal.SIGHUP)
        assert session.status() == 1
    assert kept_samples(session.dataset.runs()[0])[-1] >= closed_at
    with command(tmp_path, "resume", "--subject", "01", "--headless") as rest:
        assert rest.status() == 0
    assert good_trials(rest.dataset) == 3


def test_a_frozen_computer_pauses_the_run_and_time_stays_true(tmp_path, amplifier):
    with run(tmp_path, amplifier) as session:
        session.expect("Trial 1")
        amplifier.silent, frozen_at = True, amplifier.samples
        wait_for(lambda: amplifier.samples > frozen_at + 10)
        for process in session.family.values():
            process.suspend()
        wait_for(lambda: amplifier.samples > frozen_at + 4 * 257)
        for process in session.family.values():
            process.resume()
        amplifier.silent = False
        session.expect("asleep or frozen")
        assert session.status() == 0
    kept_samples(session.dataset.runs()[0])
    assert good_trials(session.dataset) == 2


def test_a_changed_wall_clock_is_told_and_changes_nothing(tmp_path, amplifier):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, time\nreal = time.time_ns\n"
        "time.time_ns = lambda: real() - 3600 * 10**9 * os.path.exists('changed')\n",
        encoding="utf-8",
    )
    with run(
        tmp_path, amplifier, env=os.environ | {"SDL_VIDEODRIVER": "dummy", "PYTHONPATH": str(tmp_path)}
    ) as session:
        session.expect("Trial 1")
        (tmp_path / "changed").touch()
        session.expect("changed by -3600 s")
        assert session.status() == 0
    assert (np.diff(kept_samples(session.dataset.runs()[0])) == 1).all()
    assert good_trials(session.dataset) == 2


def test_a_full_disk_pauses_the_run_and_loses_nothing_in_recording_or_export(tmp_path, amplifier, eegrun):
    unlimited = psutil.RLIM_INFINITY
    with run(tmp_path, amplifier) as session:
        session.expect("Trial 1")
        session.family["recorder"].rlimit(psutil.RLIMIT_FSIZE, (1, unlimited))
        session.expect("Free some space")
        full_at = amplifier.samples
        wait_for(lambda: amplifier.samples > full_at + 257)
        session.family["recorder"].rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
        session.family["operator"].rlimit(psutil.RLIMIT_FSIZE, (16_000, unlimited))
        session.expect("has room again")
        session.expect("eegrun recover")
        assert (session.status(), session.dataset.runs()) == (1, [])
    assert eegrun("recover").status == 0
    assert (np.diff(kept_samples(session.dataset.runs()[0])) == 1).all()
    assert good_trials(session.dataset) == 2


def test_a_second_eegrun_is_turned_away_from_the_port_and_the_dataset(tmp_path, amplifier, eegrun):
    with run(tmp_path, amplifier, trials=90) as session:
        session.expect("Running")
        (elsewhere := tmp_path / "elsewhere").mkdir()
        with run(elsewhere, amplifier) as second:
            assert second.status() != 0 and "nother program" in second.output
        for words in (("recover",), ("run", "eyes", "--subject", "02", "--device", "sim", "--speed", "max")):
            refusal = eegrun(*words)
            assert (refusal.status, "Another eegrun" in refusal.err) == (1, True)
        session.process.send_signal(signal.SIGINT)
        assert session.status() == 1
    assert (np.diff(kept_samples(session.dataset.runs()[0])) == 1).all()


def test_a_port_that_sends_nothing_is_refused_before_the_subject_is_asked_anything(tmp_path):
    with Cable(tmp_path / "port") as cable, run(tmp_path, cable) as session:
        assert session.status() != 0
    assert str(cable.path) in session.lines[0] and "Running" not in session.output
    assert session.dataset.folders() == []


def test_real_serial_bytes_arrive_with_every_value_right(tmp_path, test_data):
    capture = (test_data / "samples/openeeg/modulareeg_p2.bin").read_bytes()
    with Cable(tmp_path / "port") as cable, run(tmp_path, cable, trials=90) as session:

        def port_is_open():
            children = session.family["operator"].children()
            paths = (f"/proc/{child.pid}/fd" for child in children)
            return (
                str(cable.path.resolve()) in subprocess.run(["ls", "-l", *paths], capture_output=True, text=True).stdout
            )

        wait_for(port_is_open)
        start_s = time.perf_counter() + 0.2
        for at in range(0, len(capture), 62):
            time.sleep(max(start_s + (at + 62) / 17 * 7 / 1800 - time.perf_counter(), 0))
            cable.write(capture[at : at + 62])
        session.expect("stopped sending")
        session.process.send_signal(signal.SIGINT)
        session.status()
    (stored,) = session.dataset.runs()
    counts = np.frombuffer(capture, np.uint8).reshape(-1, 17)[:, 4:16].copy().view(">u2").T.astype(int)
    recording = stored.load()
    np.testing.assert_allclose(recording.data[:, : counts.shape[1]], (counts - 512) / 2, atol=1e-6)
    assert recording.samples - counts.shape[1] < 257 and stored.facts.lost_samples == 0
    assert recording.rate_hz == pytest.approx(1800 / 7, abs=0.02)
    assert "alarm" in [note.what for note in read_history(session.dataset.folder(stored.key).path).notes]
