"""Finds short bursts, such as those of muscle, so that they can be weighed down and no trial has to be dropped."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from runner.core.arrays import FloatArray


def burst_power(power: FloatArray, width: int) -> FloatArray:
    """The running mean of (..., samples) of power over its median, and 1 wherever it is lower."""
    local = uniform_filter1d(power, max(width, 3), axis=-1)
    usual = np.maximum(np.median(local, axis=-1, keepdims=True), 1e-3 * local.mean(axis=-1, keepdims=True) + 1e-30)
    return np.asarray(np.maximum(local / usual, 1.0))
