"""The default SSVEP decoders: `wcca`, which needs no training, and `fusion`, which learns the subject."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.paradigms.ssvep.lines import LineMeter, PreparedWindow
from runner.paradigms.ssvep.response import learn_response, typical_response
from runner.paradigms.ssvep.whitening import UsualNoise
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.features import Logistic, TangentSpace, cross_spectra, likeliest
from runner.scoring.stopping import Posterior, StoppingRule

_RHYTHM_EDGES_HZ = (2.0, 4.0, 8.0, 10.0, 13.0, 20.0, 30.0, 45.0)
_RHYTHM_INVERSE_PENALTY = 0.3
_TRUST = 0.8
"""The background is not quite Gaussian, so the likelihoods claim a little more than they know."""
_REST_ODDS = 0.3
_EARLIEST_S = 0.8
_RATE_IS_RIGHT = 0.7


class WhitenedDecoder(Decoder):
    """Weighs each target's lines against the window's own background. Once fitted, it is `fusion`."""

    stopping_rule = StoppingRule(0.99)

    def __init__(self, setup: Setup) -> None:
        self._meter = LineMeter(setup)
        self._targets = self._meter.targets
        self._response = typical_response(self._targets, len(self._meter.rows))
        self._usual: UsualNoise | None = None
        self._rate_error: FloatArray | None = None
        self._rhythms: tuple[TangentSpace, Logistic] | None = None

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        windows = [self._meter.window(epoch, is_trained=True) for epoch in epochs]
        shown = np.array([self._targets.labels.index(x) if x in self._targets.labels else -1 for x in labels])
        seconds = float(np.mean([window.seconds for window in windows]))
        self._usual = UsualNoise([window.noise for window in windows])
        whitened = [self._meter.whitened(window, self._usual) for window in windows]
        self._rate_error = self._find_rate_error(whitened, shown, seconds)
        lines = np.concatenate([self._meter.measure(signal, self._rate_error) for signal in whitened])
        self._response = learn_response(self._targets, lines, shown, seconds)
        if self._targets.rest is None:
            return
        covariances = np.array([self._covariances(window) for window in windows])
        space = TangentSpace(covariances)
        self._rhythms = space, Logistic(space(covariances), labels, _RHYTHM_INVERSE_PENALTY)

    def predict(self, epoch: FloatArray) -> Answer:
        window = self._meter.window(epoch, is_trained=self._usual is not None)
        classes = self._targets.classes
        log_odds = self._log_odds(window)[: len(classes)]
        if self._rhythms:
            space, classifier = self._rhythms
            log_odds += classifier(space(self._covariances(window)))[[classifier.labels.index(c) for c in classes]]
        return likeliest(classes, log_odds)

    def posterior(self, selection: Selection) -> Posterior | None:
        """Of the targets alone: rest is never certain before the trial's end."""
        window = self._meter.window(selection.epoch, is_trained=self._usual is not None)
        if window.seconds < _EARLIEST_S:
            return None
        log_odds = self._log_odds(window)
        return Posterior.from_log_odds(self._targets.labels, log_odds[:-1], none=log_odds[-1])

    def _log_odds(self, window: PreparedWindow) -> FloatArray:
        """Of each target and, last, of none."""
        errors = self._meter.rate_errors(window.seconds) if self._rate_error is None else self._rate_error
        lines = self._meter.measure(self._meter.whitened(window, self._usual), errors)
        ratios = self._response.log_ratios(lines, window.seconds) + _log_prior(len(errors))[:, np.newaxis]
        return np.append(_TRUST * np.logaddexp.reduce(ratios, axis=0), _REST_ODDS)

    def _find_rate_error(self, whitened: Sequence[FloatArray], shown: IntArray, seconds: float) -> FloatArray:
        """The one factor that best explains the lines of all training trials."""
        errors = self._meter.rate_errors(seconds)
        if len(errors) == 1:
            return errors
        fit = _log_prior(len(errors))
        lengths = np.array([signal.shape[1] for signal in whitened])
        for length in np.unique(lengths[shown >= 0]):
            # Trials of one length are measured together, as the sinusoids cost more than the sums.
            trials = np.flatnonzero((lengths == length) & (shown >= 0)).tolist()
            together = self._meter.measure(np.concatenate([whitened[trial] for trial in trials]), errors, 1)
            for trial, lines in zip(trials, np.split(together, len(trials), axis=-1), strict=True):
                fit += self._response.log_ratios(lines, seconds)[:, shown[trial]]
        return errors[[np.argmax(fit)]]

    def _covariances(self, window: PreparedWindow) -> FloatArray:
        """The rhythms between the lines: alpha, for one, is larger at rest."""
        return cross_spectra(window.remainder, self._meter.rate_hz, _RHYTHM_EDGES_HZ, list(self._meter.lines_hz)).real


def _log_prior(errors: int) -> FloatArray:
    if errors == 1:
        return np.zeros(1)
    return np.log([_RATE_IS_RIGHT, *[(1 - _RATE_IS_RIGHT) / (errors - 1)] * (errors - 1)])
