"""Each subject's value at each level of a factor, for a plot with a line for each subject."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from runner.core.wording import in_order
from runner.results.measures.comparisons import Comparison, Observation


@dataclass(frozen=True)
class SubjectValues:
    """Of one measure at one electrode."""

    measure: str
    unit: str
    by: str
    place: str
    """The electrode or the condition that all levels share."""
    levels: dict[str, dict[str, float]]
    """By level and subject."""

    @property
    def means(self) -> dict[str, float]:
        return {level: fmean(values.values()) for level, values in self.levels.items() if values}

    @property
    def subjects(self) -> list[str]:
        return in_order({subject for values in self.levels.values() for subject in values})


def compared_values(comparisons: Sequence[Comparison]) -> list[SubjectValues]:
    """The very values that were tested, once for each family."""
    families: dict[object, SubjectValues] = {}
    for each in comparisons:
        place = ", ".join(filter(None, [each.family.channel, each.family.condition]))
        own = families.setdefault(each.family, SubjectValues(each.family.measure, each.unit, each.by, place, {}))
        for level, values in zip(each.levels, each.values, strict=True):
            own.levels.setdefault(level, {}).update(values)
    return [own for own in families.values() if own.subjects]


def observed_values(observations: Sequence[Observation], by: str) -> list[SubjectValues]:
    """Of one measure, for each electrode. A subject's visits are averaged."""
    places: dict[str, dict[str, dict[str, list[float]]]] = {}
    for level, measured, figure in observations:
        if figure.value is not None:
            levels = places.setdefault(figure.channel or "", {})
            levels.setdefault(level, {}).setdefault(measured.subject, []).append(figure.value)
    return [
        SubjectValues(
            observations[0].figure.measure,
            observations[0].figure.unit,
            by,
            place,
            {level: {subject: fmean(own) for subject, own in levels[level].items()} for level in in_order(levels)},
        )
        for place, levels in places.items()
    ]
