"""c-VEP with no calibration: every trial counts, in the recorded order and in shuffled ones, clean and with noise."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import mean
from time import process_time

import numpy as np
from decoding_cvep import studies

from runner.paradigms.cvep import PARADIGM
from runner.scoring.decoder import Answer, Selection
from runner.scoring.trial_set import TrialSet
from runner.scoring.validation import plan_folds

ORDERS = 10
WINDOWS_S = (2.1, 4.2)
FIRST_TRIALS = 3
NOISE_SIZE = 2


def with_noise(trial_set: TrialSet, size: float) -> TrialSet:
    """Each run plus `size` times itself played backwards: real EEG, with no response to any code."""
    return replace(trial_set, runs=tuple(replace(r, data=r.data + size * r.data[:, ::-1]) for r in trial_set.runs))


def by_window(trial_set: TrialSet, order: Sequence[int], windows_s: Sequence[float]) -> list[float]:
    """The accuracy at each window. Earlier trials are learnt from to their end."""
    setup = replace(trial_set.setup, method="uncalibrated")
    decoder, hits = PARADIGM.decoder(setup), []
    for trial in (trial_set.trials[index] for index in order):
        looks = decoder.looks(trial_set.epoch(trial), 0.0, [round(s * setup.rate_hz) for s in windows_s])
        hits.append([look.label == trial.label for look in looks])
        decoder.learn(trial_set.selection(trial))
    return [100 * share for share in np.mean(hits, axis=0)]


def calibrated(trial_set: TrialSet) -> float:
    hits = []
    for fold in plan_folds(PARADIGM, trial_set).folds:
        train, test = ([trial_set.trials[index] for index in part] for part in (fold.train, fold.test))
        decoder = PARADIGM.decoder(trial_set.setup)
        decoder.fit([trial_set.epoch(trial) for trial in train], [trial.label for trial in train])
        hits += [decoder.predict(trial_set.epoch(trial)).label == trial.label for trial in test]
    return 100 * mean(hits)


def stopping(trial_set: TrialSet) -> tuple[list[tuple[bool, Answer]], list[float]]:
    """Each trial's answer as it would be live, and the seconds that each look took."""
    setup = replace(trial_set.setup, method="uncalibrated")
    decoder, answers, looks_s = PARADIGM.decoder(setup), [], []
    for trial in trial_set.trials:
        epoch = trial_set.epoch(trial)
        for tenths in range(2, 43):
            selection = Selection(epoch[:, : setup.lead_samples + round(tenths / 10 * setup.rate_hz)])
            started = process_time()
            posterior = decoder.posterior(selection)
            looks_s.append(process_time() - started)
            if decoder.stopping_rule.is_enough(posterior):
                break
        decoder.learn(selection)
        answers.append((posterior.label == trial.label, Answer(posterior.label, posterior.confidence, tenths / 10)))
    return answers, looks_s


def summed_up(answers: Sequence[tuple[bool, Answer]]) -> str:
    right, stated = mean(hit for hit, _ in answers), mean(answer.confidence for _, answer in answers)
    return f"{100 * right:.1f} | {100 * stated:.1f} | {mean(answer.time_s for _, answer in answers):.2f}"


def main() -> None:
    print("\n| `uncalibrated`, % correct | 2.1 s | 4.2 s | worst person and order, 4.2 s | `reconvolution`, 4.2 s |")
    print("|---" * 5 + "|")
    early = []
    for title, channels in (("8 channels", None), ("Oz alone", ("Oz",))):
        clean = studies("cvep_thielen2021", channels)
        for size in (0, NOISE_SIZE):
            people = [with_noise(person, size) for person in clean]
            count = len(people[0].trials)
            recorded = np.mean([by_window(person, range(count), WINDOWS_S) for person in people], axis=0)
            orders = [np.random.default_rng(seed).permutation(count) for seed in range(ORDERS)]
            worst = min(by_window(person, order, WINDOWS_S[-1:])[0] for person in people for order in orders)
            figures = (*recorded, worst, mean(map(calibrated, people)))
            name = f"{title}, {1 + size**2} times the noise's power" if size else title
            print(f"| {name} | {' | '.join(f'{figure:.1f}' for figure in figures)} |", flush=True)
        answers, looks_s = zip(*map(stopping, clean), strict=True)
        median_ms, high_ms = 1e3 * np.percentile(np.concatenate(looks_s), (50, 99))
        for name, count in (("all trials", None), (f"the first {FIRST_TRIALS}", FIRST_TRIALS)):
            times = "" if count else f"{median_ms:.1f} / {high_ms:.1f}"
            early.append(
                f"| {title}, {name} | {summed_up([one for own in answers for one in own[:count]])} | {times} |"
            )
    print("\n| stopping early | % correct | mean stated confidence, % | mean time, s | a look, median / 99%, ms |")
    print("\n".join(["|---" * 5 + "|", *early]))
