"""How long the everyday commands take, from start to exit, beside a bare interpreter.

Run it as `python benchmarks/commands.py`. Each command is a new process with no screen and no terminal.
"""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from runner.cli.progress import progress
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.core.system import usable_cores
from runner.protocols.measures import Measure, MeasureSettings
from runner.storage.bids.run_writer import RunContent, write_run
from runner.storage.bids.stored_run import RunFacts
from runner.storage.dataset import Dataset
from runner.storage.subjects import Subject

SUBJECTS = 100
RATE_HZ = 128.0
FREQUENCIES_HZ = {"13Hz": 13.0, "20Hz": 20.0}
LABELS = (*FREQUENCIES_HZ, "rest")
UNSET = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER", "PYTHONDONTWRITEBYTECODE")
EEGRUN = ("-m", "runner")
COMPARISON = ("compare", "response", "--by", "condition")


def make_study(root: Path) -> None:
    """Simulated subjects with the 45 trials of the `ssvep` protocol each."""
    dataset, random = Dataset(root), np.random.default_rng(0)
    settings = ScoreSettings(paradigm="ssvep", method="cca", labels=LABELS, frequencies_hz=FREQUENCIES_HZ)
    measures = {"response": Measure(kind="snr"), "alpha": Measure(kind="power", band="8..13")}
    measuring = MeasureSettings(measures=measures, frequencies_hz=FREQUENCIES_HZ)
    events = tuple(Event(1.0 + 7 * n, 5.0, LABELS[n % 3], block=1 + n // 15) for n in range(45))
    times_s = np.arange(round(320 * RATE_HZ)) / RATE_HZ
    shown_hz = np.zeros(len(times_s))
    for event in events:
        shown_hz[(times_s >= event.onset_s) & (times_s < event.end_s)] = FREQUENCIES_HZ.get(event.label, 0.0)
    with dataset.writing(), progress("Writing subjects") as advance:
        for number in range(SUBJECTS):
            advance(number, SUBJECTS)
            subject = Subject(code=f"{number + 1:03}")
            dataset.save_subject(subject)
            data = random.normal(0, 10, (1, len(times_s))) + 2 * np.sin(2 * np.pi * shown_hz * times_s)
            code = subject.code
            analysis = {"score": settings, "measuring": measuring}
            facts = RunFacts(uid=code, subject=code, task="ssvep", fingerprint="0" * 8, simulated=True, **analysis)
            content = RunContent.of(Recording(data, RATE_HZ, ("Oz",), events, mains_hz=50.0))
            write_run(dataset, dataset.reserve(subject, 1, "ssvep").key, content, facts)


def seconds(words: tuple[str, ...], folder: Path, expected: str) -> tuple[float, float]:
    """On the clock, and of CPU, which Windows reports as 0. Bytecode is cached, as it is in an installed copy."""
    environment = {name: value for name, value in os.environ.items() if name not in UNSET}
    start_s, start_cpu_s = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env=environment | {"PYTHONPYCACHEPREFIX": str(folder / "bytecode")},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode or expected not in done.stdout:
        sys.exit(f"`{' '.join(words)}` failed with status {done.returncode}:\n{done.stdout}{done.stderr}")
    return time.perf_counter() - start_s, sum(os.times()[2:4]) - start_cpu_s


def main() -> None:
    # Name, words, what it must print, repeats, target in seconds.
    commands = [
        ("`python -c pass`", ("-c", "pass"), "", 9, None),
        ("`python -c 'import numpy, pydantic.main, typer'`", ("-c", "import numpy, pydantic.main, typer"), "", 9, None),
        ("`eegrun --help`", (*EEGRUN, "--help"), "summary", 9, 0.3),
        ("`eegrun check ssvep`", (*EEGRUN, "check", "ssvep"), "13Hz", 9, 0.6),
        (f"`eegrun summary`, {SUBJECTS} subjects, cached", (*EEGRUN, "summary", "--sessions", "study"), "Mean", 9, 1.0),
        (
            f"`eegrun measure`, {SUBJECTS} subjects, cached",
            (*EEGRUN, "measure", "--sessions", "study"),
            "alpha",
            9,
            1.0,
        ),
        (
            f"`eegrun compare`, {SUBJECTS} subjects, cached",
            (*EEGRUN, *COMPARISON, "--sessions", "study"),
            "dz",
            9,
            None,
        ),
        ("`eegrun demo`, no screen", (*EEGRUN, "demo"), "chance", 3, 10.0),
    ]
    times_s: dict[str, list[tuple[float, float]]] = {}
    with tempfile.TemporaryDirectory() as name, progress("Timing") as advance:
        make_study(Path(name, "study"))
        # The first round fills every cache and is not counted. Commands take turns, so that load hits all alike.
        for turn in range(10):
            for title, words, expected, repeats, _ in commands:
                advance(turn, 10)
                if turn <= repeats:
                    times_s.setdefault(title, []).append(seconds(words, Path(name), expected))
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {usable_cores()} cores.\n")
    print("| command | median, s | range, s | × bare Python | CPU, s | target, s | met |")
    print("|---|--:|--:|--:|--:|--:|---|")
    bare_s = statistics.median(wall_s for wall_s, _ in times_s[commands[0][0]][1:])
    for title, *_, target_s in commands:
        counted_s, cpu_s = zip(*times_s[title][1:], strict=True)
        median_s = statistics.median(counted_s)
        target = f"{target_s:g} | {'yes' if median_s < target_s else 'NO'}" if target_s else " | "
        spread = f"{min(counted_s):.2f}–{max(counted_s):.2f}"
        figures = f"{median_s:.3f} | {spread} | {median_s / bare_s:.1f} | {statistics.median(cpu_s):.2f}"
        print(f"| {title} | {figures} | {target} |")


if __name__ == "__main__":
    main()
