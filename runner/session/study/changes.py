"""What has changed in a study since subjects did it, and what will no longer pool."""

from collections.abc import Iterator
from itertools import islice, pairwise

from runner.protocols.measures import PlannedComparison
from runner.protocols.reading.faults import Fault
from runner.protocols.studies.plan import PartSequence, StudyPart, StudyPlan
from runner.protocols.studies.study import Study
from runner.session.pooling_differences import outline_changes
from runner.storage.dataset import Dataset
from runner.storage.studies import study_history

_MOST_LISTED = 3


def pending_changes(dataset: Dataset, plan: StudyPlan, simulated: bool | None = None) -> list[str]:
    """How the file differs from the study as it was last run."""
    versions = study_history(dataset).of_kind(simulated)
    return list(describe_changes(versions[-1].plan, plan)) if versions else []


def changed_scales(dataset: Dataset, study: Study, simulated: bool) -> list[Fault]:
    """Answers are pooled by their question's name, so a name must keep its scale."""
    asked = {name: question for part in study.plan.parts for name, question in part.questions.items()}
    changed = dict.fromkeys(
        name
        for version in study_history(dataset).of_kind(simulated)
        for part in version.plan.parts
        for name, was in part.questions.items()
        if name in asked and asked[name].outline != was.outline
    )
    return [
        study.root.at("questions", name).fault(
            f"Earlier subjects had other answers to choose from for `{name}`, so new ones cannot pool with theirs.",
            f"Undo the change, or give the question a new name, such as `{name}2`.",
        )
        for name in changed
    ]


def past_changes(dataset: Dataset) -> list[str]:
    return [
        f"Since {now.first_run:%Y-%m-%d %H:%M}: {change}"
        for before, now in pairwise(study_history(dataset).of_kind())
        for change in describe_changes(before.plan, now.plan)
    ]


def describe_changes(before: StudyPlan, now: StudyPlan) -> Iterator[str]:
    for task in dict.fromkeys([*before.tasks, *now.tasks]):
        old, new = ([part for part in plan.parts if part.name == task] for plan in (before, now))
        if not old:
            yield f"The part {task} is new, so earlier subjects lack it."
        elif not new:
            yield f"The part {task} is gone. Its runs stay in the dataset."
        elif len(old) != len(new):
            yield f"The task {task} had {len(old)} parts and has {len(new)}. Only runs of equal parts will pool."
        else:
            for pair in zip(old, new, strict=True):
                yield from _part_changes(*pair)
    kept = set(before.tasks) & set(now.tasks)
    if _arrangement(before.session, kept) != _arrangement(now.session, kept):
        yield "The order of the parts has changed. Their runs still pool."
    for key in ("study", "visits", "groups", "subjects", "language"):
        was, became = (_shown(getattr(plan, "name" if key == "study" else key)) for plan in (before, now))
        if was != became:
            yield f"`{key}` was {was}, and is {became}."
    if before.consent != now.consent:
        yield "The words of the consent have changed."
    for comparison in now.comparisons:
        if comparison not in before.comparisons:
            yield f"The comparison of {comparison_title(comparison)} was added after recording began."
    for comparison in before.comparisons:
        if comparison not in now.comparisons:
            yield f"The planned comparison of {comparison_title(comparison)} is gone."


def comparison_title(comparison: PlannedComparison) -> str:
    levels = f" ({', '.join(comparison.levels)})" if comparison.levels else ""
    return f"{comparison.measure} by {comparison.by}{levels}"


def _part_changes(old: StudyPart, new: StudyPart) -> Iterator[str]:
    unpooled = []
    if old.outline != new.outline:
        unpooled = list(islice(outline_changes(old.settings, new.settings), _MOST_LISTED))
        unpooled = unpooled or list(islice(outline_changes(old.outline, new.outline), _MOST_LISTED))
    for key in ("channels", "reference"):
        if getattr(old, key) != getattr(new, key):
            unpooled.append(f"{key} was {_shown(getattr(old, key))}, is {_shown(getattr(new, key))}")
    if unpooled:
        yield f"New runs of {new.name} will not pool with the earlier ones: {'; '.join(unpooled)}."
    for key in ("visits", "groups"):
        if (was := getattr(old, key)) != (became := getattr(new, key)):
            yield f"The {key} of {new.name} were {_shown(was or 'all')}, and are {_shown(became or 'all')}."
    for name in dict.fromkeys([*old.questions, *new.questions]):
        was, became = old.questions.get(name), new.questions.get(name)
        if was is None or became is None:
            yield f"{new.name} {'now asks' if became else 'no longer asks'} `{name}`. Its runs still pool."
        elif was.outline != became.outline:
            yield f"`{name}` after {new.name} has other answers to choose from, so it needs a new name."
        elif was != became:
            yield f"`{name}` after {new.name} is worded differently. Its answers still pool."


def _arrangement(item: StudyPart | PartSequence, kept: set[str]) -> object:
    if isinstance(item, StudyPart):
        return item.name if item.name in kept else None
    inner = [shape for each in item.items if (shape := _arrangement(each, kept))]
    return (item.order, inner) if len(inner) > 1 else next(iter(inner), None)


def _shown(value: object) -> str:
    return (", ".join(map(str, value)) if isinstance(value, tuple) else str(value or "")) or "not given"
