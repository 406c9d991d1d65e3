"""The report's chapters: one for each version of a task, with its group and its subjects."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from runner.core import wording
from runner.core.errors import RunnerError
from runner.core.labels import task_label
from runner.protocols.measures import PlannedComparison
from runner.reports.charts.drawing import draw_group
from runner.reports.html.group_figures import GroupFigures, make_group_figures
from runner.reports.html.methods import methods_paragraphs
from runner.reports.html.section import Section, make_section
from runner.reports.summary.tables import Summary, make_summary, once_each, row_names
from runner.results.groups import group_results, key_spread
from runner.results.measures.table import Measured
from runner.results.measures.waves import SubjectWaves
from runner.results.result import Result
from runner.results.workers import Progress, run_all
from runner.storage.dataset import Dataset

_Key = tuple[bool, str, str]
"""Whether it is simulated, the task, and its version."""
_Pool = TypeVar("_Pool", Result, Measured, SubjectWaves)


@dataclass
class Chapter:
    """One version of a task."""

    title: str
    description: str
    simulated: bool
    summary: Summary
    headline: str
    methods: list[str]
    entries: list[tuple[Result, Section]]
    group: GroupFigures

    @property
    def faults(self) -> list[RunnerError]:
        return [*self.group.faults, *(fault for _, section in self.entries for fault in section.faults)]

    @property
    def subjects(self) -> int:
        return len({result.subject for result, _ in self.entries if result.runs})


@dataclass(frozen=True)
class ChapterMaker:
    dataset: Dataset
    results: Sequence[Result]
    table: Sequence[Measured]
    waves: Sequence[SubjectWaves]
    planned: Sequence[PlannedComparison]
    across_fingerprints: bool
    with_png: bool

    def chapters(self, progress: Progress | None) -> list[Chapter]:
        keys, firsts = sorted(set(map(self._key, self.results))), once_each(self.results)
        jobs = [*map(self._group_job, keys), *map(self._section_job, firsts)]
        made: list[Any] = run_all(jobs, progress)
        entries = list(zip(firsts, made[len(keys) :], strict=True))
        return [
            self._chapter(key, group, [entry for entry in entries if self._key(entry[0]) == key])
            for key, group in zip(keys, made, strict=False)
        ]

    def _key(self, pool: Result | Measured | SubjectWaves) -> _Key:
        """Simulated runs never meet measured ones."""
        return pool.simulated, pool.task, "" if self.across_fingerprints else pool.fingerprint

    def _of(self, key: _Key, pools: Sequence[_Pool]) -> list[_Pool]:
        return [pool for pool in pools if self._key(pool) == key]

    def _planned(self, task: str) -> list[PlannedComparison]:
        return [one for one in self.planned if not one.task or task_label(task) in map(task_label, one.task)]

    def _group_job(self, key: _Key) -> Callable[[], object]:
        table, waves, (simulated, task, _) = self._of(key, self.table), self._of(key, self.waves), key
        return partial(
            make_group_figures, table, waves, self._planned(task), simulated, self.with_png, self.dataset.root
        )

    def _section_job(self, result: Result) -> Callable[[], object]:
        waves = [
            one
            for one in self._of(self._key(result), self.waves)
            if (one.subject, one.visit) == (result.subject, result.visit)
        ]
        return partial(make_section, result, self.with_png, waves, self._planned(result.task))

    def _chapter(self, key: _Key, group: GroupFigures, entries: list[tuple[Result, Section]]) -> Chapter:
        own, (simulated, task, fingerprint) = self._of(key, self.results), key
        procedures = [procedure for _, section in entries for procedure in section.procedures]
        for scored in group_results(own, self.across_fingerprints)[:1]:
            if len(scored.scored) > 1:
                names = row_names([result for result, _ in scored.scored])
                group.pictures.append(draw_group(scored, names, "accuracy", self.with_png))
        if len(entries) == 1:  # Their averaged responses are the chapter's.
            drawn = {picture.name for picture in group.pictures}
            entries[0][1].pictures = [picture for picture in entries[0][1].pictures if picture.name not in drawn]
        has_versions = any(other[:2] == key[:2] and other != key for other in map(self._key, self.results))
        return Chapter(
            task + (f" (version {fingerprint})" if has_versions else ""),
            next((procedure.title for procedure in procedures if procedure.title), ""),
            simulated,
            make_summary(own, self.across_fingerprints),
            _headline(own),
            methods_paragraphs(own, procedures, self.dataset.subjects(), self._of(key, self.table), group.overview),
            entries,
            group,
        )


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
