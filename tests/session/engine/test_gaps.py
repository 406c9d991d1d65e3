"""A run on a link that loses packets."""

from dataclasses import replace

import numpy as np
import pytest

from runner.acquisition.sample_numbering import SampleNumberer
from runner.core.recording import LOST_SAMPLES
from runner.devices.sim import SimulatedAmplifier
from runner.scoring.scorer import score_live, score_recordings
from tests.session import probe
from tests.session.driving import fates, record, trials_of

STEPS = [f"{{trials: [a, b], role: {role}, duration: 2s}}" for role in ("calibrate", "test")]


def hum(samples):
    return 300 * np.sin(2 * np.pi * 50 * np.asarray(samples)[None] / 256)


@pytest.fixture
def lose(monkeypatch):
    """Drop these samples of a humming amplifier on their way into the journal."""
    probe.install(monkeypatch)
    monkeypatch.setattr(SimulatedAmplifier, "make", lambda self, start, end: hum(range(start, end)))
    add = SampleNumberer.add

    def dropping(lost, is_known=True):
        def lossy(self, *arguments):
            blocks = []
            for block in add(self, *arguments):
                kept = np.setdiff1d(np.arange(block.position, block.end), lost)
                for run in filter(len, np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1)):
                    time_ns = block.time_ns - round((block.end - 1 - run[-1]) / 256 * 1e9)
                    is_joint = not is_known and run[0] - 1 in lost
                    values = block.values[:, run - block.position]
                    blocks.append(
                        replace(block, position=int(run[0]), values=values, time_ns=time_ns, starts_segment=is_joint)
                    )
            return blocks

        monkeypatch.setattr(SampleNumberer, "add", lossy)

    return dropping


def test_short_gaps_cost_no_trial_stay_marked_and_are_filled_alike_live_and_offline(tmp_path, lose):
    lose([sample for first in range(900, 4000, 200) for sample in range(first, first + 12)])
    run = record(probe.study(tmp_path, STEPS))
    live = [*probe.TRAINED[0], *probe.SEEN[-2:]]
    recording = run.load()
    scores = [score([recording], run.facts.score) for score in (score_live, score_recordings)]
    assert [status for _, status in fates(run)] == ["ok"] * 4
    assert sum(event.label == LOST_SAMPLES for event in recording.events) >= 10
    assert [(score.trials, score.filled_share) for score in scores] == [(2, pytest.approx(0.06, abs=0.015))] * 2
    for selections in (live, [*probe.TRAINED[-1], *probe.SEEN[-2:]]):
        for trial, selection in zip(trials_of(run), selections, strict=True):
            true = hum(round(trial.onset_s * 256) + np.arange(selection.epoch.shape[1]))
            assert np.abs(selection.epoch - true).max() < 3


@pytest.mark.parametrize(("length", "is_known"), [(40, True), (2, False)])
def test_a_long_gap_or_one_of_unknown_length_has_its_trial_played_again(tmp_path, lose, length, is_known):
    lose(range(1100, 1100 + length), is_known)
    assert fates(record(probe.study(tmp_path, STEPS[1:]))) == [("a", "spoiled"), ("b", "ok"), ("a", "ok")]
