"""A study's `compare:`, checked against what its parts will give, before any subject comes."""

from collections.abc import Collection, Iterator

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.errors import suggest
from runner.core.labels import names_level
from runner.protocols.measures import FACTORS, SCORED, PlannedComparison
from runner.protocols.protocol import trials_in
from runner.protocols.reading.faults import Fault
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.validation import validate
from runner.protocols.sections.measures import repeat_names
from runner.protocols.studies.plan import StudyPart
from runner.protocols.studies.study import Study


def read_comparisons(study: Study, faults: list[Fault], in_doubt: bool) -> tuple[PlannedComparison, ...]:
    """With `in_doubt`, a fault hides some of the parts, and only the form of each comparison is checked."""
    written = study.root.child("compare")
    comparisons = []
    for node in written.items if written else ():
        if comparison := validate(node, PlannedComparison, faults):
            comparisons.append(comparison)
            faults += () if in_doubt else _faults(comparison, node, study)
    return tuple(comparisons)


def _measures(study: Study, part: StudyPart) -> list[str]:
    protocol = study.protocols[part.number]
    trials = list(trials_in(protocol.steps))
    has_answers = any(trial.correct_key for trial in trials)
    has_keys = has_answers or any(trial.written.keys or trial.written.until == "key" for trial in trials)
    given = dict.fromkeys(SCORED, protocol.has_score)
    given["characters_per_min"] &= bool(protocol.parts.spell_blocks)
    given |= {"reaction_time": has_keys, "correct_keys": has_answers}
    given |= {
        "snr": any(each.target(USUAL_REFRESH_HZ) for stimuli in protocol.parts.conditions.values() for each in stimuli)
    }
    built_in = [name for name, is_given in given.items() if is_given]
    return [*built_in, *protocol.measuring.measures, *protocol.parts.questions, *part.questions]


def _unknown(node: Node, kind: str, names: tuple[str, ...], known: Collection[str]) -> Iterator[Fault]:
    for place, name in enumerate(names):
        if name not in known and not (kind == "condition" and any(names_level(name, level) for level in known)):
            yield node.at(place).fault(f"The study has no {kind} `{name}`.", suggest(name[:100], known))


def _faults(comparison: PlannedComparison, node: Node, study: Study) -> list[Fault]:
    plan, measure, by = study.plan, comparison.measure, comparison.by
    giving = [part for part in plan.parts if measure in _measures(study, part)]
    if not giving:
        known = dict.fromkeys(name for part in plan.parts for name in _measures(study, part))
        fix = suggest(measure[:100], known) or "Add `score:` or `measures:` to a protocol, or `ask` to a part."
        return [node.at("measure").fault(f"No part gives the measure `{measure}`.", fix)]
    faults = list(_unknown(node.at("task"), "task", comparison.task, plan.tasks))
    for key, tasks in (("task", comparison.task), ("levels", comparison.levels if by == "task" else ())):
        for place, task in enumerate(tasks):
            if task in plan.tasks and all(part.name != task for part in giving):
                fix = f"Add `ask: [{measure}]` to it." if measure in giving[0].questions else "Name another task."
                faults.append(node.at(key, place).fault(f"The part `{task}` does not give `{measure}`.", fix))
    giving = [part for part in giving if part.name in comparison.task] or giving
    protocols = [study.protocols[part.number] for part in giving]
    repeats = [name for protocol in protocols for name in repeat_names(protocol.steps)]
    if by not in (factors := [*FACTORS, *repeats]):
        return [*faults, node.at("by").fault(f"There is no factor `{by}`.", suggest(by[:100], factors))]
    conditions = list(dict.fromkeys(label for protocol in protocols for label in protocol.parts.conditions))
    faults += _unknown(node.at("condition"), "condition", comparison.condition, conditions)
    visits = [str(visit) for visit in plan.visit_numbers]
    levels = {"task": plan.tasks, "group": list(plan.groups), "visit": visits, "condition": conditions}.get(by)
    if levels is not None and len({part.name for part in giving} if by == "task" else levels) < 2 and not faults:
        fixes = {"group": "Write `groups: [a, b]` at the top.", "visit": "Write `visits: 2` at the top."}
        cause = f"Comparing `{measure}` by {by} needs two {by}s, and the study has fewer that give it."
        return [node.at("by").fault(cause, fixes.get(by, "Compare by another factor."))]
    return faults if levels is None else [*faults, *_unknown(node.at("levels"), by, comparison.levels, levels)]
