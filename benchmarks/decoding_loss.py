"""What lost packets cost each paradigm, found by deleting samples from the public recordings.

EEGRUN_TEST_DATA=FOLDER python benchmarks/decoding_loss.py [losses] [limits] [SET ...]
"""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from runner.core import plugins
from runner.core.arrays import BoolArray
from runner.core.gaps import GapLimit
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.filters import bridge_gaps
from runner.formats import read_recording
from runner.formats.gaps import lost_stretches
from runner.protocols.code_file import read_codes
from runner.scoring.damage import Damage
from runner.scoring.scorer import score_recordings

SETS = {
    "ssvep_exo": {"paradigm": "ssvep", "window_s": (1, 5)},
    "ssvep_cyton_led": {"paradigm": "ssvep", "window_s": (0.14, 4)},
    "cvep_thielen2021": {"paradigm": "cvep", "window_s": (0, 1.05), "bit_rate_hz": 60},
    "eyes_ganglion": {"paradigm": "eyes", "method": "spectral", "window_s": (2, 60), "split_s": 2},
    "arithmetic_eegmat": {"paradigm": "bands", "method": "tangent", "split_s": 2},
    "eog_spikerbox": {"paradigm": "eog"},
    "p300_muse": {"paradigm": "erp"},
}
Loss = Callable[[Recording, np.random.Generator], BoolArray]


def at_random(share: float, length: int) -> Loss:
    """Packets of `length` samples, each lost with this probability."""
    return lambda run, random: np.repeat(random.random(run.samples // length + 1) < share, length)[: run.samples]


def regularly(gap_s: float, every_s: float) -> Loss:
    """One gap at a random place in each stretch of `every_s`."""

    def lose(run: Recording, random: np.random.Generator) -> BoolArray:
        gap, every = round(gap_s * run.rate_hz), round(every_s * run.rate_hz)
        lost = np.zeros(run.samples, bool)
        for first in range(0, run.samples, every):
            lost[first + random.integers(1, every - gap) :][:gap] = True
        return lost

    return lose


@cache
def subjects(name: str) -> tuple[list[list[Recording]], ScoreSettings]:
    folder = Path(os.environ["EEGRUN_TEST_DATA"]) / "recordings" / name
    people = sorted({path.name.split("_")[0] for path in folder.glob("*.edf")})
    codes = read_codes(folder / "codes.txt") if (folder / "codes.txt").exists() else {}
    runs = [[read_recording(path) for path in sorted(folder.glob(f"{person}_*.edf"))] for person in people]
    return runs, ScoreSettings(codes=codes, **SETS[name])


def damaged(run: Recording, lost: BoolArray) -> Recording:
    """As the recorder saves it: with straight lines, and marked."""
    data = bridge_gaps(np.where(lost, np.nan, run.data))
    return replace(run, data=data, events=run.events + lost_stretches(lost, run.rate_hz))


def measure(name: str, loss: Loss | None) -> tuple[float, int]:
    """The mean percent correct over subjects (the AUC, where there is one), and the trials that were scored."""
    (people, settings), random = subjects(name), np.random.default_rng(0)
    scores = [
        score_recordings([damaged(run, loss(run, random)) if loss else run for run in runs], settings)
        for runs in people
    ]
    figures = [score.auc.value if score.auc else score.accuracy for score in scores]
    return 100 * mean(figures), sum(score.trials for score in scores)


def losses(names: list[str]) -> None:
    print(
        "\n| % correct (% of the trials lost) | no loss | 1%, singly | 1%, in runs of 12 | the same, straight lines |"
    )
    print("|---" * 5 + "|")
    for name in names:
        clean, trials = measure(name, None)
        results = [measure(name, at_random(0.01, length)) for length in (1, 12)]
        with patch.object(Damage, "filled", lambda damage: damage._recording):
            results.append(measure(name, at_random(0.01, 12)))
        cells = " | ".join(f"{accuracy:.1f} ({100 - 100 * kept / trials:.1f})" for accuracy, kept in results)
        print(f"| `{name}` | {clean:.1f} | {cells} |", flush=True)


def limits(names: list[str]) -> None:
    """With no limit, so that every trial is scored."""
    cases = {f"{gap_s:g} s in every 2 s": regularly(gap_s, 2) for gap_s in (0.06, 0.125, 0.25)}
    cases |= {f"{share:.0%} in runs of 12": at_random(share, 12) for share in (0.05, 0.1, 0.2)}
    print(f"\n| % correct | {' | '.join(cases)} |\n{'|---' * (len(cases) + 1)}|")
    for name in names:
        with patch.object(plugins.load("paradigm", SETS[name]["paradigm"]), "gap_limit", GapLimit(1, 1)):
            cells = " | ".join(f"{measure(name, loss)[0]:.1f}" for loss in cases.values())
        print(f"| `{name}` | {cells} |", flush=True)


def main() -> None:
    if "EEGRUN_TEST_DATA" not in os.environ:
        sys.exit("Set EEGRUN_TEST_DATA to the folder that holds recordings/.")
    tables = {"losses": losses, "limits": limits}
    if unknown := set(sys.argv[1:]) - {*tables, *SETS}:
        sys.exit(f"There is no {', '.join(unknown)}. Choose from: {', '.join([*tables, *SETS])}.")
    with threadpool_limits(1):
        for table in [word for word in sys.argv[1:] if word in tables] or tables:
            tables[table]([word for word in sys.argv[1:] if word in SETS] or list(SETS))


if __name__ == "__main__":
    main()
