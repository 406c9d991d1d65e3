"""Each condition's averaged response, as it grows during a run."""

from collections.abc import Sequence

import numpy as np

from runner.acquisition.live_signal import LiveSignal
from runner.core import plugins
from runner.core.arrays import FloatArray
from runner.core.channels import find_channel
from runner.core.chart import Chart, Curve
from runner.core.gaps import count_lost
from runner.core.wording import in_order
from runner.dsp.averaging import TIMES_S, ResponseCutter
from runner.protocols.measures import EVOKED
from runner.protocols.plan import Plan
from runner.session.engine.attempt import Attempt

_LEAD_S, _TAIL_S = 2.0, 0.3
"""Of signal around an epoch, for the filter."""
_MOST_CONDITIONS = 4


def shows_averages(plan: Plan) -> bool:
    """Whether the protocol scores or measures evoked responses."""
    if plan.score and plugins.load("paradigm", plan.score.paradigm).response_s:
        return True
    measures = plan.measuring.measures.values() if plan.measuring else ()
    return any(measure.kind in EVOKED for measure in measures)


class GrowingAverages:
    """At the first electrode that the protocol asks for. A trial that is later marked bad or redone drops out."""

    def __init__(self, plan: Plan, live_signal: LiveSignal) -> None:
        self._signal = live_signal
        asked = (find_channel(name, live_signal.channels) for name in plan.channels.names)
        self._row = next((row for row in (*asked, *live_signal.signal_rows) if row is not None), 0)
        self._epochs: list[tuple[Attempt, str, FloatArray]] = []
        self._taken = 0
        self._counts = (0, 0)
        self._chart: Chart | None = None
        ResponseCutter(np.zeros(64), live_signal.rate_hz)  # Loading scipy must not stall the first trial.

    def update(self, trials: Sequence[Attempt]) -> None:
        while self._taken < len(trials) and (trial := trials[self._taken]).status is not None:
            onsets = [(at, "cued key" if trial.step.label in items else "other keys") for at, items in trial.marks]
            onsets = onsets or [(trial.onset, trial.step.label)]
            if onsets[-1][0] + (TIMES_S[-1] + _TAIL_S) * self._signal.rate_hz > self._signal.end:
                return
            self._taken += 1
            if trial.status == "ok" and not trial.step.free:
                self._add(trial, onsets)

    def _add(self, trial: Attempt, onsets: Sequence[tuple[float, str]]) -> None:
        rate_hz = self._signal.rate_hz
        data, end = self._signal.latest((self._signal.end - onsets[0][0]) / rate_hz + _LEAD_S)
        cutter, start = ResponseCutter(data[self._row], rate_hz), end - data.shape[1]
        for onset, label in onsets:
            first, last = (int(onset + time_s * rate_hz) for time_s in TIMES_S[[0, -1]])
            if (epoch := cutter.at(onset - start)) is not None and not count_lost(self._signal.gaps, first, last):
                self._epochs.append((trial, label, epoch))

    @property
    def chart(self) -> Chart:
        kept = [(label, epoch) for trial, label, epoch in self._epochs if trial.status == "ok"]
        if self._chart is None or (len(self._epochs), len(kept)) != self._counts:
            self._counts = len(self._epochs), len(kept)
            epochs: dict[str, list[FloatArray]] = {}
            for label, epoch in kept:
                epochs.setdefault(label, []).append(epoch)
            commonest = in_order(sorted(epochs, key=lambda label: -len(epochs[label]))[:_MOST_CONDITIONS])
            curves = (Curve(f"{one} {len(epochs[one])}", TIMES_S, np.mean(epochs[one], axis=0)) for one in commonest)
            title = f"Averages at {self._signal.channels[self._row]}"
            texts = ("average", title, "", "Time from onset", "Voltage")
            self._chart = Chart(*texts, tuple(curves), "s", "µV", level=(0.0, ""))
        return self._chart
