"""Tests against real LSL outlets. LSL multicasts, so `test_lsl.py` runs them in a network of their own."""

import json
import os
import socket
import threading
import time

import numpy as np
import pytest

from runner.core.errors import InputError, RunnerError
from runner.devices import discovery
from runner.devices.device import DeviceContext, DeviceLost, make_device
from runner.devices.lsl import stream as lsl
from runner.devices.lsl.library import load_pylsl
from runner.devices.lsl.markers import MarkerOutlet
from runner.devices.lsl.search import EMOTIV_STREAM
from runner.formats.channel_names import EPOC_CHANNELS
from runner.outlets.outlet import make_outlet

pytestmark = pytest.mark.skipif(
    not os.environ.get("EEGRUN_TEST_OWN_NETWORK")
    or any(name.startswith(("e", "w")) for _, name in socket.if_nameindex()),
    reason="runs only in a network namespace with nothing but loopback",
)
RATE_HZ = 250


@pytest.fixture(autouse=True)
def pylsl(monkeypatch):
    monkeypatch.setattr(lsl, "_SEARCH_S", 0.4)
    monkeypatch.delenv(lsl.NO_SEARCH)
    return load_pylsl("This test")


class Sender:
    """An outlet at its true pace. Sample `n` is `row(n)`, by default its own number in each channel."""

    def __init__(self, name, labels=("O1", "O2"), unit="", rate_hz=RATE_HZ, source="a", offset_s=0.0, row=None):
        self.lsl = load_pylsl("This test")
        info = self.lsl.StreamInfo(name, "EEG", len(labels), rate_hz, "double64", source)
        if any(labels):
            channels = info.desc().append_child("channels")
            for label in labels:
                channels.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
        self.outlet = self.lsl.StreamOutlet(info)
        self.row, self.offset_s = row or (lambda number: [number] * len(labels)), offset_s
        self.number, self.skipped, self.running = 0, range(0), True
        self.thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self.start_ns, self.start_s = time.perf_counter_ns(), self.lsl.local_clock()
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.running = False
        self.thread.join()
        time.sleep(0.1)  # An outlet drops what it has not sent.
        self.outlet = None

    def _run(self):
        while self.running:
            stamp_s = self.start_s + self.number / RATE_HZ
            time.sleep(max(0, stamp_s - self.lsl.local_clock()))
            if self.number not in self.skipped:
                self.outlet.push_sample(self.row(self.number), stamp_s + self.offset_s)
            self.number += 1


def read(device, samples):
    chunks, deadline = [], time.monotonic() + 20
    while sum(chunk.values.shape[1] for chunk in chunks) < samples:
        assert time.monotonic() < deadline
        chunks += device.read()
    return chunks


def joined(chunks):
    return np.hstack([chunk.values for chunk in chunks]), np.concatenate([chunk.counters for chunk in chunks])


def test_samples_come_in_microvolts_on_our_clock_and_a_loss_is_counted():
    with Sender("Lab's EEG", unit="millivolts") as sender:
        device = make_device("lsl:lab's eeg")
        info = device.open()
        chunks = read(device, 50)
        sender.skipped = range(sender.number + 20, sender.number + 27)
        chunks += read(device, sender.number + 150 - round(chunks[-1].values[0, -1] / 1000)) + device.close()
    values, counters = joined(chunks)
    numbers = values[0] / 1000
    assert (info.channels, info.rate_hz, info.warnings) == (("O1", "O2"), RATE_HZ, ())
    assert sorted(set(np.diff(numbers))) == [1, 8]
    assert np.array_equal(counters, numbers - numbers[0])
    errors_s = [(chunk.time_ns - sender.start_ns) / 1e9 - chunk.values[0, -1] / 1000 / RATE_HZ for chunk in chunks]
    assert abs(np.median(errors_s)) < 0.01


def test_a_sender_that_restarts_is_lost_and_found_with_every_sample_kept():
    device = make_device("lsl:again")
    with Sender("again", source="first") as sender:
        device.open()
        chunks = []

        def drain():
            with pytest.raises(DeviceLost, match="Start it again"):
                while True:
                    chunks.extend(device.read())

        reader = threading.Thread(target=drain, daemon=True)
        reader.start()
        time.sleep(0.3)
    reader.join(20)
    numbers = joined(chunks + device.close())[0][0]
    assert np.array_equal(numbers, np.arange(numbers[0], sender.number))
    with pytest.raises(InputError, match="No LSL stream `again`"):
        device.open()
    with Sender("again", source="second"):
        assert device.open().inputs == 2
        assert read(device, 10)
        device.close()


def test_a_stream_with_no_labels_no_rate_and_unix_time_is_recorded_with_warnings():
    with Sender("bare", labels=("",) * 3, rate_hz=0, offset_s=time.time()):
        device = make_device("lsl:bare")
        before_ns = time.perf_counter_ns()
        info = device.open()
        chunks = read(device, 10) + device.close()
    assert (info.channels, info.inputs, round(info.rate_hz), len(info.warnings)) == (None, 3, RATE_HZ, 3)
    assert all(before_ns < chunk.time_ns < time.perf_counter_ns() for chunk in chunks)


@pytest.mark.parametrize(("wanted", "warnings"), [((), 1), (("AUX=POz",), 1), (("TP9",), 0)])
def test_a_muses_empty_aux_gets_a_warning_where_it_would_be_scored(wanted, warnings):
    with Sender("Muse", ("TP9", "Right AUX"), unit="microvolts", rate_hz=256, row=lambda number: [number % 7, 0]):
        device = make_device("lsl:Muse", DeviceContext(channels=wanted))
        info = device.open()
        device.close()
    assert ["Nothing seems plugged into Right AUX" in warning for warning in info.warnings] == [True] * warnings


def test_an_input_in_seconds_is_no_electrode_and_openbcis_gui_counts_no_losses():
    with Sender("obci_eeg1", ("t",), unit="seconds", source="openbcigui"):
        device = make_device("lsl:obci_eeg1")
        info = device.open()
        device.close()
    assert (info.other_inputs, info.counter_wrap) == ((0,), None)
    assert "uncounted" in info.warnings[0]


def test_namesakes_are_listed_and_chosen_by_source(eegrun):
    markers = MarkerOutlet()
    with Sender("twin", source="a"), Sender("twin", labels=("Oz",), source="b"):
        assert [found.spec for found in discovery.discover() if "LSL" in found.description] == [
            "lsl:twin@a",
            "lsl:twin@b",
        ]
        assert "1 channels, 250 Hz" in eegrun("devices").out
        with pytest.raises(InputError, match="lsl:twin@a, lsl:twin@b"):
            make_device("lsl:twin").open()
        device = make_device("lsl:twin@b")
        assert device.open().channels == ("Oz",)
        device.close()
    markers.close()


def test_a_stream_that_sends_nothing_is_refused(monkeypatch):
    monkeypatch.setattr(lsl, "_ANSWER_S", 1.0)
    sender = Sender("mute")
    with pytest.raises(RunnerError, match="no samples come"):
        make_device("lsl:mute").open()
    sender.outlet = None


def test_emotiv_keeps_the_electrodes_and_counts_losses_by_its_counter(monkeypatch):
    monkeypatch.setattr(lsl, "_SEARCHES", 1)
    with pytest.raises(InputError, match="licence"):
        make_device("emotiv").open()
    monkeypatch.setattr(lsl, "_SEARCHES", 3)
    labels = ("Timestamp", "Counter", "Interpolate", *EPOC_CHANNELS, "HardwareMarker", "Markers")
    with Sender(EMOTIV_STREAM, labels, row=lambda n: [1e9, n % 128, 0, *[4200 + n] * 14, 0, 0]) as sender:
        assert "emotiv" in [found.spec for found in discovery.discover()]
        device = make_device("emotiv")
        info = device.open()
        sender.skipped = range(sender.number + 30, sender.number + 33)
        values, counters = joined(read(device, 450) + device.close())
    assert info.channels == EPOC_CHANNELS
    assert values.shape[0] == 14
    assert values.min() >= 4200
    assert np.array_equal(counters, values[0] - values[0, 0])
    assert counters[-1] == len(counters) + 2


def test_a_marker_carries_the_time_of_its_event_and_the_last_is_delivered(pylsl):
    outlet = MarkerOutlet()
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "eegrun-markers", timeout=10)[0])
    inlet.open_stream(10)
    event_ns, event_s = time.perf_counter_ns() - 250_000_000, pylsl.local_clock() - 0.25
    outlet.send("13Hz ž", event_ns)
    outlet.close()
    assert inlet.pull_sample(10) == (["13Hz ž"], pytest.approx(event_s, abs=0.02))


def test_decisions_arrive_as_lines_of_json(pylsl):
    outlet = make_outlet("lsl")
    outlet.open()
    (info,) = pylsl.resolve_byprop("name", "eegrun-decisions", timeout=10)
    inlet = pylsl.StreamInlet(info)
    inlet.open_stream(10)
    outlet.send(message := {"label": "žár", "confidence": 0.99, "time": 1.5, "unix_time": 2.5, "simulated": True})
    assert json.loads(inlet.pull_sample(10)[0][0]) == message
    outlet.close()
