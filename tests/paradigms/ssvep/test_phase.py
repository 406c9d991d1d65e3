"""The method for keyboards, on a synthetic response in noise."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import lfilter

from runner.core import plugins
from runner.paradigms.ssvep.phase import PhaseDecoder
from runner.protocols.loader import load_protocol
from runner.protocols.planning.planner import make_plan
from runner.scoring.decoder import Selection, Setup

RATE_HZ = 128.0


@cache
def settings():
    return make_plan(load_protocol("ssvep-speller"), seed=0).score_settings(60)


def decoder():
    return PhaseDecoder(Setup(settings(), "phase", settings().labels, ("Oz",), RATE_HZ, 50.0, True, 0.14))


def epoch(rng, key, seconds, size=1.0, latency_s=0.1):
    times_s = 0.14 - latency_s + np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    angle = 2 * np.pi * settings().frequencies_hz[key] * times_s + np.radians(settings().phases_deg[key])
    noise = lfilter([1], [1, -0.7], rng.standard_normal(len(times_s)))
    return (noise + size * (np.sin(angle) + 0.4 * np.sin(2 * angle + 1)))[np.newaxis]


def accuracy(model, rng, keys, **subject):
    return np.mean([model.predict(epoch(rng, key, 1.0, **subject)).label == key for key in keys * 3])


@pytest.mark.parametrize("latency_s", [0.08, 0.16])
def test_eight_unlabelled_trials_teach_the_phases_of_keys_that_were_never_seen(latency_s):
    rng, model = np.random.default_rng(0), decoder()
    unseen = [key for key in settings().labels if key not in "ABCDEFGH"]
    before = accuracy(model, rng, unseen, latency_s=latency_s)
    for key in "ABCDEFGH":
        model.learn(Selection(epoch(rng, key, 4.0, latency_s=latency_s)))
    assert before < 0.65 < 0.8 < accuracy(model, rng, unseen, latency_s=latency_s)


def test_noise_ends_no_selection_early():
    rng, model = np.random.default_rng(1), decoder()
    model.fit([epoch(rng, key, 3.0) for key in "ABCDEF"], list("ABCDEF"))
    looks = (noise[:, :n] for noise in (epoch(rng, "A", 6.0, size=0) for _ in range(20)) for n in range(64, 769, 64))
    assert not any(model.predict_selection_early(Selection(look)) for look in looks)
    assert model.predict_selection_early(Selection(epoch(rng, "Q", 2.5))).label == "Q"


def test_it_is_the_usual_method_only_where_the_phases_are_known():
    paradigm, plain = plugins.load("paradigm", "ssvep"), settings().model_copy(update={"phases_deg": {}})
    assert (paradigm.usual_method(settings()), paradigm.usual_method(plain)) == ("phase", "fusion")
    assert "phases" in paradigm.faults(plain.model_copy(update={"method": "phase"}))[0][1]
