"""The methods of the measures and of their statistics. Only what was computed is named."""

from collections.abc import Iterator, Sequence

from runner.core.wording import counted, listed, percent, span
from runner.protocols.measures import EVOKED, Measure
from runner.protocols.values import Span
from runner.reports.measures.tidy_table import given_definitions
from runner.reports.measures.wording import cleaning, describe, from_to
from runner.results.measures.comparisons import Comparison
from runner.results.measures.overview import TaskOverview
from runner.results.measures.table import Measured


def measure_sentences(table: Sequence[Measured], overview: TaskOverview) -> Iterator[str]:
    """For one version of a task."""
    definitions = given_definitions(table)
    for name, measure in definitions.items():
        figures = [(one, figure) for one in table for figure in one.figures if figure.measure == name]
        channels = [*dict.fromkeys(figure.channel or "" for _, figure in figures)]
        where = listed(channels) if len(channels) <= 8 else f"each of {len(channels)} electrodes"
        yield f"The measure “{name}”, taken at {where}, is {describe(measure)}."
        cells = {(id(one), f.condition, f.rounds): (f.trials, f.rejected) for one, f in figures}
        kept, rejected = map(sum, zip(*cells.values(), strict=True))
        head = f"Of its {counted(kept + rejected, 'trial')}"
        if rejected:
            yield f"{head}, it rejected {rejected} ({percent(rejected / (kept + rejected))}), for {_grounds(measure)}."
        else:
            yield f"{head}, it rejected none."
    for course in overview.courses:
        if course.name not in definitions and course.measure.window:
            window = from_to(course.measure.window)
            yield f"With no amplitude declared, responses were averaged {window}; {cleaning(course.measure)}."
    if overview.courses:
        yield "The recorded reference was kept."
    if any(len(each.subjects) > 1 for course in overview.courses for each in course.conditions):
        yield "Waves were averaged within each subject first, and have pointwise t intervals over subjects."
    if tests := [each.test for course in overview.courses for each in course.differences if each.test]:
        yield (
            "Each difference wave was tested by a two-sided cluster permutation test, which flips the signs of the "
            f"subjects' differences ({span([test.permutations for test in tests], 0)} permutations). A cluster joined "
            "neighbouring times at one electrode whose t passed the threshold for p < .05, and its mass was set "
            "against the largest at any electrode shown. Separate waves were not corrected for their number."
        )
    if overview.maps:
        yield "Scalp maps were interpolated by thin-plate splines between the electrodes' usual places."
    yield from statistics_sentences([each for measure in overview.measures for each in measure.comparisons])


def measure_libraries(table: Sequence[Measured], overview: TaskOverview) -> list[str]:
    """MNE filters, and tests clusters."""
    measures = [*given_definitions(table).values(), *(course.measure for course in overview.courses)]
    is_tested = any(each.test for course in overview.courses for each in course.differences)
    return ["mne"] if is_tested or any(measure.filter for measure in measures) else []


def statistics_sentences(comparisons: Sequence[Comparison]) -> Iterator[str]:
    tested = [each for each in comparisons if each.p_permutation is not None]
    if any(each.paired for each in tested):
        yield (
            "Differences within subjects were tested by the two-sided paired t test, with Cohen's dz as the effect "
            "size, and checked by a permutation test that flips their signs."
        )
    if any(not each.paired for each in tested):
        yield (
            "Groups were compared by Welch's two-sided t test, with Hedges' g as the effect size, and checked by a "
            "permutation test that shuffles the groups."
        )
    if any(each.pairs > 1 for each in tested):
        yield "Among more than two levels, the p values of the pairs were corrected by Holm's method."
    if tested:
        several = (
            ", with no correction across measures, tasks or electrodes"
            if len({each.family for each in tested}) > 1
            else ""
        )
        yield f"Subjects were the unit, and a difference counted at p < .05{several}."


def _grounds(measure: Measure) -> str:
    damage = "damage or a window beyond the recording"
    if not measure.reject:
        return damage
    stretch = ""
    if measure.kind in EVOKED and measure.window:
        starts_s, ends_s = zip(*filter(None, [measure.window, measure.baseline]), strict=True)
        stretch = f" {from_to(Span(min(starts_s), max(ends_s)))}"
    return f"passing that limit at a measured electrode{stretch}, or for {damage}"
