"""Comparisons as tables with their sentences, and as JSON and CSV."""

import json
from collections.abc import Iterator, Sequence

from runner.core.errors import RunnerError
from runner.core.wording import listed, p_value
from runner.reports.measures.sentences import effect_name, level_names, sentence
from runner.reports.measures.tidy_table import with_plain_unit
from runner.reports.measures.wording import NOTHING, ShownUnit, describe
from runner.reports.summary.records import Record, as_csv, failure_records
from runner.reports.summary.tables import Row, Summary, Table, Unbroken
from runner.results.measures.comparisons import Comparison
from runner.results.measures.findings import ComparedMeasure

MOST_SENTENCES = 12
_CSV_COLUMNS = (
    *("measure", "by", "level_a", "level_b", "task", "condition", "channel", "simulated", "paired", "subjects"),
    *("mean_a", "mean_b", "difference", "unit", "ci95_low", "ci95_high", "t", "df", "effect_size", "p_value"),
    *("p_permutation", "p_uncorrected", "pairs", "smallest_effect", "verdict", "exploratory", "left_out", "sentence"),
)


def comparison_records(findings: Sequence[ComparedMeasure]) -> list[Record]:
    return [_record(comparison) for finding in findings for comparison in finding.comparisons]


def _record(comparison: Comparison) -> Record:
    family, difference = comparison.family, comparison.difference
    return {
        "measure": family.measure,
        "by": comparison.by,
        "levels": [*comparison.levels],
        **{name: getattr(family, name) for name in ("task", "condition", "channel", "simulated")},
        "paired": comparison.paired,
        "subjects": sum(comparison.counts),
        "means": [*comparison.means],
        "difference": difference.mean,
        "unit": comparison.unit,
        "ci95": difference.ci95 and [*difference.ci95],
        "t": difference.t,
        "df": difference.df,
        "effect_size": difference.effect_size,
        "p_value": comparison.p_value,
        "p_permutation": comparison.p_permutation,
        "p_uncorrected": difference.p_value,
        "pairs": comparison.pairs,
        "smallest_effect": comparison.smallest_effect,
        "verdict": comparison.decision,
        "exploratory": comparison.exploratory,
        "left_out": [*comparison.left_out],
        "sentence": sentence(comparison),
    }


def comparisons_json(findings: Sequence[ComparedMeasure], faults: Sequence[RunnerError]) -> str:
    unanswered = [
        finding.asked.model_dump(include={"measure", "by", "levels"}) | {"reason": finding.reason}
        for finding in findings
        if finding.reason
    ]
    document = {"comparisons": comparison_records(findings), "unanswered": unanswered}
    return json.dumps(document | {"failures": failure_records(faults)}, indent=2, ensure_ascii=False)


def comparisons_csv(findings: Sequence[ComparedMeasure]) -> str:
    rows = comparison_records(findings)
    ends = {"levels": ("level_a", "level_b"), "means": ("mean_a", "mean_b"), "ci95": ("ci95_low", "ci95_high")}
    for row in rows:
        for name, columns in ends.items():
            row |= dict(zip(columns, row[name] or (), strict=False))
        row |= {
            "left_out": " ".join(row["left_out"]),
            "sentence": row["sentence"].replace("µV", "uV").replace("–", "-"),
        }
    return as_csv(_CSV_COLUMNS, [*map(with_plain_unit, rows)])


def comparisons_summary(findings: Sequence[ComparedMeasure]) -> Summary:
    """A table for each question and task."""
    tables = [comparison_table(own) for finding in findings for own in alike(finding.comparisons)]
    waiting = [f"{one.asked.measure} by {one.asked.by}: {one.reason}" for one in findings if one.reason]
    return Summary(tuple(tables), {"Planned, and not yet possible": waiting} if waiting else {})


def alike(comparisons: Sequence[Comparison]) -> list[list[Comparison]]:
    """Those of each task, with the simulated apart."""
    tasks: dict[tuple[bool, str | None], list[Comparison]] = {}
    for comparison in comparisons:
        tasks.setdefault((comparison.family.simulated, comparison.family.task), []).append(comparison)
    return [*tasks.values()]


def comparison_table(comparisons: Sequence[Comparison], with_sentences: bool = True) -> Table:
    first = comparisons[0]
    family, unit = first.family, ShownUnit.of(first.unit)
    title = f"{family.task}: " if family.task not in (None, "unknown") else ""
    title += f"{family.measure} by {first.by}" + (f", in {unit.of_difference}" if unit.name else "")
    title += (" [simulated]" if family.simulated else "") + (" [exploratory]" if first.exploratory else "")
    columns = ["A minus B", "n", "difference", "95% CI", effect_name(first), "p", "p perm."]
    rows = [_cells(each, unit) for each in comparisons]
    if all(each.trial_se is not None for each in comparisons):
        columns[3:] = ["SE over trials"]
        rows = [(*row[:3], unit.number(each.trial_se)) for row, each in zip(rows, comparisons, strict=True)]
    notes = (*(_sentences(comparisons) if with_sentences else ()), *_notes(comparisons))
    return Table(title, tuple(columns), tuple(map(Row, rows)), notes=notes)


def _name(comparison: Comparison) -> str:
    where = ", ".join(filter(None, [comparison.family.channel, comparison.family.condition]))
    return f"{where}{': ' if where else ''}{' - '.join(level_names(comparison))}"


def _cells(comparison: Comparison, unit: ShownUnit) -> tuple[str, ...]:
    difference = comparison.difference
    return (
        _name(comparison),
        "+".join(map(str, comparison.counts)),
        unit.number(difference.mean),
        " to ".join(map(unit.number, difference.ci95)) if difference.ci95 else NOTHING,
        ShownUnit.of("").number(difference.effect_size),
        *(NOTHING if p is None else p_value(p) for p in (comparison.p_value, comparison.p_permutation)),
    )


def _is_tested(comparisons: Sequence[Comparison]) -> bool:
    return any(each.p_permutation is not None for each in comparisons)


def _sentences(comparisons: Sequence[Comparison]) -> Iterator[str]:
    if len(comparisons) > 2 and not _is_tested(comparisons):
        yield "There are too few subjects to decide: with one on a side, even the largest effect cannot be shown."
    elif len(comparisons) > MOST_SENTENCES:
        yield "For a sentence on each, narrow the table with --levels or --channels. The clearest difference:"
        yield Unbroken(sentence(min(comparisons, key=lambda each: 2 if each.p_value is None else each.p_value)))
    else:
        yield from (Unbroken(sentence(each)) for each in comparisons)


def _notes(comparisons: Sequence[Comparison]) -> Iterator[str]:
    first = comparisons[0]
    yield from _ranking(comparisons)
    lacking: dict[tuple[str, ...], list[str]] = {}
    for comparison in comparisons:
        lacking.setdefault(comparison.left_out, []).append(_name(comparison))
    for subjects, names in lacking.items():
        where = f" of {listed(names)}" if len(names) < len(comparisons) else ""
        if subjects:
            yield f"Left out{where}, for lack of a level: subject{'s' if len(subjects) > 1 else ''} {listed(subjects)}."
    if (pairs := max(each.pairs for each in comparisons)) > 1:
        yield f"Both p values are corrected for {pairs} pairs by Holm's method. The intervals are not."
    if _is_tested(comparisons) and len({each.family for each in comparisons}) > 1:
        yield "Each electrode or condition is tested by itself, so about one in twenty will seem to differ by chance."
    if first.definition:
        yield f"{first.family.measure}: {describe(first.definition)}."
    yield from dict.fromkeys(note for each in comparisons for note in each.notes)


def _ranking(comparisons: Sequence[Comparison]) -> Iterator[str]:
    """Pairs alone make it hard to see which of many levels is the highest."""
    unit = ShownUnit.of(comparisons[0].unit)
    for family in dict.fromkeys(each.family for each in comparisons):
        means: dict[str, tuple[int, float]] = {}
        for each in (each for each in comparisons if each.family == family):
            for name, values, mean in zip(level_names(each), each.values, each.means, strict=True):
                if mean is not None and len(values) > means.get(name, (0, 0.0))[0]:
                    means[name] = len(values), mean
        if len(means) > 2:
            ranked = ", ".join(
                f"{name} {unit.level(means[name][1])}" for name in sorted(means, key=lambda n: -means[n][1])
            )
            where = " and ".join(filter(None, [family.channel, family.condition]))
            yield f"Means{f' of {where}' if where else ''}, highest first: {ranked}."
