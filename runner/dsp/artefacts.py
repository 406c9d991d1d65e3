"""Stretches that stand out from a channel's usual signal. They guide a person's eye, and exclude nothing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.quality import FLAT_UV

_STEP_S = 0.25
"""Two steps make a window, which holds most of a blink wherever it falls."""
LEAST_SWING_UV = 100.0
TIMES_USUAL = 2.5


@dataclass(frozen=True)
class Artefact:
    onset_s: float
    end_s: float
    kind: Literal["large", "flat"]
    rows: tuple[int, ...]
    swing_uv: float
    """The largest of them, from peak to peak within half a second."""


def find_artefacts(data: FloatArray, rate_hz: float, rows: list[int]) -> list[Artefact]:
    """In these rows of (channels, samples), by onset. A channel that is always noisy or always flat gives none."""
    step = max(round(_STEP_S * rate_hz), 2)
    starts = np.arange(0, data.shape[1] - step + 1, step)
    if len(starts) < 2 or not rows:
        return []
    lows, highs = (np.array([pick.reduceat(data[row], starts) for row in rows]) for pick in (np.fmin, np.fmax))
    swings_uv = np.nan_to_num(np.fmax(highs[:, 1:], highs[:, :-1]) - np.fmin(lows[:, 1:], lows[:, :-1]))
    is_flat = swings_uv < FLAT_UV
    usual_uv = np.array(
        [[np.median(own[~flat]) if not flat.all() else 0.0] for own, flat in zip(swings_uv, is_flat, strict=True)]
    )
    is_large = swings_uv > np.maximum(LEAST_SWING_UV, TIMES_USUAL * usual_uv)
    found = []
    kinds: tuple[Literal["large", "flat"], ...] = ("large", "flat")
    for kind, flagged in zip(kinds, (is_large, is_flat & (usual_uv > 0)), strict=True):
        edges = np.flatnonzero(np.diff(flagged.any(axis=0), prepend=False, append=False))
        for first, stop in edges.reshape(-1, 2).tolist():
            own = np.flatnonzero(flagged[:, first:stop].any(axis=1))
            times_s = first * step / rate_hz, (stop + 1) * step / rate_hz
            swing_uv = float(swings_uv[own, first:stop].max())
            found.append(Artefact(*times_s, kind, tuple(rows[index] for index in own), swing_uv))
    return sorted(found, key=lambda artefact: artefact.onset_s)
