"""The default SSVEP decoders: `fusion`, which learns from labelled trials, and `wcca`, which has only its answers."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.ssvep.background import (
    TrialLines,
    first_background,
    noise_levels,
    present_background,
    usual_background,
)
from runner.paradigms.ssvep.lines import LineMeter, Lines
from runner.paradigms.ssvep.response import Response, learn_response, typical_response, typical_sizes
from runner.paradigms.ssvep.waves import without
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.features import Logistic, TangentSpace, cross_spectra, likeliest, log_softmax
from runner.scoring.matrices import ComplexArray, inverse_root
from runner.scoring.stopping import Posterior, StoppingRule

_RHYTHM_EDGES_HZ = (2.0, 4.0, 8.0, 10.0, 13.0, 20.0, 30.0, 45.0)
_RHYTHM_INVERSE_PENALTY = 0.3
_TRUST = 0.8
"""The background is not quite Gaussian, so the likelihoods claim a little more than they know."""
_REST_ODDS = 0.3
_EARLIEST_S = 0.8
_RATE_IS_RIGHT = 0.7
_REMEMBERED = 100
_FEWEST_SEEN = 3


class WhitenedDecoder(Decoder):
    """Weighs each target's lines against the background beside them. Once fitted, it is `fusion`."""

    stopping_rule = StoppingRule(0.99)

    def __init__(self, setup: Setup) -> None:
        self._meter = LineMeter(setup)
        self._targets = self._meter.targets
        # The pieces of one trial agree in phase with each other, which says nothing of the next trial.
        self._has_onsets = not setup.settings.split_s
        self._seen: deque[TrialLines] | None = deque(maxlen=_REMEMBERED)
        """The trials that it has answered, or None once it has labelled ones."""
        self._errors: FloatArray | None = None
        self._error_odds: FloatArray | None = None
        self._model: tuple[ComplexArray, Response] | None = None
        """The whitener of the usual background, and the response after it."""
        self._rhythms: tuple[TangentSpace, Logistic] | None = None

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        self._seen, self._errors = None, self._meter.rate_errors(max(epochs, key=np.size))
        windows = [self._meter.window(epoch) for epoch in epochs]
        shown = np.array(labels)[:, np.newaxis] == [*self._targets.labels, self._targets.rest or ""]
        lines = (self._meter.measure(window, self._errors) for window in windows)
        self._update([TrialLines.of(*trial, self._targets) for trial in zip(lines, shown.astype(float), strict=True)])
        if self._targets.rest is not None:
            covariances = np.array([self._covariances(window) for window in windows])
            space = TangentSpace(covariances)
            states = np.where(shown[:, -1], "rest", "flicker").tolist()
            self._rhythms = space, Logistic(space(covariances), states, _RHYTHM_INVERSE_PENALTY)

    def learn(self, selection: Selection) -> None:
        """The trial counts for each target by its probability. After labelled trials, that gains nothing."""
        if self._seen is None:
            return
        lines = self._lines(selection.epoch)
        if self._errors is None:
            self._errors = self._meter.rate_errors(selection.epoch)
        self._seen.append(TrialLines.of(lines, np.exp(log_softmax(self._log_odds(lines))), self._targets))
        if len(self._seen) >= _FEWEST_SEEN:
            self._update(self._seen)

    def predict(self, epoch: FloatArray) -> Answer:
        classes = self._targets.classes
        log_odds = self._log_odds(self._lines(epoch))[: len(classes)]
        if self._rhythms:
            space, classifier = self._rhythms
            flicker, rest = classifier(space(self._covariances(self._meter.window(epoch))))
            log_odds[-1] += rest - flicker
        return likeliest(classes, log_odds)

    def posterior(self, selection: Selection) -> Posterior | None:
        """Of the targets alone: rest is never certain before the trial's end."""
        lines = self._lines(selection.epoch)
        if lines.seconds < _EARLIEST_S - 2 / self._meter.rate_hz:
            return None
        log_odds = self._log_odds(lines)
        return Posterior.from_log_odds(self._targets.labels, log_odds[:-1], none=log_odds[-1])

    def _lines(self, epoch: FloatArray) -> Lines:
        errors = self._meter.rate_errors(epoch) if self._errors is None else self._errors
        return self._meter.measure(self._meter.window(epoch), errors)

    def _log_odds(self, lines: Lines) -> FloatArray:
        """Of each target and, last, of none."""
        whitener, response = self._model or (
            inverse_root(first_background(lines)),
            typical_response(self._targets, lines.steady.shape[-1]),
        )
        steady, wander = (lines.steady[..., np.newaxis, :] @ whitener)[..., 0, :], lines.wander @ whitener
        ratios = response.log_ratios(steady, wander, present_background(lines, whitener), lines.seconds)
        odds = _log_prior(len(steady)) if self._error_odds is None else self._error_odds
        return np.append(_TRUST * np.logaddexp.reduce(ratios + odds[:, np.newaxis], axis=0), _REST_ODDS)

    def _update(self, trials: Sequence[TrialLines]) -> None:
        levels = noise_levels(trials)
        self._error_odds = self._weigh_rate_errors(trials, levels)
        error = int(self._error_odds.argmax())
        background = usual_background(trials, levels, error, self._targets)
        whitener, seconds = inverse_root(background), np.array([trial.seconds for trial in trials])
        lines = np.stack([trial.steady[error] for trial in trials], axis=1) @ whitener / np.sqrt(seconds)[:, np.newaxis]
        shown = np.array([trial.shown[:-1] for trial in trials])
        whitened = whitener @ background @ whitener
        self._model = (
            whitener,
            learn_response(self._targets, lines, levels / seconds, shown, whitened, self._has_onsets),
        )

    def _weigh_rate_errors(self, trials: Sequence[TrialLines], levels: FloatArray) -> FloatArray:
        """The log-probability of each factor, by how much power it finds on the lines of what was shown."""
        errors, _, channels = trials[0].steady.shape
        if errors == 1:
            return np.zeros(1)
        whitener = inverse_root(np.tensordot(1 / levels / len(trials), [trial.wide for trial in trials], 1))
        steady = np.array([trial.steady for trial in trials]).transpose(2, 0, 1, 3)
        powers = np.sum(np.abs(steady.reshape(len(steady), -1, channels) @ whitener) ** 2, axis=-1)
        sizes = np.outer(typical_sizes(self._targets), [trial.seconds for trial in trials]) / np.sqrt(channels)
        weights = self._targets.owners @ np.array([trial.shown[:-1] for trial in trials]).T * sizes / (1 + sizes)
        return log_softmax(_log_prior(errors) + (weights / levels).ravel() @ powers.reshape(-1, errors))

    def _covariances(self, window: FloatArray) -> FloatArray:
        """The rhythms between the lines: alpha, for one, is larger at rest."""
        lines_hz, rate_hz = tuple(self._meter.lines_hz), self._meter.rate_hz
        return cross_spectra(without(window, lines_hz, rate_hz), rate_hz, _RHYTHM_EDGES_HZ, lines_hz).real


def _log_prior(errors: int) -> FloatArray:
    if errors == 1:
        return np.zeros(1)
    return np.log([_RATE_IS_RIGHT, *[(1 - _RATE_IS_RIGHT) / (errors - 1)] * (errors - 1)])
