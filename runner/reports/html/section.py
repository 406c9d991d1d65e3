"""One result's part of the report. Making it reads the runs and draws, so it is a job for a worker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from runner.core.errors import RunnerError
from runner.core.recording import MISSED
from runner.core.wording import in_order
from runner.protocols.measures import PlannedComparison
from runner.reports.html.run_tables import LogLine, ReadRun, log_lines, quality_table, timing_table
from runner.reports.summary.tables import Row, Table
from runner.results.charts import charts_of, readable_runs
from runner.results.collecting import collected
from runner.results.journals import read_journal
from runner.results.measures.waves import SubjectWaves
from runner.results.procedure import Procedure
from runner.results.result import Result
from runner.scoring.score import Score

if TYPE_CHECKING:
    from runner.reports.charts.picture import Picture


@dataclass(frozen=True)
class Confusion:
    answers: tuple[str, ...]
    rows: tuple[tuple[str, tuple[int, ...]], ...]
    """Each label, with how often each answer was given."""

    @classmethod
    def of(cls, score: Score) -> "Confusion":
        answers = (*in_order(score.labels), *([MISSED] if score.missed else []))
        counts = ((label, score.confusion[label]) for label in in_order(score.confusion))
        rows = ((label, tuple(row.get(answer, 0) for answer in answers)) for label, row in counts)
        return cls(answers, tuple(rows))


@dataclass
class Section:
    pictures: list["Picture"] = field(default_factory=list)
    confusion: Confusion | None = None
    small_tables: list[Table] = field(default_factory=list)
    timing: Table | None = None
    log: list[LogLine] = field(default_factory=list)
    procedures: list[Procedure] = field(default_factory=list)
    faults: list[RunnerError] = field(default_factory=list)


def make_section(
    result: Result, with_png: bool, waves: Sequence[SubjectWaves] = (), planned: Sequence[PlannedComparison] = ()
) -> Section:
    """`waves` are this result's own."""
    from runner.reports.charts.drawing import draw_chart
    from runner.reports.html.group_figures import draw_responses

    section = Section(confusion=Confusion.of(result.score) if result.score else None)
    if not result.runs:
        return section
    with collected(section.faults, result.runs[0].signal_path):
        runs = [
            ReadRun(result.run_title(index), result.runs[index], each, read_journal(result.runs[index], each.events))
            for index, each in readable_runs(result).items()
        ]
        section.procedures = [Procedure.of(each.run, each.recording, each.journal) for each in runs]
        section.timing, section.log = timing_table(runs), log_lines(runs)
        section.small_tables = [*_detail_tables(result), *filter(None, [quality_table(runs)])]
        responses = draw_responses(waves, planned, with_png)
        charts = charts_of(result, [each.recording for each in runs], with_averages=not responses)
        # Figures stand two abreast. Of an odd number, the spectrum gains most from a row of its own.
        alone = max(charts, key=lambda chart: chart.name == "spectrum") if len(charts) % 2 else None
        pictures = [draw_chart(chart, result.simulated, with_png, chart is alone) for chart in charts]
        section.pictures = sorted(pictures, key=lambda picture: picture.is_wide != (alone is charts[0]))
        section.pictures[:0] = responses
    return section


def _detail_tables(result: Result) -> Iterator[Table]:
    for table in paradigm.tables(result.score) if result.score and (paradigm := result.paradigm) else ():
        yield Table(table.title, table.columns, tuple(map(Row, table.rows)))
