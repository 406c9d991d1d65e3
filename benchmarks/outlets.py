"""From the moment at which the decoder has decided to the arrival at a listener, in real time with all processes."""

import os
import queue
import socket
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import runner
from runner.session.decoding.live import LiveDecoding
from runner.session.decoding.worker import Answered

PROTOCOL = """
channels: [O1, Oz, O2, POz]
conditions:
  left: {show: flicker, frequency: 13, position: left}
  right: {show: flicker, frequency: 17, position: right}
steps: [{trials: [left, right], together: true, role: test, repeat: 15, duration: 1s}]
score: {paradigm: ssvep}
"""
TARGET_MS = 20


def stamping(read) -> list[float]:
    """The moments at which `read` returns, in a thread of its own."""
    times_s = []

    def listen() -> None:
        while read():
            times_s.append(time.perf_counter())

    threading.Thread(target=listen, daemon=True).start()
    return times_s


def main() -> None:
    os.environ["SDL_VIDEODRIVER"] = "dummy"
    made_s, called_s, post, bare = [], [], LiveDecoding._post, queue.SimpleQueue()

    def stamped_post(decoding, result) -> None:
        if isinstance(result, Answered) and result.confidence is not None:
            made_s.append(time.perf_counter())
            bare.put(True)
        post(decoding, result)

    LiveDecoding._post = stamped_post
    listener, (far_end, near_end) = socket.socket(type=socket.SOCK_DGRAM), os.openpty()
    listener.bind(("127.0.0.1", 0))
    arrivals_s = {
        "`on_decision`": called_s,
        "`udp`": stamping(lambda: listener.recv(4096)),
        "`serial`": stamping(os.fdopen(far_end, "rb").readline),
        "peer: a bare thread that waits on a queue": stamping(bare.get),
    }
    with tempfile.TemporaryDirectory() as name:
        (protocol := Path(name) / "outlets.yaml").write_text(PROTOCOL, encoding="utf-8")
        runner.run(
            protocol,
            subject="01",
            device="sim",
            sessions=Path(name) / "sessions",
            screened=True,
            send=[f"udp:127.0.0.1:{listener.getsockname()[1]}", f"serial:{os.ttyname(near_end)}"],
            on_decision=lambda message: called_s.append(time.perf_counter()),
        )
    print(f"| outlet | decisions | median, ms | worst, ms | later than {TARGET_MS} ms |\n|---|--:|--:|--:|--:|")
    for outlet, times_s in arrivals_s.items():
        delays_ms = 1e3 * np.subtract(times_s, made_s)
        figures = f"{np.median(delays_ms):.1f} | {delays_ms.max():.1f} | {np.sum(delays_ms > TARGET_MS)}"
        print(f"| {outlet} | {len(delays_ms)} | {figures} |")


if __name__ == "__main__":
    main()
