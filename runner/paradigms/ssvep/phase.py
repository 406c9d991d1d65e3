"""The method `phase`, for a keyboard whose many frequencies lie close together and differ in phase too.

The brain answers near frequencies alike, apart from a delay. So each harmonic's response is a smooth function of the
frequency (a Gaussian process), and a few trials of any keys tell which phase to expect of all the others. Before any
trial, every phase is as likely as another, and only the frequencies count.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.dsp.filters import detrend
from runner.dsp.hum import without_hum
from runner.dsp.spectra import BANDS_HZ
from runner.paradigms.ssvep.targets import clear_of_lines, targets_of
from runner.paradigms.ssvep.waves import phasors, thinned, without
from runner.paradigms.ssvep.whitening import LaggedNoise, choose_memory, measure_noise, usual_noise, whiten
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.features import hindmost_rows
from runner.scoring.matrices import ComplexArray
from runner.scoring.stopping import Posterior, StoppingRule

_WORKING_RATE_HZ = 120.0
_EARLIEST_S = 0.5
_EARLIEST_FIRST_S = 2.0
"""The first trial must show its own background too."""
_REMEMBERED = 48
_SURE = 0.9
"""Only an answer that is this probable is learnt from."""
_LATENCY_S, _LATENCY_SD_S = 0.12, 0.04
_USUAL_POWERS_PER_S = np.array([3.0, 1.2, 0.3])
"""Of the first three harmonics over the background, summed over the channels."""
_PASSING_SHARE = 0.15
"""Of a response's power, that which is new in each trial."""
_GAINS = np.array([0.5, 1.0, 2.0])
_UNLOCKED_TRIALS = 0.05
_POWER_PRIOR = 2.0
_BACKGROUND_PRIOR = 6.0
_BURST_ODDS = 0.1
_TRUST = 0.8
"""The background is not quite Gaussian, so the likelihoods claim a little more than they know."""


@dataclass(frozen=True, eq=False)
class _Trial:
    window: FloatArray
    target: int | None


class PhaseDecoder(Decoder):
    stopping_rule = StoppingRule(0.98)

    def __init__(self, setup: Setup) -> None:
        self._setup, self._targets, self._rows = setup, targets_of(setup), hindmost_rows(setup.channels)
        self._thinning = max(1, int(setup.rate_hz // _WORKING_RATE_HZ))
        self._rate_hz = setup.rate_hz / self._thinning
        self._hums_hz = clear_of_lines(setup.hums_hz, self._targets)
        harmonics = np.arange(1, len(_USUAL_POWERS_PER_S) + 1)[:, np.newaxis]
        self._lines_hz = harmonics * np.array(self._targets.frequencies_hz)
        self._phases = harmonics * np.radians([setup.settings.phases_deg[label] for label in self._targets.labels])
        self._is_used = np.zeros(self._lines_hz.shape, bool)
        for line in self._targets.lines:
            self._is_used[line.harmonic - 1, line.target] = line.harmonic == 1 or line.hz < 0.45 * self._rate_hz
        self._is_alpha = (self._lines_hz[0] >= BANDS_HZ["alpha"][0]) & (self._lines_hz[0] <= BANDS_HZ["alpha"][1])
        self._trials: deque[_Trial] = deque(maxlen=_REMEMBERED)
        self._noise: LaggedNoise | None = None
        # All by harmonic and target. Powers are per second and channel.
        self._background = np.ones(self._lines_hz.shape)
        self._powers = np.broadcast_to(_USUAL_POWERS_PER_S[:, np.newaxis] / len(self._rows), self._lines_hz.shape)
        self._means = np.zeros((*self._lines_hz.shape, len(self._rows)), np.complex128)
        self._doubts = self._powers

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        self._trials = deque(maxlen=_REMEMBERED + len(epochs))
        for epoch, label in zip(epochs, labels, strict=True):
            self._trials.append(_Trial(self._window(epoch), self._targets.labels.index(label)))
        self._update()

    def learn(self, selection: Selection) -> None:
        if found := self.posterior(selection):
            target = self._targets.labels.index(found.label) if found.confidence >= _SURE else None
            self._trials.append(_Trial(self._window(selection.epoch), target))
            self._update()

    def predict(self, epoch: FloatArray) -> Answer:
        found = Posterior.from_log_odds(self._targets.labels, self._log_ratios(epoch)[0])
        return Answer(found.label, found.confidence)

    def posterior(self, selection: Selection) -> Posterior | None:
        """Looking at no key is as likely as looking at one, and a burst of alpha may pass for a first harmonic."""
        if selection.epoch.shape[1] < (_EARLIEST_S if self._noise else _EARLIEST_FIRST_S) * self._setup.rate_hz - 1:
            return None
        targets, bursts = self._log_ratios(selection.epoch)
        none = np.logaddexp.reduce([np.log(len(targets)), *(bursts[self._is_alpha] + np.log(_BURST_ODDS))])
        return Posterior.from_log_odds(self._targets.labels, targets, none)

    def _log_ratios(self, epoch: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Against the background: of each target, and of a rhythm that merely has its frequency."""
        window = self._window(epoch)
        noise = self._noise or measure_noise(window, window, 0, self._memory(window.shape[1]))
        lines, seconds = self._lines(window, noise)
        background, gains = self._background[..., np.newaxis], _GAINS[:, np.newaxis, np.newaxis, np.newaxis] * seconds

        def log_ratios(means: ComplexArray | float, powers: FloatArray, harmonics: int | None = None) -> FloatArray:
            variances = background + gains * powers[..., np.newaxis]
            misfit = np.abs(lines - np.sqrt(gains) * means) ** 2 / variances + np.log(variances / background)
            by_gain = ((np.abs(lines) ** 2 / background - misfit).sum(axis=-1) * self._is_used)[:, :harmonics].sum(
                axis=1
            )
            return np.asarray(np.logaddexp.reduce(by_gain) - np.log(len(_GAINS)))

        locked = log_ratios(self._means, self._doubts) + np.log1p(-_UNLOCKED_TRIALS)
        unlocked = log_ratios(0.0, self._powers) + np.log(_UNLOCKED_TRIALS)
        return _TRUST * np.logaddexp(locked, unlocked), _TRUST * log_ratios(0.0, self._powers, harmonics=1)

    def _memory(self, samples: int) -> int:
        """More than the usual, since with no line taken out the model must resolve the alpha rhythm."""
        return choose_memory(len(self._rows), 3 * samples)

    def _window(self, epoch: FloatArray) -> FloatArray:
        return thinned(detrend(without_hum(epoch[self._rows], self._setup.rate_hz, self._hums_hz)), self._thinning)

    def _lines(self, window: FloatArray, noise: LaggedNoise) -> tuple[ComplexArray, float]:
        """(harmonics, targets, channels), each against its own light's phase, and the seconds that they cover."""
        white = whiten(window, window, noise, self._rate_hz)
        samples = white.shape[1]
        start_s = self._setup.start_s + (window.shape[1] - samples) / self._rate_hz
        turns = np.exp(-1j * (2 * np.pi * self._lines_hz * start_s + self._phases))[..., np.newaxis]
        return turns * (phasors(self._lines_hz, samples, self._rate_hz) @ white.T) / np.sqrt(
            samples
        ), samples / self._rate_hz

    def _update(self) -> None:
        """The whitening shifts phases, so all trials are measured anew with it."""
        trials = list(self._trials)
        memory = self._memory(sum(trial.window.shape[1] for trial in trials))
        noises = [self._noise_of(trial, memory) for trial in trials]
        self._noise = noise = usual_noise(noises)
        measured = [self._lines(trial.window, noise) for trial in trials]
        lines, seconds = np.array([each for each, _ in measured]), np.array([each for _, each in measured])
        if known := [index for index, trial in enumerate(trials) if trial.target is not None]:
            targets = np.array([trials[index].target for index in known])
            self._learn_background(lines[known], seconds[known], targets)
            self._learn_response(lines[known, :, targets], seconds[known], targets)

    def _noise_of(self, trial: _Trial, memory: int) -> LaggedNoise:
        lit_hz = () if trial.target is None else tuple(self._lines_hz[self._is_used[:, trial.target], trial.target])
        return measure_noise(trial.window, without(trial.window, lit_hz, self._rate_hz), len(lit_hz), memory)

    def _learn_background(self, lines: ComplexArray, seconds: FloatArray, targets: IntArray) -> None:
        """What the whitening leaves of the alpha rhythm, from trials whose own lines lie far enough off."""
        apart_hz = np.abs(self._lines_hz - self._lines_hz.T[targets][..., np.newaxis])
        is_dark = apart_hz * seconds[:, np.newaxis, np.newaxis] > 2
        powers = (np.abs(lines) ** 2).mean(axis=-1)
        measured = ((powers * is_dark).sum(axis=0) + _BACKGROUND_PRIOR) / (is_dark.sum(axis=0) + _BACKGROUND_PRIOR)
        self._background = np.maximum(measured, 1.0)

    def _learn_response(self, lines: ComplexArray, seconds: FloatArray, targets: IntArray) -> None:
        """From (trials, harmonics, channels) of each trial's own target."""
        powers, means, doubts = [], [], []
        for harmonic, lines_hz in enumerate(self._lines_hz):
            used = self._is_used[harmonic, targets]
            own, seen = lines[used, harmonic] / np.sqrt(seconds[used, np.newaxis]), targets[used]
            errors = self._background[harmonic, seen] / seconds[used]
            excess = max(float(np.sum((np.abs(own) ** 2).mean(axis=1) - errors)), 0.0)
            power = (excess + _POWER_PRIOR * _USUAL_POWERS_PER_S[harmonic] / len(self._rows)) / (
                len(own) + _POWER_PRIOR
            )
            apart_hz = lines_hz[:, np.newaxis] - lines_hz[seen]
            exponent = -2j * np.pi * apart_hz * _LATENCY_S - 2 * (np.pi * apart_hz * _LATENCY_SD_S) ** 2
            shared = (1 - _PASSING_SHARE) * power * np.exp(exponent)
            weights = shared @ np.linalg.inv(shared[seen] + np.diag(errors + _PASSING_SHARE * power))
            powers.append(np.full(len(lines_hz), power))
            means.append(weights @ own)
            doubts.append(power - np.sum(weights * shared.conj(), axis=1).real)
        self._powers, self._means, self._doubts = np.array(powers), np.array(means), np.array(doubts)
