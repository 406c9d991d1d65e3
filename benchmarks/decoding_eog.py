"""EOG as a stream on the public recordings, as they are and altered to resemble other rigs and days."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import process_time
from unittest.mock import patch

import blinks
import numpy as np
from scipy.signal import lfilter

from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import resample
from runner.formats import read_recording
from runner.paradigms.eog import PARADIGM, profile
from runner.scoring.live import make_live_decoder
from runner.scoring.scorer import score_recordings

Change = Callable[[list[Recording]], list[Recording]]


def each(change: Callable[[Recording], Recording]) -> Change:
    return lambda runs: [change(run) for run in runs]


def second_run_scaled(gain: float) -> Change:
    """The calibration lies in the first run."""
    return lambda runs: [runs[0], replace(runs[1], data=runs[1].data * gain)]


def with_reaction_times(run: Recording) -> Recording:
    early_s = np.random.default_rng(0).uniform(-0.15, 0.5, len(run.events))
    return replace(
        run, events=tuple(replace(e, onset_s=e.onset_s - s) for e, s in zip(run.events, early_s, strict=True))
    )


def with_mains_and_drift(run: Recording) -> Recording:
    time_s = np.arange(run.samples) / run.rate_hz
    return replace(run, data=run.data + 4200 + 300 * np.sin(time_s / 5) + 100 * np.sin(2 * np.pi * 50.05 * time_s))


def with_noise(run: Recording) -> Recording:
    white = np.random.default_rng(0).normal(size=run.data.shape)
    noise = lfilter([1.0], [1.0, -0.9], white)
    return replace(run, data=run.data + 15 * noise / noise.std())


CHANGES: dict[str, Change] = {
    "as recorded": list,
    "calibrated on the other run": lambda runs: runs[::-1],
    "second run at half the amplitude": second_run_scaled(0.5),
    "second run at twice the amplitude": second_run_scaled(2.0),
    "inverted": each(lambda run: replace(run, data=-run.data)),
    "reaction times spread over 0.65 s": each(with_reaction_times),
    "resampled to 128 Hz": each(lambda run: replace(run, data=resample(run.data, run.rate_hz, 128.0), rate_hz=128.0)),
    "offset, drift and 100 µV of hum": each(with_mains_and_drift),
    "15 µV of added noise": each(with_noise),
}


def tally(runs: list[Recording], method: str) -> Counter[str]:
    details = score_recordings(runs, ScoreSettings(paradigm="eog", method=method)).details
    kinds = ("looks", "blinks", "unasked")
    return Counter({f"{kind} {name}": n for kind in kinds for name, n in details.get(kind, {}).items()})


def row(subjects: list[list[Recording]], method: str) -> str:
    return described(sum((tally(runs, method) for runs in subjects), Counter()))


def described(counts: Counter[str]) -> str:
    looks = " / ".join(
        f"{100 * counts[f'looks {key}'] / counts['looks count']:.0f}" for key in ("correct", "wrong", "missed")
    )
    per_min = counts["unasked commands"] / counts["unasked minutes"]
    return f"{looks} | {counts['blinks fired']} of {counts['blinks count']} | {per_min:.1f}"


def first_looks(run: Recording) -> list[Event]:
    return [event for side in ("left", "right") for event in [e for e in run.events if e.label == side][:5]]


def with_roles(runs: list[Recording], learnt: Recording) -> list[Recording]:
    """The first five looks each way calibrate, with these blinks. The runs' own blinks are left unmarked."""
    first = sorted(first_looks(runs[0]), key=lambda event: event.onset_s)
    first += [replace(event, onset_s=event.onset_s + runs[0].duration_s) for event in learnt.events]
    events = tuple(replace(event, role="calibrate") for event in first)
    calibration = replace(runs[0], data=np.hstack([runs[0].data, learnt.data]), events=events)
    tests = tuple(replace(event, role="test") for event in runs[1].events if event.label != "blink")
    return [calibration, replace(runs[1], events=tests)]


def among_blinks(runs: list[Recording], kind: blinks.Kind, examples: int = 0) -> tuple[float, float]:
    """The percent of these blinks that fire, and of the second run's looks that are found."""
    learnt = blinks.blinking(runs[:1], kind, examples, seed=0)
    tested = blinks.blinking(runs[1:], kind, blinks.COUNT, seed=1)
    tested = replace(tested, events=tuple(replace(event, role="test") for event in tested.events))
    details = score_recordings([*with_roles(runs, learnt), tested], ScoreSettings(paradigm="eog")).details
    return 100 * details["blinks"]["share"], 100 * details["looks"]["correct"] / details["looks"]["count"]


def blink_row(subjects: list[list[Recording]], kind: blinks.Kind, examples: int) -> str:
    return "{:.0f} | {:.0f}".format(*np.mean([among_blinks(runs, kind, examples) for runs in subjects], axis=0))


def with_limits_of_the_other(subjects: list[list[Recording]]) -> str:
    """Each person is scored with the limits that make the fewest errors on the other, among resized blinks."""
    grid = [{"MISFIT": misfit, "MUSCLE": muscle} for misfit in (0.06, 0.09, 0.13, 0.2) for muscle in (1.4, 1.8, 2.5)]
    counts: Counter[str] = Counter()
    for own, other in (subjects, subjects[::-1]):
        errors = []
        for limits in grid:
            with patch.multiple(profile, **limits):
                fired, found = among_blinks(other, blinks.forceful(1.0))
            # Looks are three times as many as blinks in the recordings.
            errors.append(fired + 3 * (100 - found))
        with patch.multiple(profile, **grid[int(np.argmin(errors))]):
            counts += tally(own, "shape")
    return described(counts)


def costs_ms(runs: list[Recording], method: str) -> tuple[float, float]:
    """Processor time to calibrate on ten looks, and the 99th percentile of that for 20 ms of the stream."""
    settings = ScoreSettings(paradigm="eog", method=method)
    decoder = make_live_decoder(settings, runs[0].channels, runs[0].rate_hz, None)
    started = process_time()
    decoder.calibrate([replace(runs[0], events=tuple(first_looks(runs[0])))])
    fit_s, pushes_s = process_time() - started, []
    for chunk in np.array_split(runs[1].data, round(runs[1].duration_s / 0.02), axis=1):
        started = process_time()
        decoder.push(chunk)
        pushes_s.append(process_time() - started)
    return 1e3 * fit_s, 1e3 * float(np.quantile(pushes_s, 0.99))


def main() -> None:
    folder = Path(os.environ["EEGRUN_TEST_DATA"]) / "recordings" / "eog_spikerbox"
    names = sorted({path.name.split("_")[0] for path in folder.glob("*.edf")})
    subjects = [[read_recording(path) for path in sorted(folder.glob(f"{name}_*.edf"))] for name in names]
    print("\n| `eog_spikerbox` | method | looks correct / wrong / missed, % | blinks that fire | unasked per min |")
    print("|---|---|---|---|---|")
    print(f"| limits chosen on the other person | `shape` | {with_limits_of_the_other(subjects)} |", flush=True)
    for name, change in CHANGES.items():
        for method in PARADIGM.method_names:
            print(f"| {name} | `{method}` | {row([change(runs) for runs in subjects], method)} |", flush=True)
    print("\n| blinks | fire, % | looks found, % | after five in the calibration: fire, % | looks found, % |")
    print("|---" * 5 + "|")
    for name, kind in blinks.KINDS.items():
        print(f"| {name} | {blink_row(subjects, kind, 0)} | {blink_row(subjects, kind, 5)} |", flush=True)
    print("\n| EOG method | calibration, ms | 20 ms of the stream, ms |\n|---|---|---|")
    for method in PARADIGM.method_names:
        print("| `{}` | {:.0f} | {:.2f} |".format(method, *costs_ms(subjects[0], method)))


if __name__ == "__main__":
    main()
