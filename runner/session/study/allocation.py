"""A new subject's group and order, chosen so that both stay balanced."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from runner.core.errors import InputError, suggest
from runner.protocols.planning.ordering import subject_row
from runner.protocols.studies.plan import StudyPlan
from runner.session.study.progress import study_progress, subject_progress
from runner.storage.dataset import Dataset
from runner.storage.studies import Allocation, group_among, participation
from runner.storage.subjects import Subject


def allocate(dataset: Dataset, plan: StudyPlan, subject: Subject, simulated: bool, group: str | None) -> Allocation:
    """The subject's own if they have one. `group` is the operator's choice. Nothing is stored."""
    wanted = group and _known_group(plan, group, "Check --group.")
    own = subject_progress(dataset, plan, subject, simulated)
    fix_table = f"Fix the column `group` of {dataset.root / 'participants.tsv'}."
    is_settled = own.allocation is not None and (own.has_runs or own.allocation.simulated != simulated)
    if wanted and own.group and wanted != own.group and is_settled:
        cause = f"Subject {subject.code} has begun the study in the group `{own.group}`."
        raise InputError(cause, f"Leave out --group. If their group is wrong: {fix_table}")
    if own.allocation and (own.group or not plan.groups) and wanted in (None, own.group):
        return own.allocation.model_copy(update={"group": own.group and _known_group(plan, own.group, fix_table)})
    # The group of a trial on the simulator says nothing of the person who gets that code later.
    tried = participation(dataset, subject.code).allocation(True)
    if plan.groups and subject.group and not wanted and not (tried and tried.group == subject.group):
        wanted = _known_group(plan, subject.group, fix_table)
    peers = [
        each.allocation
        for each in study_progress(dataset, plan, [])
        if each.allocation and each.has_runs and each.simulated == simulated and each.subject.code != subject.code
    ]
    group = wanted or _smallest_group(plan, peers, subject.code)
    row = own.allocation.row if own.allocation and own.has_runs else _rarest_row(plan, peers, group, subject.code)
    return Allocation(simulated=simulated, group=group, row=row)


def _known_group(plan: StudyPlan, typed: str, fix: str) -> str:
    if (group := group_among(typed.strip(), plan.groups)) in plan.groups:
        return group
    near = suggest(typed, plan.groups) or "Write `groups: [a, b]` in the study's file."
    raise InputError(f"The study has no group `{typed}`.", f"{near} {fix}")


def _smallest_group(plan: StudyPlan, peers: Sequence[Allocation], code: str) -> str | None:
    """Drawn among the smallest, so each block of subjects has one in every group, in an order that none foresees."""
    sizes = Counter(peer.group for peer in peers)
    fewest = min((sizes[group] for group in plan.groups), default=0)
    smallest = [group for group in plan.groups if sizes[group] == fewest]
    return Random(f"{plan.name} {code}").choice(smallest) if smallest else None


def _rarest_row(plan: StudyPlan, peers: Sequence[Allocation], group: str | None, code: str) -> int:
    """Balanced within the group first, or the order would differ between groups. The code's number breaks a tie."""
    orders = plan.orders
    in_group = Counter(peer.row % orders for peer in peers if peer.group == group)
    in_all = Counter(peer.row % orders for peer in peers)
    return min(range(orders), key=lambda row: (in_group[row], in_all[row], (row - subject_row(code)) % orders))
