"""The recorder under kills, load and a wrong clock, and the cost of long runs. Linux only; about 12 minutes."""

import argparse
import math
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

sys.path.insert(0, str(Path(__file__).parents[1]))

from runner.core.clock_fit import ClockMap
from runner.session.monitoring import MonitoredSignal
from runner.session.running.run import Run
from runner.storage.journal.run_folder import Rig
from tests.devices.stand_in import StandIn, sample_numbers
from tests.session.driving import command, request_for, write_protocol

EPOC = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
FLICKERS = "{13Hz: {show: flicker, frequency: 13}, 20Hz: {show: flicker, frequency: 20}}"
VICTIMS = ("operator", "recorder", "display", "operator recorder display")


def table(header: str, *rows: str) -> None:
    print(f"| {header} |", "|---" * (header.count("|") + 1) + "|", *(f"| {row} |" for row in rows), "", sep="\n")


def kill_once(seed: int) -> float:
    """The seconds of signal that the kill cost. Raises if the recovered run has a wrong or missing sample."""
    chance = random.Random(seed)
    with tempfile.TemporaryDirectory() as name, StandIn(Path(name, "port")) as amplifier:
        path = write_protocol(Path(name), "[{trials: [a, b], repeat: 50, duration: 0.4s}]")
        flags = ("--subject", "01", "--device", amplifier.spec, "--channels", "Oz", "--headless")
        with command(Path(name), "run", path, *flags) as session:
            session.expect("Running")
            time.sleep(chance.uniform(0.2, 6))
            killed_at = amplifier.samples
            for victim in VICTIMS[seed % len(VICTIMS)].split():
                session.family[victim].send_signal(signal.SIGKILL)
            session.status()
        subprocess.run([sys.executable, "-m", "runner", "recover"], cwd=name, capture_output=True, check=True)
        recording = session.dataset.runs()[0].load()
        numbers = np.unique(sample_numbers(recording.data))
        assert (np.diff(numbers) == 1).all()
        return max(killed_at - 1 - int(numbers[-1]), 0) / amplifier.rate_hz


def kills(count: int) -> None:
    with ThreadPoolExecutor(4) as pool:
        lost_s = np.array(list(pool.map(kill_once, range(count))))
    row = f"{count} | {1000 * np.median(lost_s):.0f} ms | {1000 * lost_s.max():.0f} ms | {(lost_s > 1).sum()}"
    table("kills, each then recovered | median loss | worst loss | losses over 1 s", row)


def markers(seconds: float = 45) -> None:
    with tempfile.TemporaryDirectory() as name, StandIn(Path(name, "port"), rate_hz=1800 / 7 * 1.005) as amplifier:
        watch, blocks = MonitoredSignal(Rig(device=amplifier.spec)), []
        watch.open()
        watch.live_signal.on_block = blocks.append
        time.sleep(seconds)
        watch.update()
        watch.close()
    timeline = ClockMap(1800 / 7)
    for block in blocks:
        timeline.add(block.end - 1, block.time_ns, block.starts_segment)
    timeline.finish()
    first = int(sample_numbers(blocks[0].values)[0])
    moments_ns = np.random.default_rng(0).uniform(blocks[5].time_ns, blocks[-1].time_ns, 2000)
    true = (moments_ns - amplifier.time_of(first)) / 1e9 * amplifier.rate_hz
    latest = np.searchsorted([block.time_ns for block in blocks], moments_ns) - 1
    placings = {
        "ours: the lower envelope": [timeline.position_at(moment) for moment in moments_ns],
        "the latest sample seen": [blocks[index].end - 1 for index in latest],
    }
    errors_ms = {how: 1000 * (placed - true) / amplifier.rate_hz for how, placed in placings.items()}
    rows = (f"{how} | {error.mean():+.2f} ms | {error.std():.3f} ms" for how, error in errors_ms.items())
    table("marker error, 62-byte bursts, clock 0.5% off | mean | SD", *rows)


def cpu_share(process: psutil.Process, seconds: float) -> float:
    before = sum(process.cpu_times()[:2])
    time.sleep(seconds)
    return (sum(process.cpu_times()[:2]) - before) / seconds


def send_wide_stream() -> None:
    import pylsl

    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("wide", "EEG", 64, 2000, "float32", "wide"))
    start_s, values = pylsl.local_clock(), np.random.default_rng(0).normal(0, 20, (20, 64)).astype(np.float32)
    for sent in range(0, 2000 * 120, 20):
        time.sleep(max(start_s + (sent + 20) / 2000 - pylsl.local_clock(), 0))
        values[:, 0] = np.arange(sent, sent + 20)
        outlet.push_chunk(values, start_s + (sent + 19) / 2000)


def pull_wide_stream() -> None:
    """The peer: the least that any program which saves an LSL stream must do."""
    import pylsl

    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "wide")[0])
    with tempfile.TemporaryFile() as file:
        while True:
            file.write(np.array(inlet.pull_chunk(0.02)[0], np.float32).tobytes())


def wide_stream() -> None:
    """Runs in a network namespace of its own."""
    others = [subprocess.Popen([sys.executable, __file__, "--child", role]) for role in ("send", "pull")]
    try:
        watch = MonitoredSignal(Rig(device="lsl:wide"))
        watch.open()
        (recorder,) = (c for c in psutil.Process().children() if "recorder_process" in str(c.cmdline()))
        time.sleep(2)
        ours, peer = (cpu_share(process, 10) for process in (recorder, psutil.Process(others[1].pid)))
        numbers = np.hstack(watch.update())[0]
        watch.close()
    finally:
        for process in others:
            process.kill()
    lost = int((np.diff(numbers) != 1).sum()) + watch.live_signal.lost_samples
    row = f"{len(numbers)} | {lost} | {ours:.1%} | {peer:.1%} | {ours / peer:.2f}"
    table("64 channels at 2 kHz over LSL: samples | lost | recorder, of a core | bare pylsl to a file | ratio", row)


def in_private_network(role: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        config = Path(name, "lsl_api.cfg")
        config.write_text("[multicast]\nResolveScope = machine\n[log]\nlevel = -3\n", encoding="utf-8")
        inside = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, __file__, "--child", role]
        subprocess.run(["unshare", "-rn", *inside], env=os.environ | {"LSLAPICFG": str(config)}, check=True)


def record_long(folder: Path, hours: float) -> None:
    """Stops short of the export, as a crash would, so that each can be measured alone."""
    steps = f"[{{trials: [13Hz, 20Hz], repeat: {round(hours * 60)}, order: shuffle, duration: 5s, gap: 25s}}]"
    path = write_protocol(folder, steps, FLICKERS, "score: {paradigm: ssvep, method: cca}")
    session = Run(replace(request_for(folder, path, channels=EPOC), speed=math.inf, unattended=True))
    session.open(threaded=False)
    while session.tick():
        pass
    os._exit(0)


def measure(folder: Path, *words: object) -> tuple[float, float]:
    """The seconds and the peak MB of one Python process."""
    start_s = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, words)], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return time.perf_counter() - start_s, usage.ru_maxrss / 1024


def long_runs() -> None:
    costs: dict[str, list[tuple[float, float]]] = {}
    for hours in (1, 10):
        with tempfile.TemporaryDirectory() as name:
            edf = "sessions/sub-01/ses-01/eeg/sub-01_ses-01_task-study_run-1_eeg.edf"
            jobs = {
                "record (simulated, one process)": (__file__, "--child", "record", "--hours", hours),
                "export": ("-m", "runner", "recover"),
                "copy": ("-c", f"import shutil; shutil.copy('{edf}', 'long.edf')"),
                "import": ("-m", "runner", "import", "long.edf", "--subject", "02", "--sessions", "imported"),
                "score": ("-m", "runner", "score", "sessions"),
                "peer: MNE reads the EDF": ("-c", f"import mne; mne.io.read_raw_edf('{edf}', preload=True)"),
            }
            for job, words in jobs.items():
                costs.setdefault(job, []).append(measure(Path(name), *words))
    del costs["copy"]
    rows = (
        f"{job} | {short[0]:.1f} s | {long[0]:.1f} s | {long[0] / short[0]:.1f} | {short[1]:.0f} MB | {long[1]:.0f} MB"
        for job, (short, long) in costs.items()
    )
    table("14 channels at 256 Hz | 1 hour | 10 hours | ratio | memory, 1 hour | memory, 10 hours", *rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["markers", "wide", "long", "kills"])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--child", help=argparse.SUPPRESS)
    parser.add_argument("--hours", type=float, help=argparse.SUPPRESS)
    options = parser.parse_args()
    children = {
        "send": send_wide_stream,
        "pull": pull_wide_stream,
        "wide": wide_stream,
        "record": lambda: record_long(Path.cwd(), options.hours),
    }
    parts = {
        "markers": markers,
        "wide": lambda: in_private_network("wide"),
        "long": long_runs,
        "kills": lambda: kills(options.kills),
    }
    for part in [children[options.child]] if options.child else [parts[name] for name in options.parts]:
        part()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
