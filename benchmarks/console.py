"""The console's speed with 14 channels at 256 Hz, beside `--headless` and a bare Textual app.

Run it from the checkout as `python benchmarks/console.py`, on Linux with Xvfb. Each figure comes from the real `eegrun`
in a pseudo-terminal of 120 by 40, and counts what has arrived there: a terminal's own drawing is not included.
"""

import os
import platform
import statistics
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from runner.cli.progress import progress
from runner.core.system import usable_cores
from runner.storage.dataset import Dataset
from tests.display.xvfb import VirtualScreen
from tests.results.datasets import add_run
from tests.tui.terminal import Terminal

SIZE = (120, 40)
CHANNELS = "AF3,F7,F3,FC5,T7,P7,O1,O2,P8,T8,FC6,F4,F8,AF4"
SUBJECTS = 30
WATCHED_S = 12
LONG_TRIALS = 1200
PROTOCOL = """\
version: 1
name: bench
conditions: {{13Hz: {{show: flicker, frequency: 13}}, 20Hz: {{show: flicker, frequency: 20}}}}
steps: [{{trials: [13Hz, 20Hz], {role} repeat: {repeats}, duration: 5s, gap: 1s}}]
score: {{paradigm: ssvep, channels: [O1, O2]}}
"""
BARE_APP = """\
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self): yield Static("Runs of")
Bare().run()
"""


@dataclass
class Run:
    cpu_share: float = 0.0
    frames_per_s: float = 0.0
    dropped: int = 0
    frames: int = 0


def start_s(folder: Path, program: tuple[str, ...]) -> float:
    # An installed program has its bytecode; the first start writes it, and the median leaves that one out.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    began_s = time.perf_counter()
    with Terminal([], folder, SIZE, env, program) as terminal:
        terminal.expect("Runs of")
        return time.perf_counter() - began_s


def form_answers_s(folder: Path) -> dict[str, list[float]]:
    answers: dict[str, list[float]] = {"`n` opens the subject's form": [], "Enter moves to the next field": []}
    opens, moves = answers.values()
    with Terminal([], folder, SIZE) as terminal:
        terminal.expect("chance")
        for _ in range(3):
            time.sleep(1)
            opens.append(answer_s(terminal, "n", "Handedness"))
            time.sleep(0.4)
            moves.append(answer_s(terminal, "\r", "In years"))
            answer_s(terminal, "\x1b", "Runs of")
    return answers


def answer_s(terminal: Terminal, key: str, answer: str) -> float:
    began_s = time.perf_counter()
    terminal.type(key)
    terminal.expect(answer)
    return time.perf_counter() - began_s


def run_words(folder: Path, trials: int, *flags: str, live: bool = True) -> list[str]:
    folder.mkdir()
    protocol = PROTOCOL.format(repeats=trials // 2, role="role: test," * live)
    (folder / "bench.yaml").write_text(protocol, encoding="utf-8")
    return ["run", "bench.yaml", "--subject", "01", "--device", "sim", "--channels", CHANNELS, "--screened", *flags]


def start_protocol(terminal: Terminal) -> None:
    terminal.expect("The signal is good")
    terminal.type("\r")


def watch_run(folder: Path, screen: VirtualScreen, headless: bool) -> Run:
    """The frames are counted over the whole run; the keys are pressed in a run of their own."""
    run = Run()
    with Terminal(run_words(folder, 4, *["--headless"] * headless), folder, SIZE, screen.env) as terminal:
        if not headless:
            start_protocol(terminal)
        terminal.expect("Trial 2 of" if headless else "1 of 4")
        process = psutil.Process(terminal.process.pid)
        terminal.output.clear()
        process.cpu_percent()
        time.sleep(WATCHED_S)
        run.cpu_share = process.cpu_percent() / 100
        # Each frame of the traces writes every lane's name again, and nothing else names a good channel.
        run.frames_per_s = terminal.text.count("FC5") / WATCHED_S
        terminal.expect("Saved")
    facts = Dataset(folder / "sessions").runs()[0].facts
    run.dropped, run.frames = facts.dropped_frames, facts.frames
    return run


def key_answers_s(folder: Path, screen: VirtualScreen) -> dict[str, list[float]]:
    answers: dict[str, list[float]] = {"Space pauses a run": [], "`?` opens the help during a run": []}
    pauses, helps = answers.values()
    with Terminal(run_words(folder, 40), folder, SIZE, screen.env) as terminal:
        start_protocol(terminal)
        for _ in range(5):
            terminal.expect("Running")
            time.sleep(0.4)
            helps.append(answer_s(terminal, "?", "Help: Run"))
            answer_s(terminal, "q", "FC5")
            time.sleep(0.4)
            pauses.append(answer_s(terminal, " ", "Paused"))
            terminal.type("\r")
        terminal.type("\x03")
        terminal.process.wait()
    return answers


def memory_mb(folder: Path) -> list[float]:
    """At three points of two simulated hours. Live decoding is off here, as it would take minutes."""
    sizes = []
    words = run_words(folder, LONG_TRIALS, "--speed", "max", live=False)
    with Terminal(words, folder, SIZE) as terminal:
        start_protocol(terminal)
        for clock in (" 20:", " 1:00:", " 1:57:"):
            while f"trials ·{clock}" not in terminal.text:
                terminal.output.clear()
                terminal.expect(" left")
            sizes.append(psutil.Process(terminal.process.pid).memory_info().rss / 1e6)
    return sizes


def main() -> None:
    screen = VirtualScreen()
    try:
        with tempfile.TemporaryDirectory() as name, progress("Measuring") as advance:
            folder, dataset = Path(name), Dataset(Path(name, "sessions"))
            for number in range(SUBJECTS):
                add_run(dataset, f"{number + 1:02}")
            pairs = [(start_s(folder, ("-m", "runner")), start_s(folder, ("-c", BARE_APP))) for _ in range(5)]
            home_s, bare_s = map(statistics.median, zip(*pairs, strict=True))
            advance(1, 5)
            tui = watch_run(folder / "tui", screen, headless=False)
            advance(2, 5)
            headless = watch_run(folder / "headless", screen, headless=True)
            advance(3, 5)
            answers = key_answers_s(folder / "keys", screen) | form_answers_s(folder)
            advance(4, 5)
            sizes = memory_mb(folder / "long")
    finally:
        screen.close()
    rows = [
        (f"Home screen up, {SUBJECTS} subjects", f"{home_s:.2f} s", f"a bare Textual app: {bare_s:.2f} s", "1 s"),
        ("Traces", f"{tui.frames_per_s:.1f} frames/s", "", "15 or more"),
        ("CPU of the operator's process", f"{tui.cpu_share:.0%}", f"`--headless`: {headless.cpu_share:.0%}", "25%"),
        *(
            (what, f"median {1000 * statistics.median(times):.0f} ms, worst {1000 * max(times):.0f} ms", "", "100 ms")
            for what, times in answers.items()
        ),
        (
            "Dropped stimulus frames",
            f"{tui.dropped} of {tui.frames}",
            f"`--headless`: {headless.dropped} of {headless.frames}",
            "no more",
        ),
        ("Memory at 0:20, 1:00 and 1:57, simulated", ", ".join(f"{mb:.0f}" for mb in sizes) + " MB", "", "flat"),
    ]
    print(f"{platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}\n")
    print("| measure | console | beside | target |\n|---|---|---|---|")
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))


if __name__ == "__main__":
    main()
