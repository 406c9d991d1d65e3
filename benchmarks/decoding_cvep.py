"""c-VEP on the public recordings: our methods beside pyntbci's rCCA, trained on the same trials."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean, median
from time import process_time

import numpy as np
from pyntbci.classifiers import rCCA
from scipy.signal import sosfilt

from runner.core.arrays import FloatArray
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import butter_sos
from runner.formats import read_recording
from runner.paradigms.cvep import PARADIGM
from runner.protocols.code_file import read_codes
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.trial_set import TrialSet, prepare_trial_set
from runner.scoring.validation import plan_folds

WINDOWS_S = (0.5, 1.0, 2.1, 4.2)
BIT_RATE_HZ = 60
PEER_RATE_HZ = 120
PEER = "pyntbci rCCA"


class Peer(Decoder):
    """rCCA on a causal 2 to 30 Hz band at 120 Hz, with kernels of 0.3 s for short and long flashes and the onset."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        bits = np.array([[int(bit) for bit in setup.settings.codes[label]] for label in setup.labels])
        stimulus = np.repeat(bits, PEER_RATE_HZ // BIT_RATE_HZ, axis=1)
        self._model = rCCA(stimulus, PEER_RATE_HZ, event="duration", encoding_length=0.3, onset_event=True)

    def fit(self, epochs, labels) -> None:
        self._model.fit(self._prepared(np.array(epochs)), np.array([self._setup.labels.index(one) for one in labels]))

    def predict(self, epoch: FloatArray) -> Answer:
        return Answer(self._setup.labels[int(self._model.predict(self._prepared(epoch[np.newaxis]))[0])])

    def _prepared(self, epochs: FloatArray) -> FloatArray:
        filtered = sosfilt(butter_sos(self._setup.rate_hz, 2.0, 30.0, 2), epochs - epochs[..., :1])
        return filtered[..., self._setup.lead_samples :: round(self._setup.rate_hz / PEER_RATE_HZ)]


def ours(method: str) -> Callable[[Setup], Decoder]:
    return lambda setup: PARADIGM.decoder(replace(setup, method=method))


def studies(name: str, channels: tuple[str, ...] | None) -> list[TrialSet]:
    folder = Path(os.environ["EEGRUN_TEST_DATA"]) / "recordings" / name
    codes = read_codes(folder / "codes.txt")
    settings = ScoreSettings(paradigm="cvep", codes=codes, bit_rate_hz=BIT_RATE_HZ, channels=channels)
    subjects = sorted({path.name.split("_")[0] for path in folder.glob("*.edf")})
    runs = [[read_recording(path) for path in sorted(folder.glob(f"{subject}_*.edf"))] for subject in subjects]
    return [prepare_trial_set(PARADIGM, own, settings) for own in runs]


def fitted(
    subjects: list[TrialSet], make: Callable[[Setup], Decoder]
) -> Iterator[tuple[Decoder, float, TrialSet, list]]:
    """Per fold: the decoder, the seconds that it took to fit, and its held-out epochs with their labels."""
    for trial_set in subjects:
        for fold in plan_folds(PARADIGM, trial_set).folds:
            train, test = ([trial_set.trials[index] for index in part] for part in (fold.train, fold.test))
            started = process_time()
            decoder = make(trial_set.setup)
            decoder.fit([trial_set.epoch(trial) for trial in train], [trial.label for trial in train])
            yield (
                decoder,
                process_time() - started,
                trial_set,
                [(trial_set.epoch(trial), trial.label) for trial in test],
            )


def fixed_windows(subjects: list[TrialSet], make: Callable[[Setup], Decoder]) -> str:
    hits: dict[float, list[bool]] = {window_s: [] for window_s in WINDOWS_S}
    fits_s, decisions_s = [], []
    for decoder, fit_s, trial_set, tests in fitted(subjects, make):
        fits_s.append(fit_s)
        for window_s in WINDOWS_S:
            stop = trial_set.setup.lead_samples + round(window_s * trial_set.setup.rate_hz)
            for epoch, label in tests:
                started = process_time()
                hits[window_s].append(decoder.predict(epoch[:, :stop]).label == label)
                if window_s == WINDOWS_S[-1]:
                    decisions_s.append(process_time() - started)
    shares = " | ".join(f"{100 * mean(hits[window_s]):.1f}" for window_s in WINDOWS_S)
    return f"{shares} | {1e3 * median(fits_s):.0f} | {1e3 * median(decisions_s):.1f}"


def stopping_early(subjects: list[TrialSet]) -> str:
    folds = fitted(subjects, ours("stopping"))
    answers = [(decoder.predict(epoch), label) for decoder, _, _, tests in folds for epoch, label in tests]
    accuracy = mean(answer.label == label for answer, label in answers)
    stated = mean(answer.confidence for answer, _ in answers)
    return f"{100 * accuracy:.1f} | {100 * stated:.1f} | {mean(answer.time_s for answer, _ in answers):.2f}"


def main() -> None:
    print("\n| c-VEP, % correct | method | 0.5 s | 1 s | 2.1 s | 4.2 s | fit, ms | decide on 4.2 s, ms |")
    print("|---" * 8 + "|")
    early = []
    for name in ("cvep_thielen2021", "cvep_shifted_gold"):
        for channels in (None, ("Oz",)):
            subjects = studies(name, channels)
            title = f"`{name}`, {'Oz alone' if channels else f'{len(subjects[0].setup.channels)} channels'}"
            methods = {"`reconvolution`": ours("reconvolution"), PEER: Peer}
            if len(subjects[0].runs) > 1:
                methods["`template`"] = ours("template")
            for method, make in methods.items():
                print(f"| {title} | {method} | {fixed_windows(subjects, make)} |", flush=True)
            early.append(f"| {title} | {stopping_early(subjects)} |")
    print("\n| c-VEP, `stopping` | % correct | mean stated confidence, % | mean time, s |\n|---|---|---|---|")
    print("\n".join(early))


if __name__ == "__main__":
    main()
