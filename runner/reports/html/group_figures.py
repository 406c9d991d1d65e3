"""A task's figures of the group, with their captions. Making them tests and draws, so it is a job for a worker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.wording import counted, listed, span
from runner.protocols.measures import EVOKED, Measure, PlannedComparison
from runner.reports.charts.picture import Picture
from runner.reports.charts.scalp import draw_maps
from runner.reports.charts.subject_lines import draw_subject_lines
from runner.reports.charts.waves import FEW_SUBJECTS, draw_waves
from runner.reports.measures.comparisons import comparison_table
from runner.reports.measures.sentences import stated_p
from runner.reports.measures.tidy_table import remarks
from runner.reports.measures.wording import cleaning, from_to, measure_in_words
from runner.reports.summary.tables import Table
from runner.results.collecting import collected
from runner.results.measures.clusters import FEWEST_SUBJECTS
from runner.results.measures.comparisons import Comparison
from runner.results.measures.overview import (
    DifferenceWave,
    MapRow,
    MeasureByLevel,
    TaskOverview,
    TimeCourse,
    task_overview,
)
from runner.results.measures.scalp_maps import FEWEST_ELECTRODES
from runner.results.measures.table import Measured
from runner.results.measures.waves import SubjectWaves

_MOST_CLUSTERS = 3
_MOST_SENTENCES = 2
_SIGNS = ("negative", "positive")


@dataclass
class GroupFigures:
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overview: TaskOverview = field(default_factory=TaskOverview)
    faults: list[RunnerError] = field(default_factory=list)


def make_group_figures(
    table: Sequence[Measured],
    waves: Sequence[SubjectWaves],
    planned: Sequence[PlannedComparison],
    simulated: bool,
    with_png: bool,
    place: Path,
) -> GroupFigures:
    made = GroupFigures(notes=[*remarks(table)])
    with collected(made.faults, place):
        made.overview = overview = task_overview(table, waves, planned)
        for course in overview.courses:
            made.pictures.append(draw_waves(course, None, _course_texts(course), simulated, with_png))
            for each in course.differences:
                made.pictures.append(draw_waves(course, each, _difference_texts(course, each), simulated, with_png))
        made.pictures += [_maps(row, simulated, with_png) for row in overview.maps]
        made.pictures += [_by_level(measure, simulated, with_png) for measure in overview.measures]
        made.tables += [_table(measure.comparisons) for measure in overview.measures if measure.comparisons]
        if not overview.maps and any(course.electrodes >= FEWEST_ELECTRODES for course in overview.courses):
            made.notes.append(
                f"There is no scalp map, which needs {FEWEST_ELECTRODES} electrodes with 10-10 names, such as Cz."
            )
    return made


def draw_responses(
    waves: Sequence[SubjectWaves], planned: Sequence[PlannedComparison], with_png: bool
) -> list[Picture]:
    """One subject's averaged responses, made as the group's are."""
    courses = (course for course in task_overview((), waves, planned).courses if course.measure.kind in EVOKED)
    return [draw_waves(course, None, _course_texts(course), waves[0].simulated, with_png) for course in courses]


def _interval(subjects: int) -> str:
    if subjects == 1:
        return "The mean, with its 95% interval over trials at each time."
    wide = " With so few subjects, it may run off the plot." if subjects <= FEW_SUBJECTS else ""
    return f"The mean over subjects, with its 95% interval at each time.{wide}"


def _course_texts(course: TimeCourse) -> tuple[str, str, str]:
    measure, first = course.measure, course.conditions[0]
    subjects = max(len(each.subjects) for each in course.conditions)
    caption = [_interval(subjects)]
    if measure.band:
        name, title = "power", f"Time course of power at {measure.band[0]:g}–{measure.band[1]:g} Hz"
        against = f"the baseline {from_to(measure.baseline)}" if measure.baseline else "1 µV²"
        caption.append(f"Each point is the power in the second around it, in dB above {against}.")
    else:
        name, title = "average", "Grand average" if subjects > 1 else "Averaged response"
        caption.append(f"Positive is up; {cleaning(measure)}.")
    if subjects > 1:
        trials = [f"{span(each.trials.tolist(), 0)} of {each.label}" for each in course.conditions]
        caption.append(f"Trials kept for each subject: {listed(trials)}.")
    if course.windows:
        caption.append(f"The yellow stretch is the window of {listed([name for *_, name in course.windows])}.")
    if len(first.channels) < course.electrodes:
        caption.append(f"Of {course.electrodes} electrodes, those shown were chosen by the plan or by their place.")
    return f"{course.name}-{name}", title, " ".join(caption)


def _difference_texts(course: TimeCourse, difference: DifferenceWave) -> tuple[str, str, str]:
    average = difference.average
    title = "Difference in power" if course.measure.band else "Difference wave"
    caption = f"{_interval(len(average.subjects))} {' '.join(cluster_sentences(difference, course.measure))}"
    return f"{course.name}-difference-{average.label.replace(' ', '-')}", f"{title}: {average.label}", caption


def cluster_sentences(difference: DifferenceWave, measure: Measure) -> Iterator[str]:
    """The test says whether the conditions differ. Of when and where, it only gives a hint."""
    if (test := difference.test) is None:
        yield f"There is no cluster permutation test, as fewer than {FEWEST_SUBJECTS} subjects cannot give p < .05."
        return

    def times(start_s: float, end_s: float) -> str:
        return (
            f"{round(1000 * start_s, -1):.0f} to {round(1000 * end_s, -1):.0f} ms"
            if measure.kind in EVOKED
            else f"{start_s:.1f} to {end_s:.1f} s"
        )

    channels = difference.average.channels
    where = channels[0] if len(channels) == 1 else f"these {len(channels)} electrodes"
    head = f"A cluster permutation test over {where}, from {times(*test.span_s)},"
    if not (found := test.significant):
        least = f"smallest {stated_p(test.clusters[0].p_value)}" if test.clusters else "no cluster formed"
        yield f"{head} found no clear difference ({least}). That does not show that the conditions are equal."
        return
    yield f"{head} found that the conditions differ ({stated_p(found[0].p_value)})."
    largest = [
        f"{_SIGNS[each.is_positive]} at {each.channel} from about {times(each.start_s, each.end_s)}"
        for each in found[:_MOST_CLUSTERS]
    ]
    which = "It is" if len(found) == 1 else "They are" if len(found) <= _MOST_CLUSTERS else "The largest are"
    yield f"Orange bars mark {counted(len(found), 'cluster')} with p < .05. {which} {listed(largest)}."
    yield "A cluster does not prove its own edges: the test does not show when or where the difference begins or ends."


def _maps(row: MapRow, simulated: bool, with_png: bool) -> Picture:
    measure, electrodes = row.measure, span([len(each.places) for each in row.maps], 0)
    is_evoked = measure.kind in EVOKED
    window = from_to(measure.window) if measure.window else "over the whole trial"
    what = "mean voltage" if is_evoked else "mean of the power's time course" if measure.band else "SNR"
    caption = (
        f"The {what} {window if row.is_declared else 'in fixed steps of 100 ms'}, against the recorded reference. "
        f"The dots are the {electrodes} electrodes, at their usual places. "
        "The colours between them are interpolated, and do not show where in the brain a signal arises."
    )
    texts = (f"{row.name}-scalp", f"Scalp maps of {row.name}" if row.is_declared else "Scalp maps", caption)
    has_zero = measure.kind != "power" or measure.baseline is not None
    return draw_maps(row.maps, "µV" if is_evoked else "dB", has_zero, texts, simulated, with_png)


def _by_level(measure: MeasureByLevel, simulated: bool, with_png: bool) -> Picture:
    first = measure.electrodes[0]
    title = f"The {measure_in_words(first.measure)} by {first.by}"
    caption = "Each line is a subject, and each black bar the mean." if len(first.subjects) > 1 else ""
    return draw_subject_lines(
        measure.electrodes, (f"{first.measure}-by-{first.by}", title, caption), simulated, with_png
    )


def _table(comparisons: Sequence[Comparison]) -> Table:
    table = comparison_table(comparisons, with_sentences=len(comparisons) <= _MOST_SENTENCES)
    note = "This table is made for every measure, so it is exploratory unless you planned the comparison."
    return replace(table, notes=(*table.notes, note))
