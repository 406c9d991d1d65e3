"""The response to one flash, for the eye of the reader. No decoder uses it."""

from typing import Any

import numpy as np

from runner.dsp.filters import band_pass
from runner.paradigms.cvep.evaluation import training_epoch
from runner.paradigms.cvep.events import event_trains
from runner.paradigms.cvep.moments import Lagged, lagged_products
from runner.scoring.trial_set import TrialSet

_LENGTH_S = 0.4
_SKIPPED_S = 0.5
"""A trial opens with a large wave of its own."""
_BAND_HZ = (2.0, 40.0)
_RATE_HZ = 120.0
_MOST_TRIALS = 100
_RIDGE = 0.02


def flash_response(trial_set: TrialSet) -> dict[str, Any] | None:
    """The least-squares response to one lit bit, in µV, on the channel where the codes explain the most."""
    setup, bit_rate_hz = trial_set.setup, trial_set.setup.settings.bit_rate_hz
    if not bit_rate_hz or not setup.settings.codes:
        return None
    step = max(1, round(setup.rate_hz / _RATE_HZ))
    rate_hz = setup.rate_hz / step
    lags = round(_LENGTH_S * rate_hz)
    lights, signals = [], []
    for trial in trial_set.trials[:_MOST_TRIALS]:
        filtered = band_pass(training_epoch(trial_set, trial), setup.rate_hz, *_BAND_HZ, order=2)
        skipped = min(round(_SKIPPED_S * setup.rate_hz), (filtered.shape[1] - setup.lead_samples) // 2) - lags * step
        signal = filtered[:, setup.lead_samples + skipped :: step].T
        from_s = (trial.start + skipped) / setup.rate_hz - trial.event.onset_s
        trains = event_trains([setup.settings.codes[trial.label]], bit_rate_hz, rate_hz, from_s, len(signal))
        weight = 1 / (signal.std() + 1e-9)
        lights.append(trains[0, :, 1:2] * weight)
        signals.append(signal * weight)
    light, signal_now = Lagged.of(lights, lags, lags), Lagged.of(signals, 1, lags)
    gram, cross = lagged_products(light, light), lagged_products(light, signal_now)
    kernels = np.linalg.solve(gram + (_RIDGE * gram[0, 0] + 1e-12) * np.eye(lags), cross)
    best = int(np.argmax((kernels * cross).sum(axis=0) / ((signal_now.present() ** 2).sum(axis=0) + 1e-12)))
    return {
        "channel": setup.channels[best],
        "rate_hz": round(rate_hz, 3),
        "uv": [round(float(value), 3) for value in kernels[:, best]],
    }
