import errno
import time

import numpy as np
import pytest
import serial

from runner.core import serial_port
from runner.core.clock import VirtualClock
from runner.core.errors import InputError, RunnerError
from runner.devices import openeeg
from runner.devices.device import DeviceContext, DeviceLost, make_device
from tests.devices.stand_in import Cable, StandIn, numbered, sample_numbers
from tests.formats.encoders import p2_packet, p3_packet


def packets(start, stop, encode=p2_packet):
    return b"".join(encode(number, numbered(number)) for number in range(start, stop))


def numbers_in(chunks):
    return [number for chunk in chunks for number in sample_numbers(chunk.values).tolist()]


def read_until(device, sample):
    chunks, deadline = [], time.monotonic() + 20
    while not chunks or numbers_in(chunks[-1:])[-1] < sample:
        assert time.monotonic() < deadline
        chunks += device.read()
    return chunks


@pytest.fixture
def cable(tmp_path):
    with Cable(tmp_path / "port") as cable:
        yield cable


@pytest.mark.parametrize(("encode", "facts"), [(p2_packet, ("P2", 6, 256)), (p3_packet, ("P3", 2, 64))])
def test_the_format_is_found_and_no_first_or_last_packet_is_lost(cable, encode, facts):
    cable.write(packets(0, 100, encode))
    device = make_device(cable.spec)
    info = device.open()
    assert (info.model[-3:-1], info.inputs, info.counter_wrap) == facts
    chunks = read_until(device, 99)
    assert numbers_in(chunks + device.close()) == list(range(100))
    assert np.concatenate([chunk.counters for chunk in chunks]).tolist() == [n % facts[2] for n in range(100)]


def test_a_sample_is_timed_by_its_own_arrival_and_not_by_its_confirmation(cable):
    clock = VirtualClock()
    cable.write(packets(0, 10))
    device = make_device(cable.spec, DeviceContext(clock))
    device.open()
    read_until(device, 8)
    clock.sleep(0.016)
    cable.write(packets(10, 13))
    chunks = read_until(device, 11)
    clock.sleep(0.016)
    times = [(numbers_in([chunk]), chunk.time_ns) for chunk in chunks + device.close()]
    assert times == [([9], 0), ([10, 11], 16_000_000), ([12], 16_000_000)]


def test_a_pulled_cable_keeps_the_held_packet_and_the_port_opens_again(cable):
    cable.write(packets(0, 10))
    device = make_device(cable.spec, DeviceContext(VirtualClock()))
    device.open()
    chunks = read_until(device, 8)
    cable.unplug()
    with pytest.raises(DeviceLost, match="Plug its cable back in"):
        device.read()
    assert numbers_in(chunks + device.close()) == list(range(10))
    with pytest.raises(InputError, match="no such serial port"):
        device.open()
    cable.plug()
    cable.write(packets(500, 510))
    device.open()
    assert numbers_in(read_until(device, 508) + device.close()) == list(range(500, 510))


@pytest.mark.realtime
@pytest.mark.parametrize("protocol", ["P2", "P3"])
def test_a_paced_stream_with_a_splice_gives_only_true_samples(tmp_path, protocol):
    with StandIn(tmp_path / "port", protocol=protocol) as amplifier:
        device = make_device(amplifier.spec)
        device.open()
        amplifier.corrupt(lambda packet: packet[:3])
        amplifier.corrupt(lambda packet: packet[3:])
        chunks = read_until(device, amplifier.samples + 100) + device.close()
    steps = np.diff(numbers_in(chunks))
    assert steps.min() == 1
    assert 1 <= (steps - 1).sum() <= 3
    assert all(chunk.time_ns >= amplifier.time_of(numbers_in([chunk])[-1]) for chunk in chunks)


@pytest.mark.parametrize(("data", "message"), [(b"", "switched on"), (bytes(range(256)) * 4, "57600 baud")])
def test_silence_and_a_wrong_baud_rate_are_told_apart(cable, monkeypatch, data, message):
    monkeypatch.setattr(openeeg, "FIRST_PACKET_S", 0.3)
    cable.write(data)
    with pytest.raises(RunnerError, match=message):
        make_device(cable.spec).open()
    serial_port.open_port(str(cable.path), 57_600, 0).close()


def test_a_second_reader_is_refused_and_costs_the_first_nothing(cable):
    cable.write(packets(0, 10))
    device = make_device(cable.spec)
    device.open()
    cable.write(packets(10, 250))
    with pytest.raises(RunnerError, match="in use by another program"):
        make_device(cable.spec).open()
    assert numbers_in(read_until(device, 248) + device.close()) == list(range(250))


def test_a_file_and_a_missing_port_name_get_their_messages(tmp_path):
    (tmp_path / "capture.bin").write_bytes(packets(0, 10))
    with pytest.raises(InputError, match="replay:FILE"):
        make_device(f"openeeg:{tmp_path / 'capture.bin'}").open()
    with pytest.raises(InputError, match="needs its port"):
        make_device("openeeg").open()


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "dialout"),
        (serial.SerialException("could not open port 'COM3': PermissionError(13, 'Access is denied.')"), "in use"),
        (serial.SerialException("could not open port 'COM3': FileNotFoundError(2, '')"), "no such serial port"),
    ],
)
def test_refusals_of_the_system_are_explained(monkeypatch, error, message):
    def refuse(_):
        raise error

    monkeypatch.setattr(serial_port.SerialPort, "open", refuse)
    with pytest.raises(RunnerError, match=message):
        make_device("openeeg:COM3").open()


def test_a_read_that_times_out_under_wine_is_no_pulled_cable(monkeypatch):
    def failing(code):
        def read(*_):
            raise serial.SerialException(f"GetOverlappedResult failed (OSError(22, 'Text.', None, {code}))")

        monkeypatch.setattr(serial.Serial, "read", read)
        return serial_port.SerialPort()

    assert failing(1460).read() == b""
    with pytest.raises(serial.SerialException):
        failing(22).read()
