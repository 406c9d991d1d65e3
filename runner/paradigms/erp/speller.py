"""A P300 speller: each flash's log-likelihood ratio is added to the items that it lit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.errors import InputError
from runner.paradigms.erp.lda import ShrinkageLda
from runner.paradigms.erp.matched import MatchedFilter
from runner.paradigms.erp.thinning import Thinning
from runner.scoring.auc import area_under_curve
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.rules import ScoringRules
from runner.scoring.stopping import Posterior, StoppingOptions, StoppingRule
from runner.scoring.trial_set import TrialSet, cut
from runner.scoring.validation import fit_fold, plan_folds

_FOLDS = 5
_MOST_EVIDENCE = 3.0
"""Of one flash. The subject misses some flashes and is startled by others, so none may decide a letter alone."""


class SpellerDecoder(Decoder):
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.stopping_rule = StoppingRule(StoppingOptions.model_validate(setup.settings.options).confidence)
        self._kind = ShrinkageLda if setup.method == "lda" else MatchedFilter
        self._thinning = Thinning(setup, self._kind.rate_hz)

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        self.fit_selections([Selection(epoch) for epoch in epochs], labels)

    def predict(self, epoch: FloatArray) -> Answer:
        return self.predict_selection(Selection(epoch))

    def fit_selections(self, selections: Sequence[Selection], labels: Sequence[str]) -> None:
        hits = [lit(selection, label) for selection, label in zip(selections, labels, strict=True)]
        usable = [index for index, own in enumerate(hits) if 0 < own.sum() < len(own)]
        if len(usable) < 2:
            raise InputError(
                "Fewer than two selections hold flashes both with and without their cued item.",
                "Calibrate on five letters or more, and check that each selection's label is one of its items.",
            )
        epochs = np.concatenate([self._flash_epochs(selections[index]) for index in usable])
        classes = np.concatenate([hits[index] for index in usable])
        folds = np.repeat(np.arange(len(usable)) % _FOLDS, [len(hits[index]) for index in usable])
        self._model = self._kind(epochs, classes, self._thinning.window)
        self._calibrate(epochs, classes, folds)

    def _calibrate(self, epochs: FloatArray, classes: IntArray, folds: IntArray) -> None:
        """Scale the ratios by how they fare on held-out selections, so that the posterior is no surer than is due."""
        ratios = np.empty(len(classes))
        for held in (folds == fold for fold in np.unique(folds)):
            model = self._kind(epochs[~held], classes[~held], self._thinning.window)
            ratios[held] = np.diff(model(epochs[held]))[:, 0]
        means = np.array([ratios[classes == each].mean() for each in (0, 1)])
        variance = float(np.var(ratios - means[classes])) or 1.0
        self._midpoint, self._scale = means.mean(), max((means[1] - means[0]) / variance, 1e-3)

    def flash_ratios(self, selection: Selection) -> FloatArray:
        """For each flash, the log-likelihood ratio that it lit the attended item."""
        ratios = np.diff(self._model(self._flash_epochs(selection)))[:, 0]
        return np.asarray(self._scale * (ratios - self._midpoint))

    def posterior(self, selection: Selection) -> Posterior | None:
        if not selection.marks:
            return None
        # An item that no trial was cued for is on the screen all the same.
        totals = dict.fromkeys(self._setup.labels, 0.0)
        ratios = _MOST_EVIDENCE * np.tanh(self.flash_ratios(selection) / _MOST_EVIDENCE)
        for mark, ratio in zip(selection.marks, ratios.tolist(), strict=True):
            for item in mark.items:
                totals[item] = totals.get(item, 0.0) + ratio
        return Posterior.from_log_odds(list(totals), np.array(list(totals.values())))

    def predict_selection(self, selection: Selection) -> Answer:
        posterior = self.posterior(selection)
        return Answer(posterior.label, posterior.confidence) if posterior else Answer(None)

    def _flash_epochs(self, selection: Selection) -> FloatArray:
        setup = self._setup
        before = setup.lead_samples - round(setup.start_s * setup.rate_hz)
        last = selection.epoch.shape[1] - 1
        starts = [min(round(mark.onset_s * setup.rate_hz) - before, last) for mark in selection.marks]
        return self._thinning([cut(selection.epoch, start, start + self._thinning.length) for start in starts])


def lit(selection: Selection, item: str) -> IntArray:
    """1 for each flash that lit the item, and 0 for the others."""
    return np.array([item in mark.items for mark in selection.marks], dtype=np.int64)


def flash_figures(paradigm: ScoringRules, trial_set: TrialSet) -> dict[str, Any]:
    """How well single held-out flashes are told apart, which a few letters show only coarsely."""
    ratios: list[float] = []
    hits: list[int] = []
    for fold in plan_folds(paradigm, trial_set).folds:
        decoder = fit_fold(paradigm, trial_set, fold)
        assert isinstance(decoder, SpellerDecoder)
        for trial in (trial_set.trials[index] for index in fold.test):
            if (selection := trial_set.selection(trial)).marks:
                ratios += decoder.flash_ratios(selection).tolist()
                hits += lit(selection, trial.label).tolist()
    scores, is_hit = np.array(ratios), np.array(hits, dtype=bool)
    if is_hit.all() or not is_hit.any():
        return {}
    balanced = (np.mean(scores[is_hit] > 0) + np.mean(scores[~is_hit] <= 0)) / 2
    return {"auc": area_under_curve(scores, is_hit), "balanced_accuracy": float(balanced), "flashes": len(hits)}
