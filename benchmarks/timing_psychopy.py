"""The flicker of timing.py in PsychoPy. It runs in PsychoPy's own environment.

Xvfb has no vsync, and there PsychoPy would flip as fast as it could. So it gets what our display has: absolute
deadlines, the luminance of the moment at which a frame is due, and the same priority.
"""

import contextlib
import json
import math
import os
import sys
import time

with contextlib.suppress(PermissionError):
    os.setpriority(os.PRIO_PROCESS, 0, -10)

import psychopy
from psychopy import core, event, logging, visual

task = json.loads(sys.argv[1])
logging.console.setLevel(logging.CRITICAL)
window = visual.Window(task["size"], pos=(0, 0), color="black", units="height", allowGUI=False, checkTiming=False)
patch = visual.Rect(window, size=0.5, lineWidth=0, lineColor=None, fillColor="black")
patch.draw()
window.flip()

period_s = 1 / task["refresh_hz"]
markers_ns = []
origin_s = time.perf_counter()


def next_deadline_s():
    return origin_s + (math.floor((time.perf_counter() - origin_s) / period_s + 0.1) + 1) * period_s


def play(duration_s, flickers):
    onset_s = due_s = next_deadline_s()
    if flickers:
        window.callOnFlip(lambda: markers_ns.append(time.perf_counter_ns()))
    while due_s - onset_s < duration_s - period_s / 2:
        event.getKeys(["escape"])
        if flickers:
            luminance = (1 + math.sin(math.tau * task["frequency_hz"] * (due_s - onset_s))) / 2
            patch.fillColor = [2 * luminance ** (1 / 2.2) - 1] * 3
            patch.draw()
        core.wait(max(0.0, due_s - time.perf_counter()), hogCPUperiod=0.00025)
        window.flip()
        due_s = max(next_deadline_s(), due_s + period_s)


play(1.0, flickers=False)
print("started", flush=True)
for _ in range(task["trials"]):
    play(task["duration_s"], flickers=True)
    play(task["gap_s"], flickers=False)
print(json.dumps({"name": f"PsychoPy {psychopy.__version__}", "markers_ns": markers_ns}), flush=True)
sys.stdin.read()
window.close()
