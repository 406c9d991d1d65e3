"""The method `spectral`: power, coherence and lag between channels in nine bands, into a cautious discriminant."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.bursts import burst_power
from runner.paradigms.bands.pieces import PiecewiseDecoder
from runner.scoring.features import Discriminant, TangentSpace, cross_spectra
from runner.scoring.matrices import ComplexArray

_EDGES_HZ = (1.0, 4.0, 7.0, 9.0, 11.0, 13.0, 17.0, 22.0, 30.0, 45.0)
_BURST_S = 0.1
_FURTHEST_SD = 2.0


class SpectralDecoder(PiecewiseDecoder):
    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        spectra = self._spectra(pieces)
        self._space = TangentSpace(spectra)
        features = self._space(spectra)
        # One feature thrown far out by an artefact must not outvote the rest.
        reach = _FURTHEST_SD * features.std(axis=0)
        self._limits = features.mean(axis=0) - reach, features.mean(axis=0) + reach
        self._classifier = Discriminant(np.clip(features, *self._limits), classes)

    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        return self._classifier(np.clip(self._space(self._spectra(pieces)), *self._limits))

    def _spectra(self, pieces: FloatArray) -> ComplexArray:
        """Differences flatten the spectrum, so that slow waves leak little and a piece needs hardly any taper."""
        rate_hz = self._setup.rate_hz
        flattened = np.diff(pieces)
        power = burst_power(np.mean(np.diff(flattened) ** 2, axis=1), round(_BURST_S * rate_hz))
        calmed = flattened[..., 1:] / np.sqrt(power)[:, np.newaxis]
        return cross_spectra(calmed, rate_hz, _EDGES_HZ, taper_s=0.05)
