"""`sim`: a simulated subject on a simulated amplifier. `sim:noise`: one who never responds."""

from runner.devices.sim.amplifier import SimulatedAmplifier

__all__ = ["SimulatedAmplifier"]
