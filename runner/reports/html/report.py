"""The results as one HTML file that needs no network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from runner.core import wording
from runner.core.errors import RunnerError
from runner.core.version import __version__
from runner.reports.charts.drawing import Picture, draw_group
from runner.reports.html.methods import methods_paragraph
from runner.reports.html.section import Section, make_section
from runner.reports.summary.tables import Summary, exclusion_lines, make_summary, once_each, row_names
from runner.results.groups import group_results, key_spread
from runner.results.result import Result
from runner.results.workers import Progress, run_all
from runner.storage.amendments import amendments
from runner.storage.bids.names import bids_label, task_label
from runner.storage.bids.top_files import DESCRIPTION
from runner.storage.dataset import Dataset
from runner.storage.documents import read_json


@dataclass(frozen=True)
class Report:
    html: str
    figures: dict[str, Picture]
    """By a file name with no suffix."""
    faults: list[RunnerError]


@dataclass
class _Chapter:
    """One version of a task."""

    title: str
    description: str
    simulated: bool
    summary: Summary
    headline: str
    methods: str
    entries: list[tuple[Result, Section]]
    pictures: list[Picture] = field(default_factory=list)

    @property
    def subjects(self) -> int:
        return len({result.subject for result, _ in self.entries if result.runs})


def make_report(
    dataset: Dataset,
    results: Sequence[Result],
    *,
    across_fingerprints: bool = False,
    with_png: bool = False,
    faults: Sequence[RunnerError] = (),
    progress: Progress | None = None,
) -> Report:
    """`faults` are those that belong to no result, which the report names all the same."""
    firsts = once_each(results)
    sections = run_all([partial(make_section, result, with_png) for result in firsts], progress)
    entries = list(zip(firsts, sections, strict=True))
    chapters = list(_chapters(dataset, results, entries, across_fingerprints, with_png))
    subjects = list(dict.fromkeys(result.subject for result in firsts))
    runs = [run for result in firsts for run in result.runs]
    uids = {run.facts.uid for result in firsts for run in (*result.runs, *result.excluded_runs)}
    drawing_faults = [fault for section in sections for fault in section.faults]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    html = environment.from_string(_resource("report.html")).render(
        style=_resource("report.css"),
        name=str(read_json(dataset.root / DESCRIPTION).get("Name") or "EEG study"),
        folder=dataset.root.resolve().name,
        subjects=subjects,
        runs=runs,
        minutes=sum(run.duration_s for run in runs) / 60,
        today=date.today(),
        version=__version__,
        chapters=chapters,
        moves=[entry for entry in amendments(dataset) if entry.uid in uids],
        faults=[*faults, *(fault for result in results for fault in result.faults), *drawing_faults],
        exclusion_lines=exclusion_lines,
        wording=wording,
    )
    return Report(html, _named_figures(chapters), drawing_faults)


def _resource(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _chapters(
    dataset: Dataset,
    results: Sequence[Result],
    entries: Sequence[tuple[Result, Section]],
    across_fingerprints: bool,
    with_png: bool,
) -> Iterator[_Chapter]:
    def chapter_of(result: Result) -> tuple[bool, str, str]:
        return result.simulated, result.task, "" if across_fingerprints else result.fingerprint

    subjects = dataset.subjects()
    for key in sorted(set(map(chapter_of, results))):
        own = [result for result in results if chapter_of(result) == key]
        own_entries = [entry for entry in entries if chapter_of(entry[0]) == key]
        procedures = [procedure for _, section in own_entries for procedure in section.procedures]
        simulated, task, fingerprint = key
        has_versions = fingerprint and any(other[:2] == key[:2] and other != key for other in map(chapter_of, results))
        chapter = _Chapter(
            task + (f" (version {fingerprint})" if has_versions else ""),
            next((procedure.title for procedure in procedures if procedure.title), ""),
            simulated,
            make_summary(own, across_fingerprints),
            _headline(own),
            methods_paragraph(own, procedures, subjects),
            own_entries,
        )
        for group in group_results(own, across_fingerprints)[:1]:
            if len(group.scored) > 1:
                names = row_names([result for result, _ in group.scored])
                chapter.pictures.append(draw_group(group, names, "accuracy", with_png))
        yield chapter


def _headline(results: Sequence[Result]) -> str:
    if groups := group_results(results, across_fingerprints=True):
        group = groups[0]
        accuracy = group.spread(lambda score: group.headline(score).value)
        chance = group.spread(lambda score: group.headline(score).chance)
        name = "AUC" if group.has_auc else "correct"
        sd = "" if accuracy.sd is None else f" on average (SD {100 * accuracy.sd:.1f})"
        mark = ", exploratory" if group.first.exploratory else ""
        return f"{wording.percent(accuracy.mean)} {name}{sd}, chance {wording.percent(chance.mean, 0)}{mark}"
    if times := key_spread([result for result in results if result.keys], "median_reaction_time_s"):
        return f"median reaction time {wording.milliseconds(times.mean)}" + (
            " on average" if times.subjects > 1 else ""
        )
    if any(result.faults for result in results):
        return "not scored"
    return "recorded, with nothing to score" if any(result.runs for result in results) else "excluded"


def _named_figures(chapters: Sequence[_Chapter]) -> dict[str, Picture]:
    """A subject's figures are named for them, so that `withdraw` finds those too."""
    named: dict[str, Picture] = {}
    for chapter in chapters:
        task = f"task-{task_label(chapter.entries[0][0].task)}{'_simulated' if chapter.simulated else ''}"
        stems = [(f"study_{task}", picture) for picture in chapter.pictures]
        for result, section in chapter.entries:
            stem = f"sub-{bids_label(result.subject)}_ses-{result.visit:02}_{task}"
            stems += [(stem, picture) for picture in section.pictures]
        for stem, picture in stems:
            first = f"{stem}_{'-'.join(map(task_label, picture.name.split('-')))}"
            free = next(
                name for n in range(1, len(named) + 2) if (name := first + (f"-{n}" if n > 1 else "")) not in named
            )
            named[free] = picture
    return named
