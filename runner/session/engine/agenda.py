"""The steps of the plan that are still to come."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence

from runner.core.roles import calibration_folds
from runner.protocols.plan import Plan, Step

MOST_REQUEUES = 2


def calibration_before(plan: Plan, index: int) -> tuple[Step, ...]:
    """The latest calibration that starts before a step: its trials, what lies between them, and its instruction."""
    started = [fold.train for fold in calibration_folds(step.role for step in plan.steps) if fold.train]
    trials = next((train for train in reversed(started) if train[0] < index), None)
    return (*instruction_before(plan, trials[0]), *plan.steps[trials[0] : trials[-1] + 1]) if trials else ()


def instruction_before(plan: Plan, index: int) -> tuple[Step, ...]:
    """The instruction that opens a trial's block, if it has one."""
    block = plan.steps[index].block
    first = next(step.index for step in plan.steps if step.block == block) if block else index
    return tuple(step for step in plan.steps[max(first - 1, 0) : first] if step.kind == "instruct")


class Agenda:
    def __init__(self, steps: Iterable[Step]) -> None:
        self.steps = deque(steps)
        self._requeues: Counter[int] = Counter()

    def put_first(self, steps: Sequence[Step]) -> None:
        moved = {step.index for step in steps}
        self.steps = deque([*steps, *(step for step in self.steps if step.index not in moved)])

    def requeue(self, step: Step) -> bool:
        """Put a spoiled trial at the end of its block, unless it has had its chances."""
        self._requeues[step.index] += 1
        if self._requeues[step.index] > MOST_REQUEUES:
            return False
        in_block = [place for place, other in enumerate(self.steps) if other.block == step.block]
        self.steps.insert(in_block[-1] + 1 if in_block else 0, step)
        return True

    @property
    def calibrates_next(self) -> bool:
        """Whether calibration trials come before the next that is decoded."""
        return next((step.role == "calibrate" for step in self.steps if step.role), False)
