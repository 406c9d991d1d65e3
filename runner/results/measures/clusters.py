"""Whether two conditions differ anywhere in time: MNE's cluster permutation test, with subjects as the unit."""

import inspect
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from runner.core.arrays import FloatArray
from runner.results.measures.differences import ALPHA

FEWEST_SUBJECTS = 6
"""Flipping the signs of five gives no p below 1/16."""
_PERMUTATIONS = 2048
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Cluster:
    """Its p holds for the difference as a whole, and not for its edges or its electrode."""

    channel: str
    start_s: float
    end_s: float
    is_positive: bool
    p_value: float


@dataclass(frozen=True)
class ClusterTest:
    clusters: tuple[Cluster, ...]
    """The largest first."""
    span_s: tuple[float, float]
    permutations: int

    @property
    def significant(self) -> list[Cluster]:
        return [cluster for cluster in self.clusters if cluster.p_value < ALPHA]


def cluster_test(differences: FloatArray, channels: tuple[str, ...], times_s: FloatArray) -> ClusterTest | None:
    """Of (subjects, channels, times), from the onset on. NaN is what a subject lacks. None with too few subjects.

    A cluster joins neighbouring times at one electrode. It is set against the largest at any electrode, so the test
    is corrected for both.
    """
    tested = (times_s >= 0) & np.isfinite(differences).any(axis=(0, 1))
    if len(differences) < FEWEST_SUBJECTS or not tested.any():
        return None
    from mne.stats import permutation_cluster_1samp_test

    times_s, subjects = times_s[tested], len(differences)
    # The electrodes lie end to end, with an empty time between them that no cluster can cross.
    rows = np.pad(differences[..., tested], ((0, 0), (0, 0), (0, 1)), constant_values=np.nan).reshape(subjects, -1)
    counts, rows = np.maximum(np.isfinite(rows).sum(axis=0), 1), np.nan_to_num(rows)
    squares = np.sum(rows**2, axis=0)

    def t_values(flipped: FloatArray) -> FloatArray:
        means = flipped.sum(axis=0) / counts
        spread = np.maximum(squares / counts - means**2, _ROUNDING)
        return np.asarray(means * np.sqrt((counts - 1) / spread))

    threshold = float(stdtrit(subjects - 1, 1 - ALPHA / 2))
    # MNE has renamed this argument.
    seed = {"rng" if "rng" in inspect.signature(permutation_cluster_1samp_test).parameters else "seed": 0}
    t, members, p_values, _ = permutation_cluster_1samp_test(
        rows, threshold, _PERMUTATIONS, stat_fun=t_values, out_type="indices", buffer_size=None, verbose="error", **seed
    )
    clusters = []
    for (columns,), p_value in sorted(zip(members, p_values, strict=True), key=lambda pair: -abs(t[pair[0]].sum())):
        row, samples = np.divmod(columns, len(times_s) + 1)
        start_s, end_s = times_s[samples[[0, -1]]].tolist()
        clusters.append(Cluster(channels[row[0]], start_s, end_s, bool(t[columns[0]] > 0), float(p_value)))
    span_s = (float(times_s[0]), float(times_s[-1]))
    return ClusterTest(tuple(clusters), span_s, min(_PERMUTATIONS, 2 ** (subjects - 1)))
