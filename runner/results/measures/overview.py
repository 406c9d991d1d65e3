"""What the group shows in one version of a task: its waves, its scalp maps and its measures by condition.

Electrodes are chosen by the protocol, the study or their place, and never by how good the picture looks.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import inf

from runner.core.channels import electrode_place, find_channel
from runner.core.errors import InputError, RunnerError
from runner.core.labels import names_level
from runner.core.wording import in_order
from runner.protocols.measures import EVOKED, SCORED, Measure, PlannedComparison
from runner.results.measures.clusters import ClusterTest, cluster_test
from runner.results.measures.comparisons import Comparison, Observation, compare_levels, observe
from runner.results.measures.grand_averages import GrandAverage, difference_of, grand_averages
from runner.results.measures.scalp_maps import ScalpMap, scalp_map
from runner.results.measures.subject_values import SubjectValues, observed_values
from runner.results.measures.table import Measured, MeasureRequest, Scope, measure
from runner.results.measures.waves import SubjectWaves, subject_waves
from runner.results.result import Result
from runner.results.workers import Progress

UNDECLARED = "amplitude"
"""The name of the waves of an evoked response for which no measure is declared."""
_MOST_ELECTRODES = 8
_MOST_CONDITIONS = 8
_MOST_LEVELS = 24
_MOST_FOR_EVERY_PAIR = 3
_SPREAD = ("Pz", "Cz", "Fz", "Oz", "C3", "C4", "P7", "P8", "PO7", "PO8", "O1", "O2", "P3", "P4", "F3", "F4")
_MAP_WINDOWS_S = tuple((n / 10, (n + 1) / 10) for n in range(1, 7))

Sides = dict[str, list[str]]
"""Two levels, each with the conditions that it stands for."""


@dataclass(frozen=True)
class DifferenceWave:
    average: GrandAverage
    test: ClusterTest | None


@dataclass(frozen=True)
class TimeCourse:
    """The averaged response or the band's power, from the trials that one measure keeps."""

    name: str
    measure: Measure
    conditions: list[GrandAverage]
    differences: list[DifferenceWave]
    windows: list[tuple[float, float, str]]
    """Of the measures that are taken from it."""
    electrodes: int
    """How many there are, of which it may hold only some."""


@dataclass(frozen=True)
class MapRow:
    name: str
    measure: Measure
    maps: list[ScalpMap]
    is_declared: bool = True


@dataclass(frozen=True)
class MeasureByLevel:
    electrodes: list[SubjectValues]
    comparisons: list[Comparison]
    """None where the levels are many."""


@dataclass(frozen=True)
class TaskOverview:
    courses: list[TimeCourse] = field(default_factory=list)
    maps: list[MapRow] = field(default_factory=list)
    measures: list[MeasureByLevel] = field(default_factory=list)


def gather(
    scope: Scope,
    request: MeasureRequest,
    results: Sequence[Result],
    faults: list[RunnerError],
    progress: Progress | None,
) -> tuple[list[Measured], list[SubjectWaves]]:
    """The measures and the waves of these results' tasks. An evoked response has waves even with no measure."""
    scope = replace(scope, tasks=tuple(dict.fromkeys(result.task for result in results)))
    scope = replace(scope, visits=scope.visits and tuple({result.visit for result in results}))
    table, waves = measure(scope, request, faults, progress), subject_waves(scope, request, faults, progress)
    declared = {pool.task for pool in waves if any(each.kind in EVOKED for each in pool.definitions.values())}
    evoked = {one.task: own.response_s for one in results if one.runs and (own := one.paradigm) and own.response_s}
    for task in in_order(evoked.keys() - declared):
        plain = MeasureRequest((UNDECLARED,), {"window": "{:g}:{:g}".format(*evoked[task])}, request.protocol)
        found = subject_waves(replace(scope, tasks=(task,), visits=()), plain, faults, progress)
        waves += [pool for pool in found if not scope.visits or pool.visit in scope.visits]
    faults += [*(fault for each in table for fault in each.faults), *(fault for each in waves for fault in each.faults)]
    return table, waves


def task_overview(
    table: Sequence[Measured], pools: Sequence[SubjectWaves], planned: Sequence[PlannedComparison] = ()
) -> TaskOverview:
    """All pools must be of one task, and all simulated or all measured."""
    overview = TaskOverview()
    definitions = {name: one for pool in pools for name, one in pool.definitions.items()}
    declared = {name: one for measured in table for name, one in measured.definitions.items()}
    has_amplitude = any(one.kind == "amplitude" for one in definitions.values())
    orders: dict[str, list[Sides]] = {}
    for name, definition in definitions.items():
        averages = grand_averages(pools, name)
        if not averages or (definition.kind == "latency" and has_amplitude):
            continue
        asked = [one for one in planned if one.measure == name]
        orders[name] = pairs = _pairs({each.label: each.trials.sum() for each in averages}, asked)
        differences = [wave for sides in pairs if (wave := _difference(averages, sides))]
        window = [(*definition.window, name)] if definition.window and name in declared else []
        if same := next((one for one in overview.courses if _has_same_waves(one.measure, definition)), None):
            same.windows.extend(window)
        elif len(averages) <= _MOST_CONDITIONS:
            shown = _shown(averages[0].channels, definition, asked)
            tested = [wave.at(shown) for wave in differences]
            waves = [DifferenceWave(each, cluster_test(each.values, each.channels, each.times_s)) for each in tested]
            conditions = [each.at(shown) for each in averages]
            overview.courses.append(TimeCourse(name, definition, conditions, waves, window, len(averages[0].channels)))
        if maps := [*filter(None, _maps(averages, differences, definition, name in declared))]:
            overview.maps.append(MapRow(name, definition, maps, name in declared))
    for name in dict.fromkeys(f.measure for measured in table for f in measured.figures if f.measure not in SCORED):
        by, observations = _observed(table, name)
        everywhere = observed_values(observations, by)
        if name in declared and declared[name].kind == "snr" and (maps := [*filter(None, _level_maps(everywhere))]):
            overview.maps.append(MapRow(name, declared[name], maps))
        asked = [one for one in planned if one.measure == name]
        shown = _shown([each.place for each in everywhere], declared.get(name), asked)
        electrodes = sorted((each for each in everywhere if each.place in shown), key=lambda e: shown.index(e.place))
        if electrodes and 1 < max(len(each.levels) for each in electrodes) <= _MOST_LEVELS:
            kept = [each for place in shown for each in observations if (each.figure.channel or "") == place]
            order = [*orders[name][0]] if len(orders.get(name, ())) == 1 else []
            overview.measures.append(MeasureByLevel(electrodes, _compared(kept, table, by, order)))
    return overview


def _has_same_waves(first: Measure, second: Measure) -> bool:
    """An evoked response's window only says which part of the wave is measured."""
    return (
        first.kind in EVOKED and first.model_copy(update={"window": second.window}).model_dump() == second.model_dump()
    )


def _shown(channels: Sequence[str], definition: Measure | None, asked: Sequence[PlannedComparison]) -> list[str]:
    """From the front of the head to the back, and from left to right."""
    named = [*(name for one in asked for name in one.channels), *(definition.channels if definition else ())]
    wanted = named if definition and definition.channels else [*named, *_SPREAD, *channels]
    rows = dict.fromkeys(row for name in wanted if (row := find_channel(name, channels)) is not None)

    def position(row: int) -> tuple[float, ...]:
        x, y = electrode_place(channels[row]) or (inf, -inf)
        return -round(2 * y, 0), x, row

    return [channels[row] for row in sorted([*rows][:_MOST_ELECTRODES], key=position)]


def _pairs(trials: dict[str, float], asked: Sequence[PlannedComparison]) -> list[Sides]:
    """The planned pairs of conditions, or else every pair of a few. A much rarer condition comes first."""
    pairs: list[Sides] = []
    for one in asked:
        levels = {typed: [name for name in trials if names_level(typed, name)] for typed in one.levels}
        held = [(typed, names) for typed, names in levels.items() if names and one.by == "condition"]
        pairs += [sides for pair in combinations(held, 2) if (sides := dict(pair)) not in pairs]
    if pairs or len(trials) > _MOST_FOR_EVERY_PAIR:
        return pairs
    ordered = ((b, a) if 1.5 * trials[b] < trials[a] else (a, b) for a, b in combinations(trials, 2))
    return [{a: [a], b: [b]} for a, b in ordered]


def _difference(averages: Sequence[GrandAverage], sides: Sides) -> GrandAverage | None:
    first, second = ([each for each in averages if each.label in names] for names in sides.values())
    return difference_of(" minus ".join(sides), first, second)


def _maps(
    averages: Sequence[GrandAverage], differences: Sequence[GrandAverage], definition: Measure, is_declared: bool
) -> Iterator[ScalpMap | None]:
    """In the measure's window or, with none declared, at fixed times."""
    if is_declared:
        window = definition.window or (0.0, inf)
        yield from (scalp_map(each.label, each.between(*window)) for each in averages[:_MOST_CONDITIONS])
        yield from (scalp_map(each.label, each.between(*window), True) for each in differences[:_MOST_FOR_EVERY_PAIR])
        return
    for each in differences[:1] or averages[:1]:
        for start_s, end_s in _MAP_WINDOWS_S:
            label = f"{each.label}\n{1000 * start_s:.0f}–{1000 * end_s:.0f} ms"
            yield scalp_map(label, each.between(start_s, end_s), bool(differences))


def _level_maps(electrodes: Sequence[SubjectValues]) -> Iterator[ScalpMap | None]:
    for level in in_order({level for each in electrodes for level in each.levels})[:_MOST_CONDITIONS]:
        yield scalp_map(level, {each.place: each.means[level] for each in electrodes if level in each.levels})


def _observed(table: Sequence[Measured], name: str) -> tuple[str, list[Observation]]:
    """The factor that a measure's rows differ in, and those rows. Where it has rounds, each is a level."""
    observations = [each for each in observe(table, "condition") if each.figure.measure == name]
    if not (by := next((by for each in observations for by, _ in each.figure.rounds), None)):
        return "condition", observations
    return by, [
        each._replace(level=each.level + "".join(f" {n}" for _, n in each.figure.rounds)) for each in observations
    ]


def _compared(
    observations: Sequence[Observation], table: Sequence[Measured], by: str, order: Sequence[str]
) -> list[Comparison]:
    """Signed as the difference wave is."""
    levels = {each.level for each in observations}
    if by == "condition" and len(levels) <= _MOST_FOR_EVERY_PAIR and len({one.subject for one in table}) > 1:
        with suppress(InputError):  # No electrode has two of them.
            return compare_levels(observations, table, by, order if set(order) == levels else ())
    return []
