from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runner.core.score_settings import ScoreSettings
from runner.scoring.live import make_live_decoder
from tests.paradigms.eog.subject import CALIBRATION, record

LOOKS = ["left", "right", "blink", "right", "left"]


def decoder_for(run, method=None, labels=()):
    return make_live_decoder(ScoreSettings(paradigm="eog", method=method, labels=labels), run.channels, run.rate_hz, 50)


def decide(run, method=None, cuts=(), labels=()):
    decoder = decoder_for(run, method, labels)
    decoder.calibrate([record(CALIBRATION, seed=1)])
    return [decision for chunk in np.split(run.data, cuts, axis=1) for decision in decoder.push(chunk)]


@cache
def uncut(method):
    return decide(record(LOOKS), method)


@pytest.mark.parametrize("method", ["shape", "peak"])
@settings(max_examples=8)
@given(cuts=st.lists(st.integers(0, 3500), max_size=40).map(sorted) | st.just(list(range(700))))
def test_decisions_are_the_same_however_the_stream_is_cut(method, cuts):
    assert decide(record(LOOKS), method, cuts) == uncut(method) != []


def test_a_decision_needs_no_sample_beyond_the_one_that_it_names():
    run, first = record(LOOKS), uncut("shape")[0]
    assert decide(replace(run, data=run.data[:, : first.sample])) == [first]
    assert first.sample / run.rate_hz - run.events[0].onset_s < 0.7 + 0.45


def test_answers_are_spelt_as_the_protocol_spells_them():
    decisions = decide(record(LOOKS), labels=("Left", "look_right"))
    assert [decision.label for decision in decisions] == ["Left", "look_right", "look_right", "Left"]


def test_missing_values_fire_nothing_and_decoding_goes_on():
    run = record(LOOKS)
    run.data[0, :5] = run.data[0, 600:700] = np.nan
    assert decide(run, cuts=[3, 650]) == uncut("shape")


def test_return_of_the_last_calibration_look_is_no_command():
    run = record([*CALIBRATION, "left"], hold_s=(1.9, 2.0))
    end = round(run.events[9].end_s * run.rate_hz)
    decoder = decoder_for(run)
    assert decoder.push(run.data[:, :end]) == []
    assert decoder.calibrate([replace(run, data=run.data[:, :end], events=run.events[:10])]).good
    assert [decision.label for decision in decoder.push(run.data[:, end:])] == ["left"]


def relabelled(run, labels):
    return replace(run, events=tuple(replace(e, label=label) for e, label in zip(run.events, labels, strict=True)))


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (lambda: record(CALIBRATION, look_uv=20), "hardly stand out"),
        (lambda: relabelled(record(["left"] * 10), CALIBRATION), "opposite ways"),
        (lambda: record(["left"] * 5 + ["right"]), "2 usable looks to each side"),
        (lambda: replace(run := record(CALIBRATION), data=run.data * 0), "flat"),
    ],
)
def test_a_poor_calibration_says_what_to_check(run, message):
    calibration = decoder_for(run()).calibrate([run()])
    assert not calibration.good
    assert message in calibration.message


def test_brief_glances_on_one_channel_get_advice():
    run = record(CALIBRATION, rig="bipolar", hold_s=(0.2, 0.35))
    assert "hold each a moment" in decoder_for(run).calibrate([run]).message
