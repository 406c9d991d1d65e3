"""What is measured and compared. These keys are analysis, so they lie outside the fingerprint."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema, field_validator, model_validator

from runner.core.models import Options, Stored
from runner.core.quantities import parse_microvolts
from runner.protocols.values import Several, Span, TimeWindow, parse_band, parse_window

MeasureKind = Literal["amplitude", "latency", "power", "snr"]
KINDS: tuple[MeasureKind, ...] = get_args(MeasureKind)
EVOKED: tuple[MeasureKind, ...] = ("amplitude", "latency")
DETAILS = {"auc": "", "balanced_accuracy": "proportion", "characters_per_min": "characters/min"}
"""Those of a result's details that are measures, with their units."""
SCORED = ("accuracy", "bit_rate", *DETAILS)
BUILT_IN = (*SCORED, "reaction_time", "correct_keys")
"""The measures that need no declaring, beside each question's answer."""
FACTORS = ("condition", "task", "visit", "method", "channel", "electrode", "group", "run", "block")
"""Beside each named repeat."""
_LATEST_RESPONSE_S = 60.0


def _or_none(parse: Any) -> PlainValidator:
    """`none` switches a step of the analysis off."""
    return PlainValidator(lambda value: None if str(value).strip().casefold() in ("none", "off") else parse(value))


def _parse_baseline(value: object) -> Span:
    if math.isinf((window := parse_window(value)).high_s):
        raise ValueError("A baseline needs an end. Write it as -100..0ms, from the trial's onset.")
    return window


def _parse_limit(value: object) -> float:
    if (limit_uv := parse_microvolts(value)) <= 0:
        raise ValueError(f"A limit of {limit_uv:g} µV would reject every trial. To keep them all, write `none`.")
    return limit_uv


_RANGE = WithJsonSchema({"type": ["string", "array"]})
_AS_TEXT = PlainSerializer(lambda value: str(value).lower(), return_type=str)
OptionalBand = Annotated[tuple[float, float] | None, _or_none(parse_band), PlainSerializer(lambda band: band), _RANGE]
Baseline = Annotated[Span | None, _or_none(_parse_baseline), _AS_TEXT, _RANGE]
Limit = Annotated[float | None, _or_none(_parse_limit), WithJsonSchema({"type": "number"})]


class EpochOptions(Options):
    """How trials are cleaned before they are averaged, for `amplitude` and `latency`."""

    filter: OptionalBand = (0.5, 30.0)
    """The band that is kept, in Hz, or `none`. A low end of 0 only cuts the high frequencies."""
    baseline: Baseline = Span(-0.1, 0.0)
    """The mean of this stretch is subtracted from each trial. `none` switches that off."""
    reject: Limit = 150.0
    """A trial is left out if its peak-to-peak range passes this many µV on a measured electrode, or `none`."""


class FollowUp(Options):
    """Names the conditions with the strongest response, and the command that uses their frequencies."""

    protocol: str
    """The protocol to run next."""
    set: Annotated[Several[str], Field(min_length=1)]
    """Its parameters that each take one frequency."""


class Measure(Options):
    """A number for each subject, condition and electrode."""

    kind: MeasureKind
    """The mean of the averaged response in µV, the time of half its area in ms, a band's power in dB, or the
    signal-to-noise ratio in dB at each condition's own flicker frequency and its harmonics."""
    window: TimeWindow | None = None
    """From each trial's onset, as in `300..500ms` or `1s..end`. For `power` and `snr` it is the whole trial by
    default."""
    channels: Several[str] = ()
    """The electrodes; by default all. Those that a rig lacks are ignored."""
    conditions: Several[str] = ()
    """By default all."""
    polarity: Literal["positive", "negative"] = "positive"
    """For `latency`: which side of the baseline holds the response."""
    band: OptionalBand = None
    """For `power`: the frequencies, as in `8..13 Hz`."""
    baseline: Baseline = None
    """For `power`: a stretch from the onset, as in `-2s..0s`. The measure is then the change from it. For
    `amplitude` and `latency` it replaces that of `epochs`."""
    filter: OptionalBand = None
    """As in `epochs`, for this measure alone. `power` and `snr` have none by default."""
    reject: Limit = None
    """As in `epochs`, for this measure alone. `power` and `snr` have none by default."""
    by: str | None = None
    """A named repeat, or `block`. The table then has a row for each of its rounds."""
    follow_up: FollowUp | None = None
    """For `snr`: `{protocol: NAME, set: [PARAMETER, ...]}` prints the command that runs that protocol with this
    subject's best frequencies."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind in EVOKED and (self.window is None or math.isinf(self.window.high_s)):
            raise ValueError(f"`{self.kind}` needs a window with a start and an end. Add `window: 300..500ms`.")
        if self.kind in EVOKED and self.window and (end_s := self.window.high_s) > _LATEST_RESPONSE_S:
            raise ValueError(f"This window ends {end_s:g} s after the onset. For milliseconds, write {end_s:g}ms.")
        if self.kind == "power" and self.band is None:
            raise ValueError("`power` needs a band. Add `band: 8..13 Hz`.")
        strays = {
            "band": self.band and self.kind != "power",
            "polarity": self.polarity != "positive" and self.kind != "latency",
            "baseline": self.baseline and self.kind == "snr",
            "follow_up": self.follow_up and self.kind != "snr",
        }
        if stray := next((key for key, is_stray in strays.items() if is_stray), None):
            raise ValueError(f"`{stray}` means nothing for `{self.kind}`. Leave it out.")
        return self

    def cleaned_by(self, epochs: EpochOptions) -> "Measure":
        """With the keys of `epochs` wherever it has none of its own."""
        lacking = {key: value for key, value in epochs if key not in self.model_fields_set}
        return self.model_copy(update=lacking) if self.kind in EVOKED else self


class MeasureSettings(Stored):
    """A protocol's `measures:` and `epochs:`, with the facts of its stimuli. It is stored with each run."""

    measures: dict[str, Measure] = {}
    """Each is complete: `epochs` is filled in."""
    epochs: EpochOptions = EpochOptions()
    frequencies_hz: dict[str, float] = {}
    """Flicker by label."""


class PlannedComparison(Options):
    """One question to the data: does this measure differ between the levels of this factor?"""

    measure: str
    """A protocol's measure, a question's name, `accuracy`, `bit_rate`, `reaction_time` or `correct_keys`."""
    by: str
    """`condition`, `task`, `visit`, `method`, `channel`, `group`, `run`, `block` or a named repeat."""
    levels: Several[str] = ()
    """`[A, B]` gives A minus B; more give every pair. By default all that there are."""
    task: Several[str] = ()
    """Only these tasks."""
    condition: Several[str] = ()
    """Only these conditions."""
    channels: Several[str] = ()
    """Only these electrodes."""

    @field_validator("levels")
    @classmethod
    def _two_or_more(cls, levels: tuple[str, ...]) -> tuple[str, ...]:
        if levels and (len(levels) < 2 or len(set(levels)) < len(levels)):
            raise ValueError("A comparison needs two or more levels that differ. Name them as A, B.")
        return levels
