"""How the details of an EOG score are told and shown."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from runner.core.chart import Chart, Curve
from runner.paradigms.eog.labels import SIDES
from runner.scoring.score import Score


def sentences(score: Score) -> Iterator[str]:
    details = score.details
    if (looks := details.get("looks")) and looks["count"] != score.trials:
        yield f"Looks alone: {looks['correct']} correct, {looks['wrong']} wrong, {looks['missed']} missed."
    if (blinks := details.get("blinks")) and blinks["count"]:
        yield f"Blinks that fired a command: {blinks['fired']} of {blinks['count']}."
    if (unasked := details.get("unasked")) and unasked["minutes"]:
        yield (
            f"Commands while none was asked for: {unasked['commands']} in {unasked['minutes']:.1f} min "
            f"({unasked['per_min']:.1f} a minute)."
        )
    calibrations = details.get("calibrations", [])
    if poor := sum(not calibration["good"] for calibration in calibrations):
        yield f"Poor calibrations: {poor} of {len(calibrations)}."


def charts(details: dict[str, Any]) -> Iterator[Chart]:
    if traces := details.get("traces"):
        curves = []
        for side in SIDES:
            if len(looks := np.array(traces.get(side, []), dtype=np.float64)):
                times_s = traces["start_s"] + np.arange(looks.shape[1]) / traces["rate_hz"]
                curves.append(Curve(f"{side} (n = {len(looks)})", times_s, looks.mean(axis=0), singles=tuple(looks)))
        caption = f"Each look of the last calibration, and their mean in bold, at {traces['channel']}."
        yield Chart(
            "calibration", "Calibration looks", caption, "Time from the cue", "Voltage", tuple(curves), "s", "µV"
        )
