"""Accuracy and speed of every decoder on the public recordings, beside the peers on the same folds.

EEGRUN_TEST_DATA=FOLDER python benchmarks/decoding.py [ssvep] [eyes] [bands] [cvep] [eog] [erp]
"""

import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from itertools import pairwise, product
from pathlib import Path
from statistics import mean, median
from time import process_time
from unittest.mock import patch

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer
from threadpoolctl import threadpool_limits

from runner.core import plugins
from runner.core.arrays import FloatArray
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import band_pass
from runner.formats import read_recording
from runner.paradigms.bands import blend, spectral
from runner.paradigms.bands.standard import EDGES_HZ
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.trial_set import prepare_trial_set
from runner.scoring.validation import fit_fold, plan_folds

PEER = "pyRiemann"
FOUR_BANDS = "pyRiemann, each of four bands by itself"

Column = tuple[str, Sequence[Sequence[Recording]], dict]
"""A heading, each subject's runs, and the settings."""


class Peer(Decoder):
    """Band-passed copies of the channels stacked, OAS covariance, tangent space, logistic regression."""

    def __init__(self, setup: Setup, bands_hz: Sequence[tuple[float, float]] = tuple(pairwise(EDGES_HZ))) -> None:
        self._rate_hz, self._lead, self._bands_hz = setup.rate_hz, setup.lead_samples, bands_hz
        self._model = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=1000))

    def fit(self, epochs, labels) -> None:
        self._model.fit(self._stacked(np.array(epochs)), labels)

    def predict(self, epoch: FloatArray) -> Answer:
        return Answer(str(self._model.predict(self._stacked(epoch[np.newaxis]))[0]))

    def _stacked(self, epochs: FloatArray) -> FloatArray:
        bands = [band_pass(epochs, self._rate_hz, *band, order=2) for band in self._bands_hz]
        return np.concatenate(bands, axis=1)[..., self._lead :]


class BandwisePeer(Peer):
    """The same with a tangent space for each band, and so no covariances between the bands."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, tuple(pairwise((4, 8, 13, 20, 30))))
        spaces = [
            make_pipeline(FunctionTransformer(self._band, kw_args={"band": band}), Covariances("oas"), TangentSpace())
            for band in range(len(self._bands_hz))
        ]
        self._model = make_pipeline(make_union(*spaces), LogisticRegression(max_iter=1000))

    def _band(self, stacked: FloatArray, band: int) -> FloatArray:
        return np.split(stacked, len(self._bands_hz), axis=1)[band]


PEERS = {PEER: Peer, FOUR_BANDS: BandwisePeer}


@cache
def subjects(name: str) -> list[list[Recording]]:
    folder = Path(os.environ["EEGRUN_TEST_DATA"]) / "recordings" / name
    codes = sorted({path.name.split("_")[0] for path in folder.glob("*.edf")})
    return [[read_recording(path) for path in sorted(folder.glob(f"{code}_*.edf"))] for code in codes]


def measure(paradigm_name: str, method: str, column: Column) -> tuple[FloatArray, float, float]:
    """Each subject's percent correct, and the median milliseconds to fit and to decide."""
    paradigm = plugins.load("paradigm", paradigm_name)
    settings = ScoreSettings(paradigm=paradigm_name, method=None if method in PEERS else method, **column[2])
    accuracies, fits_s, decisions_s = [], [], []
    for runs in column[1]:
        trial_set, hits = prepare_trial_set(paradigm, runs, settings), []
        for fold in plan_folds(paradigm, trial_set).folds:
            train, test = ([trial_set.trials[index] for index in part] for part in (fold.train, fold.test))
            started = process_time()
            if method in PEERS:
                decoder = PEERS[method](trial_set.setup)
                shortest = min(trial_set.epoch(trial).shape[1] for trial in train)
                decoder.fit([trial_set.epoch(trial)[:, :shortest] for trial in train], [trial.label for trial in train])
            else:
                decoder = fit_fold(paradigm, trial_set, fold)
            fits_s.append(process_time() - started)
            hits += [decoder.predict(trial_set.epoch(trial)).label == trial.label for trial in test]
            started = process_time()
            for trial in test[:4]:
                decoder.predict(trial_set.epoch(trial))
            decisions_s.append((process_time() - started) / len(test[:4]))
        accuracies.append(mean(hits))
    return 100 * np.array(accuracies), 1e3 * median(fits_s), 1e3 * median(decisions_s)


def table(title: str, methods: Sequence[tuple[str, str]], columns: Sequence[Column]) -> None:
    """The times are those of the first column."""
    print(f"\n| {title}, % correct | {' | '.join(column[0] for column in columns)} | fit, ms | decide, ms |")
    print("|---" * (len(columns) + 3) + "|")
    for paradigm, method in methods:
        results = [measure(paradigm, method, column) for column in columns]
        accuracies = " | ".join(f"{accuracy.mean():.1f}" for accuracy, _, _ in results)
        name = method if method in PEERS else f"`{method}`"
        print(f"| {name} | {accuracies} | {results[0][1]:.0f} | {results[0][2]:.1f} |", flush=True)


def eyes() -> None:
    ganglion = subjects("eyes_ganglion")
    columns: list[Column] = [
        ("P4 and Cz", ganglion, {"split_s": 2, "window_s": (2, 60)}),
        ("P4", ganglion, {"split_s": 2, "window_s": (2, 60), "channels": ("P4",)}),
    ]
    methods = [("eyes", method) for method in ("blend", PEER, "spectral", "alpha", "lda", "tangent")]
    table("`eyes_ganglion`, 2 s pieces", [*methods, ("bands", "mlp"), ("bands", "csp")], columns)
    print(f"\n`blend` on P4 and Cz, with its constants chosen on the other people: {chosen_on_others(columns[0]):.1f}")


def chosen_on_others(column: Column) -> float:
    """Each person is scored with the share, the bands and the clipping that suit the other people best."""
    results = []
    for share, edges_hz, limit in product((1 / 3, 2 / 3, 1), (EDGES_HZ, spectral._EDGES_HZ), (2.0, 100.0)):
        with (
            patch.object(blend, "SPECTRAL_SHARE", share),
            patch.multiple(spectral, _EDGES_HZ=edges_hz, _FURTHEST_SD=limit),
        ):
            results.append(measure("eyes", "blend", column)[0])
    accuracies = np.array(results)
    chosen = np.argmax(accuracies.sum(axis=1, keepdims=True) - accuracies, axis=0)
    return float(accuracies[chosen, range(len(chosen))].mean())


def bands() -> None:
    arithmetic = subjects("arithmetic_eegmat")
    columns: list[Column] = [
        ("arithmetic, 8 channels", arithmetic, {}),
        ("arithmetic, Fz and Pz", arithmetic, {"channels": ("Fz", "Pz")}),
        ("imagery, 7 channels", subjects("imagery_cyton"), {}),
    ]
    methods = ("blend", PEER, FOUR_BANDS, "tangent", "spectral", "lda", "csp", "mlp")
    table("mental states", [("bands", method) for method in methods], columns)


SECTIONS = {
    "ssvep": lambda: import_module("decoding_ssvep").main(),
    "eyes": eyes,
    "bands": bands,
    "cvep": lambda: import_module("decoding_cvep").main(),
    "uncalibrated": lambda: import_module("decoding_uncalibrated").main(),
    "erp": lambda: import_module("decoding_erp").main(),
    "eog": lambda: import_module("decoding_eog").main(),
}


def main() -> None:
    if "EEGRUN_TEST_DATA" not in os.environ:
        sys.exit("Set EEGRUN_TEST_DATA to the folder that holds recordings/.")
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"There is no section {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    with threadpool_limits(1):
        for name in sys.argv[1:] or SECTIONS:
            SECTIONS[name]()


if __name__ == "__main__":
    main()
