"""How probable each code is, given a trial so far."""

from collections.abc import Sequence

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.ndimage import uniform_filter1d

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.events import event_trains

_DELAYS_S = (-0.003, 0.0, 0.003)
"""A marker is a sample or so off, and the brain's latency varies."""
_GAINS = (0.75, 1.1)
_NOT_LOOKING = 0.1
"""The prior probability that a trial holds no response at all."""
_NOISE_TRUST_S = 1.0
"""The calibration's noise covariance counts as much as this much of the trial's own."""
_BURST_S = 0.4
_BURST_SHARE = 0.5


def expected_responses(
    kernels: FloatArray, codes: Sequence[str], bit_rate_hz: float, rate_hz: float, start_s: float, samples: int
) -> FloatArray:
    """(codes, delays, components, samples): the whitened response to each code, seen in calibration or not."""
    lags = len(kernels)
    trains = event_trains(codes, bit_rate_hz, rate_hz, start_s - lags / rate_hz, samples + 2 * lags)
    size = next_fast_len(samples + 2 * lags, real=True)
    spectra = rfft(trains, size, axis=1).swapaxes(0, 1) @ rfft(kernels, size, axis=0)
    delays = np.exp(-2j * np.pi * np.outer(_DELAYS_S, rfftfreq(size, 1 / rate_hz)))
    responses = irfft(spectra.transpose(1, 2, 0)[:, np.newaxis] * delays[:, np.newaxis], size)
    return np.asarray(responses[..., lags : lags + samples])


def posterior(white: FloatArray, responses: FloatArray, rate_hz: float) -> FloatArray:
    """The probability of each code, from (samples, sources) of whitened signal.

    The trial's own noise covariance is integrated out, so a blink or a loose electrode is not taken for evidence.
    The probabilities fall short of 1 by that of no response, so noise alone seldom ends a trial early.
    """
    samples, sources = white.shape
    power = uniform_filter1d(np.mean(white**2, axis=1), round(_BURST_S * rate_hz))
    scale = 1 / np.sqrt(1 - _BURST_SHARE + _BURST_SHARE * np.maximum(power, 0))
    white, responses = white * scale[:, np.newaxis], responses[..., :samples] * scale
    components = responses.shape[2]
    trust = _NOISE_TRUST_S * rate_hz
    scatter = white.T @ white + trust * np.eye(sources)
    shared = np.zeros((*responses.shape[:2], sources, sources))
    shared[..., :components, :] = responses @ white
    own = np.zeros_like(shared)
    own[..., :components, :components] = responses @ responses.swapaxes(2, 3)
    gains = np.reshape(_GAINS, (-1, 1, 1, 1, 1))
    left = scatter - gains * (shared + shared.swapaxes(2, 3)) + gains**2 * own
    log_ratios = (samples + trust) / 2 * (np.linalg.slogdet(scatter)[1] - np.linalg.slogdet(left)[1])
    top = log_ratios.max()
    ratios = np.exp(log_ratios - top).mean(axis=(0, 2))
    no_response = np.exp(min(-top, 600.0)) * len(ratios) * _NOT_LOOKING / (1 - _NOT_LOOKING)
    return np.asarray(ratios / (ratios.sum() + no_response))
