"""The subject sets the pace: commands come when they mean one, and none while they rest."""

from itertools import groupby

import numpy as np
import pytest

from runner.core.recording import COMMAND
from runner.core.score_settings import ScoreSettings
from runner.devices.sim.steering import REST_S, WISH_S
from runner.paradigms.bands.standard import LdaDecoder
from runner.scoring.cued import CuedDecoder
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.paradigm import Paradigm
from runner.scoring.stopping import Posterior
from runner.session.decoding.worker import DecodingWorker, TrialWindow
from tests.session.driving import record, request_for, run_until, stepped, write_protocol

CODES = """{left: {show: code, family: gold, member: 1, position: left},
  right: {show: code, family: gold, member: 2, position: right}, cursor: {show: cursor}}"""
STATES = "{closed: {show: bar, label: closed}, rest: {show: bar, label: rest}, cursor: {show: cursor}}"
STEER = "{trials: [cursor], targets: [left, right, cursor], together: true, free: true, duration: 40s}"
CALIBRATE = "{trials: [left, right], together: true, role: calibrate, repeat: 3, duration: 4.2s}"


def states(tmp_path, step, device="sim"):
    steps = f"[{{trials: [closed, rest], role: calibrate, repeat: 8, duration: 4.5s, gap: 1s}}, {step}]"
    protocol = write_protocol(tmp_path, steps, STATES, "score: bands")
    return request_for(tmp_path, protocol, device=device, channels=("Oz",))


def steering(tmp_path, kind, device):
    if kind == "ssvep":
        settings = {"repeats": "3", "duration": "40s"}
        return request_for(tmp_path, "ssvep-cursor", device=device, settings=settings, channels=("Oz", "POz"))
    if kind == "states":
        return states(tmp_path, "{trials: [cursor], free: true, duration: 40s}", device)
    steps = f"[{STEER}]" if kind == "uncalibrated" else f"[{CALIBRATE}, {STEER}]"
    protocol = write_protocol(tmp_path, steps, CODES, f"score: {{paradigm: cvep, method: {kind}}}")
    return request_for(tmp_path, protocol, device=device, channels=("Oz",))


def commands(run):
    """Each with its time from the start of the last trial."""
    recording = run.load()
    return [(e.onset_s - recording.trials[-1].onset_s, e.answer) for e in recording.events if e.label == COMMAND]


@pytest.mark.parametrize("kind", ["ssvep", "reconvolution", "uncalibrated"])
def test_the_simulated_subject_rests_and_steers_left_and_then_right(tmp_path, kind):
    given = commands(record(steering(tmp_path, kind, "sim")))
    assert [label for label, _ in groupby(label for _, label in given)] == ["left", "right"]
    assert all((time_s - REST_S) // (REST_S + WISH_S) == label.startswith("right") for time_s, label in given)


def test_the_simulated_subject_steers_by_a_mental_state_and_rest_is_no_command(tmp_path):
    given = commands(record(steering(tmp_path, "states", "sim")))
    assert {label for _, label in given} == {"closed"}
    assert given[0][0] > REST_S


@pytest.mark.parametrize("kind", ["ssvep", "states"])
def test_noise_gives_no_command(tmp_path, kind):
    request = steering(tmp_path, kind, "sim:noise")
    assert commands(record(request)) == []


class Level(Decoder):
    """Each second of 1 is good evidence for `on`, and each second of 0 as much against it."""

    def __init__(self):
        self.learnt = []

    def fit(self, epochs, labels): ...

    def predict(self, epoch):
        return Answer("on")

    def posterior(self, selection):
        return Posterior.from_log_odds(["on"], np.array([np.sum(selection.epoch - 0.5) / 10]), none=0.0)

    def learn(self, selection):
        self.learnt.append(selection.epoch.mean().round())


class Levels(Paradigm):
    name, method_names, default_method, classic_method = "levels", ("level",), "level", "level"

    def decoder(self, setup):
        self.made = Level()
        return self.made

    def untrained_method(self, method):
        return method


def decided_s(levels, role="free", **settings):
    """The times of the commands, and the decoder. Each level lasts a second."""
    paradigm, answers, times_s = Levels(), [], []
    live = CuedDecoder(paradigm, ScoreSettings(paradigm="levels", labels=("on",), **settings), ("Oz",), 100.0, None)
    worker = DecodingWorker(live, ("Oz",), 100.0, answers.append)
    worker.open(TrialWindow(1, role, 0, 100 * len(levels), True, 1000, forces=False, is_self_paced=True))
    for number, level in enumerate(np.repeat(levels, 10), 1):
        worker.push(np.full((1, 10), level) + np.linspace(-0.01, 0.01, 10))
        times_s += [number / 10 for answer in answers if answer.label == "on"]
        answers.clear()
    return times_s, paradigm.made


def test_a_long_rest_neither_delays_the_next_command_nor_is_learnt_from():
    times_s, decoder = decided_s([0] * 6 + [1] * 4)
    assert times_s == pytest.approx([7.9, 9.8])
    assert decoder.learnt == [1, 1]


def test_a_weak_response_is_gathered_for_longer_than_the_window_of_a_test():
    assert decided_s([0.6] * 9, window_s=(0.0, 1.0))[0] == pytest.approx([7.5], abs=0.11)


def test_a_freely_spelt_key_needs_as_much_as_a_command():
    assert decided_s([0.6] * 6, "test")[0] == []
    assert decided_s([0.6] * 6, "test", free_confidence=0.95)[0] == pytest.approx([3.5], abs=0.11)


def test_a_state_decoder_that_was_fitted_to_noise_is_never_sure():
    rng, labels = np.random.default_rng(1), ("a", "rest")
    decoder = LdaDecoder(Setup(ScoreSettings(paradigm="bands"), "lda", labels, tuple("abcdefgh"), 128.0), range(8))
    decoder.fit(list(rng.normal(size=(12, 8, 512))), labels * 6)
    epochs = rng.normal(size=(30, 8, 1024))
    assert max(decoder.predict(epoch[:, :256]).confidence for epoch in epochs) > 0.99
    assert max(decoder.posterior(Selection(epoch)).confidence for epoch in epochs) < 0.99


def test_the_bar_shows_the_decoders_output_in_tests_and_never_in_the_calibration(tmp_path):
    session = stepped(states(tmp_path, "{trials: [closed, rest], role: test, repeat: 3, duration: 4s, gap: 1s}"), True)
    sequencer, bars = session._conductor.parts.display._display._sequencer, {}

    def note(view):
        if sequencer.shown and sequencer.shown.is_trial:
            step = sequencer.shown.attempt.step
            bars.setdefault((step.role, step.index), []).append(sequencer.moment.values.get(f"P({step.label})"))

    run_until(session, note)
    session.close()
    assert {value for (role, _), own in bars.items() for value in own if role == "calibrate"} == {None}
    tests = [own for (role, _), own in bars.items() if role == "test"]
    assert len(tests) == 6
    assert all(own[0] is None and None not in own[10:] and len(set(own)) > 20 for own in tests)
    assert np.mean([own[-10] for own in tests]) > 0.6 > np.mean([next(filter(None, own)) for own in tests])
