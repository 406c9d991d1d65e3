"""Evoked responses and the P300 speller on the public recordings, beside the peers on the same folds.

The package toeplitzlda asks for numpy 1 and works with numpy 2: pip install --no-deps toeplitzlda blockmatrix
"""

import csv
from dataclasses import replace
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from statistics import mean, median
from time import process_time

import numpy as np
from decoding import subjects
from pyriemann.estimation import ERPCovariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline

from runner.core.recording import Event, Mark, Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import band_pass
from runner.paradigms.erp import PARADIGM
from runner.scoring.scorer import score_recordings
from runner.scoring.trial_set import TrialSet, prepare_trial_set
from runner.scoring.validation import fit_fold, plan_folds

SETS = ("speller_guger", "p300_gtec", "p300_muse", "n170_muse")
SETTINGS = ScoreSettings(paradigm="erp")
OWN = {"`matched`": "matched", "`lda`": "lda"}
ERP_COVARIANCES, XDAWN, TOEPLITZ = "pyRiemann, ERP covariances", "pyRiemann, xDAWN covariances", "toeplitzlda"
RARE = ("target", "face")
FLASHES = 12
"""In one repetition."""
SHUFFLES = 5


class Peer:
    """It has the advantage of a filter without delay, over the whole run."""

    def __init__(self, name: str, trial_set: TrialSet) -> None:
        self._name, self._trial_set = name, trial_set
        self._band_hz, self._step = ((0.5, 16), 6) if name == TOEPLITZ else ((1, 30), 2)

    def epochs(self, indices) -> np.ndarray:
        trials = [self._trial_set.trials[index] for index in indices]
        runs = {number: self._trial_set.runs[number] for number in {trial.run for trial in trials}}
        data = {number: band_pass(run.data, run.rate_hz, *self._band_hz) for number, run in runs.items()}
        length = min(trial.stop - trial.start for trial in self._trial_set.trials)
        epochs = np.array([data[trial.run][:, trial.start : trial.start + length : self._step] for trial in trials])
        return epochs.transpose(0, 2, 1).reshape(len(trials), -1) if self._name == TOEPLITZ else epochs

    def fit(self, indices):
        if self._name == TOEPLITZ:
            from toeplitzlda.classification import ToeplitzLDA

            model = ToeplitzLDA(n_channels=len(self._trial_set.setup.channels))
            # Its own calls a method that scikit-learn has dropped.
            model.decision_function = lambda epochs: np.diff(epochs @ model.coef_.T + model.intercept_)
        else:
            covariances = (
                XdawnCovariances(2, estimator="oas") if self._name == XDAWN else ERPCovariances(estimator="oas")
            )
            model = make_pipeline(covariances, TangentSpace(), LogisticRegression(max_iter=1000))
        model.fit(self.epochs(indices), is_rare(self._trial_set, indices).astype(int))
        return model


def is_rare(trial_set: TrialSet, indices) -> np.ndarray:
    return np.array([trial_set.trials[index].label in RARE for index in indices])


def held_out(name: str, runs: list[Recording]) -> tuple[np.ndarray, np.ndarray, list[float], list[float]]:
    """Each trial's class and score, and the seconds to fit and to decide one epoch in each fold."""
    trial_set = prepare_trial_set(PARADIGM, runs, SETTINGS.model_copy(update={"method": OWN.get(name)}))
    rare = next(index for index, label in enumerate(trial_set.setup.labels) if label in RARE)
    scores, fits_s, decisions_s = np.zeros(len(trial_set.trials)), [], []
    for fold in plan_folds(PARADIGM, trial_set).folds:
        started = process_time()
        if name in OWN:
            decoder = fit_fold(PARADIGM, trial_set, fold)
            fits_s.append(process_time() - started)
            started = process_time()
            scores[[*fold.test]] = [
                decoder.predict(trial_set.epoch(trial_set.trials[i])).log_odds[rare] for i in fold.test
            ]
            decisions_s.append((process_time() - started) / len(fold.test))
        else:
            model = (peer := Peer(name, trial_set)).fit(fold.train)
            fits_s.append(process_time() - started)
            scores[[*fold.test]] = np.ravel(model.decision_function(epochs := peer.epochs(fold.test)))
            started = process_time()
            for epoch in epochs[:20]:
                model.decision_function(epoch[np.newaxis])
            decisions_s.append((process_time() - started) / 20)
    return is_rare(trial_set, range(len(scores))), scores, fits_s, decisions_s


def single_epochs(names=(*OWN, ERP_COVARIANCES, XDAWN, TOEPLITZ)) -> None:
    print(f"\n| AUC, % | {' | '.join(f'`{name}`' for name in SETS)} | fit, ms | decide, ms |\n{'|---' * 7}|")
    for name in names:
        if name == TOEPLITZ and not find_spec("toeplitzlda"):
            print(f"| {name} | is not installed |")
            continue
        results = [[held_out(name, runs) for runs in subjects(own)] for own in SETS]
        areas = " | ".join(f"{100 * mean(roc_auc_score(*each[:2]) for each in own):.1f}" for own in results)
        fit_ms, decide_ms = (1e3 * mean(s for own in results for each in own for s in each[part]) for part in (2, 3))
        print(f"| {name} | {areas} | {fit_ms:.0f} | {decide_ms:.2f} |", flush=True)


def shuffled_labels() -> None:
    rng = np.random.default_rng(0)

    def shuffled(run: Recording) -> Recording:
        labels = rng.permutation([trial.label for trial in run.trials]).tolist()
        return replace(run, events=tuple(replace(t, label=new) for t, new in zip(run.trials, labels, strict=True)))

    everyone = [runs for name in SETS for runs in subjects(name)] * SHUFFLES
    scores = [score_recordings([shuffled(run) for run in runs], SETTINGS) for runs in everyone]
    auc, flattered = mean(score.details["auc"] for score in scores), sum(score.p_value < 0.05 for score in scores)
    print(f"\nShuffled labels: AUC {100 * auc:.1f}%, and p < .05 in {flattered} of {len(scores)} scorings.")


def as_selections(run: Recording) -> Recording:
    path = Path(run.source)
    with path.with_name(f"{path.stem}_flashes.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    events = []
    for (_, item), own in groupby(rows, lambda row: (row["selection"], row["true_item"])):
        marks = tuple(Mark(float(row["onset"]), tuple(row["items"].split())) for row in own)
        events.append(Event(marks[0].onset_s, marks[-1].onset_s - marks[0].onset_s, item, marks=marks))
    return replace(run, events=tuple(events))


def spell_live(calibration: Recording, run: Recording, looks_s: list[float]) -> list[tuple[bool, float]]:
    """Through the live decoder: whether each letter is right, and the time from its first flash to its answer."""
    keys = tuple(sorted({item for mark in run.events[0].marks for item in mark.items}))
    decoder = PARADIGM.live(SETTINGS.model_copy(update={"labels": keys}), run.channels, run.rate_hz, None)
    decoder.calibrate([calibration])
    letters, pushed = [], 0
    for event in run.events:
        onset, end = round(event.onset_s * run.rate_hz), round((event.end_s + 0.8) * run.rate_hz)
        decoder.begin(onset, stop_early=True)
        for mark in event.marks:
            decoder.mark(round(mark.onset_s * run.rate_hz), mark.items)
        early = []
        for start in range(pushed, end, step := round(0.1 * run.rate_hz)):
            started = process_time()
            early += decoder.push(run.data[:, start : min(start + step, end)])
            looks_s.append(process_time() - started)
        pushed, decision = end, early[0] if early else decoder.finish(end)
        letters.append((decision.label == event.label, (decision.sample - onset) / run.rate_hz))
    return letters


def spell_fixed(events: list[Event], scores: np.ndarray, repetitions: int) -> list[tuple[bool, float]]:
    letters = []
    for event, own in zip(events, np.split(scores, len(events)), strict=True):
        totals: dict[str, float] = {}
        marks = event.marks[: FLASHES * repetitions]
        for mark, score in zip(marks, own, strict=False):
            totals |= {item: totals.get(item, 0.0) + score for item in mark.items}
        letters.append((max(totals, key=totals.get) == event.label, marks[-1].onset_s - event.onset_s + 0.8))
    return letters


def speller() -> None:
    own, looks_s, peer, gaps_s = [], [], {repetitions: [] for repetitions in range(1, 16)}, []
    for runs in subjects("speller_guger"):
        first, second = map(as_selections, runs)
        own += spell_live(first, second, looks_s) + spell_live(second, first, looks_s)
        gaps_s.append(first.events[1].onset_s - first.events[0].end_s - 0.8)
        scores = held_out(XDAWN, runs)[1]
        for repetitions, letters in peer.items():
            letters += spell_fixed([*first.events, *second.events], scores, repetitions)

    def rates(letters: list[tuple[bool, float]]) -> tuple[float, float]:
        minutes, right = sum(s + median(gaps_s) for _, s in letters) / 60, sum(is_right for is_right, _ in letters)
        return right / minutes, max(2 * right - len(letters), 0) / minutes

    rows = {"`matched`, stopping early": own}
    for best in (max(peer, key=lambda count: rates(peer[count])[column]) for column in (0, 1)):
        rows[f"pyRiemann, {best} repetitions"] = peer[best]
    print(
        f"\n| `speller_guger`, {median(gaps_s):.1f} s between letters | right | s a letter | correct letters a minute "
        f"| with each error deleted |\n{'|---' * 5}|"
    )
    for name, letters in rows.items():
        right, mean_s = sum(is_right for is_right, _ in letters), mean(s for _, s in letters)
        print(
            f"| {name} | {right} of {len(letters)} | {mean_s:.1f} | {rates(letters)[0]:.1f} | {rates(letters)[1]:.1f} |"
        )
    print(f"\nThe longest live look took {1e3 * max(looks_s):.1f} ms.")


def main() -> None:
    single_epochs()
    speller()
    shuffled_labels()
