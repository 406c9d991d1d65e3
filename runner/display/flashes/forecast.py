"""Whether a plan would flash, worked out before it is played."""

from runner.protocols.plan import Plan


def needs_screening(plan: Plan) -> bool:
    return plan.flickers
