"""How quickly `eegrun review` opens and scrolls an hour of 14 channels at 256 Hz, beside a bare Textual app and MNE.

Run it from the checkout as `python benchmarks/review.py`, on Linux. Each figure comes from the real `eegrun` in a
pseudo-terminal, and counts what has arrived there. On a busy machine only the processor's time means something.
"""

import os
import platform
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.console import BARE_APP, CHANNELS
from runner.core.quantities import format_moment
from runner.core.system import usable_cores
from runner.storage.dataset import Dataset
from tests.results.datasets import add_run, recording, trials
from tests.tui.terminal import Terminal

SIZES = ((80, 24), (200, 50))
TRIALS = 1200
STARTS = 5
PAGES = 100
REVIEW = ("-m", "runner", "review", "sub-01")
MNE = "import mne, sys, time; mne.io.read_raw_edf(sys.argv[1], preload=True); print('Loaded'); time.sleep(60)"


def processor_s(terminal: Terminal) -> float:
    return float(sum(psutil.Process(terminal.process.pid).cpu_times()[:2]))


def start(folder: Path, program: tuple[str, ...], shown: str) -> str:
    # An installed program has its bytecode; the first start writes it, and the median leaves that one out.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    times_s = []
    for _ in range(STARTS):
        began_s = time.perf_counter()
        with Terminal([], folder, SIZES[0], env, program) as terminal:
            terminal.expect(shown)
            times_s.append((time.perf_counter() - began_s, processor_s(terminal)))
    clock_s, used_s = map(statistics.median, zip(*times_s, strict=True))
    return f"{clock_s:.2f} s | {used_s:.2f} s"


def scroll(folder: Path, size: tuple[int, int]) -> str:
    """Each key waits for its frame, and each frame shows new samples."""
    with Terminal([], folder, size, program=REVIEW) as terminal:
        terminal.expect(" correct")
        began_s, used_s = time.perf_counter(), processor_s(terminal)
        for page in range(1, PAGES + 1):
            terminal.type("\x1b[6~")
            terminal.expect(f"{format_moment(10 * page)} of")
        clock_s, used_s = time.perf_counter() - began_s, processor_s(terminal) - used_s
    return f"{PAGES / clock_s:.0f} frames/s | {1000 * used_s / PAGES:.0f} ms a frame"


def main() -> None:
    print(f"{platform.machine()}, {usable_cores()} cores, load {os.getloadavg()[0]:.1f}\n")
    print("| measure | by the clock | of the processor | target |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        signal = recording(trials(TRIALS), channels=CHANNELS.split(","), rate_hz=256.0)
        run = add_run(Dataset(folder / "sessions"), signal=signal)
        print(f"| The review shows the signal | {start(folder, REVIEW, 'AF4')} | 1 s |")
        print(f"| A bare Textual app is up | {start(folder, ('-c', BARE_APP), 'Runs of')} | |")
        print(f"| MNE has read the file | {start(folder, ('-c', MNE, str(run.signal_path)), 'Loaded')} | |")
        for size in SIZES:
            print(f"| Turning pages at {size[0]}×{size[1]} | {scroll(folder, size)} | 15 frames/s |")


if __name__ == "__main__":
    main()
