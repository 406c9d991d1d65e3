"""The flickering targets that labels name, and the spectral lines that each one evokes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.labels import named_frequency_hz
from runner.core.models import Options
from runner.core.quantities import Number
from runner.core.score_settings import ScoreSettings
from runner.scoring.decoder import Setup

_NEAR_MAINS_HZ = 0.7
_HIGHEST_HZ = {2: 90.0, 3: 90.0, 4: 48.0}
"""By harmonic. The fourth is worth measuring only for a slow flicker."""


class SsvepOptions(Options):
    thresholds: dict[str, Annotated[Number, Field(gt=0)]] = Field(default_factory=dict)
    """For the method `ratio`: by target, the ratio above which it is detected. Default: the training trials' mean."""


@dataclass(frozen=True)
class SpectralLine:
    target: int
    harmonic: int
    hz: float


@dataclass(frozen=True)
class Targets:
    labels: tuple[str, ...]
    frequencies_hz: tuple[float, ...]
    rest: str | None
    """The class with no flicker, if there is one."""
    lines: tuple[SpectralLine, ...]
    """The first harmonics of each, without those on the mains or too high."""

    @cached_property
    def owners(self) -> FloatArray:
        """(lines, targets): 1 where the line is the target's."""
        return np.eye(len(self.labels))[[line.target for line in self.lines]]

    @property
    def classes(self) -> tuple[str, ...]:
        return (*self.labels, self.rest) if self.rest else self.labels

    @property
    def common_harmonics(self) -> tuple[int, ...]:
        """Of the first two, those that every target keeps. Correlations compare only if all have the same ones."""
        return tuple(h for h in (1, 2) if sum(line.harmonic == h for line in self.lines) == len(self.labels))


def frequency_hz(label: str, settings: ScoreSettings) -> float | None:
    return settings.frequencies_hz.get(label) if settings.frequencies_hz else named_frequency_hz(label)


def targets_of(setup: Setup, harmonics: int = 3) -> Targets:
    flickering = {label: hz for label in setup.labels if (hz := frequency_hz(label, setup.settings))}
    lines = []
    for target, (label, hz) in enumerate(flickering.items()):
        if hz >= setup.rate_hz / 2:
            raise InputError(
                f"`{label}` flickers at {hz:g} Hz, which {setup.rate_hz:g} samples a second cannot hold.",
                "A target must lie below half the sampling rate.",
            )
        lines.append(SpectralLine(target, 1, hz))
        for harmonic in range(2, harmonics + 1):
            on_mains = any(abs(harmonic * hz - mains_hz) < _NEAR_MAINS_HZ for mains_hz in setup.mains_candidates_hz)
            if not on_mains and harmonic * hz < min(_HIGHEST_HZ[harmonic], 0.47 * setup.rate_hz):
                lines.append(SpectralLine(target, harmonic, harmonic * hz))
    rest = next((label for label in setup.labels if label not in flickering), None)
    return Targets(tuple(flickering), tuple(flickering.values()), rest, tuple(lines))


def clear_of_lines(frequencies_hz: Sequence[float], targets: Targets) -> tuple[float, ...]:
    """Those that can be taken out of a window at no cost to any target."""
    return tuple(hz for hz in frequencies_hz if all(abs(line.hz - hz) > 0.5 for line in targets.lines))


def rate_errors(setup: Setup, seconds: float, highest_hz: float) -> FloatArray:
    """The factors by which frequencies may be off, 1 first. Other programs' files state rates up to 0.5% wrong."""
    if setup.rate_is_measured:
        return np.ones(1)
    steps = min(int(np.ceil(0.006 * 4 * seconds * highest_hz)), 60)
    errors = np.linspace(0.0, 0.006, steps + 1)[1:]
    return np.concatenate([np.ones(1), 1 - errors, 1 + errors])


def given_thresholds(settings: ScoreSettings, labels: Sequence[str]) -> dict[str, float]:
    """The user's thresholds by class, where `13 Hz` also names the class `13Hz`."""
    given = SsvepOptions.model_validate(settings.options).thresholds
    return {label: value for name, value in given.items() if (label := target_named(name, settings, labels))}


def target_named(name: str, settings: ScoreSettings, labels: Sequence[str]) -> str | None:
    """The flickering class with this name, or else with the frequency that it names."""
    flickering = {label: hz for label in labels if (hz := frequency_hz(label, settings))}
    if name in flickering:
        return name
    return next((label for label, hz in flickering.items() if hz == named_frequency_hz(name)), None)
