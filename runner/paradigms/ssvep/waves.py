"""Sinusoids to compare a window with."""

from functools import lru_cache

import numpy as np

from runner.core.arrays import FloatArray
from runner.scoring.matrices import ComplexArray


def phasors(frequencies_hz: FloatArray, samples: int, rate_hz: float) -> ComplexArray:
    """(..., samples) of exp(-2πift), as the product of a coarse and a fine table, which saves most of the time."""
    step = -2j * np.pi * frequencies_hz[..., np.newaxis] / rate_hz
    coarse, fine = np.exp(step * np.arange(0, samples, 32)), np.exp(step * np.arange(32))
    table = coarse[..., :, np.newaxis] * fine[..., np.newaxis, :]
    return np.asarray(table.reshape(*frequencies_hz.shape, -1)[..., :samples])


def orthonormal(rows: FloatArray) -> FloatArray:
    """Rows of unit length that span the same space as (..., rows, samples). Those that add nothing become 0."""
    values, vectors = np.linalg.eigh(rows @ np.swapaxes(rows, -1, -2))
    adds = values > 1e-10 * values[..., -1:]
    scale = np.where(adds, 1 / np.sqrt(np.where(adds, values, 1.0)), 0.0)
    return np.asarray(np.swapaxes(vectors * scale[..., np.newaxis, :], -1, -2) @ rows)


def sinusoids(frequencies_hz: FloatArray, samples: int, rate_hz: float) -> FloatArray:
    """(..., 2 × frequencies, samples): an orthonormal basis of the sines and cosines."""
    waves = phasors(frequencies_hz, samples, rate_hz)
    return orthonormal(np.concatenate([waves.real, waves.imag], axis=-2))


@lru_cache(maxsize=8)
def _basis(frequencies_hz: tuple[float, ...], samples: int, rate_hz: float) -> FloatArray:
    return sinusoids(np.array(frequencies_hz), samples, rate_hz)


def without(window: FloatArray, frequencies_hz: tuple[float, ...], rate_hz: float) -> FloatArray:
    """The window less its steady sinusoids at these frequencies."""
    if not frequencies_hz:
        return window
    basis = _basis(frequencies_hz, window.shape[1], rate_hz)
    return np.asarray(window - window @ basis.T @ basis)


def thinned(window: FloatArray, factor: int) -> FloatArray:
    """At a rate this many times lower."""
    if factor == 1:
        return window
    from scipy.signal import resample_poly

    return np.asarray(resample_poly(window, 1, factor, axis=1, padtype="antireflect"))
