"""The results as one HTML file that needs no network."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined

from runner.core import wording
from runner.core.errors import RunnerError
from runner.core.labels import bids_label, task_label
from runner.core.version import __version__
from runner.reports.charts.picture import Picture
from runner.reports.html.answers import AnsweredQuestion, make_answers
from runner.reports.html.chapters import Chapter, ChapterMaker
from runner.reports.html.study_methods import study_paragraph
from runner.reports.summary.tables import exclusion_lines, mark_lines, once_each
from runner.results.collecting import collected
from runner.results.measures.findings import compare_planned
from runner.results.measures.overview import gather
from runner.results.measures.table import MeasureRequest, Scope
from runner.results.result import Result
from runner.results.study_procedure import StudyProcedure
from runner.results.workers import Progress
from runner.storage.bids.top_files import DESCRIPTION
from runner.storage.changes.amendments import amendments
from runner.storage.dataset import Dataset
from runner.storage.documents import read_json
from runner.storage.studies import dataset_study


@dataclass(frozen=True)
class Report:
    html: str
    figures: dict[str, Picture]
    """By a file name with no suffix."""
    faults: list[RunnerError]


def make_report(
    dataset: Dataset,
    results: Sequence[Result],
    *,
    scope: Scope | None = None,
    measuring: MeasureRequest | None = None,
    with_png: bool = False,
    faults: Sequence[RunnerError] = (),
    progress: Progress | None = None,
) -> Report:
    """`scope` is what the results were chosen by. `faults` belong to no result, and are named all the same."""
    scope, measuring, own_faults = scope or Scope(dataset), measuring or MeasureRequest(), list[RunnerError]()
    firsts = once_each(results)
    runs = [run for result in firsts for run in result.runs]
    study, findings = None, []
    with collected(own_faults, dataset.root):
        study = dataset_study(dataset)
    planned = study.comparisons if study else ()
    # An answer from a chosen part of the data would not be the planned one.
    is_whole = not (scope.subjects or scope.tasks or scope.visits)
    if is_whole:
        findings = compare_planned(Scope(dataset), own_faults, planned, measuring, progress)
    table, waves = gather(scope, measuring, results, own_faults, progress)
    maker = ChapterMaker(dataset, results, table, waves, planned, scope.pooling.fingerprints, with_png)
    chapters, answers = maker.chapters(progress), make_answers(findings, with_png)
    own_faults += [fault for chapter in chapters for fault in chapter.faults]
    study_methods = ""
    with collected(own_faults, dataset.root):
        if study and is_whole and (procedure := StudyProcedure.of(dataset, study, runs)):
            study_methods = study_paragraph(procedure, findings)
    uids = {run.facts.uid for result in firsts for run in (*result.runs, *result.excluded_runs)}
    name = str(read_json(dataset.root / DESCRIPTION).get("Name") or "EEG study")
    environment = Environment(
        loader=PackageLoader(__package__, ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    html = environment.get_template("report.html").render(
        name=study.name if study and name == dataset.root.resolve().name else name,
        folder=dataset.root.resolve().name,
        description=study.description if study else "",
        subjects=list(dict.fromkeys(result.subject for result in firsts)),
        runs=runs,
        today=date.today(),
        version=__version__,
        answers=answers,
        is_unanswered=bool(planned) and not is_whole,
        study_methods=study_methods,
        chapters=chapters,
        moves=[entry for entry in amendments(dataset) if entry.uid in uids],
        faults=[*faults, *(fault for result in results for fault in result.faults), *own_faults],
        exclusion_lines=exclusion_lines,
        mark_lines=mark_lines,
        wording=wording,
    )
    return Report(html, _named_figures(answers, chapters), own_faults)


def _named_figures(answers: Sequence[AnsweredQuestion], chapters: Sequence[Chapter]) -> dict[str, Picture]:
    """A subject's figures are named for them, so that `withdraw` finds those too."""
    stems = [
        (f"study_question-{answer.number}{'_simulated' if answer.simulated else ''}", answer.picture)
        for answer in answers
        if answer.picture
    ]
    for chapter in chapters:
        first = chapter.entries[0][0]
        task = f"task-{task_label(first.task)}{'_simulated' if chapter.simulated else ''}"
        whose = f"sub-{bids_label(first.subject)}" if chapter.subjects == 1 else "study"
        stems += [(f"{whose}_{task}", picture) for picture in chapter.group.pictures]
        for result, section in chapter.entries:
            stem = f"sub-{bids_label(result.subject)}_ses-{result.visit:02}_{task}"
            stems += [(stem, picture) for picture in section.pictures]
    named: dict[str, Picture] = {}
    for stem, picture in stems:
        plain = f"{stem}_{'-'.join(map(task_label, picture.name.split('-')))}"[:150]
        free = next(name for n in range(1, len(named) + 2) if (name := plain + (f"-{n}" if n > 1 else "")) not in named)
        named[free] = picture
    return named
