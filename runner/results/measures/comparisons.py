"""A minus B, with subjects as the unit: which values meet, and what their difference decides."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean
from typing import Literal, NamedTuple

from runner.core.channels import channel_key
from runner.core.errors import InputError, suggest
from runner.core.labels import names_level
from runner.core.wording import in_order, listed
from runner.protocols.measures import Measure
from runner.results.measures.differences import ALPHA, Difference, between_groups, holm, paired, smallest_effect
from runner.results.measures.figures import Figure, Measured

LARGE_EFFECT = 0.8
"""Cohen's. A study that would miss even this has too few subjects for its silence to mean anything."""
Conclusion = Literal["differs", "no clear difference", "too few subjects"]


class Family(NamedTuple):
    """What the levels of a comparison share. The factor itself is None."""

    simulated: bool
    task: str | None
    measure: str
    condition: str | None
    channel: str | None


class Observation(NamedTuple):
    level: str
    measured: Measured
    figure: Figure


@dataclass(frozen=True)
class Comparison:
    family: Family
    by: str
    levels: tuple[str, str]
    unit: str
    values: tuple[dict[str, float], dict[str, float]]
    """At each level, by subject, of the subjects that count."""
    left_out: tuple[str, ...]
    """The subjects who lack a level."""
    difference: Difference
    exploratory: bool
    definition: Measure | None = None
    trial_se: float | None = None
    """For a single subject: the difference's standard error over trials."""
    pairs: int = 1
    """How many tests Holm's correction covers."""
    p_value: float | None = None
    """Corrected, as is `p_permutation`."""
    p_permutation: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def paired(self) -> bool:
        return self.by != "group"

    @property
    def counts(self) -> tuple[int, ...]:
        """The subjects, or those of each group."""
        return tuple(map(len, self.values[:1] if self.paired else self.values))

    @property
    def means(self) -> tuple[float | None, ...]:
        return tuple(fmean(values.values()) if values else None for values in self.values)

    @property
    def smallest_effect(self) -> float | None:
        return smallest_effect(self.counts, ALPHA / self.pairs)

    @property
    def can_be_confirmed(self) -> bool:
        """Whether so many subjects can give a permutation test that is significant."""
        return self.difference.least_p_permutation * self.pairs < ALPHA

    @property
    def decision(self) -> Conclusion:
        if (p := self.p_permutation if self.p_value is None else self.p_value) is not None and p < ALPHA:
            return "differs"
        return "too few subjects" if (self.smallest_effect or math.inf) > LARGE_EFFECT else "no clear difference"


def observe(table: Sequence[Measured], by: str, level: str | None = None) -> list[Observation]:
    """Each figure that has a level of the factor. With `level`, all have that one."""
    found = []
    for measured in table:
        for figure in measured.figures:
            own = {"condition": figure.condition, "channel": figure.channel, "group": measured.group}
            levels = {**dict(figure.rounds), **own, "task": measured.task, "visit": measured.visit}
            if (name := level or levels.get(by)) is not None:
                found.append(Observation(str(name), measured, figure))
    return found


def compare_levels(
    observations: Sequence[Observation], table: Sequence[Measured], by: str, levels: Sequence[str]
) -> list[Comparison]:
    """Every pair of levels in each family. No levels means all that a family has."""
    held = in_order({each.level for each in observations})
    named = {typed: _matches(typed, held, by) for typed in levels}
    if shared := [name for name in held if sum(name in matches for matches in named.values()) > 1]:
        raise InputError(f"`{shared[0]}` belongs to two of the levels.", "Name levels that do not overlap.")
    wanted = [each for each in observations if not named or any(each.level in names for names in named.values())]
    comparisons: list[Comparison] = []
    for family, members in _families(wanted, by).items():
        own = in_order({each.level for each in members})
        chosen = {
            typed if "*" in typed else names[0]: [name for name in names if name in own]
            for typed, names in (named or {name: [name] for name in own}).items()
            if set(names) & set(own)
        }
        each_pair = [_pair(family, by, dict(pair), members, table) for pair in combinations(chosen.items(), 2)]
        comparisons += _corrected(each_pair)
    if not comparisons:
        if len(held) < 2:
            raise InputError(f"There is only one {by}: {listed(held)}.", "Record another, or choose another --by.")
        cause = f"No two of {listed([*named] or held)} have this measure for the same task, condition and electrode."
        raise InputError(cause, "Simulated runs never meet measured ones. To see what there is, run: eegrun measure")
    return comparisons


def _matches(typed: str, held: Sequence[str], by: str) -> list[str]:
    def is_same(name: str) -> bool:
        if typed.isdecimal() and name.isdecimal():
            return int(typed) == int(name)
        return names_level(typed, name) or (by == "channel" and channel_key(typed) == channel_key(name))

    if matches := [typed] if typed in held else [name for name in held if is_same(name)]:
        return matches
    raise InputError(f"No subject has this measure for the {by} `{typed}`.", suggest(typed, held))


def _families(observations: Sequence[Observation], by: str) -> dict[Family, list[Observation]]:
    studies: dict[tuple[bool, str | None, str], list[Observation]] = {}
    for each in observations:
        key = (each.measured.simulated, None if by == "task" else each.measured.task, each.figure.measure)
        studies.setdefault(key, []).append(each)
    families: dict[Family, list[Observation]] = {}
    for key, members in sorted(studies.items(), key=lambda item: (item[0][0], item[0][1] or "")):
        for condition, each in ((None, each) for each in members) if by == "condition" else _conditions(members):
            channel = None if by == "channel" else each.figure.channel
            families.setdefault(Family(*key, condition, channel), []).append(each)
    return families


def _conditions(members: Sequence[Observation]) -> Iterator[tuple[str | None, Observation]]:
    """The figure of all conditions together where there is one, or else each condition apart.

    Tasks that have no condition in common meet with the mean of their own.
    """
    held: dict[str, set[str | None]] = {}
    for each in members:
        held.setdefault(each.measured.task, set()).add(each.figure.condition)
    shared = set.intersection(*held.values())
    for each in members:
        condition = each.figure.condition
        if shared and None not in shared:
            yield condition, each
        elif condition is None or None not in held[each.measured.task]:
            yield None, each


def _pair(
    family: Family,
    by: str,
    pair: Mapping[str, Sequence[str]],
    members: Sequence[Observation],
    table: Sequence[Measured],
) -> Comparison:
    sides = [[each for each in members if each.level in names] for names in pair.values()]
    first, second = (_by_subject(side, names) for side, names in zip(sides, pair.values(), strict=True))
    if by != "group":
        first, second = ({name: one[name] for name in first if name in second} for one in (first, second))
    used = [each for side in sides for each in side if each.measured.subject in first | second]
    tasks = {each.measured.task for side in sides for each in side}
    groups = [None, *(name for names in pair.values() for name in names)]
    came = (one for one in table if one.simulated == family.simulated and one.task in tasks)
    expected = {one.subject for one in came if by != "group" or one.group in groups}
    a, b = pair
    return Comparison(
        family,
        by,
        (a, b),
        members[0].figure.unit,
        (first, second),
        tuple(in_order(expected - first.keys() - second.keys())),
        (between_groups if by == "group" else paired)([*first.values()], [*second.values()]),
        any(each.figure.exploratory for side in sides for each in side),
        members[0].measured.definitions.get(family.measure),
        _trial_se(sides, [*first]) if by not in ("group", "channel", "method") else None,
        notes=tuple(_notes(family, by, used)),
    )


def _by_subject(side: Sequence[Observation], names: Sequence[str]) -> dict[str, float]:
    """Visits are averaged. A level that stands for several counts only where the subject has them all."""
    values: dict[str, dict[str, list[float]]] = {}
    for level, measured, figure in side:
        if figure.value is not None:
            values.setdefault(measured.subject, {}).setdefault(level, []).append(figure.value)
    are_groups = all(each.level == each.measured.group for each in side)
    return {
        subject: fmean(map(fmean, own.values()))
        for subject, own in values.items()
        if are_groups or len(own) == len(names)
    }


def _trial_se(sides: Sequence[Sequence[Observation]], subjects: Sequence[str]) -> float | None:
    errors = [[each.figure.se for each in side if [each.measured.subject] == subjects] for side in sides]
    if not all(own and None not in own for own in errors):
        return None
    return math.sqrt(sum(sum((se or 0.0) ** 2 for se in own) / len(own) ** 2 for own in errors))


def _notes(family: Family, by: str, used: Sequence[Observation]) -> Iterator[str]:
    for task in dict.fromkeys(each.measured.task for each in used):
        own = [each for each in used if each.measured.task == task]
        if len(versions := {each.measured.fingerprint for each in own}) > 1:
            yield f"It joins {len(versions)} versions of {task}, which differ in protocol, parameters or electrodes."
        if by == "task" and family.condition is None and len({each.figure.condition for each in own}) > 1:
            yield f"For {task} it takes the mean of {listed(in_order({each.figure.condition or '' for each in own}))}."
    if by == "task" and len({str(each.measured.definitions.get(family.measure)) for each in used}) > 1:
        yield f"The tasks do not define {family.measure} in the same way."
    for level in dict.fromkeys(each.level for each in used) if by == "method" else ():
        if (methods := sorted({each.figure.method or "" for each in used if each.level == level})) != [level]:
            yield f"`{level}` was scored by {listed(methods)}."


def _corrected(comparisons: Sequence[Comparison]) -> Iterator[Comparison]:
    p_values = holm([each.difference.p_value for each in comparisons])
    permuted = holm([each.difference.p_permutation for each in comparisons])
    pairs = max(1, sum(p is not None for p in permuted))
    for comparison, p_value, p_permutation in zip(comparisons, p_values, permuted, strict=True):
        yield replace(comparison, pairs=pairs, p_value=p_value, p_permutation=p_permutation)
