"""The flicker of timing.py on our display."""

import json
import queue
import sys

from runner.display.commands import DisplaySetup, Open, Play
from runner.display.main_loop import show
from runner.protocols.plan import Plan, Step
from runner.stimuli.flicker import Flicker
from runner.storage.journal.entries import PhaseBegan, StepDone

task = json.loads(sys.argv[1])
lead_in = Step(index=0, kind="instruct", duration_s=1.0)
trial = Step(index=1, kind="trial", label="a", shown=("a",), duration_s=task["duration_s"], gap_s=task["gap_s"])
plan = Plan(name="timing", seed=0, conditions={"a": (Flicker(frequency=task["frequency_hz"]),)}, steps=(lead_in, trial))
markers_ns = []
inbox = queue.Queue()


def hear(report):
    if isinstance(report, PhaseBegan) and report.attempt > 0 and report.phase == "main":
        markers_ns.append(report.t)
    elif isinstance(report, StepDone) and report.attempt == 0:
        print("started", flush=True)
    elif isinstance(report, StepDone) and report.attempt == task["trials"]:
        print(json.dumps({"name": "eeg-runner", "markers_ns": markers_ns}), flush=True)
        inbox.put(None)


inbox.put(Open())
for attempt in range(task["trials"] + 1):
    inbox.put(Play(attempt=attempt, step=min(attempt, 1)))
show(plan, DisplaySetup(cleared=True), inbox, hear)
sys.stdin.read()
