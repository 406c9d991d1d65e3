"""What `eegrun check` says of a study that has no faults."""

from collections.abc import Iterator, Mapping

from runner.core.quantities import format_duration
from runner.core.wording import counted
from runner.display.flashes.forecast import needs_screening
from runner.protocols.plan import Plan
from runner.protocols.reading.faults import Fault
from runner.protocols.studies.plan import StudyPart, StudyPlan
from runner.protocols.studies.study import Study
from runner.session.study.changes import comparison_title

_MOST_ORDERS = 6


def study_notes(study: Study) -> Iterator[Fault]:
    plan = study.plan
    block = plan.orders * max(len(plan.groups), 1)
    if plan.subjects and plan.subjects % block:
        cause = f"{counted(plan.subjects, 'subject')} cannot be spread evenly over the groups and orders."
        yield study.root.at("subjects").fault(cause, f"Plan for a multiple of {block}.")


def study_rows(study: StudyPlan, plans: Mapping[int, Plan]) -> dict[str, list[str]]:
    """`plans` are by a part's number."""
    flickering = [part for part in study.parts if needs_screening(plans[part.number])]
    width = max(len(part.name) for part in study.parts)
    return {
        "length": list(_lengths(study, plans)),
        "subjects": [str(study.subjects)] if study.subjects else [],
        "groups": [", ".join(study.groups)] if study.groups else [],
        "language": [study.language] if study.language else [],
        "parts": [f"{part.name:<{width}}  {_facts(part, plans[part.number])}" for part in study.parts],
        "orders": _orders(study),
        "compare": [comparison_title(comparison) for comparison in study.comparisons] or ["nothing is planned"],
        "flicker": [f"in {', '.join(part.name for part in flickering)}: screen each subject for photosensitivity first"]
        if flickering
        else [],
    }


def _lengths(study: StudyPlan, plans: Mapping[int, Plan]) -> Iterator[str]:
    by_group = {
        group: tuple(
            sum(plans[part.number].longest_s for part in study.parts_of(visit, group)) for visit in study.visit_numbers
        )
        for group in study.groups or (None,)
    }
    if len(distinct := set(by_group.values())) == 1:
        by_group = {None: distinct.pop()}
    for group, lengths_s in by_group.items():
        each = list(map(format_duration, lengths_s))
        visits = f"{len(each)} visits of {each[0]}" if len(set(each)) == 1 else f"visits of {' + '.join(each)}"
        whose = f" of the group {group}" if group else ""
        yield f"at most {format_duration(sum(lengths_s))} per subject{whose}{f', in {visits}' if each[1:] else ''}"
    yield "without the time for electrodes, questions and waiting"


def _facts(part: StudyPart, plan: Plan) -> str:
    facts = [f"{format_duration(plan.longest_s):>5}", counted(len(plan.trials), "trial")]
    facts += [f"on {', '.join(part.channels)}"] if part.channels else []
    facts += [f"visit {' and '.join(map(str, part.visits))}"] if part.visits else []
    facts += [f"group {' and '.join(part.groups)}"] if part.groups else []
    facts += [f"asks {' and '.join(plan.questions)}"] if plan.questions else []
    return ", ".join(facts)


def _orders(study: StudyPlan) -> list[str]:
    """Of the first visit that has more than one."""
    for visit in study.visit_numbers:
        rows = (study.parts_of(visit, next(iter(study.groups), None), row) for row in range(min(study.orders, 1000)))
        if len(orders := list(dict.fromkeys(", ".join(part.name for part in row) for row in rows))) > 1:
            more = [f"and {len(orders) - _MOST_ORDERS} more"] if orders[_MOST_ORDERS:] else []
            return [*orders[:_MOST_ORDERS], *more]
    return []
