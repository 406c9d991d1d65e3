"""How the alpha rhythm of each electrode is told and shown."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from runner.core.chart import DetailTable, SpectrumRequest
from runner.scoring.paradigm import ALPHA_BAND

_MOST_CHANNELS = 8


def sentences(alpha: dict[str, Any]) -> Iterator[str]:
    def one(name: str) -> str:
        peak_hz = alpha[name]["peak_hz"]
        return f"{name} {f'{peak_hz:.1f} Hz' if peak_hz else 'no peak'} ×{alpha[name]['closed_to_open']:.1f}"

    if strongest := sorted(alpha, key=lambda name: -alpha[name]["closed_to_open"])[:_MOST_CHANNELS]:
        shown = ", ".join(one(name) for name in alpha if name in strongest)
        more = f", and {len(alpha) - len(strongest)} weaker" if len(alpha) > len(strongest) else ""
        yield f"Alpha peak, closed over open: {shown}{more}."


def tables(alpha: dict[str, Any]) -> Iterator[DetailTable]:
    rows = tuple(
        (name, f"{own['peak_hz']:.1f}" if own["peak_hz"] else "none", f"{own['closed_to_open']:.2f}")
        for name, own in alpha.items()
    )
    if rows:
        yield DetailTable("Alpha rhythm", ("electrode", "peak, Hz", "power, closed over open"), rows)


def spectrum(channels: tuple[str, ...], alpha: dict[str, Any]) -> SpectrumRequest:
    peaks_hz = [alpha[name]["peak_hz"] for name in channels if name in alpha and alpha[name]["peak_hz"]]
    marks = ((median(peaks_hz), f"peak {median(peaks_hz):.1f} Hz"),) if peaks_hz else ()
    return SpectrumRequest(channels, marks=marks, bands=(ALPHA_BAND,))
