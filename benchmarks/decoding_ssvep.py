"""Every SSVEP set beside its peers, on the same folds, with times.

EEGRUN_TEST_DATA=FOLDER python benchmarks/decoding_ssvep.py [peers] [constants] [learning] [stopping]
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import mean, median
from time import process_time
from unittest.mock import patch

import numpy as np
from decoding import PEER, Peer, subjects
from threadpoolctl import threadpool_limits

from runner.core.arrays import FloatArray
from runner.core.score_settings import ScoreSettings
from runner.paradigms.ssvep import PARADIGM, background, response
from runner.paradigms.ssvep.lines import LineMeter
from runner.paradigms.ssvep.targets import targets_of
from runner.scoring.cued import STEP_S
from runner.scoring.decoder import Answer, Decoder, Selection
from runner.scoring.trial_set import Trial, TrialSet, prepare_trial_set
from runner.scoring.validation import Fold, fit_fold, plan_folds

PEER_LEAD_S = 1.0
"""Of signal before the window, in which the peer's narrow filters settle."""
METHODS = ("fusion", "wcca", PEER, "fbcca", "trca", "cca", "svm", "ratio")
UNTRAINED = ("wcca", "fbcca", "cca")
CONSTANTS = {
    background: ("_WIDTH_HZ", "_USUAL_PRIOR", "_BESIDE_PRIOR"),
    response: ("_TYPICAL_POWER_PER_S", "_HARMONIC_FALL", "_WANDER", "_IRREGULAR", "_SIZE_PRIOR", "_PATTERN_PRIOR"),
}


@dataclass(frozen=True, eq=False)
class Case:
    source: str
    title: str
    settings: dict
    people: slice = field(default_factory=lambda: slice(None))
    runs: int | None = None

    def __str__(self) -> str:
        return f"`{self.source}`, {self.title}"

    @cached_property
    def plans(self) -> list[tuple[TrialSet, tuple[Fold, ...]]]:
        """Each subject's trials, and the default method's folds, which all methods get."""
        settings = ScoreSettings(paradigm="ssvep", **self.settings)
        sets = [prepare_trial_set(PARADIGM, runs[: self.runs], settings) for runs in subjects(self.source)[self.people]]
        return [(trial_set, plan_folds(PARADIGM, trial_set).folds) for trial_set in sets]

    @property
    def is_trained(self) -> bool:
        return all(fold.train for _, folds in self.plans for fold in folds)


FLICKERS = {"labels": ("13Hz", "17Hz", "21Hz")}
EXO, OZ = {"window_s": (1, 5)}, {"channels": ("Oz",)}
AVI_4 = Case("ssvep_avi", "Oz, pieces of 4 s", {"window_s": (0, 16), "split_s": 4})
AVI_2 = Case("ssvep_avi", "Oz, pieces of 2 s", {"window_s": (0, 16), "split_s": 2})
CYTON_1 = Case("ssvep_cyton_led", "0.14 to 1.14 s", {"window_s": (0.14, 1.14)})
CYTON_4 = Case("ssvep_cyton_led", "0.14 to 4 s", {"window_s": (0.14, 4)})
EXO_1 = Case("ssvep_exo", "Oz", EXO | OZ)
EXO_2 = Case("ssvep_exo", "Oz and POz", EXO | {"channels": ("Oz", "POz")})
GANGLION = Case("ssvep_ganglion", "pieces of 4 s", {"window_s": (0, 20), "split_s": 4})
MUSE = Case("ssvep_muse", "01, 0.5 to 1 s", {"window_s": (0.5, 1)}, slice(1))
CHOOSING = (AVI_4, CYTON_1, EXO_1, EXO_2, GANGLION, MUSE)
CASES = (
    AVI_4,
    AVI_2,
    CYTON_1,
    CYTON_4,
    EXO_1,
    EXO_2,
    Case("ssvep_exo", "8 channels", EXO),
    Case("ssvep_exo", "Oz, no rest", EXO | OZ | FLICKERS),
    Case("ssvep_exo", "8 channels, no rest", EXO | FLICKERS),
    GANGLION,
    MUSE,
    Case("ssvep_muse", "01, 0.5 to 1.5 s", {"window_s": (0.5, 1.5)}, slice(1), 3),
    Case("ssvep_muse", "04, 0.5 to 3 s", {"window_s": (0.5, 3)}, slice(1, 2), 4),
)


@dataclass(frozen=True)
class Figures:
    percent: float
    log_score: float
    """The mean log-probability of the truth, with the doubt shared among the other classes."""
    fit_ms: float
    decide_ms: float


def fitted(case: Case, method: str) -> Iterator[tuple[int, TrialSet, list[Trial], Decoder, float]]:
    """For each fold: the subject's number and trials, those to test, the decoder, and the seconds that it took."""
    for subject, (trial_set, folds) in enumerate(case.plans):
        setup = replace(trial_set.setup, method=method, lead_s=PEER_LEAD_S if method == PEER else 0.0)
        own = replace(trial_set, setup=setup)
        for fold in folds:
            started = process_time()
            if method == PEER:
                targets, train = targets_of(setup), [own.trials[index] for index in fold.train]
                lines_hz = np.outer(targets.common_harmonics, targets.frequencies_hz).ravel()
                decoder: Decoder = Peer(setup, [(hz - 0.5, hz + 0.5) for hz in lines_hz])
                decoder.fit([own.epoch(trial) for trial in train], [trial.label for trial in train])
            else:
                decoder = fit_fold(PARADIGM, own, Fold((), ()) if method in UNTRAINED else fold)
            yield subject, own, [own.trials[index] for index in fold.test], decoder, process_time() - started


def log_score(answer: Answer, label: str, classes: int) -> float:
    confidence = min(answer.confidence or 1 / classes, 0.997)
    return float(np.log(confidence if answer.label == label else (1 - confidence) / (classes - 1)))


def measure(case: Case, method: str, learns: bool = True, seed: int | None = None) -> Figures:
    """With a seed, the trials come in a shuffled order."""
    scores: dict[int, list[tuple[bool, float]]] = {}
    fits_s, decisions_s = [], []
    for subject, trial_set, trials, decoder, fit_s in fitted(case, method):
        fits_s.append(fit_s)
        for index in range(len(trials)) if seed is None else np.random.default_rng(seed).permutation(len(trials)):
            label, selection = trials[index].label, trial_set.selection(trials[index])
            started = process_time()
            answer = decoder.predict_selection(selection)
            decisions_s.append(process_time() - started)
            if learns:
                decoder.learn(selection)
            score = log_score(answer, label, len(trial_set.setup.labels))
            scores.setdefault(subject, []).append((answer.label == label, score))
    share, score = np.mean([np.mean(own, axis=0) for own in scores.values()], axis=0)
    return Figures(100 * share, score, 1e3 * median(fits_s), 1e3 * median(decisions_s))


def heading(*cells: str) -> None:
    print(f"\n| {' | '.join(cells)} |\n|---{'|--:' * (len(cells) - 1)}|")


def row(case: Case, cells: Sequence[str]) -> None:
    print(f"| {case} | {' | '.join(cells)} |", flush=True)


def peers() -> None:
    names = [method if method == PEER else f"`{method}`" for method in METHODS]
    heading("% correct", *names)
    found: dict[Case, dict[str, Figures]] = {}
    for case in CASES:
        found[case] = {method: measure(case, method) for method in (METHODS if case.is_trained else UNTRAINED)}
        row(case, [f"{found[case][method].percent:.1f}" if method in found[case] else "" for method in METHODS])
    heading("ms to fit / to decide", *names[:5])
    for case, figures in found.items():
        row(
            case,
            [f"{each.fit_ms:.0f} / {each.decide_ms:.1f}" if each else "" for each in map(figures.get, METHODS[:5])],
        )


def remembered(method: Callable) -> Callable:
    """A method of `LineMeter` that works on each window only once. None of the constants bears on it."""
    found = {}

    def once(meter: LineMeter, window: FloatArray, *errors: FloatArray) -> object:
        key = window.shape, window[:, :16].tobytes(), *map(len, errors)
        return found[key] if key in found else found.setdefault(key, method(meter, window, *errors))

    return once


REMEMBERED = {name: remembered(getattr(LineMeter, name)) for name in ("window", "measure")}


def with_constants(factors: dict, cases: Sequence[Case]) -> dict[Case, Figures]:
    with ExitStack() as stack:
        stack.enter_context(patch.multiple(LineMeter, **REMEMBERED))
        for (module, name), factor in factors.items():
            stack.enter_context(patch.object(module, name, getattr(module, name) * factor))
        return {case: measure(case, "fusion") for case in cases}


def constants() -> None:
    """Each constant is halved, kept or doubled, as the other four sets prefer. Then the fifth is scored."""
    keys = [(module, name) for module, names in CONSTANTS.items() for name in names]
    shipped = with_constants({}, CHOOSING)
    tried = {key: {1: shipped} | {f: with_constants({key: f}, CHOOSING) for f in (0.5, 2)} for key in keys}
    sources = {case.source: [each for each in CHOOSING if each.source == case.source] for case in CHOOSING}

    def best(by_factor: dict, left_out: str) -> float:
        others = [cases for source, cases in sources.items() if source != left_out]
        return max(by_factor, key=lambda f: sum(mean(by_factor[f][case].log_score for case in own) for own in others))

    heading("% correct", "set left out", "with any one constant halved or doubled")
    for case in (AVI_2, *CHOOSING):
        percent = with_constants({key: best(tried[key], case.source) for key in keys}, [case])[case].percent
        spread = [each[case].percent for by_factor in tried.values() for each in by_factor.values() if case in each]
        row(case, [f"{percent:.1f}", f"{min(spread):.1f} to {max(spread):.1f}" if spread else ""])
    changes = [f"{name} times {best(tried[module, name], '')}" for module, name in keys]
    print(f"\nAll five sets together prefer: {', '.join(changes)}.")


def learning() -> None:
    heading("`wcca`, % correct", "each trial alone", "learning, as recorded", "learning, shuffled")
    for case in (AVI_4, EXO_2, GANGLION, MUSE):
        alone, recorded = (measure(case, "wcca", learns).percent for learns in (False, True))
        shuffled = measure(case, "wcca", seed=0).percent
        row(case, [f"{percent:.1f}" for percent in (alone, recorded, shuffled)])


def stopping() -> None:
    """A look every 0.1 s, as in a live run."""
    heading("early answers", "trials with a target", "answered early", "wrong", "rest trials", "answered early")
    for case, method in ((AVI_4, "wcca"), (CYTON_4, "fusion"), (EXO_2, "fusion"), (EXO_2, "wcca"), (GANGLION, "wcca")):
        outcomes = []
        for _, trial_set, trials, decoder, _ in fitted(case, method):
            step = round(STEP_S * trial_set.setup.rate_hz)
            for trial in trials:
                epoch, answer = trial_set.epoch(trial), None
                for stop in range(5 * step, epoch.shape[1] + 1, step):
                    if answer := decoder.predict_selection_early(Selection(epoch[:, :stop])):
                        break
                decoder.learn(Selection(epoch[:, :stop]))
                outcomes.append((trial.label == "rest", bool(answer), bool(answer and answer.label != trial.label)))
        rest, early, wrong = np.array(outcomes).T
        counts = [each.sum() for each in (~rest, early & ~rest, wrong & ~rest, rest, early & rest)]
        print(f"| {case}, `{method}` | {' | '.join(map(str, counts))} |", flush=True)


SECTIONS = {section.__name__: section for section in (peers, constants, learning, stopping)}


def main(names: Sequence[str] = ()) -> None:
    if unknown := set(names) - set(SECTIONS):
        sys.exit(f"There is no section {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    with threadpool_limits(1):
        for name in names or ["peers"]:
            SECTIONS[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
