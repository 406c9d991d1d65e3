"""Free control: false decisions at rest beside the hits and their delay, on real EEG and on the simulated subject.

Name parts to run only those, as in `python benchmarks/free_control.py ssvep cvep states simulated`.
"""

import math
import os
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path
from statistics import median

import numpy as np

import runner
from runner.core.channels import pick_channels
from runner.core.recording import COMMAND, MISSED, Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.protocols.code_file import read_codes
from runner.scoring.live import make_live_decoder
from runner.session.decoding.live import PATIENCE_S
from runner.session.decoding.worker import DecodingWorker, TrialWindow

RECORDINGS = Path(os.environ.get("EEGRUN_TEST_DATA", "")) / "recordings"
RIGS = {"8 channels": None, "Oz alone": ("Oz",)}
LATE_S = 1.5
"""A right decision this soon after its trial still belongs to it."""
CHUNK_S = 0.05
CYCLE_S = 2.1
SIMULATED_MIN = 10


@dataclass
class Tally:
    rest_s: float = 0.0
    false: int = 0
    trials: int = 0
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
        for trial in trials:
            others = sum(0 < s - trial.onset_s <= trial.duration_s for s, _ in left)
            if trial.label in targets:
                self.wrong += others
            else:
                self.false, self.rest_s = self.false + others, self.rest_s + trial.duration_s

    def print(self, title: str) -> None:
        rest = f"{self.false} in {self.rest_s / 60:.1f} min | {120 * self.false / self.rest_s:.2f}"
        hits = f"{len(self.delays_s) / self.trials:.0%} of {self.trials} | {self.wrong}" if self.trials else " | "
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
        windows = [TrialWindow(1, "free", 0, None, longest=round(PATIENCE_S * rate_hz), cycle=cycle, **free)]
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


def ssvep() -> None:
    labels = ("13Hz", "17Hz", "21Hz")
    for rig, channels in RIGS.items():
        for is_calibrated in (False, True):
            tally, settings = Tally(), ScoreSettings(paradigm="ssvep", labels=labels)
            for first, second in people("ssvep_exo", channels):
                for run, other in ((first, second), (second, first)):
                    tally.add(run.trials, labels, decide(run, settings, [having(other, labels)] * is_calibrated))
            tally.print(f"SSVEP, {rig}, {'calibrated' if is_calibrated else 'no calibration'}")


def cvep() -> None:
    codes = read_codes(RECORDINGS / "cvep_thielen2021" / "codes.txt")
    shown, hidden = tuple(codes)[:10], tuple(codes)[10:]
    usual = ScoreSettings(paradigm="cvep", labels=shown, codes={key: codes[key] for key in shown}, bit_rate_hz=60)
    for rig, channels in RIGS.items():
        for method in ("reconvolution", "uncalibrated"):
            settings, tallies = usual.model_copy(update={"method": method}), {}
            for first, *runs in people("cvep_thielen2021", channels):
                calibration = [having(first, shown)] if method == "reconvolution" else []
                cases = dict.fromkeys(("", ", spelling"), joined(runs))
                if not calibration:
                    cases[", never a shown code"] = joined([having(run, hidden) for run in (first, *runs)])
                for case, run in cases.items():
                    decisions = decide(run, settings, calibration, spells="spelling" in case)
                    tallies.setdefault(case, Tally()).add(run.trials, shown, decisions)
            for case, tally in tallies.items():
                tally.print(f"c-VEP, {rig}, `{method}`{case}")


def states() -> None:
    labels, tally = ("left_hand", "right_hand", "rest"), Tally()
    for *earlier, last in people("imagery_cyton", None):
        tally.add(last.trials, labels[:2], decide(last, ScoreSettings(paradigm="bands", labels=labels), earlier))
    tally.print("Imagined movement, 7 channels")


def simulate(protocol: str, device: str, **parameters: str) -> Recording:
    with tempfile.TemporaryDirectory() as folder:
        loaded = runner.load_protocol(protocol, parameters)
        keys = {"subject": "01", "sessions": folder, "seed": 1, "screened": True, "speed": math.inf}
        return runner.read_recording(runner.run(loaded, device=device, **keys))


def simulated() -> None:
    spelling = {"text": "free"}
    for protocol, parameters in (
        ("ssvep-cursor", {}),
        ("imagery-feedback", {"blocks": "1", "steer": "yes"}),
        ("ssvep-speller", spelling),
        ("cvep-speller", spelling),
        ("cvep-speller", spelling | {"method": "reconvolution"}),
        ("p300-speller", spelling),
    ):
        length = {"steering" if "steer" in parameters else "duration": f"{SIMULATED_MIN}min"}
        events = simulate(protocol, "sim:noise", **parameters, **length).events
        tally = Tally(60 * SIMULATED_MIN, sum(event.label == COMMAND for event in events))
        tally.print(", ".join(filter(None, ["Simulated noise", f"`{protocol}`", parameters.get("method")])))


def main() -> None:
    print("| | false at rest | in 2 min | hits | wrong | median delay, s |\n|---|--:|--:|--:|--:|--:|")
    for part in (ssvep, cvep, states, simulated):
        if part is not simulated and not RECORDINGS.is_dir():
            print(f"| Skipped `{part.__name__}`: EEGRUN_TEST_DATA does not hold the recordings. |")
        elif part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()


if __name__ == "__main__":
    main()
