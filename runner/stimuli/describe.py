"""A stimulus in a few words, for the operator."""

from runner.protocols.stimulus import Stimulus


def describe(stimulus: Stimulus) -> str:
    return stimulus.describe()
