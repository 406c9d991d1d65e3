"""The amplifier's gain, from its calibration signal.

An amplifier's filters round a square wave's edges, make them overshoot and tilt its top, so its height on the screen
misleads. Its fundamental lies in the pass band, and has 4/π times the square's amplitude whatever becomes of the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import RunnerError
from runner.doctor.amplifier import Listening
from runner.doctor.diagnosis import Check, fail, graded
from runner.doctor.harmonics import fit_harmonics, strongest_hz
from runner.dsp.filters import bridge_gaps

OPENEEG_UV = 250.0
OPENEEG_HZ = (14.08, 10.4)
"""The ModularEEG's, and that of Olimex's shield."""

_PIECE_S = 2.0
_HARMONICS = 15
_FREQUENCY_TOLERANCE = 0.03
_LEAST_EXPLAINED = 0.9
# Of the fundamental. A square wave has no second harmonic and a third of 1/3, which a low-pass filter may halve;
# a triangle's third is 1/9, and a sawtooth's second is 1/2.
_MOST_SECOND = 0.15
_THIRD = (0.15, 0.45)
_PLAUSIBLE_GAIN = (0.2, 5.0)
_INPUTS_DIFFER = 0.05
_CONNECT = "Connect the calibration output to this input, with no one wired to the amplifier."


@dataclass(frozen=True)
class SquareWave:
    """What the calibration output gives."""

    peak_to_peak_uv: float = OPENEEG_UV
    frequencies_hz: tuple[float, ...] = OPENEEG_HZ
    """Any one of these."""


def measure_square(
    signal: FloatArray, rate_hz: float, wave: SquareWave, range_uv: tuple[float, float] | None = None
) -> tuple[float, float]:
    """The height from peak to peak and the frequency. A `RunnerError` says why the signal is not that wave."""
    if range_uv and np.mean((signal <= range_uv[0]) | (signal >= range_uv[1])) > 0.01:
        raise RunnerError("The signal is clipped at the amplifier's limits.", "Turn the gain down, and measure again.")
    if np.ptp(signal) == 0:
        raise RunnerError("The signal is flat.", _CONNECT)
    frequency_hz = strongest_hz(signal, rate_hz, wave.frequencies_hz)
    # In pieces, so that a lost packet or a knock on the cable spoils only one.
    pieces = np.array_split(signal, max(int(len(signal) / rate_hz / max(_PIECE_S, 4 / frequency_hz)), 1))
    fits = [fit_harmonics(piece, rate_hz, frequency_hz, _HARMONICS) for piece in pieces]
    first, second, third = np.median([amplitudes[:3] for amplitudes, _ in fits], axis=0)
    if np.median([explained for _, explained in fits]) < _LEAST_EXPLAINED:
        raise RunnerError("The signal is not a steady square wave.", _CONNECT)
    if all(abs(frequency_hz / hz - 1) > _FREQUENCY_TOLERANCE for hz in wave.frequencies_hz):
        expected = " or ".join(f"{hz:g}" for hz in wave.frequencies_hz)
        raise RunnerError(
            f"The signal repeats at {frequency_hz:.2f} Hz, not at {expected} Hz.",
            f"{_CONNECT} For another generator, give --calibration-hz and --calibration-uv.",
        )
    if math.isnan(third):
        raise RunnerError(
            f"At {rate_hz:.0f} samples a second, a square wave of {frequency_hz:.2f} Hz cannot be told from a sine.",
            f"Use a square wave below {rate_hz / 7:.0f} Hz, and give --calibration-hz.",
        )
    if second > _MOST_SECOND * first or not _THIRD[0] < third / first < _THIRD[1]:
        raise RunnerError(
            f"The signal is not a square wave: its second and third harmonics are {second / first:.0%} and "
            f"{third / first:.0%} of the first, not 0% and 33%.",
            f"{_CONNECT} Switch off any low-pass filter below {3 * frequency_hz:.0f} Hz.",
        )
    return float(first * math.pi / 2), frequency_hz


def check_gain(heard: Listening, rows: Sequence[int], wave: SquareWave) -> Check:
    """The figure `gain` turns the device's µV into true ones. It is absent where the signal is refused."""
    heights_uv = {}
    for row, signal in zip(rows, bridge_gaps(heard.data[list(rows)]), strict=True):
        name = heard.header.channels[row]
        try:
            heights_uv[name], frequency_hz = measure_square(signal, heard.rate_hz, wave, heard.header.range_uv)
        except RunnerError as error:
            return fail("gain", f"{name}: {error.cause}", error.fix)
        if not _PLAUSIBLE_GAIN[0] < wave.peak_to_peak_uv / heights_uv[name] < _PLAUSIBLE_GAIN[1]:
            return fail(
                "gain",
                f"{name}: The square wave reads {heights_uv[name]:.4g} µV, too far from {wave.peak_to_peak_uv:g} µV.",
                "An unused input can echo its neighbour, so check which one is connected. "
                "For another generator, give --calibration-uv.",
            )
    heights = list(heights_uv.values())
    gain = wave.peak_to_peak_uv / float(np.mean(heights))
    readings = ", ".join(f"{height:.1f} µV on {name}" for name, height in heights_uv.items())
    return graded(
        "gain",
        f"{gain:.3f}: the {wave.peak_to_peak_uv:g} µV square wave at {frequency_hz:.2f} Hz reads {readings}.",
        "One gain serves all inputs, and these differ. Turn their trimmers until they agree, then measure again.",
        {"gain": gain, "peak_to_peak_uv": float(np.mean(heights)), "frequency_hz": frequency_hz},
        warning=max(heights) / min(heights) - 1 > _INPUTS_DIFFER,
    )
