import sys
import time

import numpy as np
import pytest

from runner.core.errors import InputError, RunnerError
from runner.devices.brainflow import board as brainflow
from runner.devices.device import DeviceLost, make_device

board_shim = pytest.importorskip("brainflow.board_shim", reason="needs the `brainflow` extra")


def read(device, samples):
    chunks, deadline = [], time.monotonic() + 20
    while sum(chunk.values.shape[1] for chunk in chunks) < samples:
        assert time.monotonic() < deadline
        chunks += device.read()
    return chunks


def played(tmp_path, board, packets):
    """A board whose first EEG row holds each sample's index, through BrainFlow's own playback."""
    layout = board_shim.BoardShim.get_board_descr(brainflow.parse_board(board)[1])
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
        ("muse2:00:55:DA:B0:12:34,timeout=20", 38, {"mac_address": "00:55:DA:B0:12:34", "timeout": 20}),
        ("muse-s:MuseS-1A2B", 39, {"serial_number": "MuseS-1A2B"}),
        ("cyton_wifi:192.168.4.1:6789", 5, {"ip_address": "192.168.4.1", "ip_port": 6789}),
        ("-1", -1, {}),
    ],
)
def test_the_spec_gives_the_board_and_its_address(argument, board_id, expected):
    _, found_id, parameters = brainflow.parse_board(argument)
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
