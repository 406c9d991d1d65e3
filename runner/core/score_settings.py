"""What a scorer must know of an experiment, and what a protocol may know of a paradigm."""

from collections.abc import Sequence
from typing import Any, Protocol

from runner.core.models import Options, Stored


class ScoreSettings(Stored):
    """A protocol's `score:` with the facts of its stimuli, or the flags of `eegrun score`."""

    paradigm: str
    method: str | None = None
    """None is the paradigm's default."""
    channels: tuple[str, ...] | None = None
    """None is every named EEG channel."""
    window_s: tuple[float, float] | None = None
    """From each trial's onset; None is the paradigm's default."""
    split_s: float | None = None
    labels: tuple[str, ...] = ()
    """The classes; empty means whichever the recordings hold."""
    frequencies_hz: dict[str, float] = {}
    """Flicker by label; empty means that the labels name their frequencies."""
    phases_deg: dict[str, float] = {}
    """By label, the phase of its sine at the trial's onset, where the targets were given phases to tell them apart."""
    codes: dict[str, str] = {}
    """One cycle of `0` and `1` by label, as shown from the trial's onset."""
    bit_rate_hz: float | None = None
    free_confidence: float | None = None
    """For a decision in free control and free spelling; None is the usual one."""
    options: dict[str, Any] = {}
    """The paradigm's own keys, as its `options` model takes them."""


class ParadigmFacts(Protocol):
    """The side of a paradigm that `check` sees. It imports without scipy or scikit-learn."""

    @property
    def options(self) -> type[Options]: ...

    @property
    def method_names(self) -> Sequence[str]: ...

    @property
    def default_method(self) -> str: ...

    @property
    def classic_method(self) -> str: ...

    def needs_calibration(self, method: str | None) -> bool:
        """Whether a live test with this method must follow calibration trials."""

    def faults(self, settings: ScoreSettings) -> list[tuple[str | None, str, str]]:
        """Why `settings.labels` cannot be scored: (the label at fault or None, cause, fix)."""
