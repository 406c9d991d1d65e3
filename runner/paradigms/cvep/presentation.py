"""How the details of a c-VEP score are told and shown."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from runner.core.chart import Chart, Curve, DetailTable
from runner.core.wording import percent
from runner.scoring.score import Score


def sentences(details: dict[str, Any]) -> Iterator[str]:
    if seconds := details.get("mean_time_s"):
        yield f"A selection took {seconds:.2f} s on average."
    for key, opening in (("per_cycle", "Per cycle"), ("by_vote", "By vote")):
        if count := details.get(key):
            yield f"{opening}: {_share(count)}."
    if electrodes := details.get("per_electrode"):
        each = (
            f"{name} {percent(own['per_cycle']['accuracy'], 0)}/{percent(own['by_vote']['accuracy'], 0)}"
            for name, own in electrodes.items()
        )
        yield f"Per electrode, per cycle/by vote: {', '.join(each)}."


def tables(details: dict[str, Any]) -> Iterator[DetailTable]:
    if electrodes := details.get("per_electrode"):
        rows = tuple(
            (name, _share(own["per_cycle"]), _share(own["by_vote"]))
            for name, own in (electrodes | {"all together": details}).items()
        )
        yield DetailTable("Accuracy per electrode", ("electrode", "per cycle", "by vote"), rows)


def charts(score: Score) -> Iterator[Chart]:
    if response := score.details.get("response"):
        uv = np.array(response["uv"], dtype=np.float64)
        curve = Curve(response["channel"], np.arange(len(uv)) / response["rate_hz"], uv)
        caption = f"The least-squares response to one lit bit at {curve.label}, where the codes explain the most."
        labels = ("response", "Response to a flash", caption, "Time from the flash", "Voltage")
        yield Chart(*labels, (curve,), "s", "µV", level=(0.0, ""))
    if points := score.details.get("accuracy_by_time"):
        times_s, shares = np.array([(point["time_s"], point["accuracy"]) for point in points], dtype=np.float64).T
        caption = "Held-out trials, decoded offline from only the start of each."
        labels = ("accuracy-by-time", "Accuracy against time", caption, "Signal used", "Accuracy")
        curve = Curve(score.method, times_s, 100 * shares)
        yield Chart(*labels, (curve,), "s", "%", "points", level=(100 * score.chance, "chance"), y_range=(0.0, 100.0))


def _share(count: dict[str, Any]) -> str:
    return f"{count['correct']} of {count['count']} ({percent(count['accuracy'])})"
