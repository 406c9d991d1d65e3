"""No free step passes `check` and then never decides, or never stays quiet."""

import pytest

from runner.core import plugins
from runner.core.score_settings import ScoreSettings
from runner.scoring.decoder import Decoder, Setup
from tests.session.driving import write_protocol

FLICKERS = "{a: {show: flicker, frequency: 13, position: left}, b: {show: flicker, frequency: 17, position: right}}"
STATES = "{a: {show: fixation}, b: {show: blank}, rest: {show: circle}}"
WITH_DOT = FLICKERS[:-1] + ", dot: {show: cursor}}"
CALIBRATE = "{{trials: [{}], role: calibrate, repeat: 10, duration: 4s}}"
FREE = "{trials: [a], free: true, duration: 1min}"
BOTH = "{trials: [a, b], together: true, free: true, duration: 1min}"
BAR = "{{a: {{show: bar, label: {}}}, b: {{show: blank}}}}"
TESTED = f"{CALIBRATE.format('a, b')}, {{trials: [a, b], role: test, repeat: 10, duration: 4s}}"


@pytest.mark.parametrize(
    ("conditions", "steps", "score", "fault"),
    [
        (FLICKERS, BOTH, "ssvep", None),
        (FLICKERS, BOTH, "{paradigm: ssvep, method: cca}", "cannot stay quiet"),
        (FLICKERS, BOTH.replace("1min", "2s"), "ssvep", "too short for a free decision"),
        (FLICKERS, BOTH, "{paradigm: ssvep, free_confidence: 1}", "free_confidence"),
        (WITH_DOT, f"{TESTED}, {FREE.replace('[a]', '[dot]')}", "ssvep", "shows none of the targets"),
        ("{a: {show: cursor}}", FREE, "ssvep", "shows none of the targets"),
        (STATES, f"{CALIBRATE.format('a, b, rest')}, {FREE}", "bands", None),
        (STATES, f"{CALIBRATE.format('a, b')}, {FREE}", "bands", "only with a calibrated `rest` class"),
        (STATES, f"{CALIBRATE.format('a, b')}, {FREE}", "{paradigm: bands, labels: [a, b, rest]}", "rest"),
        (STATES, f"{CALIBRATE.format('a, b, rest')}, {FREE}", "erp", "at their own pace"),
        (BAR.format("a"), TESTED, "bands", None),
        (BAR.format("c"), TESTED, "bands", "has no class `c`"),
        (BAR.format("a"), TESTED, "erp", "would never show"),
        (BAR.format("a"), "{trials: [a, b], repeat: 10, duration: 4s}", "bands", "none of its trials is decoded live"),
        (BAR.format("a, chain: x"), TESTED, "bands", "follows one thing"),
    ],
)
def test_check_says_why_it_would_not_work(eegrun, tmp_path, conditions, steps, score, fault):
    checked = eegrun("check", write_protocol(tmp_path, f"[{steps}]", conditions, f"score: {score}"))
    assert bool(checked.status) == bool(fault), checked.err
    assert (fault or "") in checked.err


@pytest.mark.parametrize("name", ["ssvep", "cvep", "bands", "eyes"])
def test_the_methods_that_may_be_free_are_those_with_a_posterior(name):
    paradigm, labels = plugins.load("paradigm", name), ("eyes_open", "eyes_closed")
    targets = {"frequencies_hz": (13, 17), "phases_deg": (0, 90), "codes": ("0010111", "0011101")}
    keys = {key: dict(zip(labels, values, strict=True)) for key, values in targets.items()}
    settings = ScoreSettings(paradigm=name, labels=labels, bit_rate_hz=60, **keys)
    for method in paradigm.method_names:
        decoder = paradigm.decoder(Setup(settings, method, labels, ("Oz",), 256.0))
        assert (type(decoder).posterior is not Decoder.posterior) == (method in paradigm.free_methods), method
