"""Our flicker beside PsychoPy's, as a photodiode on an Xvfb screen sees them. Linux only.

Xvfb is not a monitor: it has no vsync and no graphics card. `eegrun doctor` measures a real screen.
So PsychoPy's OpenGL runs in software here, which costs it time and CPU that a graphics card would spare, while our
display takes its path for screens with no vsync. A negative delay means that the light came before the marker.
"""

import argparse
import contextlib
import json
import mmap
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

HERE = Path(__file__).parent
TASK = {"size": (1280, 720), "refresh_hz": 60, "frequency_hz": 13, "duration_s": 1.0, "gap_s": 0.25}
PEER = "psychopy==2026.2.5"
# All of PsychoPy's dependencies come to gigabytes. Its window needs only these.
PEER_NEEDS = (
    "pyglet==1.5.27 numpy scipy pillow pandas matplotlib packaging pyyaml psutil freetype-py arabic-reshaper "
    "python-bidi json-tricks distro i18next requests openpyxl pyserial six"
)
FIGURES = (
    "frequency error, mean (mHz)",
    "marker to light, mean (ms)",
    "marker to light, SD (ms)",
    "frame interval, SD (ms)",
    "late frames (%)",
    "CPU with the X server (% of a core)",
)
_LOOK_EVERY_S = 0.0001


class Xvfb:
    """Its pixels lie in a file, so looking at them costs the server nothing."""

    def __init__(self, folder: str) -> None:
        width, height = TASK["size"]
        reading, writing = os.pipe()
        screen = ["-screen", "0", f"{width}x{height}x24", "-fbdir", folder, "-nolisten", "tcp", "-nocursor", "-noreset"]
        command = ["Xvfb", "-displayfd", str(writing), *screen]
        self.server = subprocess.Popen(command, pass_fds=[writing], stderr=subprocess.DEVNULL)
        os.close(writing)
        with os.fdopen(reading, encoding="ascii") as pipe:
            self.name = f":{int(pipe.readline())}"
        with Path(folder, "Xvfb_screen0").open("rb") as file:
            self.memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        header = struct.unpack_from(">25I", self.memory)  # of the XWD format
        header_bytes, row_bytes, colours = header[0], header[12], header[19]
        self.centre = header_bytes + 12 * colours + height // 2 * row_bytes + width // 2 * 4

    def close(self) -> None:
        self.memory.close()
        self.server.terminate()
        self.server.wait()


def watch(screen: Xvfb, changes: list[tuple[int, int]], stop: threading.Event) -> None:
    """Note each new value of the centre pixel, with the middle of the time in which it came."""
    with contextlib.suppress(PermissionError):
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), -20)
    last, looked_ns = 0, time.perf_counter_ns()
    while not stop.is_set():
        value, now_ns = screen.memory[screen.centre], time.perf_counter_ns()
        if value != last:
            changes.append(((looked_ns + now_ns) // 2, value))
        last, looked_ns = value, now_ns
        time.sleep(_LOOK_EVERY_S)


def fitted_frequency_hz(times_s: np.ndarray, luminance: np.ndarray) -> float:
    """The sine that best fits each frame's light at the time when it appeared. The last change is the gap's black."""
    elapsed_s, light = times_s[:-1] - times_s[0], luminance[:-1]

    def misfit(frequency_hz: float) -> float:
        turn = 2 * np.pi * frequency_hz * elapsed_s
        return np.linalg.lstsq(np.stack([np.sin(turn), np.cos(turn), np.ones_like(turn)], axis=1), light)[1][0]

    best_hz = TASK["frequency_hz"]
    for step_hz in (0.2, 0.02, 0.002, 0.0002, 0.00002):
        best_hz = min(best_hz + step_hz * np.arange(-10, 11), key=misfit)
    return best_hz


def analyse(changes: list[tuple[int, int]], markers_ns: list[int]) -> list[float]:
    times_s, values = np.array(changes, dtype=float).T / [[1e9], [255]]
    errors_hz, delays_s, intervals_s = [], [], []
    for marker_s in np.array(markers_ns) / 1e9:
        inside = np.abs(times_s - marker_s - TASK["duration_s"] / 2) < (TASK["duration_s"] + TASK["gap_s"]) / 2
        seen_s = times_s[inside]
        errors_hz.append(abs(fitted_frequency_hz(seen_s, values[inside] ** 2.2) - TASK["frequency_hz"]))
        delays_s.append(seen_s[0] - marker_s)
        intervals_s.extend(np.diff(seen_s))
    late = np.mean(np.array(intervals_s) > 1.5 / TASK["refresh_hz"])
    spreads = np.std(delays_s, ddof=1), np.std(intervals_s, ddof=1)
    return [1e3 * np.mean(errors_hz), 1e3 * np.mean(delays_s), 1e3 * spreads[0], 1e3 * spreads[1], 100 * late]


def measure(python: str, script: str, screen: Xvfb, trials: int, home: str) -> tuple[str, list[float]]:
    env = os.environ | {"DISPLAY": screen.name, "SDL_VIDEODRIVER": "x11", "SDL_AUDIODRIVER": "dummy", "HOME": home}
    command = [python, str(HERE / script), json.dumps(TASK | {"trials": trials})]
    changes, stop = [], threading.Event()
    watcher = threading.Thread(target=watch, args=(screen, changes, stop))
    with subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as child:
        watcher.start()
        try:
            if "started\n" not in child.stdout:
                sys.exit(f"{script} ended before it showed anything.")
            processes = [psutil.Process(child.pid), psutil.Process(screen.server.pid)]
            for process in processes:
                process.cpu_percent()
            result = json.loads(child.stdout.readline())
            cpu_percent = sum(process.cpu_percent() for process in processes)
            time.sleep(0.1)
        finally:
            stop.set()
            watcher.join()
    return result["name"], [*analyse(changes, result["markers_ns"]), cpu_percent]


@contextlib.contextmanager
def busy_core() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as spinner:
        try:
            yield
        finally:
            spinner.kill()


def install_peer() -> str:
    folder = HERE.parent / "build" / "psychopy"
    python, done = str(folder / "bin" / "python"), folder / PEER
    if not done.exists():
        print(f"Installing {PEER} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        for packages in (PEER_NEEDS.split(), ["--no-deps", PEER]):
            subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True, stdout=sys.stderr)
        done.touch()
    return python


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="PYTHON", help="A Python that has PsychoPy; else build/psychopy is made.")
    parser.add_argument("--trials", type=int, default=24, help="Trials of 1 s in each of the four runs.")
    arguments = parser.parse_args()
    if not shutil.which("Xvfb"):
        sys.exit("This benchmark needs Xvfb.")
    contestants = [(sys.executable, "timing_ours.py"), (arguments.peer or install_peer(), "timing_psychopy.py")]
    rows = []
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder, contextlib.closing(Xvfb(folder)) as screen:
        for load, context in (("idle", contextlib.nullcontext), ("one core busy", busy_core)):
            print(f"Measuring: {load}", file=sys.stderr)
            with context():
                (_, ours), (peer, theirs) = [measure(*each, screen, arguments.trials, folder) for each in contestants]
            for figure, our, their in zip(FIGURES, ours, theirs, strict=True):
                ratio = f"{abs(our / their):.2f}" if their else "–"
                rows.append(f"| {load} | {figure} | {our:.2f} | {their:.2f} | {ratio} |")
    print(f"{arguments.trials} trials of 1 s at 13 Hz, on Xvfb at 1280×720, which is not a monitor.\n")
    print(f"| load | figure | eeg-runner | {peer} | ratio |", "|---|---|--:|--:|--:|", *rows, sep="\n")


if __name__ == "__main__":
    main()
