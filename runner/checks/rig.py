"""Whether a plan can run on this rig, and be scored afterwards."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from runner.checks.appearance import check_appearance
from runner.checks.findings import Finding, Locator, Weight, place_of
from runner.checks.free_steps import check_free_steps
from runner.checks.method import check_method
from runner.checks.targets import check_targets
from runner.core.angles import Viewing
from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.channels import find_channel, is_electrode
from runner.core.errors import suggest
from runner.protocols.plan import ChannelNeed, Plan
from runner.protocols.planning.staging import at_refresh
from runner.protocols.protocol import Protocol
from runner.protocols.reading.faults import Fault, FaultyInput
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.text_file import is_file


@dataclass(frozen=True)
class RigFacts:
    """Each is None where it is unknown, and what depends on it is not checked."""

    refresh_hz: float | None = None
    rate_hz: float | None = None
    channels: tuple[str, ...] | None = None
    """The named electrodes that are recorded."""
    mains_hz: float | None = None
    has_led: bool | None = None
    viewing: Viewing | None = None


def check_rig(plan: Plan, rig: RigFacts, protocol: Protocol | None = None) -> list[str]:
    """Raise an `InputError` with all that makes the run unsafe, wrong or unscorable; return warnings on the rest."""
    findings = inspect(plan, rig, protocol)
    if errors := [finding.fault for finding in findings if finding.weight is Weight.ERROR]:
        raise FaultyInput(*errors)
    return [str(finding.fault) for finding in findings]


def inspect(plan: Plan, rig: RigFacts, protocol: Protocol | None = None) -> list[Finding]:
    refresh_hz = rig.refresh_hz or USUAL_REFRESH_HZ
    plan = at_refresh(plan, refresh_hz)
    where = Locator(plan, protocol)
    settings = plan.score_settings(refresh_hz)
    findings = [
        *(Finding(Weight.NOTE, warning) for warning in (protocol.parts.warnings if protocol else ())),
        *_stimuli(plan, rig, where),
        *check_appearance(plan, rig.viewing, where),
        *_short_trials(plan, rig, where),
        *_channels(plan, rig, where),
        *_chains(plan, rig, where),
        *check_targets(settings, refresh_hz, rig.rate_hz, rig.mains_hz, where),
        *check_method(plan, settings, where),
        *check_free_steps(settings, where),
    ]
    return list(dict.fromkeys(findings))


def _stimuli(plan: Plan, rig: RigFacts, where: Locator) -> Iterator[Finding]:
    presented = {label for label, _ in where.stimuli}
    for label, stimulus in [*where.stimuli, *(where.protocol.parts.offered if where.protocol else ())]:
        weight = Weight.ERROR if label in presented else Weight.FAULT
        for key, cause, fix in stimulus.faults(rig.refresh_hz) if rig.refresh_hz else ():
            yield Finding(weight, Fault(where.stimulus(label, stimulus, key), cause, fix))
    for label, stimulus in where.stimuli:
        if stimulus.needs_led and rig.has_led is False:
            fix = "Name its serial port with --led PORT, or flicker on the screen with `output: screen`."
            fault = Fault(where.stimulus(label, stimulus, "output"), "This needs an LED, and the rig has none.", fix)
            yield Finding(Weight.ERROR, fault)
    for name, path in plan.files.items():
        if not is_file(Path(path)):
            yield Finding(Weight.ERROR, Fault(None, f"The file {name} is no longer at {path}.", "Put it back."))
    for step in where.first_trials:
        lights = [(label, one) for label, shown in plan.stimuli_of(step).items() for one in shown if one.needs_led]
        if len(lights) > 1:
            fault = Fault(where.stimulus(*lights[1], "output"), "There is one LED, and this trial needs two at once.")
            yield Finding(Weight.ERROR, replace(fault, fix="Present them in turn, or on the screen."))


def _short_trials(plan: Plan, rig: RigFacts, where: Locator) -> Iterator[Finding]:
    for step in where.first_trials:
        if rig.refresh_hz and step.duration_s is not None and step.duration_s * rig.refresh_hz < 0.5:
            cause = f"{1000 * step.duration_s:g} ms is less than one frame of a {rig.refresh_hz:.4g} Hz screen."
            fix = f"Use {math.ceil(1000 / rig.refresh_hz)}ms or more."
            yield Finding(Weight.FAULT, Fault(where.step(step, "duration"), cause, fix))


def _channels(plan: Plan, rig: RigFacts, where: Locator) -> Iterator[Finding]:
    written = where.protocol.parts.channels_node if where.protocol else None
    needs: list[tuple[ChannelNeed, Node | None]] = [(plan.channels, written)]
    if plan.score and plan.score.channels:
        needs.append((ChannelNeed(names=plan.score.channels), where.top("score", "channels")))
    for name, chain in plan.chains.items():
        if chain.channel:
            needs.append((ChannelNeed(names=(chain.channel,)), where.chain(name, "channel")))
    for need, node in needs:
        places = [node.at(index).place if node else None for index in range(len(need.names))]
        if rig.channels is None:
            for name, place in zip(need.names, places, strict=True):
                if not is_electrode(name) and place:
                    fix = "Check its spelling (O1 starts with a letter). Your own names work if --channels gives them."
                    yield Finding(Weight.NOTE, Fault(place, f"`{name}` is not a place of the 10-10 system.", fix))
            continue
        lacking = [index for index, name in enumerate(need.names) if find_channel(name, rig.channels) is None]
        has = f"It has {', '.join(rig.channels)}." if rig.channels else "None of its inputs is named."
        if need.any_one and len(lacking) == len(need.names):
            cause = f"The device has none of the channels {', '.join(need.names)}. {has}"
            fix = f"Put an electrode on one of them and name it, as in --channels {need.names[0]}."
            yield Finding(Weight.ERROR, Fault(places[0], cause, fix))
        for index in lacking if not need.any_one else ():
            near = suggest(need.names[index], rig.channels)
            fix = f"Name its inputs with --channels {','.join(need.names)}, or change the protocol."
            fault = Fault(places[index], f"The device has no channel {need.names[index]}. {has}", fix)
            yield Finding(Weight.ERROR, replace(fault, fix=f"{near} {fix}") if near.startswith("Did") else fault)
    if rig.channels == () and not plan.channels.names and (plan.score or plan.chains):
        fix = "Say where the electrodes are, as in --channels O1,O2."
        yield Finding(Weight.ERROR, Fault(None, "None of the device's inputs is named, so none can be scored.", fix))


def _chains(plan: Plan, rig: RigFacts, where: Locator) -> Iterator[Finding]:
    for name, chain in plan.chains.items():
        for path, cause, fix in chain.faults(rig.rate_hz) if rig.rate_hz else ():
            yield Finding(Weight.ERROR, Fault(place_of(where.chain(name, *path)), cause, fix))
