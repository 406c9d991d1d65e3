"""How a measure and its values are put in words."""

from dataclasses import dataclass

from runner.protocols.measures import EVOKED, Measure
from runner.protocols.values import Span
from runner.results.measures.figures import PROPORTION

NOTHING = "–"
_IN_WORDS = {"bit_rate": "bit rate", "reaction_time": "median reaction time", "correct_keys": "share of correct keys"}
_IN_WORDS |= {"auc": "AUC", "balanced_accuracy": "balanced accuracy", "characters_per_min": "typing speed"}
_IN_WORDS |= {"snr": "SNR"}


@dataclass(frozen=True)
class ShownUnit:
    """People read milliseconds and percentages, while records hold seconds and proportions."""

    name: str
    of_difference: str
    scale: float = 1.0
    digits: int = 2

    @classmethod
    def of(cls, unit: str) -> "ShownUnit":
        shown = {"s": cls("ms", "ms", 1000, 1), PROPORTION: cls("%", "percentage points", 100, 1)}
        return shown.get(unit, cls(unit, unit))

    def number(self, value: float | None) -> str:
        return NOTHING if value is None else f"{round(self.scale * value, self.digits) + 0.0:.{self.digits}f}"

    def level(self, value: float | None) -> str:
        return f"{self.number(value)}{'' if self.name == '%' else ' '}{self.name}".rstrip()

    def difference(self, value: float | None) -> str:
        return f"{self.number(value)} {self.of_difference}".rstrip()


def measure_in_words(name: str) -> str:
    return _IN_WORDS.get(name, name)


def describe(measure: Measure) -> str:
    """All that a methods section must say of it, as a phrase."""
    window = from_to(measure.window) if measure.window else "over the whole trial"
    baseline = measure.baseline and from_to(measure.baseline)
    if measure.kind == "power":
        assert measure.band
        against = f"as the change in dB from the baseline {baseline}" if baseline else "in dB above 1 µV²"
        parts = [f"Welch's power at {measure.band[0]:g} to {measure.band[1]:g} Hz {window}, {against}"]
    elif measure.kind == "snr":
        parts = [f"the power at the flicker's first three harmonics over that beside them, {window}, in dB"]
    else:
        what = "the mean" if measure.kind == "amplitude" else f"the time of half the {measure.polarity} area"
        parts = [f"{what} of the averaged response {window}"]
    return "; ".join([*parts, cleaning(measure)])


def cleaning(measure: Measure) -> str:
    """The baseline of an evoked response, the filter and the rejection."""
    parts = []
    if measure.kind in EVOKED:
        parts.append(f"baseline {from_to(measure.baseline)}" if measure.baseline else "no baseline")
    if measure.filter:
        low_hz, high_hz = measure.filter
        parts.append(f"zero-phase FIR filter {f'of {low_hz:g} to' if low_hz else 'below'} {high_hz:g} Hz")
    else:
        parts.append("no filter")
    limit = f"trials over {measure.reject:g} µV peak to peak rejected" if measure.reject else "no limit on amplitude"
    return "; ".join([*parts, limit])


def from_to(window: Span) -> str:
    if window.high_s == float("inf"):
        return f"from {window.low_s:g} s to the trial's end"
    scale, unit = (1000, "ms") if max(map(abs, window)) <= 1.5 else (1, "s")
    return f"from {scale * window.low_s:g} to {scale * window.high_s:g} {unit}"
