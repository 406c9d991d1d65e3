"""How figures are written, the same in every table and sentence."""

import re
from collections.abc import Iterable, Sequence


def percent(share: float, digits: int = 1) -> str:
    return f"{100 * share:.{digits}f}%"


def interval(ci95: tuple[float, float]) -> str:
    return f"{100 * ci95[0]:.0f}–{100 * ci95[1]:.0f}%"


def p_value(p: float) -> str:
    return "<.001" if p < 0.001 else ">.999" if p > 0.999 else f"{p:.3f}".removeprefix("0")


def milliseconds(seconds: float | None) -> str:
    return "–" if seconds is None else f"{1000 * seconds:.0f} ms"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], last: str = "and") -> str:
    """`a, b and c`."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def first_few(names: Sequence[object], most: int) -> str:
    """`a, b, c and 4 more`."""
    return ", ".join(map(str, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def span(values: Sequence[float], digits: int, joint: str = " to ") -> str:
    """`5`, or `4.9 to 5.1`."""
    return joint.join(dict.fromkeys(f"{round(value, digits):.12g}" for value in (min(values), max(values))))


def in_order(labels: Iterable[str]) -> list[str]:
    """`8Hz` before `13Hz`. A run meets its labels in shuffled order, but all subjects' figures should look alike."""

    def key(label: str) -> list[tuple[str, float]]:
        return [(text, float(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*(?:\.\d+)?)", label.casefold())]

    return sorted(labels, key=key)
