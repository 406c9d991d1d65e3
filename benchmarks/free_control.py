"""Free control: false decisions at rest beside the hits and their delay, on real EEG and on the simulated subject.

Arguments choose rows by their titles, as in `python benchmarks/free_control.py SSVEP Simulated`.
"""

import math
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from statistics import median

import numpy as np

import runner
from runner.core import plugins
from runner.core.channels import pick_channels
from runner.core.recording import COMMAND, MISSED, Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.protocols.code_file import read_codes
from runner.scoring.live import make_live_decoder
from runner.session.decoding.worker import DecodingWorker, TrialWindow

RECORDINGS = Path(os.environ.get("EEGRUN_TEST_DATA", "")) / "recordings"
RIGS = {"8 channels": None, "Oz alone": ("Oz",)}
LATE_S = 1.5
"""A right decision this soon after its trial still belongs to it."""
CHUNK_S = 0.05
CYCLE_S = 2.1
SIMULATED_MIN = 4


@dataclass
class Tally:
    rest_s: float = 0.0
    false: int = 0
    trials: int = 0
    late: int = 0
    """Decisions during a trial that name the target of the one before."""
    wrong: int = 0
    delays_s: list[float] = field(default_factory=list)

    def add(self, trials: Sequence[Event], targets: Sequence[str], decisions: Sequence[tuple[float, str]]) -> None:
        """A trial whose label is no target is rest. Decisions between trials count for nothing."""
        left = list(decisions)
        for trial in (trial for trial in trials if trial.label in targets):
            own = [(s, label) for s, label in left if label == trial.label]
            own = [(s, label) for s, label in own if 0 < s - trial.onset_s <= trial.duration_s + LATE_S]
            self.trials += 1
            self.delays_s += [s - trial.onset_s for s, _ in own[:1]]
            left = [decision for decision in left if decision not in own]
        for before, trial in zip([None, *(trial.label for trial in trials)], trials, strict=False):
            others = [label for s, label in left if 0 < s - trial.onset_s <= trial.duration_s]
            if trial.label in targets:
                self.late += others.count(before)
                self.wrong += len(others) - others.count(before)
            else:
                self.false, self.rest_s = self.false + len(others), self.rest_s + trial.duration_s

    def print(self, title: str) -> None:
        rest = f"{self.false} in {self.rest_s / 60:.1f} min | {120 * self.false / self.rest_s:.2f}"
        hits = " | | "
        if self.trials:
            hits = f"{len(self.delays_s) / self.trials:.0%} of {self.trials} | {self.late} | {self.wrong}"
        print(f"| {title} | {rest} | {hits} | {f'{median(self.delays_s):.1f}' if self.delays_s else ''} |", flush=True)


def decide(
    run: Recording, settings: ScoreSettings, calibration: Sequence[Recording] = (), spells: bool = False
) -> list[tuple[float, str]]:
    """The live decoder's decisions with their times. Unless it spells, it is told of no trial."""
    decoder, answers = make_live_decoder(settings, run.channels, run.rate_hz, 50.0), []
    if calibration:
        decoder.calibrate(list(calibration))
    worker, rate_hz = DecodingWorker(decoder, run.channels, run.rate_hz, answers.append), run.rate_hz
    free = {"stop_early": True, "forces": False, "is_self_paced": True}
    if spells:
        spans = [(round(t.onset_s * rate_hz), round((t.onset_s + t.duration_s) * rate_hz)) for t in run.trials]
        windows = [TrialWindow(1, "test", *span, **free) for span in spans]
    else:
        cycle = CYCLE_S * rate_hz if settings.codes else 1.0
        longest = round(plugins.load("paradigm", settings.paradigm).patience_s * rate_hz)
        windows = [TrialWindow(1, "free", 0, None, longest=longest, cycle=cycle, **free)]
    for window in windows:
        worker.open(window)
    decisions, step = [], round(CHUNK_S * rate_hz)
    for start in range(0, run.samples, step):
        worker.push(run.data[:, start : start + step])
        decisions += [((start + step) / rate_hz, answer.label) for answer in answers if answer.label != MISSED]
        answers.clear()
    return decisions


def people(name: str, channels: tuple[str, ...] | None) -> list[list[Recording]]:
    paths = sorted((RECORDINGS / name).glob("sub-*.edf"))
    runs = {path: runner.read_recording(path) for path in paths}
    runs = {path: run.only(pick_channels(channels, run.channels)) if channels else run for path, run in runs.items()}
    codes = dict.fromkeys(path.name.partition("_")[0] for path in paths)
    return [[run for path, run in runs.items() if path.name.startswith(f"{code}_")] for code in codes]


def having(run: Recording, labels: Sequence[str]) -> Recording:
    return replace(run, events=tuple(trial for trial in run.trials if trial.label in labels))


def joined(runs: Sequence[Recording]) -> Recording:
    """The trials back to back, so that the codes go on in step. Each starts at the level where the last ended."""
    rate_hz, pieces = runs[0].rate_hz, []
    trials = [(run, trial) for run in runs for trial in run.trials]
    for run, trial in trials:
        piece = run.data[:, round(trial.onset_s * rate_hz) :][:, : round(trial.duration_s * rate_hz)]
        pieces.append(piece - piece[:, :1] + (pieces[-1][:, -1:] if pieces else 0))
    onsets_s = accumulate((piece.shape[1] / rate_hz for piece in pieces), initial=0.0)
    events = tuple(replace(trial, onset_s=onset_s) for (_, trial), onset_s in zip(trials, onsets_s, strict=False))
    return replace(runs[0], data=np.hstack(pieces), events=events)


def ssvep(channels: tuple[str, ...] | None, is_calibrated: bool) -> Tally:
    """Each run's eight rest trials, and the twelve that follow."""
    labels, tally = ("13Hz", "17Hz", "21Hz"), Tally()
    for first, second in people("ssvep_exo", channels):
        for run, other in ((first, second), (second, first)):
            start = replace(run, data=run.data[:, : round(run.trials[20].onset_s * run.rate_hz)])
            calibration = [having(other, labels)] if is_calibrated else []
            decisions = decide(start, ScoreSettings(paradigm="ssvep", labels=labels), calibration)
            tally.add(run.trials[:20], labels, decisions)
    return tally


def cvep(channels: tuple[str, ...] | None, method: str, spells: bool = False, only_rest: bool = False) -> Tally:
    """The decoder is given ten of the twenty codes. The trials of the others are its rest."""
    codes, tally = read_codes(RECORDINGS / "cvep_thielen2021" / "codes.txt"), Tally()
    shown, hidden = tuple(codes)[:10], tuple(codes)[10:]
    known = {label: codes[label] for label in shown}
    settings = ScoreSettings(paradigm="cvep", method=method, labels=shown, codes=known, bit_rate_hz=60)
    for first, *runs in people("cvep_thielen2021", channels):
        stream = joined([having(run, hidden) for run in (first, *runs)] if only_rest else runs)
        calibration = [having(first, shown)] if method == "reconvolution" else []
        tally.add(stream.trials, shown, decide(stream, settings, calibration, spells))
    return tally


def imagery() -> Tally:
    labels, tally = ("left_hand", "right_hand", "rest"), Tally()
    for *earlier, last in people("imagery_cyton", None):
        tally.add(last.trials, labels[:2], decide(last, ScoreSettings(paradigm="bands", labels=labels), earlier))
    return tally


def noise(protocol: str, **parameters: str) -> Tally:
    length = {"steering" if "steer" in parameters else "duration": f"{SIMULATED_MIN}min"}
    with tempfile.TemporaryDirectory() as folder:
        keys = {"subject": "01", "sessions": folder, "seed": 1, "screened": True, "speed": math.inf}
        path = runner.run(runner.load_protocol(protocol, parameters | length), device="sim:noise", **keys)
        return Tally(60 * SIMULATED_MIN, sum(event.label == COMMAND for event in runner.read_recording(path).events))


def real_rows() -> Iterator[tuple[str, Callable[[], Tally]]]:
    for rig, channels in RIGS.items():
        yield f"SSVEP, {rig}, no calibration", partial(ssvep, channels, False)
        yield f"SSVEP, {rig}, calibrated", partial(ssvep, channels, True)
    for rig, channels in RIGS.items():
        yield f"c-VEP, {rig}, calibrated", partial(cvep, channels, "reconvolution")
        yield f"c-VEP, {rig}, calibrated, spelling", partial(cvep, channels, "reconvolution", spells=True)
        yield f"c-VEP, {rig}, no calibration", partial(cvep, channels, "uncalibrated")
        yield f"c-VEP, {rig}, no calibration, only rest", partial(cvep, channels, "uncalibrated", only_rest=True)
    yield "Imagined movement, 7 channels", imagery


def simulated_rows() -> Iterator[tuple[str, Callable[[], Tally]]]:
    yield "Simulated noise, `ssvep-cursor`", partial(noise, "ssvep-cursor")
    yield "Simulated noise, `imagery-feedback`", partial(noise, "imagery-feedback", blocks="0", steer="yes")
    for speller in ("ssvep-speller", "cvep-speller", "p300-speller"):
        yield f"Simulated noise, `{speller}`", partial(noise, speller, text="free")
    yield (
        "Simulated noise, `cvep-speller`, calibrated",
        partial(noise, "cvep-speller", text="free", method="reconvolution"),
    )


def main() -> None:
    if not RECORDINGS.is_dir():
        print("Real EEG is skipped: EEGRUN_TEST_DATA does not hold the recordings.")
    print("| | false at rest | in 2 min | hits | late | wrong | median delay, s |\n|---" + "|--:" * 6 + "|")
    for title, measure in (*(real_rows() if RECORDINGS.is_dir() else ()), *simulated_rows()):
        if re.search("|".join(sys.argv[1:]), title):
            measure().print(title)


if __name__ == "__main__":
    main()
