"""Blocks that measure a band in the spectrum of their last seconds. They give 0 until a window has passed."""

from abc import abstractmethod
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from runner.core.arrays import FloatArray
from runner.core.quantities import Seconds
from runner.dsp.blocks.block import Block, Fault, Frequency, Processor, need_rising, too_fast
from runner.dsp.spectra import Spectrum, welch
from runner.dsp.trends import band_amplitude

_UPDATES_PER_S = 20
_SILENCE = 1e-18
"""A power below this is the rounding error of a flat line."""


class Spectral(Block):
    window: Seconds = Field(default=1.0, ge=0.1, le=30)
    """How far back it reaches. A longer window is steadier and tells nearer frequencies apart, but lags more."""

    @abstractmethod
    def measure(self, spectrum: Spectrum) -> float: ...

    def start(self, rate_hz: float) -> Processor:
        length, hop = max(2, round(self.window * rate_hz)), max(1, round(rate_hz / _UPDATES_PER_S))
        past, seen, value = np.empty(0), 0, 0.0

        def follow(samples: FloatArray) -> FloatArray:
            nonlocal past, seen, value
            signal = np.concatenate((past, samples))
            output = np.full(len(samples), value)
            # Updates fall on fixed sample numbers, so they do not depend on where the stream is cut.
            for index in range(-(seen + 1) % hop, len(samples), hop):
                if (stop := len(past) + index + 1) >= length:
                    value = self.measure(welch(signal[stop - length : stop], rate_hz, self.window))
                    output[index : index + hop] = value
            past, seen = signal[-length:], seen + len(samples)
            return output

        return follow


class Band(Spectral):
    low: Frequency
    """The band's lower edge."""
    high: Frequency
    """Its upper edge."""

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        need_rising(self.low, self.high)
        return self

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("high", self.high, rate_hz)


class Magnitude(Band):
    """The amplitude of a band: a sine of ±10 µV in it gives 10."""

    block: Literal["magnitude"] = "magnitude"

    def measure(self, spectrum: Spectrum) -> float:
        return float(band_amplitude(spectrum, self.low, self.high))


class BandShare(Band):
    """A band's share of the power of a wider one, from 0 to 1 on any amplifier's scale."""

    block: Literal["share"] = "share"
    total_low: Frequency = 4.0
    """The wider band's lower edge. The default leaves out drift and most of a blink."""
    total_high: Frequency = 30.0
    """The wider band's upper edge."""

    @model_validator(mode="after")
    def _check_total(self) -> Self:
        if self.low < self.total_low or self.high > self.total_high:
            raise ValueError(
                f"The band must lie within {self.total_low:g} to {self.total_high:g} Hz. "
                "Widen that with `total_low` and `total_high`."
            )
        return self

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("total_high", self.total_high, rate_hz)

    def measure(self, spectrum: Spectrum) -> float:
        total = spectrum.band_power(self.total_low, self.total_high)
        return min(1.0, float(spectrum.band_power(self.low, self.high) / total)) if total > _SILENCE else 0.0


class Ratio(Spectral):
    """The power around a frequency, divided by that of the bands on either side; near 1 when nothing stands out."""

    block: Literal["ratio"] = "ratio"
    frequency: Frequency
    """The middle of the band."""
    width: Frequency = 1.0
    """The width of each of the three bands."""
    window: Seconds = Field(default=4.0, ge=0.1, le=30)
    """How far back it reaches; at least 2 / `width`, or the band spills into its neighbours."""

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        if self.frequency < 1.5 * self.width:
            raise ValueError(f"There is no room for a band below {self.frequency:g} Hz. Make `width` smaller.")
        if self.window * self.width < 2:
            raise ValueError(f"Bands of {self.width:g} Hz need a `window` of {2 / self.width:.3g} s or more.")
        return self

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("frequency", self.frequency + 1.5 * self.width, rate_hz)

    def measure(self, spectrum: Spectrum) -> float:
        below, centre, above = (spectrum.mean_power(self.frequency + k * self.width, self.width) for k in (-1, 0, 1))
        return float(2 * centre / (below + above)) if below + above > _SILENCE else 0.0
