"""Live decoding of cued trials, for any paradigm whose decoder works on epochs."""

from dataclasses import replace

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import bridge_gaps
from runner.scoring.alignment import at_rate, is_stuck
from runner.scoring.auc import weigh_odds
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.live import Calibration, Decision
from runner.scoring.rules import ScoringRules
from runner.scoring.self_paced import SelfPacing
from runner.scoring.statistics import weigh
from runner.scoring.trial_set import TrialSet, chosen_method, cut, prepare_trial_set, select
from runner.scoring.trials import SLACK_S
from runner.scoring.validation import Fold, fit_fold, untrained_setup, validate

STEP_S = 0.1
"""How often a growing window is looked at. Looks fall on fixed samples, however the stream is cut."""
_HISTORY_S = 4.0
_TOO_FEW = "There are too few trials to tell whether the calibration works. Record more."


class CuedDecoder:
    """A `PosteriorDecoder` that keeps the samples of the open trial and shows them to the paradigm's decoder."""

    def __init__(
        self,
        paradigm: ScoringRules,
        settings: ScoreSettings,
        channels: tuple[str, ...],
        rate_hz: float,
        mains_hz: float | None,
    ) -> None:
        self._paradigm = paradigm
        live = {"channels": channels, "split_s": None, "window_s": paradigm.window_s(settings)}
        self._settings = settings = settings.model_copy(update=live)
        self._channels = channels
        start_s = settings.window_s[0] if settings.window_s else paradigm.default_start_s(settings, 0.0)
        method, labels = chosen_method(paradigm, settings), paradigm.classes(settings, settings.labels)
        self._setup = Setup(settings, method, labels, channels, rate_hz, mains_hz, True, start_s, paradigm.lead_s)
        self._decoder: Decoder | None = None
        if not paradigm.needs_calibration(method):
            self._decoder = paradigm.decoder(untrained_setup(paradigm, self._setup))
        self._rows = list(range(len(channels)))
        self._chunks: list[FloatArray] = []
        self._first = 0
        """The stream's number for the first sample kept."""
        self._pushed = 0
        self._onset: int | None = None
        self._next_look: int | None = None
        self._marks: list[tuple[int, tuple[str, ...]]] = []
        self._ended: Selection | None = None
        """The last one. The decoder learns from it when the next begins, so that its answer does not wait."""
        self._pacing: SelfPacing | None = None
        """If the open selection is self-paced."""

    @property
    def stops_early(self) -> bool:
        return self._decoder is not None and self._decoder.stops_early

    @property
    def has_posterior(self) -> bool:
        return self._decoder is not None and type(self._decoder).posterior is not Decoder.posterior

    @property
    def is_hopeless(self) -> bool:
        return self._pacing is not None and self._pacing.is_hopeless

    def calibrate(self, recordings: list[Recording]) -> Calibration:
        if not recordings:
            return Calibration(False, "There are no calibration trials.")
        try:
            trial_set = prepare_trial_set(
                self._paradigm, [self._as_plain_run(run) for run in recordings], self._settings
            )
            labels = [trial.label for trial in trial_set.trials]
            learns = self._paradigm.needs_training(trial_set.setup.method, self._settings)
            if learns and not self._paradigm.can_train(trial_set.setup, labels):
                return Calibration(False, f"{len(labels)} usable trials are too few to calibrate on. Calibrate again.")
            self._decoder = fit_fold(self._paradigm, trial_set, Fold(tuple(range(len(labels))) if learns else (), ()))
        except InputError as error:
            return Calibration(False, f"{error.cause} {error.fix}".strip())
        self._ended = None
        self._rows = [self._channels.index(name) for name in trial_set.setup.channels]
        self._setup = replace(self._setup, start_s=trial_set.setup.start_s, labels=trial_set.setup.labels)
        return self._judge(trial_set)

    def _as_plain_run(self, recording: Recording) -> Recording:
        """At the stream's rate and with no roles, so that its trials can be held out like any others."""
        events = tuple(replace(event, role=None) for event in recording.events)
        if abs(recording.rate_hz / self._setup.rate_hz - 1) > 1e-3:
            recording = at_rate(recording, self._setup.rate_hz)
        return replace(recording, events=events, mains_hz=self._setup.mains_hz, rate_is_measured=True)

    def _judge(self, trial_set: TrialSet) -> Calibration:
        """Good means clearly above chance, and past the midpoint between chance and 100%, on held-out trials."""
        try:
            answers = validate(self._paradigm, trial_set).answers
        except InputError:
            return Calibration(False, _TOO_FEW)
        if odds := {index: answer.log_odds for index, answer in sorted(answers.items()) if answer.log_odds}:
            return self._judge_odds(trial_set, odds)
        trials = [(trial_set.trials[index].label, [answer.label or ""]) for index, answer in answers.items()]
        correct = sum(label == answer for label, (answer,) in trials)
        evidence = weigh(trials, len(trial_set.setup.labels))
        good = evidence.p_value < 0.05 and correct / len(trials) >= (1 + evidence.chance) / 2
        count = f"{correct} of {len(trials)} held-out calibration trials were right (chance {evidence.chance:.0%})."
        if correct == len(trials) and not good:
            return Calibration(False, f"{count} That is too few to tell. Record more.")
        return Calibration(good, " ".join([count, *trial_set.warnings, *([] if good else [self._paradigm.advice])]))

    def _judge_odds(self, trial_set: TrialSet, odds: dict[int, tuple[float, ...]]) -> Calibration:
        truths = [trial_set.trials[index].label for index in odds]
        evidence = weigh_odds(truths, list(odds.values()), trial_set.setup.labels, across_folds=True)
        if evidence is None:
            return Calibration(False, _TOO_FEW)
        good = evidence.p_value < 0.05
        figure = f"{len(odds)} held-out calibration trials gave an AUC of {evidence.auc:.0%} (chance 50%)."
        return Calibration(good, " ".join([figure, *trial_set.warnings, *([] if good else [self._paradigm.advice])]))

    def push(self, samples: FloatArray) -> list[Decision]:
        self._chunks.append(np.array(samples, dtype=np.float64))
        self._pushed += samples.shape[1]
        decision = self._look()
        self._forget()
        return [decision] if decision else []

    def begin(self, onset: int, stop_early: bool) -> None:
        if self._ended and self._decoder:
            self._decoder.learn(self._ended)
        self._onset, self._marks, self._ended, self._pacing = onset, [], None, None
        self._next_look = self._start(onset) + self._samples(self._paradigm.shortest_window_s) if stop_early else None

    def begin_self_paced(self, onset: int) -> None:
        self.begin(onset, stop_early=True)
        self._pacing = SelfPacing(self._settings.free_confidence, self._paradigm.rest_label(self._setup.labels))

    def probabilities(self) -> dict[str, float]:
        if self._onset is None or self._decoder is None:
            return {}
        onset, stop = self._onset, self._pushed
        if recent_s := self._paradigm.recent_s:
            onset = stop - self._samples(recent_s) - self._samples(self._setup.start_s)
        is_long_enough = stop - self._start(onset) >= self._samples(self._paradigm.shortest_window_s)
        selection = self._selection(onset, stop) if is_long_enough else None
        posterior = selection and self._decoder.posterior(selection)
        return dict(zip(posterior.labels, posterior.probabilities.tolist(), strict=True)) if posterior else {}

    def mark(self, sample: int, items: tuple[str, ...]) -> None:
        self._marks.append((sample, items))

    def finish(self, end: int) -> Decision | None:
        onset, self._onset = self._onset, None
        if onset is None or self._decoder is None:
            return None
        stop = min(end, self._pushed, self._last(onset))
        if stop - self._start(onset) < max(2, self._samples(self._paradigm.shortest_window_s - SLACK_S)):
            return None
        if self._pacing:
            self._ended = None if self._pacing.is_idle else self._selection(onset, stop)
            return None
        self._ended = self._selection(onset, stop)
        return _decision(self._decoder.predict_selection(self._ended), stop) if self._ended else None

    def _look(self) -> Decision | None:
        if self._onset is None or self._next_look is None or self._decoder is None:
            return None
        while self._next_look <= min(self._pushed, self._last(self._onset)):
            stop = self._next_look
            self._next_look += max(1, self._samples(STEP_S))
            selection = self._selection(self._onset, stop)
            if selection and (decision := _decision(self._early_answer(self._decoder, selection, stop), stop)):
                self._onset, self._ended = None, selection
                return decision
        return None

    def _early_answer(self, decoder: Decoder, selection: Selection, stop: int) -> Answer | None:
        if self._pacing is None:
            return decoder.predict_selection_early(selection)
        posterior = decoder.posterior(selection)
        return self._pacing.look(posterior, stop / self._setup.rate_hz) if posterior else None

    def _selection(self, onset: int, stop: int) -> Selection | None:
        """The trial so far, or None if it holds no signal."""
        self._chunks = [np.concatenate(self._chunks, axis=1)]
        start = self._start(onset) - self._setup.lead_samples - self._first
        epoch = bridge_gaps(cut(self._chunks[0], start, stop - self._first)[self._rows])
        if is_stuck(epoch[:, self._setup.lead_samples :]).all():
            return None
        # A window's end is rounded, and may be a sample short.
        whole = [(sample, items) for sample, items in self._marks if sample + self._response() <= stop + 1]
        return select(epoch, [(sample - self._first - start, items) for sample, items in whole], self._setup.rate_hz)

    def _forget(self) -> None:
        """Drop the chunks that no trial can reach any more."""
        needed = self._pushed - self._samples(_HISTORY_S) - self._response()
        if self._onset is not None:
            needed = min(needed, self._onset)
        needed += min(0, self._samples(self._setup.start_s)) - self._setup.lead_samples
        while self._chunks and self._first + self._chunks[0].shape[1] <= needed:
            self._first += self._chunks.pop(0).shape[1]
        if self._chunks and needed > self._first:
            self._chunks[0] = self._chunks[0][:, needed - self._first :]
            self._first = needed

    def _samples(self, seconds: float) -> int:
        return round(seconds * self._setup.rate_hz)

    def _start(self, onset: int) -> int:
        return onset + self._samples(self._setup.start_s)

    def _response(self) -> int:
        """For how many samples a window goes on after its last mark."""
        return self._samples(self._paradigm.reach_s(self._settings, 0.0)[1])

    def _last(self, onset: int) -> int:
        if self._marks and self._paradigm.response_s:
            return self._marks[-1][0] + self._response()
        window_s = None if self._pacing else self._settings.window_s
        return onset + self._samples(window_s[1]) if window_s else self._pushed


def _decision(answer: Answer | None, sample: int) -> Decision | None:
    return None if answer is None or answer.label is None else Decision(answer.label, sample, answer.confidence)
