"""What in a code evokes a response, as trains of impulses. The response is the sum of one kernel per train."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array

from runner.core.arrays import FloatArray

TRAINS = 9
MAIN_TRAINS = 2
"""The first two, changes and light, carry most of the response. The others correct them."""
_ADAPTATION_S = 0.5
_LOBES = 3


def event_trains(codes: Sequence[str], bit_rate_hz: float, rate_hz: float, start_s: float, samples: int) -> FloatArray:
    """(codes, samples, TRAINS) from `start_s` after the onset, before which the target was dark.

    A bit seldom starts on a sample, so each impulse is a windowed sinc.
    """
    first = max(0, int((start_s - _LOBES / rate_hz) * bit_rate_hz))
    bits = np.arange(first, max(first, int((start_s + (samples + _LOBES) / rate_hz) * bit_rate_hz)) + 1)
    positions = (bits / bit_rate_hz - start_s) * rate_hz
    rows = np.floor(positions).astype(int)[:, np.newaxis] + np.arange(1 - _LOBES, _LOBES + 1)
    distances = rows - positions[:, np.newaxis]
    inside = (rows >= 0) & (rows < samples)
    heights = (np.sinc(distances) * np.sinc(distances / _LOBES))[inside]
    spread = coo_array((heights, (rows[inside], np.nonzero(inside)[0])), shape=(samples, len(bits))).tocsr()
    trains = spread @ _events(codes, bits, bit_rate_hz).reshape(len(bits), -1)
    return np.asarray(trains).reshape(samples, len(codes), TRAINS).swapaxes(0, 1)


def _events(codes: Sequence[str], bits: np.ndarray, bit_rate_hz: float) -> FloatArray:
    """(bits, codes, TRAINS): the height of each impulse."""
    recent = bits - np.arange(4)[:, np.newaxis]
    cycles = [np.frombuffer(code.encode("ascii"), np.uint8) == ord("1") for code in codes]
    now, last, second_last, third_last = np.stack(
        [np.where(recent >= 0, cycle[recent % len(cycle)], 0.0) - 0.5 for cycle in cycles], axis=-1
    )
    rise, fall = now > last, now < last
    change = rise | fall
    fresh = np.exp(-bits / bit_rate_hz / _ADAPTATION_S)[:, np.newaxis]
    start = np.broadcast_to((bits == 0)[:, np.newaxis], now.shape)
    return np.stack(
        [
            change,
            now,
            # An edge evokes more after a long pause than after a short one.
            rise * second_last,
            fall * second_last,
            rise * third_last,
            fall * third_last,
            # The first flashes of a trial meet an eye that has not yet adapted.
            change * fresh,
            now * fresh,
            start,
        ],
        axis=-1,
    )
