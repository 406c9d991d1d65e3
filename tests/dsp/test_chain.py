import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from runner.core import plugins
from runner.core.errors import InputError
from runner.dsp.chain import Chain, ChainSpec
from runner.formats import read_recording
from runner.protocols.loader import load_protocol
from runner.protocols.planning.planner import make_plan

RATE_HZ = 1800 / 7
SIGNAL = 40 + 10 * np.random.default_rng(0).normal(size=500)
SETTINGS = {
    "gain": {"factor": "1,5"},
    "offset": {"value": "-3"},
    "square": {},
    "root": {},
    "scale": {"high": "90"},
    "wave": {"frequency": "13 Hz"},
    "average": {"window": "130ms"},
    "minimum": {"window": "0.2"},
    "maximum": {},
    "counter": {"level": "40", "window": "0.5 s"},
    "smooth": {"time": "50ms"},
    "double_smooth": {},
    "highpass": {"frequency": "1", "order": "4"},
    "lowpass": {"frequency": "30"},
    "bandpass": {"low": "8", "high": "13"},
    "notch": {"frequency": "50"},
    "magnitude": {"low": "8", "high": "13", "window": "0.5"},
    "share": {"low": "8", "high": "13"},
    "ratio": {"frequency": "13", "width": "2", "window": "1"},
    "threshold": {"above": "35", "keep": "true"},
    "tone": {"up_to": "1 kHz"},
}
CUTS = st.lists(st.integers(0, len(SIGNAL)), max_size=12).map(sorted)


def spec_of(*names):
    return ChainSpec(blocks=[{"block": name, **SETTINGS[name]} for name in names])


def in_pieces(spec, signal, cuts):
    chain = Chain(spec, RATE_HZ)
    return np.concatenate([chain.process(piece) for piece in np.split(signal, cuts)])


@pytest.mark.parametrize("name", plugins.TABLE["block"])
def test_each_block_gives_the_same_output_sample_by_sample(name):
    whole = in_pieces(spec_of(name), SIGNAL, [])
    assert np.ptp(whole) > 0
    assert np.array_equal(in_pieces(spec_of(name), SIGNAL, len(SIGNAL)), whole)


@given(st.lists(st.sampled_from(list(SETTINGS)), min_size=1, max_size=5), CUTS, CUTS)
def test_any_chain_gives_the_same_output_however_the_stream_is_cut(names, cuts, missing):
    signal = np.where(np.isin(np.arange(len(SIGNAL)), missing), np.nan, SIGNAL)
    whole = in_pieces(spec_of(*names), signal, [])
    assert np.isfinite(whole).all()
    assert np.array_equal(in_pieces(spec_of(*names), signal, cuts), whole)


def test_an_overflow_does_not_poison_later_samples():
    assert np.isfinite(in_pieces(spec_of(*["square"] * 9, "lowpass", "share"), SIGNAL, [])).all()


def test_a_spec_survives_being_stored_and_needs_no_scipy():
    stored = spec_of(*SETTINGS).model_dump_json()
    assert ChainSpec.model_validate_json(stored) == spec_of(*SETTINGS)
    script = "import sys; from runner.dsp.chain import ChainSpec as S; S.model_validate_json(input()).faults(256)"
    subprocess.run(
        [sys.executable, "-c", f"{script}; assert 'scipy' not in sys.modules"], input=stored.encode(), check=True
    )


def test_the_signal_can_be_watched_after_any_block():
    chain = Chain(spec_of("gain", "offset"), RATE_HZ)
    chain.process(np.array([2.0, 4.0]))
    assert [chain.output_after(index).tolist() for index in (-1, 0, 1)] == [[2, 4], [3, 6], [0, 3]]
    assert chain.value == 3


def test_a_tuned_or_switched_chain_goes_on_as_if_it_had_always_been_so():
    chain = Chain(spec_of("highpass", "square", "average"), RATE_HZ)
    chain.process(SIGNAL[:300])
    chain.tune(0, frequency="5 Hz")
    chain.switch(1, False)
    always = ChainSpec(blocks=[{"block": "highpass", "frequency": 5, "order": 4}, *spec_of("average").blocks])
    assert np.array_equal(chain.process(SIGNAL[300:]), in_pieces(always, SIGNAL, [])[300:])


@pytest.mark.parametrize(
    ("settings", "said"), [({"low": 20}, "less than"), ({"high": 200}, "128.6"), ({"low": "x"}, "`x`")]
)
def test_a_wrong_setting_is_refused_and_changes_nothing(settings, said):
    chain = Chain(spec_of("bandpass"), RATE_HZ)
    chain.process(SIGNAL[:100])
    with pytest.raises(InputError, match=said):
        chain.tune(0, **settings)
    assert np.array_equal(chain.process(SIGNAL[100:]), in_pieces(spec_of("bandpass"), SIGNAL, [])[100:])


def test_a_tone_that_is_switched_off_is_silent():
    chain = Chain(spec_of("tone"), RATE_HZ)
    chain.process(SIGNAL)
    assert chain.tone_hz == pytest.approx(1000)
    chain.switch(0, False)
    assert chain.tone_hz is None


def test_a_frequency_that_the_rate_cannot_hold_is_a_fault_at_its_key():
    assert [path for path, _, _ in spec_of("lowpass", "notch").faults(100)] == [("blocks", 1, "frequency")]


@pytest.mark.parametrize(
    ("block", "said"),
    [("sqare", "Did you mean `square`"), ({"low": 8}, "starts with its kind"), ("threshold", "limit")],
)
def test_a_wrong_block_says_what_to_write(block, said):
    with pytest.raises(ValidationError, match=said):
        ChainSpec(blocks=[block])


def test_the_shipped_alpha_feedback_rises_when_real_eyes_close(test_data):
    recording = read_recording(test_data / "recordings/eyes_mmidb/sub-03_run-1.edf")
    (spec,) = make_plan(load_protocol("alpha-feedback"), 0).chains.values()
    eyes_open, eyes_closed = np.split(Chain(spec, recording.rate_hz).process(recording.data[0]), 2)
    assert 0 < eyes_open.mean() < 0.4 and 0.8 < eyes_closed.mean() < 1
