"""The report's first page: each planned question with its answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from runner.core.wording import listed
from runner.protocols.measures import PlannedComparison
from runner.reports.charts.picture import Picture
from runner.reports.charts.subject_lines import draw_answer, draw_subject_lines
from runner.reports.measures.comparisons import MOST_SENTENCES, alike, comparison_table
from runner.reports.measures.sentences import level_name, sentence
from runner.reports.measures.tidy_table import remarks
from runner.reports.measures.wording import measure_in_words
from runner.reports.summary.tables import Table
from runner.results.measures.comparisons import Comparison
from runner.results.measures.findings import ComparedMeasure
from runner.results.measures.subject_values import compared_values

_MOST_WITHOUT_TABLE = 3
_MOST_PANELS = 16


@dataclass(frozen=True)
class AnsweredQuestion:
    number: int
    """Of the question. Each task that it applies to has an answer of its own, and so have simulated runs."""
    question: str
    verdict: str
    simulated: bool = False
    sentences: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    table: Table | None = None
    picture: Picture | None = None


def make_answers(findings: Sequence[ComparedMeasure], with_png: bool) -> list[AnsweredQuestion]:
    """Those from people come first."""
    answers = []
    for number, finding in enumerate(findings, 1):
        if not finding.comparisons:
            reason = finding.reason or "Its runs could not be measured."
            answers.append(AnsweredQuestion(number, _question(finding.asked), "not yet possible", notes=(reason,)))
        answers += [_answer(number, finding, own, with_png) for own in alike(finding.comparisons)]
    has_people = any(answer.sentences and not answer.simulated for answer in answers)
    return sorted(answers, key=lambda answer: has_people and answer.simulated)


def _question(asked: PlannedComparison, task: str | None = None) -> str:
    places = [
        f"at {listed(asked.channels)}" if asked.channels else "",
        f"for {listed(asked.condition)}" if asked.condition else "",
    ]
    what = " ".join(filter(None, [measure_in_words(asked.measure), *places, f"in {task}" if task else ""]))
    levels = [level_name(level, asked.by) for level in asked.levels]
    return f"Does the {what} differ {f'between {listed(levels)}' if levels else f'by {asked.by}'}?"


def _answer(
    number: int, finding: ComparedMeasure, comparisons: Sequence[Comparison], with_png: bool
) -> AnsweredQuestion:
    family, is_short = comparisons[0].family, len(comparisons) <= _MOST_WITHOUT_TABLE
    # Of very many, the table's notes give the clearest.
    are_many = len(comparisons) > MOST_SENTENCES
    table = comparison_table(comparisons, with_sentences=are_many)
    pools = [one for one in finding.table if one.simulated == family.simulated and family.task in (None, one.task)]
    return AnsweredQuestion(
        number,
        _question(finding.asked, family.task),
        _verdict(comparisons),
        family.simulated,
        () if are_many else tuple(map(sentence, comparisons)),
        (*(table.notes if is_short else ()), *remarks(pools)),
        None if is_short else table,
        next(_pictures(number, comparisons, with_png), None),
    )


def _verdict(comparisons: Sequence[Comparison]) -> str:
    decisions = [each.decision for each in comparisons]
    if len(set(decisions)) == 1:
        return decisions[0]
    differing = decisions.count("differs")
    return f"differs in {differing} of {len(decisions)}" if differing else "too few subjects"


def _pictures(number: int, comparisons: Sequence[Comparison], with_png: bool) -> Iterator[Picture]:
    first, panels = comparisons[0], compared_values(comparisons)
    title, name = (
        f"Question {number}",
        "-".join(filter(None, [first.family.task, first.family.measure, "by", first.by])),
    )
    caption = f"{'Lines' if first.paired else 'Dots'}: subjects. Bars: means."
    if len(panels) == 1 and len(comparisons) <= _MOST_WITHOUT_TABLE:
        interval = ", with its 95% CI" if any(each.difference.ci95 for each in comparisons) else ""
        yield draw_answer(panels[0], comparisons, (name, title, f"{caption} Orange: difference{interval}."), with_png)
    elif panels:
        caption += f" These are the first {_MOST_PANELS} of {len(panels)}." if len(panels) > _MOST_PANELS else ""
        yield draw_subject_lines(panels[:_MOST_PANELS], (name, title, caption), first.family.simulated, with_png)
