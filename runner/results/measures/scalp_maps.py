"""Values at electrodes, spread over the part of the head that they cover."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import electrode_place

FEWEST_ELECTRODES = 8
_MARGIN = 0.13
_POINTS = 41


@dataclass(frozen=True, eq=False)
class ScalpMap:
    """In the coordinates of `electrode_place`."""

    label: str
    places: FloatArray
    """(electrodes, 2)."""
    values: FloatArray
    outline: FloatArray
    """Just around the electrodes. Beyond it nothing is known."""
    x: FloatArray
    y: FloatArray
    field: FloatArray
    """(y, x). It passes through each electrode's value, and never beyond their range."""
    is_difference: bool = False


def scalp_map(label: str, by_electrode: Mapping[str, float], is_difference: bool = False) -> ScalpMap | None:
    """None with too few electrodes of known place, or if they lie in one line."""
    placed = {place: value for name, value in by_electrode.items() if (place := electrode_place(name))}
    places, values = np.array([*placed]), np.array([*placed.values()])
    if len(placed) < FEWEST_ELECTRODES or np.linalg.matrix_rank(places - places.mean(axis=0), tol=1e-6) < 2:
        return None
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import ConvexHull

    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    around = (places[:, np.newaxis] + _MARGIN * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    x, y = np.linspace(around.min(axis=0), around.max(axis=0), _POINTS, axis=1)
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    field = RBFInterpolator(places, values, kernel="thin_plate_spline")(grid).reshape(_POINTS, _POINTS)
    field = np.clip(field, values.min(), values.max())
    return ScalpMap(label, places, values, around[ConvexHull(around).vertices], x, y, field, is_difference)
