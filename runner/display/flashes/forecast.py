"""Whether a plan would flash, worked out before it is played."""

from contextlib import suppress

import numpy as np

from runner.core.angles import Viewing
from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.errors import InputError
from runner.display.flashes.offscreen import OffscreenGuard
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from runner.display.timing.pacing import Slot
from runner.dsp.chain import Chain
from runner.protocols.plan import Plan, Step
from runner.protocols.planning.staging import staged

_QUICKEST_ANSWER_S = 0.25
"""How long a phase is taken to last if a person or a decision ends it."""
_WINDOW_S = 0.999
"""Longer than the guard's, so that rounding to frames cannot make the guard stop a plan that has passed here."""
_RATE_HZ, _ALPHA_HZ, _SIGNAL_UV = 500.0, 10.0, 10.0
_SETTLING_S, _TRIED_S = 10.0, 4.0


def needs_screening(plan: Plan) -> bool:
    return plan.flickers or first_flashing_step(plan) is not None


def first_flashing_step(
    plan: Plan, refresh_hz: float = USUAL_REFRESH_HZ, viewing: Viewing | None = None
) -> Step | None:
    """Where the light would first flash, judged by the first frame of each phase. The display guards the rest."""
    plan = staged(plan, refresh_hz, viewing)
    guard, time_s = OffscreenGuard(plan, _WINDOW_S), 0.0
    with suppress(InputError):  # a picture that cannot be read, for which the run is refused anyway
        for step in plan.steps:
            attempt = ShownAttempt(0, step, plan.stimuli_of(step))
            for phase, duration_s in step.phases.items():
                shown = ShownPhase(attempt, phase, duration_s, USUAL_REFRESH_HZ)
                if guard.objects_to(shown, shown.moment(Slot(0, 0), {}), time_s):
                    return step
                may_end_early = phase == "main" and step.until != "duration"
                length_s = _QUICKEST_ANSWER_S if duration_s is None else duration_s
                time_s += min(length_s, _QUICKEST_ANSWER_S) if may_end_early else length_s
    return None


def first_flashing_feedback(
    plan: Plan, refresh_hz: float = USUAL_REFRESH_HZ, viewing: Viewing | None = None
) -> Step | None:
    """Where feedback flashes on a made-up signal. A subject's signal differs, so only the guard can decide."""
    if not plan.chains:
        return None
    plan = staged(plan, refresh_hz, viewing)
    times_s = np.arange(round((_SETTLING_S + _TRIED_S) * _RATE_HZ)) / _RATE_HZ
    signal = _SIGNAL_UV * (np.sin(2 * np.pi * _ALPHA_HZ * times_s) + np.random.default_rng(0).normal(size=len(times_s)))
    with suppress(InputError):  # as above, or a chain that needs a faster amplifier
        outputs = {name: Chain(spec, _RATE_HZ).process(signal) for name, spec in plan.chains.items()}
        for step in {(step.origin, step.label): step for step in reversed(plan.trials) if step.chains}.values():
            guard = OffscreenGuard(plan, _WINDOW_S)
            shown = ShownPhase(ShownAttempt(0, step, plan.stimuli_of(step)), "main", step.duration_s, refresh_hz)
            for time_s in np.arange(0, min(step.duration_s or _TRIED_S, _TRIED_S), 1 / refresh_hz):
                values = {name: output[int((_SETTLING_S + time_s) * _RATE_HZ)] for name, output in outputs.items()}
                if guard.objects_to(shown, shown.moment(Slot(0, 0), values), time_s):
                    return step
    return None


def describe_flashing(step: Step) -> str:
    what = f" ({step.label})" if step.label else ""
    return f"By step {step.index + 1}{what}, its light flashes more than three times a second."
