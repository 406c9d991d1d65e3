"""Protocols written by a test."""

from textwrap import dedent

import pytest

from runner.protocols.loader import load_protocol
from runner.protocols.planning.planner import make_plan
from runner.protocols.reading.faults import FaultyInput

PICTURE = b"P5 1 1 255 \xff"
TWO = "conditions: {a: {show: fixation}, b: {show: blank}}\n"


def write(folder, text, name="p.yaml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else dedent(text).lstrip("\n").encode())
    return path


def plan_of(folder, text, seed=0, subject="", **settings):
    return make_plan(load_protocol(write(folder, text), settings), seed, subject)


def labels(plan):
    return [step.label for step in plan.trials]


def faults_of(folder, text, **settings):
    with pytest.raises(FaultyInput) as refusal:
        load_protocol(write(folder, text), settings)
    return refusal.value.faults


def marked(fault):
    """The fault's line from its column on."""
    return fault.place.text[fault.place.column - 1 :]
