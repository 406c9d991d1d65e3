"""Paradigms whose answers tell what their decoders were given, and a signal that tells its sample numbers."""

import numpy as np

from runner.core import plugins
from runner.devices.sim import SimulatedAmplifier
from runner.scoring.decoder import Answer, Decoder
from runner.scoring.paradigm import Paradigm
from tests.session.driving import request_for, write_protocol

SEEN = []
"""Each selection that was answered."""
TRAINED = []
"""The selections of each fit."""


class Telling(Decoder):
    """It answers with the labels that trained it."""

    answer = "untrained"

    def fit(self, epochs, labels):
        self.answer = "+".join(labels)

    def predict(self, epoch):
        return Answer(self.answer)

    def fit_selections(self, selections, labels):
        TRAINED.append(selections)
        super().fit_selections(selections, labels)

    def predict_selection(self, selection):
        SEEN.append(selection)
        return super().predict_selection(selection)


class Probe(Paradigm):
    name = "probe"
    method_names = ("telling",)
    default_method = classic_method = "telling"

    def decoder(self, setup):
        return Telling()

    def faults(self, settings):
        return []

    def untrained_method(self, method):
        return method

    def can_train(self, setup, labels):
        return bool(labels)


class Evoked(Probe):
    name = "evoked"
    response_s = (-0.1, 0.8)


PROBE, EVOKED = Probe(), Evoked()


def install(monkeypatch):
    for name in ("probe", "evoked"):
        monkeypatch.setitem(plugins.TABLE["paradigm"], name, f"{__name__}:{name.upper()}")
    monkeypatch.setattr(SimulatedAmplifier, "make", lambda self, start, end: np.arange(start, end)[None] / 10)
    SEEN.clear()
    TRAINED.clear()


def numbers(selection):
    """The first and the last sample of its epoch."""
    return tuple(np.round(10 * selection.epoch[0, [0, -1]]))


def study(folder, steps, score="probe", labels="ab"):
    conditions = f"{{{', '.join(f'{label}: {{show: fixation}}' for label in labels)}}}"
    path = write_protocol(folder, f"[{', '.join(steps)}]", conditions, f"score: {score}")
    return request_for(folder, path, channels=("Oz",))
