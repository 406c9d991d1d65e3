"""A device and a paradigm from another package; tests/protocols/test_docs.py has a stimulus and a block."""

import json

import pytest

from runner.core import plugins
from tests.protocols.writing import TWO, write

PACKAGE = """
import numpy as np

from runner.core.stream import DeviceInfo
from runner.devices.paced import PacedDevice
from runner.scoring.decoder import Answer, Decoder
from runner.scoring.paradigm import Paradigm


class Hiss(PacedDevice):
    def prepare(self):
        return DeviceInfo(model="hiss", rate_hz=float(self.argument), inputs=1, channels=("Cz",), simulated=True)

    def make(self, start, end):
        return np.random.default_rng(start).normal(0, 5, (1, end - start))


class Stubborn(Decoder):
    def fit(self, epochs, labels):
        pass

    def predict(self, epoch):
        return Answer("a")


class Guessing(Paradigm):
    name = "guessing"
    method_names = ("stubborn",)
    default_method = classic_method = "stubborn"

    def decoder(self, setup):
        return Stubborn()


GUESSING = Guessing()
"""
POINTS = "[eeg_runner.device]\nhiss = lab_extras:Hiss\n[eeg_runner.paradigm]\nguessing = lab_extras:GUESSING\n"


@pytest.fixture
def _installed(tmp_path, monkeypatch):
    write(tmp_path, PACKAGE, "site/lab_extras.py")
    write(tmp_path, POINTS, "site/lab_extras-1.0.dist-info/entry_points.txt")
    write(tmp_path, "Name: lab-extras\nVersion: 1.0\n", "site/lab_extras-1.0.dist-info/METADATA")
    monkeypatch.syspath_prepend(tmp_path / "site")
    plugins._installed.cache_clear()
    yield
    plugins._installed.cache_clear()


@pytest.mark.usefixtures("_installed")
def test_another_package_s_device_is_recorded_and_its_paradigm_scores_the_run(eegrun, tmp_path):
    steps = "steps: [{trials: {a: 3, b: 2}, repeat: 3, duration: 1}]\n"
    write(tmp_path, TWO + steps + "score: {paradigm: guessing}")
    run = eegrun("run", "p.yaml", "--subject", "01", "--device", "hiss:200", "--speed", "max", "--headless")
    assert run.status == 0, run.err
    (result,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert (result["paradigm"], result["method"], result["correct"], result["wrong"]) == ("guessing", "stubborn", 9, 6)
