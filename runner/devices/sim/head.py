"""How strongly each of the simulated sources shows at an electrode."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import electrode_place


class Head:
    """Each weight is a column, with a row for each channel."""

    def __init__(self, channels: Sequence[str]) -> None:
        # A name that is no place is taken for a horizontal EOG if it says so, or else for Oz.
        places = [electrode_place(name) or ((-0.8, 0.6) if "eog" in name.lower() else (0.0, -1.0)) for name in channels]
        self._x, self._y = np.array(places).T[:, :, np.newaxis]
        self.visual = self._near(0.0, -1.0, 0.65)
        self.alpha = 0.2 + 0.8 * self._near(0.0, -0.85, 0.6)
        self.left_motor = self._near(-0.5, 0.0, 0.3)
        self.right_motor = self._near(0.5, 0.0, 0.3)
        self.frontal = self._near(0.0, 0.5, 0.5)
        self.central = self._near(0.0, -0.2, 0.7)
        self.behind_ears = self._near(-0.85, -0.55, 0.4) + self._near(0.85, -0.55, 0.4)
        self.blink = self._near(0.0, 1.1, 0.55)
        self.look_left = self._near(-0.9, 0.65, 0.4) - self._near(0.9, 0.65, 0.4)

    def _near(self, x: float, y: float, reach: float) -> FloatArray:
        return np.asarray(np.exp(-((self._x - x) ** 2 + (self._y - y) ** 2) / (2 * reach**2)))

    def shared_noise(self) -> FloatArray:
        """Mixes independent noises so that neighbouring electrodes share most of theirs."""
        distance = np.hypot(self._x - self._x.T, self._y - self._y.T)
        return np.linalg.cholesky(0.85 * np.exp(-distance / 1.2) + 0.15 * np.eye(len(distance)))
