"""Each paradigm's own figures, as sentences."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from runner.core import plugins
from runner.core.wording import percent
from runner.scoring.score import Score

_MOST_CHANNELS = 8


def detail_lines(score: Score) -> list[str]:
    known = (key for key in _LINES if score.paradigm in plugins.TABLE["paradigm"] and score.details.get(key))
    lines = [line for key in known for line in _LINES[key](score.details[key])]
    if score.paradigm == "eog" and (looks := score.details.get("looks")) and looks["count"] != score.trials:
        lines.insert(0, f"Looks alone: {looks['correct']} correct, {looks['wrong']} wrong, {looks['missed']} missed.")
    return lines


def _alpha(channels: dict[str, dict[str, Any]]) -> Iterator[str]:
    def one(name: str) -> str:
        peak_hz = channels[name]["peak_hz"]
        return f"{name} {f'{peak_hz:.1f} Hz' if peak_hz else 'no peak'} ×{channels[name]['closed_to_open']:.1f}"

    strongest = sorted(channels, key=lambda name: -channels[name]["closed_to_open"])[:_MOST_CHANNELS]
    shown = ", ".join(one(name) for name in channels if name in strongest)
    more = f", and {len(channels) - len(strongest)} weaker" if len(channels) > len(strongest) else ""
    yield f"Alpha peak, closed over open: {shown}{more}."


def _detections(found: dict[str, Any]) -> Iterator[str]:
    share = percent(found["correct"] / max(found["questions"], 1))
    thresholds = ", ".join(f"{label} {value:.3f}" for label, value in found["thresholds"].items())
    yield f"Yes-or-no questions: {found['correct']} of {found['questions']} right ({share}); thresholds {thresholds}."


def share_of(count: dict[str, Any]) -> str:
    return f"{count['correct']} of {count['count']} ({percent(count['accuracy'])})"


def _per_electrode(electrodes: dict[str, dict[str, Any]]) -> Iterator[str]:
    each = (
        f"{name} {percent(own['per_cycle']['accuracy'], 0)}/{percent(own['by_vote']['accuracy'], 0)}"
        for name, own in electrodes.items()
    )
    yield f"Per electrode, per cycle/by vote: {', '.join(each)}."


def _blinks(blinks: dict[str, Any]) -> Iterator[str]:
    if blinks["count"]:
        yield f"Blinks that fired a command: {blinks['fired']} of {blinks['count']}."


def _unasked(unasked: dict[str, Any]) -> Iterator[str]:
    if unasked["minutes"]:
        yield (
            f"Commands while none was asked for: {unasked['commands']} in {unasked['minutes']:.1f} min "
            f"({unasked['per_min']:.1f} a minute)."
        )


def _calibrations(calibrations: list[dict[str, Any]]) -> Iterator[str]:
    if poor := sum(not calibration["good"] for calibration in calibrations):
        yield f"Poor calibrations: {poor} of {len(calibrations)}."


_LINES: dict[str, Callable[[Any], Iterable[str]]] = {
    "alpha": _alpha,
    "detections": _detections,
    "mean_time_s": lambda seconds: [f"A selection took {seconds:.2f} s on average."],
    "per_cycle": lambda count: [f"Per cycle: {share_of(count)}."],
    "by_vote": lambda count: [f"By vote: {share_of(count)}."],
    "per_electrode": _per_electrode,
    "blinks": _blinks,
    "unasked": _unasked,
    "calibrations": _calibrations,
}
