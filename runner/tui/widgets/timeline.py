"""A whole plan on one line, with the present step marked."""

import numpy as np

from runner.protocols.plan import Plan
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.drawing import Drawing

_WAITING_S = 2.0


class PlanTimeline(Drawing):
    """Trials are solid and all else is dotted; what is over is heavy, and what is to come is light."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self._steps = plan.steps
        self._ends_s = np.cumsum([step.longest_s or _WAITING_S for step in plan.steps])
        self._present: int | None = None

    def show(self, step_index: int | None) -> None:
        if step_index != self._present:
            self._present = step_index
            self.redraw()

    def draw(self, canvas: BrailleCanvas) -> None:
        if not self._steps:
            return
        column_s = self._ends_s[-1] / canvas.columns
        middles = np.searchsorted(self._ends_s, (np.arange(canvas.columns) + 0.5) * column_s)
        now = int(self._ends_s[self._present - 1] / column_s) if self._present else 0
        for column, index in enumerate(middles):
            is_trial = self._steps[index].kind == "trial"
            if column < now:
                canvas.text(column, 0, "━" if is_trial else "┅", "primary")
            else:
                canvas.text(column, 0, "─" if is_trial else "┄", "muted")
        canvas.text(min(now, canvas.columns - 1), 0, "●", "accent")
