"""The frequencies that a subject responds to best, and that a decoder can tell apart."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from runner.protocols.measures import FollowUp
from runner.results.measures.figures import BestFrequencies, Figure

_APART_HZ = 0.5


def best_frequencies(
    figures: Sequence[Figure], flicker_hz: Mapping[str, float], follow_up: FollowUp
) -> BestFrequencies | None:
    """Ranked by their mean ratio over the electrodes, which a silent one hardly moves. None if there are too few."""
    rows: dict[float, list[Figure]] = {}
    for figure in figures:
        if figure.value is not None:
            rows.setdefault(flicker_hz[figure.condition or ""], []).append(figure)
    chosen: list[float] = []
    for hz in sorted(rows, key=lambda hz: -fmean(10 ** ((figure.value or 0.0) / 10) for figure in rows[hz])):
        if len(chosen) < len(follow_up.set) and not any(_is_harmonic(hz, other) for other in chosen):
            chosen.append(hz)
    if len(chosen) < len(follow_up.set):
        return None
    chosen.sort()
    return BestFrequencies(
        protocol=follow_up.protocol,
        settings=dict(zip(follow_up.set, chosen, strict=True)),
        unclear_hz=tuple(hz for hz in chosen if not any(map(_stands_out, rows[hz]))),
    )


def _is_harmonic(first_hz: float, second_hz: float) -> bool:
    low_hz, high_hz = sorted((first_hz, second_hz))
    return any(abs(multiple * low_hz - high_hz) < _APART_HZ for multiple in (1, 2, 3))


def _stands_out(figure: Figure) -> bool:
    """Three errors and not two, since these are the best of many."""
    return figure.se is not None and (figure.value or 0.0) > 3 * figure.se
