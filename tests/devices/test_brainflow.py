import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runner.acquisition.channel_map import name_inputs
from runner.core.bluetooth import system_spelling
from runner.core.clock import VirtualClock
from runner.core.errors import InputError, RunnerError
from runner.devices.brainflow import board as brainflow
from runner.devices.brainflow.counters import GANGLION_2, GANGLION_3, SampleCounter, find_counter
from runner.devices.brainflow.spec import parse_board
from runner.devices.device import DeviceContext, DeviceLost, make_device

board_shim = pytest.importorskip("brainflow.board_shim", reason="needs the `brainflow` extra")


def read(device, samples):
    chunks, deadline = [], time.monotonic() + 20
    while sum(chunk.values.shape[1] for chunk in chunks) < samples:
        assert time.monotonic() < deadline
        chunks += device.read()
    return chunks


def played(tmp_path, board, packets):
    """A board whose first EEG row holds each sample's index, through BrainFlow's own playback."""
    layout = board_shim.BoardShim.get_board_descr(parse_board(board)[1])
    rows = np.zeros((layout["num_rows"], len(packets)))
    rows[layout["package_num_channel"]] = packets
    rows[layout["eeg_channels"][0]] = np.arange(len(packets))
    rows[layout["timestamp_channel"]] = 1e9 + np.arange(len(packets)) / 1000
    np.savetxt(tmp_path / "board.tsv", rows.T, fmt="%.6f", delimiter="\t")
    return make_device(f"brainflow:playback_file,file={tmp_path / 'board.tsv'},master_board={board}")


@pytest.mark.realtime
def test_the_synthetic_board_streams_with_no_loss_and_opens_again():
    device = make_device("brainflow:synthetic")
    for _ in range(2):
        before_ns = time.perf_counter_ns()
        info = device.open()
        chunks = read(device, 60) + device.close()
        assert (info.rate_hz, info.inputs, info.channels[:2], info.simulated) == (250, 16, ("Fz", "C3"), True)
        assert set(np.diff(np.concatenate([chunk.counters for chunk in chunks])) % info.counter_wrap) == {1}
        assert all(before_ns < chunk.time_ns < time.perf_counter_ns() for chunk in chunks)


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("board", "number_of", "wrap"),
    [
        ("cyton", lambda sample: sample % 256, 256),
        ("cyton_daisy", lambda sample: 2 * sample % 256, 128),
        ("muse_2", lambda sample: (65_530 + sample // 12) % 65_536, 12 * 65_536),
    ],
)
def test_each_boards_counter_shows_the_loss(tmp_path, board, number_of, wrap):
    samples = np.delete(np.arange(300), range(120, 132))
    device = played(tmp_path, board, number_of(samples))
    assert device.open().counter_wrap == wrap
    chunks = read(device, len(samples)) + device.close()
    assert np.hstack([chunk.values for chunk in chunks])[0].tolist() == list(range(len(samples)))
    assert np.array_equal(np.diff(np.concatenate([chunk.counters for chunk in chunks])) % wrap, np.diff(samples))


@pytest.mark.realtime
def test_a_counter_that_does_not_count_is_ignored_and_silence_is_a_lost_link(tmp_path, monkeypatch):
    device = played(tmp_path, "cyton", np.zeros(50))
    assert device.open().counter_wrap is None
    assert read(device, 50)[0].counters is None
    monkeypatch.setattr(brainflow, "_SILENCE_S", 0.1)
    with pytest.raises(DeviceLost):
        read(device, 1)
    device.close()


@pytest.mark.parametrize(
    ("argument", "board_id", "expected"),
    [
        ("cyton:/dev/ttyUSB0", 0, {"serial_port": "/dev/ttyUSB0"}),
        ("CYTON_DAISY_BOARD@COM3", 2, {"serial_port": "COM3"}),
        (
            "muse2:00:55:DA:B0:12:34,timeout=20",
            38,
            {"mac_address": system_spelling("00:55:DA:B0:12:34"), "timeout": 20},
        ),
        ("muse-s:muses-1a2b", 39, {"serial_number": "MuseS-1A2B"}),
        ("ganglion_native", 46, {"other_info": "fw:auto"}),
        ("ganglion:COM4", 1, {"serial_port": "COM4", "other_info": "fw:auto"}),
        ("ganglion_native,other_info=fw:2", 46, {"other_info": "fw:2"}),
        ("cyton_wifi:192.168.4.1:6789", 5, {"ip_address": "192.168.4.1", "ip_port": 6789}),
        ("-1", -1, {}),
    ],
)
def test_the_spec_gives_the_board_and_its_address(argument, board_id, expected):
    _, found_id, parameters = parse_board(argument)
    assert (found_id, vars(parameters)) == (board_id, vars(board_shim.BrainFlowInputParams()) | expected)


def test_a_board_is_described_with_no_hardware():
    info = make_device("brainflow:ganglion").describe()
    assert (info.inputs, info.channels, info.rate_hz, info.simulated) == (4, None, 200, False)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("brainflow", "needs its board"),
        ("brainflow:cytn", "Did you mean `cyton`"),
        ("brainflow:cyton", "port of its dongle"),
        ("brainflow:ganglion", "use brainflow:ganglion_native"),
        ("brainflow:synthetic,time_out=3", "Did you mean `timeout`"),
        ("brainflow:synthetic,timeout=long", "whole number"),
        ("brainflow:emotibit", "no EEG inputs"),
        ("brainflow:playback_file", "master_board"),
    ],
)
def test_a_wrong_spec_gets_its_fix(spec, message):
    with pytest.raises(InputError, match=message):
        make_device(spec).open()


def test_a_missing_port_is_explained(tmp_path):
    with pytest.raises(RunnerError, match="check the port"):
        make_device(f"brainflow:cyton,serial_port={tmp_path / 'none'}").open()


def test_a_missing_extra_gets_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    with pytest.raises(InputError, match=r'pip install ".\[brainflow\]"'):
        make_device("brainflow:synthetic").open()


def ganglion_packets(firmware, first):
    """The packet number of each sample in one turn of the counter. `first` is 100 with the accelerometer off."""
    numbers = np.repeat(np.arange(100), 2) + first
    return numbers if firmware == 3 else np.array([0, *numbers + 1])


@pytest.mark.parametrize("first", [0, 100])
@pytest.mark.parametrize("firmware", [2, 3])
@given(lost=st.sets(st.integers(1, 450), max_size=8), piece=st.integers(1, 50))
@settings(max_examples=15)
def test_a_ganglions_firmware_is_found_and_each_lost_packet_counted(firmware, first, lost, piece):
    packets = np.tile(ganglion_packets(firmware, first), 5)
    samples = np.flatnonzero(~np.isin(np.cumsum(np.diff(packets, prepend=packets[0]) != 0), list(lost)))
    counter = find_counter("ganglion_native", packets[samples[:440]])
    assert counter is {2: GANGLION_2, 3: GANGLION_3}[firmware]
    follower = SampleCounter(counter)
    counters = [follower.count(packets[samples[start : start + piece]]) for start in range(0, len(samples), piece)]
    assert np.array_equal(np.concatenate(counters), samples % counter.sample_wrap)


@pytest.mark.realtime
def test_an_old_ganglion_is_named_with_its_fault(tmp_path):
    device = played(tmp_path, "ganglion_native", np.tile(ganglion_packets(2, 100), 2))
    info = device.open()
    device.close()
    assert (info.model, info.counter_wrap) == ("BrainFlow ganglion_native (firmware 2)", 201)
    assert "sends differences" in info.warnings[0]


def test_a_counter_that_wraps_sooner_than_expected_is_not_believed():
    assert find_counter("crown", np.arange(300) % 256).sample_wrap == 256
    assert find_counter("crown", np.arange(300) % 32) is None


class FakeRadio:
    """BrainFlow's side of a board that needs Bluetooth or Wi-Fi. Each row holds its own number, plus noise."""

    def __init__(self, monkeypatch, samples_a_packet=1, stamp_s=0.0):
        self.commands, self._made, self._samples_a_packet, self._stamp_s = [], 0, samples_a_packet, stamp_s
        for name in ("prepare_session", "start_stream", "release_session"):
            monkeypatch.setattr(board_shim.BoardShim, name, lambda _, name=name: self.commands.append(name))
        monkeypatch.setattr(board_shim.BoardShim, "config_board", lambda _, text: self.commands.append(text))
        monkeypatch.setattr(board_shim.BoardShim, "get_board_data_count", lambda _: 300)
        monkeypatch.setattr(board_shim.BoardShim, "get_board_data", lambda board: self._rows(board))

    def _rows(self, board):
        layout = board.get_board_descr(board.board_id)
        rows = np.arange(layout["num_rows"])[:, None] * 100 + np.random.default_rng(0).normal(0, 2, 300)
        rows[0] = (self._made + np.arange(300)) // self._samples_a_packet
        rows[layout["timestamp_channel"]] = self._stamp_s
        self._made += 300
        return rows


@pytest.mark.parametrize("wanted", ["AUX=POz", "right aux=POz"])
def test_a_muses_aux_is_switched_on_and_recorded_when_it_is_asked_for(monkeypatch, wanted):
    radio = FakeRadio(monkeypatch, samples_a_packet=12)
    device = make_device("brainflow:muse_2", DeviceContext(VirtualClock(), (wanted,)))
    info = device.open()
    assert (radio.commands, info.warnings) == (["prepare_session", "p50", "start_stream"], ())
    assert name_inputs(info, [wanted]) == (("TP9", "AF7", "AF8", "TP10", "POz"), ("MISC",) * 4 + ("EEG",))
    assert device.read()[0].values.mean(axis=1).round().tolist() == [100, 200, 300, 400, 500]


def test_a_muse_keeps_its_four_inputs_until_another_is_asked_for():
    assert make_device("brainflow:muse_2", DeviceContext(channels=("tp9",))).describe().inputs == 4
    with pytest.raises(InputError, match="AUX=POz"):
        name_inputs(make_device("brainflow:muse_2", DeviceContext(channels=("POz",))).describe(), ["POz"])


@pytest.mark.parametrize("behind_s", [0.6, -3600])
def test_a_crowns_own_clock_does_not_time_its_samples(monkeypatch, behind_s):
    clock = VirtualClock()
    FakeRadio(monkeypatch, stamp_s=clock.wall_ns() / 1e9 + 1 - behind_s)
    device = make_device("brainflow:crown", DeviceContext(clock))
    assert device.open().counter_wrap == 256
    assert device.read()[0].time_ns == clock.now_ns()


@pytest.mark.parametrize(("system", "address"), [("win32", "00:55:da:b0:12:3f"), ("linux", "00:55:DA:B0:12:3F")])
@pytest.mark.parametrize("typed", [":00:55:da:B0:12:3f", ":00-55-DA-B0-12-3F", ",mac_address=00:55:Da:b0:12:3F"])
def test_an_address_in_any_letter_case_is_spelled_as_the_system_does(monkeypatch, system, address, typed):
    monkeypatch.setattr("runner.core.bluetooth.sys", SimpleNamespace(platform=system))
    assert parse_board(f"muse_2{typed}")[2].mac_address == address
