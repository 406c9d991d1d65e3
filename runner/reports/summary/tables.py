"""The summary as tables and notes of plain text, from which the terminal's, Markdown, LaTeX and HTML are all made."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from runner.core.quantities import format_duration, format_moment
from runner.core.wording import counted, interval, listed, milliseconds, p_value, percent
from runner.results.groups import ResultGroup, group_results, key_spread
from runner.results.key_presses import KeyPresses
from runner.results.result import Result
from runner.results.trial_list import listed_trials
from runner.scoring.score import Score

FIGURES = ("correct", "wrong", "missed", "accuracy", "95% CI", "chance", "p", "bit/min", "verdict")
AUC_FIGURES = ("trials", "missed", "balanced accuracy", "AUC", "95% CI", "p", "verdict")


class Unbroken(str):
    """A note that is meant to be copied, so the terminal gets it as one line."""


@dataclass(frozen=True)
class Row:
    cells: tuple[str, ...]
    is_part: bool = False
    """It breaks down the row above."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    footer: tuple[str, ...] = ()
    """The group's figures."""
    notes: tuple[str, ...] = ()
    words: tuple[str, ...] = ("verdict",)
    """The columns that hold words, as the first always does."""

    @property
    def is_numeric(self) -> list[bool]:
        return [index > 0 and column not in self.words for index, column in enumerate(self.columns)]


@dataclass(frozen=True)
class Summary:
    tables: tuple[Table, ...]
    lists: dict[str, list[str]]
    """By heading: what was only recorded, what failed, and every mark and exclusion."""


def make_summary(results: Sequence[Result], across_fingerprints: bool = False) -> Summary:
    groups = group_results(results, across_fingerprints)
    tables = [score_table(group, is_versioned(group.first, results) and not across_fingerprints) for group in groups]
    firsts = once_each(results)
    keyed: dict[tuple[str, str, bool], list[Result]] = {}
    for result in firsts:
        if result.keys:
            version = "" if across_fingerprints else result.fingerprint
            keyed.setdefault((result.task, version, result.simulated), []).append(result)
    tables += [keys_table(same, is_versioned(same[0], results) and not across_fingerprints) for same in keyed.values()]
    tables += [trials_table(result) for result in results if result.lists_trials and (result.score or result.keys)]
    unscored = [result for result in results if not result.score and (result.runs or result.faults)]
    lists = {
        "Recorded, with nothing to score": [_recorded(r) for r in unscored if not r.faults and not r.keys],
        "Not scored": [f"{result.title}: {result.reason}" for result in unscored if result.faults],
        "Marked as bad": [f"{result.title}, {line}" for result in firsts for line in mark_lines(result)],
        "Excluded": [f"{result.title}, {line}" for result in firsts for line in exclusion_lines(result)],
    }
    return Summary(tuple(tables), {heading: lines for heading, lines in lists.items() if lines})


def once_each(results: Sequence[Result]) -> list[Result]:
    """The first result of each pool, without those that score the same runs in another way."""
    firsts: dict[tuple[object, ...], Result] = {}
    for result in results:
        firsts.setdefault((result.subject, result.visit, result.task, result.fingerprint, result.simulated), result)
    return list(firsts.values())


def is_versioned(result: Result, results: Sequence[Result]) -> bool:
    """Whether only the fingerprint tells the result's task from another's."""
    alike = (other for other in results if (other.task, other.simulated) == (result.task, result.simulated))
    return any(other.fingerprint != result.fingerprint and (other.score or other.keys) for other in alike)


def figure_cells(score: Score) -> tuple[str, ...]:
    """In the order of `FIGURES`."""
    return (
        *map(str, (score.correct, score.wrong, score.missed)),
        percent(score.accuracy),
        interval(score.ci95),
        percent(score.chance, 0),
        p_value(score.p_value),
        f"{score.itr_bits_per_min:.1f}",
        score.verdict,
    )


def auc_cells(score: Score) -> tuple[str, ...]:
    """In the order of `AUC_FIGURES`. The trials of one class have no AUC."""
    counts = (str(score.trials), str(score.missed), percent(score.balanced_accuracy))
    if score.auc is None:
        return *counts, "–", "–", "–", "–"
    return *counts, percent(score.auc.value), interval(score.auc.ci95), p_value(score.p_value), score.verdict


def score_table(group: ResultGroup, with_version: bool = False) -> Table:
    results = [result for result, _ in group.scored]
    names = row_names(results)
    rows: list[Row] = []
    for name, (result, score) in zip(names, group.scored, strict=True):
        if group.has_auc:
            rows.append(Row((name, *auc_cells(score))))
            rows += [Row((part.name, *auc_cells(part.score)), True) for part in result.parts]
            continue
        rows.append(Row((name, *figure_cells(score))))
        for part in result.parts:
            cells = figure_cells(part.score)
            # A transfer rate is that of choosing among classes, so one class has none.
            rows.append(Row((part.name, *cells[:-2], "–" if part.by == "condition" else cells[-2], cells[-1]), True))
    how = f"{' or '.join(group.methods)}, {' or '.join(group.validations)}"
    marks = (["simulated"] if group.first.simulated else []) + (["exploratory"] if group.first.exploratory else [])
    title = _title(group.first, with_version, how, marks)
    columns = ("subject", *(AUC_FIGURES if group.has_auc else FIGURES))
    return Table(title, columns, tuple(rows), tuple(_footer(group)), (*_notes(group, names),))


def keys_table(results: Sequence[Result], with_version: bool = False) -> Table:
    def cells(keys: KeyPresses) -> tuple[str, ...]:
        judged = ("–", "–") if keys.share_correct is None else (str(keys.correct), percent(keys.share_correct))
        return str(keys.trials), str(keys.pressed), *judged, milliseconds(keys.median_reaction_time_s)

    rows = []
    for name, result in zip(row_names(results), results, strict=True):
        rows += [Row((keys.condition or name, *cells(keys)), keys.condition is not None) for keys in result.keys]
        rows += [Row((part.name, *cells(part.keys)), True) for part in result.key_parts if part.by != "condition"]
    footer = []
    for what, spread, scale, unit, digits in (
        ("median reaction time", key_spread(results, "median_reaction_time_s"), 1000, " ms", 0),
        ("correct keys", key_spread(results, "share_correct"), 100, "%", 1),
    ):
        if spread and spread.subjects > 1:
            footer.append(f"Mean of {spread.subjects} subjects, {what}: {spread.in_words(scale, unit, digits)}")
    title = _title(results[0], with_version, "key presses", (["simulated"] if results[0].simulated else []))
    columns = ("subject", "trials", "pressed", "correct", "share correct", "median reaction time")
    notes = _shared((name, _unmarked(one, False)) for name, one in zip(row_names(results), results, strict=True))
    return Table(title, columns, tuple(rows), tuple(footer), (*_visit_legend(results), *notes))


def trials_table(result: Result) -> Table:
    """Without the columns that no trial fills."""
    rows = [
        {
            "trial": str(trial.number),
            "run": result.run_title(trial.run).removeprefix("run ") if len(result.run_names) > 1 else "",
            "onset": format_moment(trial.onset_s),
            "label": trial.label,
            "answer": trial.answer or "",
            "confidence": "" if trial.confidence is None else percent(trial.confidence),
            "time": "" if trial.decision_time_s is None else f"{trial.decision_time_s:.2f} s",
            "key": trial.key or "",
            "reaction": "" if trial.reaction_time_s is None else milliseconds(trial.reaction_time_s),
            "outcome": trial.outcome or "",
        }
        for trial in listed_trials(result)
    ]
    columns = tuple(name for name in rows[0] if any(row[name] for row in rows))
    how = f": {result.score.method}, {result.score.validation}" if result.score else ""
    notes = ["This method states no confidence."] if result.score and "confidence" not in columns else []
    notes += ["Each row is one piece of its trial."] if result.score and result.score.split_s else []
    return Table(
        f"{result.title}, each trial{how}{' [exploratory]' if result.exploratory else ''}",
        columns,
        tuple(Row(tuple(row[name] or "–" for name in columns)) for row in rows),
        notes=tuple(notes),
        words=("run", "label", "answer", "key", "outcome"),
    )


def mark_lines(result: Result) -> Iterator[str]:
    for one in result.marks:
        yield f"{result.run_title(one.run)}, {one.mark}: {one.reason}"
    if result.unmarked and result.unmarked.score and not result.score:
        yield f"in all: {result.unmarked.sentence(len(result.marks), None)}"


def _unmarked(result: Result, of_score: bool) -> Iterator[str]:
    if result.unmarked:
        shown = result.unmarked.model_copy(update={"keys" if of_score else "score": None})
        yield shown.sentence(len(result.marks), result.score if of_score else None)


def exclusion_lines(result: Result) -> Iterator[str]:
    for run in result.excluded_runs:
        visit = f"visit {run.key.visit} " if result.visits != (run.key.visit,) else ""
        yield f"{visit}run {run.key.run}, the whole run: {run.facts.excluded}"
    reasons: dict[tuple[int, str], list[str]] = {}
    for trial in result.excluded_trials:
        reasons.setdefault((trial.run, trial.reason), []).append(f"{trial.label} at {format_duration(trial.onset_s)}")
    for (index, reason), trials in reasons.items():
        yield f"{result.run_title(index)}, {counted(len(trials), 'trial')} ({', '.join(trials)}): {reason}"
    if (score := result.score) and score.split_s and score.excluded:
        yield f"in all {counted(score.excluded, 'piece')} of {score.split_s:.3g} s: damaged, redone, short or copied"
    elif score and (others := score.excluded - len(result.excluded_trials)) > 0:
        yield f"{counted(others, 'trial')}: without a usable calibration or a whole window"


def _title(result: Result, with_version: bool, how: str, marks: Sequence[str]) -> str:
    version = f" (version {result.fingerprint})" if with_version else ""
    return f"{result.task}{version}: {how}" + "".join(f" [{mark}]" for mark in marks)


def row_names(results: Sequence[Result]) -> list[str]:
    if all(result.visits == (1,) for result in results):
        return [result.subject for result in results]
    return [f"{result.subject} v{'+'.join(map(str, result.visits))}" for result in results]


def _visit_legend(results: Sequence[Result]) -> Iterator[str]:
    if any(result.visits != (1,) for result in results):
        subjects = {result.subject for result in results}
        once = " In the mean, a subject counts once, with the mean of their visits."
        yield "v is the visit." + (once if 1 < len(subjects) < len(results) else "")


def _footer(group: ResultGroup) -> Iterator[str]:
    accuracy, rate = group.spread(), group.spread(lambda score: score.itr_bits_per_min)
    if accuracy.subjects > 1 and group.has_auc:
        auc = group.spread(lambda score: score.headline.value)
        yield f"Mean of {auc.subjects} subjects: AUC {auc.in_words(100, '%')}"
    elif accuracy.subjects > 1:
        yield f"Mean of {accuracy.subjects} subjects: {accuracy.in_words(100, '%')}, {rate.mean:.1f} bit/min"
    if accuracy.subjects > 1 and any(result.unmarked for result, _ in group.scored):
        whole = group.unmarked().spread(lambda score: group.headline(score).value)
        yield f"Without any mark: {'AUC ' if group.has_auc else ''}{whole.in_words(100, '%')}"


def _notes(group: ResultGroup, names: Sequence[str]) -> Iterator[str]:
    yield from _visit_legend([result for result, _ in group.scored])
    if group.first.exploratory:
        yield "Exploratory: the protocol names another method or other settings."
    if len(group.fingerprints) > 1:
        yield f"Pools versions of the task that differ: {listed(group.fingerprints)}."
    yield from _shared((name, _remarks(group, *scored)) for name, scored in zip(names, group.scored, strict=True))


def _remarks(group: ResultGroup, result: Result, score: Score) -> Iterator[str]:
    if len(group.methods) > 1 or len(group.validations) > 1:
        yield f"Scored by {score.method}, {score.validation}."
    if score.split_s:
        yield f"Counts are pieces of {score.split_s:.3g} s, from {counted(score.independent_trials, 'trial')}."
    yield from _unmarked(result, True)
    yield from result.sentences
    yield from result.electrode_sentences
    yield from score.warnings
    if score.advice:
        yield f"{score.verdict.capitalize()}. {score.advice}" if score.verdict == "at chance" else score.advice


def _shared(remarks: Iterable[tuple[str, Iterable[str]]]) -> Iterator[str]:
    """Each remark once, after the subjects that it concerns."""
    concerned: dict[str, list[str]] = {}
    everyone = []
    for name, lines in remarks:
        everyone.append(name)
        for line in lines:
            concerned.setdefault(line, []).append(name)
    for line, names in concerned.items():
        who = ", ".join(names) if names != everyone else "Each subject" if len(names) > 1 else ""
        yield f"{who}: {line}" if who else line


def _recorded(result: Result) -> str:
    poor = f" The calibration is poor. {result.poor_calibration}" if result.poor_calibration else ""
    length = format_duration(sum(run.duration_s for run in result.runs))
    return f"{result.title}, {counted(len(result.runs), 'run')}, {length}: {result.reason}{poor}"
