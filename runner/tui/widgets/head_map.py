"""The head from above, nose up, with each electrode at its place of the 10-10 system."""

import math
from collections.abc import Mapping

import numpy as np

from runner.core.channels import electrode_place
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.drawing import Drawing

_NUDGES = ((0, 0), (1, 0), (2, 0), (0, 1), (0, -1), (3, 0))
_RING = 0.8
"""The ring through Fpz, T7 and Oz, as a share of the head's radius."""


class HeadMap(Drawing):
    _electrodes: Mapping[str, tuple[str, str]] = {}

    def show(self, electrodes: Mapping[str, tuple[str, str]]) -> None:
        """By name, each electrode's sign and ink. One that finds no room near its place is left out."""
        if electrodes != self._electrodes:
            self._electrodes = electrodes
            self.redraw()

    def draw(self, canvas: BrailleCanvas) -> None:
        radius = min((canvas.columns - 1) / 1.14, (4 * canvas.rows - 1) / 2.14)
        centre_x, centre_y = canvas.columns - 0.5, 2 * canvas.rows - 0.5 + 0.07 * radius
        turn, along = np.linspace(0, math.tau, 400), np.linspace(-1, 1, 40)
        outlines = [(np.sin(turn), np.cos(turn)), (0.14 * along, 1.14 - 0.15 * np.abs(along))]
        outlines += [(side * (1 + 0.1 * np.sqrt(1 - along**2)), 0.2 * along) for side in (-1, 1)]
        for x, y in outlines:
            canvas.points(centre_x + radius * x, centre_y - radius * y, "muted")
        for column, side in ((0, "L"), (canvas.columns - 1, "R")):
            canvas.text(column, 0, side, "muted")
        places = {name: place for name in self._electrodes if (place := electrode_place(name))}
        taken: set[tuple[int, int]] = set()
        # From the midline outwards, so that a crowded row spreads to the sides.
        for name, (right, front) in sorted(places.items(), key=lambda pair: abs(pair[1][0])):
            sign, ink = self._electrodes[name]
            label, outwards = f"{sign}{name}", -1 if right < 0 else 1
            column = round((centre_x + _RING * radius * right + 0.5 - len(label)) / 2)
            row = round(centre_y - _RING * radius * front) // 4
            for across, down in _NUDGES:
                start = min(max(column + outwards * across, 0), canvas.columns - len(label))
                line = min(row + down, canvas.rows - 1)
                if not taken & {(cell, line) for cell in range(start - 1, start + len(label) + 1)}:
                    taken |= {(cell, line) for cell in range(start, start + len(label))}
                    canvas.text(start, line, label, ink)
                    break
