"""What the simulated subject wants in free control, where no cue tells it."""

from collections.abc import Sequence

from runner.protocols.plan import Plan, Step

WISH_S = 15.0
REST_S = 5.0


def wish_at(plan: Plan, step: Step, commands: Sequence[str], elapsed_s: float) -> str | None:
    """The trial's own label, if that is a command. A cursor is steered with each in turn, after a rest."""
    if step.label in commands:
        return step.label
    is_cursor = any(each.steered((0, 0), "") is not None for each in plan.stimuli_of(step).get(step.label, ()))
    turn, into_s = divmod(elapsed_s, REST_S + WISH_S)
    return commands[int(turn) % len(commands)] if commands and is_cursor and into_s >= REST_S else None
