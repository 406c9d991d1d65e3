"""The methods of a study as a whole. The plan is told as a plan, and what happened as what happened."""

from collections import Counter
from collections.abc import Iterator, Sequence

from runner.core.wording import counted, listed
from runner.protocols.studies.plan import PartSequence, StudyPart
from runner.reports.html.measure_methods import statistics_sentences
from runner.results.measures.findings import ComparedMeasure
from runner.results.study_procedure import StudyProcedure

_MOST_ORDERS = 6
_ORDERS = {"counterbalance": "in an order counterbalanced over subjects", "shuffle": "in a random order"}


def study_paragraph(study: StudyProcedure, findings: Sequence[ComparedMeasure]) -> str:
    return " ".join([*_people(study), *_order(study), *_departures(study), *_statistics(study, findings)])


def _people(study: StudyProcedure) -> Iterator[str]:
    plan, subjects = study.plan, len(study.visits)
    planned = f", of {plan.subjects} planned" if plan.subjects and plan.subjects != subjects else ""
    yield f"The results come from {counted(subjects, 'simulated subject' if study.simulated else 'subject')}{planned}."
    if plan.groups:
        sizes = [f"{name} ({study.groups[name]})" for name in dict.fromkeys([*plan.groups, *study.groups]) if name]
        yield f"The groups were {listed(sizes)}" + (
            f", and {none} had no group." if (none := study.groups[""]) else "."
        )
    if plan.visits > 1 or max(study.visits.values()) > 1:
        came = sorted(Counter(study.visits.values()).items(), reverse=True)
        made = [f"{counted(count, 'subject')} made {visits}" for visits, count in came]
        yield f"The study planned {counted(plan.visits, 'visit')} each, and {listed(made)}."


def _order(study: StudyProcedure) -> Iterator[str]:
    yield f"The plan for a visit was {_sequence(study.plan.session)}."
    for visit, orders in study.orders.items() if len(study.plan.tasks) > 1 else ():
        head = f"In visit {visit}" if len(study.orders) > 1 or visit != 1 else "As run"
        if len(orders) > _MOST_ORDERS:
            yield f"{head}, there were {len(orders)} different orders."
        else:
            each = [f"{counted(count, 'subject')} did {', then '.join(order)}" for order, count in orders.most_common()]
            yield f"{head}, {'; '.join(each)}."


def _sequence(sequence: PartSequence, is_inner: bool = False) -> str:
    items = [_part(item) if isinstance(item, StudyPart) else _sequence(item, True) for item in sequence.items]
    if sequence.order in _ORDERS and len(items) > 1:
        return f"{listed(items)} {_ORDERS[sequence.order]}"
    return f"[{', then '.join(items)}]" if is_inner and len(items) > 1 else ", then ".join(items)


def _part(part: StudyPart) -> str:
    limits = [f"visit {listed([*map(str, part.visits)])} only"] if part.visits else []
    limits += [f"group {listed(part.groups)} only"] if part.groups else []
    limits += [f"followed by a question on {listed([*part.questions])}"] if part.questions else []
    return part.name + (f" ({'; '.join(limits)})" if limits else "")


def _departures(study: StudyProcedure) -> Iterator[str]:
    for action, done in (("skip", "skipped"), ("repeat", "repeated")):
        if notes := [note for note in study.notes if note.action == action]:
            reasons = [*dict.fromkeys(f"{note.task}: “{note.reason}”" for note in notes)]
            yield f"A part was {done} {counted(len(notes), 'time')} ({'; '.join(reasons)})."
    if study.versions > 1:
        yield f"The study's file was run in {study.versions} versions. The plan here is the last one's."


def _statistics(study: StudyProcedure, findings: Sequence[ComparedMeasure]) -> Iterator[str]:
    comparisons = [each for one in findings for each in one.comparisons if each.family.simulated == study.simulated]
    if findings:
        yield f"The study's file planned {counted(len(findings), 'comparison')}."
    if max(study.visits.values()) > 1 and any(each.by != "visit" for each in comparisons):
        yield "A subject's visits were averaged, unless visits were compared."
    yield from statistics_sentences(comparisons)
