"""Where the simulated subject looks while it steers. The display reports that light, as it does in a cued trial."""

from runner.core.clock import NS_PER_S
from runner.devices.sim.steering import wish_at
from runner.display.commands import Attend
from runner.session.running.conductor import Conductor


class SimulatedGaze:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._told: tuple[int, str | None] | None = None

    def tick(self) -> None:
        engine, parts = self._conductor.engine, self._conductor.parts
        attempt = engine.present
        if not (attempt and attempt.step.steers and attempt.phase == "main" and parts.display):
            return
        shown = engine.plan.stimuli_of(attempt.step)
        targets = [label for label, stimuli in shown.items() if any(stimulus.flickers for stimulus in stimuli)]
        wish = wish_at(engine.plan, attempt.step, targets, (parts.clock.now_ns() - attempt.phase_ns) / NS_PER_S)
        if targets and (attempt.number, wish) != self._told:
            self._told = attempt.number, wish
            parts.display.send(Attend(label=wish))
