import json
import sys

import pytest
from serial.tools.list_ports_common import ListPortInfo

from runner.devices.lsl.stream import NO_SEARCH
from runner.devices.openeeg import OpenEEG

try:
    from serial.tools import list_ports
except AttributeError:
    pytest.skip("Wine cannot list serial ports", allow_module_level=True)


@pytest.fixture(autouse=True)
def ports(monkeypatch):
    ports = [ListPortInfo("/dev/ttyS0", skip_link_detection=True)]
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    return ports


def plug(ports, name, description, vendor, product):
    ports.append(ListPortInfo(name, skip_link_detection=True))
    ports[-1].description, ports[-1].vid, ports[-1].pid = description, vendor, product


def test_usb_ports_are_listed_with_the_spec_to_type(eegrun, ports):
    plug(ports, "COM3", "FT232R USB UART", 0x0403, 0x6001)
    plug(ports, "COM4", "FT231X", 0x0403, 0x6015)
    specs = [device["spec"] for device in json.loads(eegrun("devices", "--json").out)["devices"]]
    assert specs == ["openeeg:COM3", "openeeg:COM4", "brainflow:cyton:COM4", "sim", "sim:noise"]
    assert "FT232R" in eegrun("devices").out


def test_with_nothing_plugged_in_it_says_what_to_do(eegrun):
    result = eegrun("devices")
    assert result.status == 0
    assert "ttyS0" not in result.out
    assert "Plug it in" in result.err


def test_a_missing_extra_and_a_broken_driver_are_named_and_hide_nothing(eegrun, monkeypatch, ports):
    plug(ports, "COM4", "FT231X", 0x0403, 0x6015)
    monkeypatch.setitem(sys.modules, "pylsl", None)
    monkeypatch.delenv(NO_SEARCH)
    monkeypatch.setattr(OpenEEG, "discover", lambda: 1 / 0)
    result = eegrun("devices")
    assert "brainflow:cyton:COM4" in result.out
    assert '".[lsl]"' in result.err
    assert "`openeeg` devices failed" in result.err
