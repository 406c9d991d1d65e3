"""The signal on the amplifier's inputs: its hum, and the verdict on each electrode."""

from collections import Counter

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import is_electrode
from runner.core.mains import MAINS_HZ
from runner.doctor.amplifier import Listening
from runner.doctor.diagnosis import Check, graded, ok
from runner.dsp import quality
from runner.dsp.filters import bridge_gaps
from runner.dsp.hum import without_hum
from runner.storage.journal.run_folder import Rig

_NOTABLE_HUM_UV = 10.0
_HARMLESS_SHARE = 0.1
"""Of the amplifier's range. More hum leaves too little room for blinks and drift."""


def check_inputs(heard: Listening, rig: Rig) -> list[Check]:
    """Hum and signal of the electrodes. Unnamed inputs may be unused ones, so they can only give a warning."""
    header = heard.header
    in_use = header.signal_rows
    rows, mains_hz = in_use or list(range(len(header.kinds))), rig.mains_hz
    named = bool(in_use) and (bool(rig.channels) or any(map(is_electrode, header.channels)))
    names, length = [header.channels[row] for row in rows], round(quality.WINDOW_S * heard.rate_hz)
    windows = np.array_split(heard.data[rows], max(heard.data.shape[1] // length, 1), axis=1)
    verdicts = [quality.assess(window, heard.rate_hz, header.range_uv, mains_hz, names) for window in windows]
    by_name = dict(zip(names, zip(*verdicts, strict=True), strict=True))
    is_harmless = _can_subtract_hum(windows, heard, mains_hz)
    return [_check_hum(by_name, mains_hz, named, is_harmless), _check_signal(by_name, named)]


def _can_subtract_hum(windows: list[FloatArray], heard: Listening, mains_hz: float | None) -> bool:
    """Whether the amplifier has room for the hum, and the decoders' own method then leaves little of it."""
    windows, rails_uv = [bridge_gaps(window) for window in windows], heard.header.range_uv
    # Where no range is stated, the electrodes' offsets show how far it reaches at least.
    reach_uv = rails_uv[1] if rails_uv else max(np.abs(window).max() for window in windows)

    def worst_uv(windows: list[FloatArray]) -> float:
        hums_uv = [[one.hum_uv for one in quality.assess(window, heard.rate_hz, None, mains_hz)] for window in windows]
        return float(np.median(hums_uv, axis=0).max())

    left_uv = worst_uv([without_hum(window, heard.rate_hz, MAINS_HZ) for window in windows])
    return bool(np.sqrt(2) * worst_uv(windows) < _HARMLESS_SHARE * reach_uv and left_uv <= quality.HUM_UV)


def _check_hum(
    by_name: dict[str, tuple[quality.Quality, ...]], mains_hz: float | None, named: bool, is_harmless: bool
) -> Check:
    usual = {name: sorted(series, key=lambda one: one.hum_uv)[len(series) // 2] for name, series in by_name.items()}
    name, worst = max(usual.items(), key=lambda item: item[1].hum_uv)
    is_clear = worst.hum_uv > worst.muscle_uv
    summary = f"At most {worst.hum_uv:.1f} µV RMS" + (f" at {worst.hum_hz:g} Hz, on {name}." if is_clear else ".")
    fix = quality.ADVICE["hum"]
    if is_other := is_clear and mains_hz not in (None, worst.hum_hz):
        fix = f"The mains here seems to be {worst.hum_hz:g} Hz: give --mains {worst.hum_hz:g}."
    figures = {"hum_uv": worst.hum_uv} | ({"hum_hz": worst.hum_hz} if is_clear and worst.hum_hz else {})
    is_notable = is_clear and worst.hum_uv > _NOTABLE_HUM_UV
    is_strong = is_clear and worst.hum_uv > quality.HUM_UV
    if is_strong and is_harmless:
        summary += " The amplifier has room for it, and the decoders subtract it."
    is_unfit = named and is_strong and not is_harmless
    return graded("hum", summary, fix, figures, warning=is_notable or is_other, unfit=is_unfit)


def _check_signal(by_name: dict[str, tuple[quality.Quality, ...]], named: bool) -> Check:
    poor: dict[quality.SignalState, list[str]] = {}
    for name, series in by_name.items():
        verdict = Counter(one.verdict for one in series).most_common(1)[0][0]
        if verdict not in ("good", "hum"):
            poor.setdefault(verdict, []).append(name)
    if not poor:
        return ok("signal", "No input is flat, railed, drifting or full of muscle.")
    summary = " ".join(f"{verdict.capitalize()}: {', '.join(names)}." for verdict, names in poor.items())
    fix = " ".join(quality.ADVICE[verdict] for verdict in poor)
    if not named:
        fix = "If these inputs are unused, name the others, as in --channels O1,O2. " + fix
    return graded("signal", summary, fix, {}, warning=True, unfit=named and bool({"flat", "railed"} & poor.keys()))
