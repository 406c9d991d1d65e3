"""EOG as a stream on the public recordings, as they are and altered to resemble other rigs and days."""

import os
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
from scipy.signal import lfilter

from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import resample
from runner.formats import read_recording
from runner.paradigms.eog import PARADIGM
from runner.scoring.live import make_live_decoder
from runner.scoring.scorer import score_recordings
from runner.scoring.trial_set import prepare_trial_set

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


def row(subjects: list[list[Recording]], method: str) -> str:
    counts: Counter[str] = Counter()
    for runs in subjects:
        details = score_recordings(runs, ScoreSettings(paradigm="eog", method=method)).details
        counts.update(
            {f"{kind} {name}": n for kind in ("looks", "blinks", "unasked") for name, n in details[kind].items()}
        )
    looks = " / ".join(
        f"{100 * counts[f'looks {key}'] / counts['looks count']:.0f}" for key in ("correct", "wrong", "missed")
    )
    per_min = counts["unasked commands"] / counts["unasked minutes"]
    return f"{looks} | {counts['blinks fired']} of {counts['blinks count']} | {per_min:.1f}"


def costs_ms(runs: list[Recording], method: str) -> tuple[float, float]:
    """Processor time to calibrate on ten looks, and the 99th percentile of that for 20 ms of the stream."""
    settings = ScoreSettings(paradigm="eog", method=method)
    trials = prepare_trial_set(PARADIGM, runs, settings).trials
    looks = [event for side in ("left", "right") for event in [t.event for t in trials if t.label == side][:5]]
    decoder = make_live_decoder(settings, runs[0].channels, runs[0].rate_hz, None)
    started = process_time()
    decoder.calibrate([replace(runs[0], events=tuple(looks))])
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
    for name, change in CHANGES.items():
        for method in PARADIGM.method_names:
            print(f"| {name} | `{method}` | {row([change(runs) for runs in subjects], method)} |", flush=True)
    print("\n| EOG method | calibration, ms | 20 ms of the stream, ms |\n|---|---|---|")
    for method in PARADIGM.method_names:
        print("| `{}` | {:.0f} | {:.2f} |".format(method, *costs_ms(subjects[0], method)))


if __name__ == "__main__":
    main()
