"""`eegrun check`: every fault of a protocol at once, or else what it will do."""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from runner.acquisition.channel_map import name_inputs
from runner.checks.appearance import cautions, untranslated
from runner.checks.findings import Finding, Locator, Weight
from runner.checks.rig import RigFacts, inspect
from runner.cli import options
from runner.core.angles import Viewing
from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.channels import given_names, split_channels
from runner.core.errors import InputError
from runner.core.mains import checked_mains_hz
from runner.core.quantities import format_duration, parse_hertz
from runner.core.recording import SIGNAL_KINDS
from runner.core.roles import needs_decoder
from runner.display.flashes.forecast import (
    describe_flashing,
    first_flashing_feedback,
    first_flashing_step,
    needs_screening,
)
from runner.protocols.loader import parse_settings, read_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.plan import Plan, Step
from runner.protocols.planning.planner import make_plan
from runner.protocols.planning.staging import at_refresh, uses_degrees
from runner.protocols.protocol import Protocol
from runner.protocols.reading.faults import MOST_FAULTS_SHOWN, Fault, FaultyInput, in_file_order
from runner.protocols.studies.locations import is_study
from runner.protocols.translation import Translation
from runner.protocols.translation_file import in_language
from runner.session.viewing import with_remembered_lengths
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig

_SCREENS_HZ = (20, 1000)


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Protocols or studies, or shipped names.")],
    refresh: Annotated[str, typer.Option(metavar="HZ", help="The screen's refresh rate.")] = f"{USUAL_REFRESH_HZ:g}",
    device: Annotated[str | None, typer.Option(metavar="SPEC", help="The amplifier, plugged in or not.")] = None,
    channels: options.Channels = None,
    mains: options.Mains = None,
    settings: options.Set = None,
    screen_width: options.ScreenWidth = None,
    distance: options.Distance = None,
    language: options.Language = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Report every fault of each protocol or study, or print its length and what it holds.

    If a study has already been run in the dataset, it also says what has changed since then.
    """
    wanted = split_channels(channels) if channels is not None else ()
    measured = Rig(device="", screen_width_cm=screen_width, distance_cm=distance)
    viewing = Viewing.of(with_remembered_lengths(measured, Dataset(sessions)))
    bare = RigFacts(_refresh_hz(refresh), mains_hz=checked_mains_hz(mains), viewing=viewing)

    def rig_for(plan: Plan, inputs: tuple[str, ...]) -> RigFacts:
        rig = replace(bare, channels=given_names(inputs) or None)
        return _with_device(rig, device, inputs, plan) if device else rig

    values = parse_settings(settings)
    failed = 0
    for number, file in enumerate(files):
        try:
            if is_study(file):
                options.refuse_settings_for_study(settings)
                title, rows = _check_study(file, lambda plan, own: rig_for(plan, own or wanted), sessions, language)
            else:
                protocol = in_language(read_protocol(file, values), language)
                plan = make_plan(protocol, seed=0)
                findings = inspect(plan, rig_for(plan, wanted), protocol)
                findings = [*findings, *_own_words(plan.language)]
                _judge(protocol.parts.faults, [*findings, *_feedback(plan, protocol, bare)])
                title, rows = plan.title, _protocol_rows(protocol, plan, bare)
            lines = [f"  {'' if row else name:<12}{text}" for name in rows for row, text in enumerate(rows[name])]
            summary = "\n".join([f"{file}: no faults on a {bare.refresh_hz:g} Hz screen.", f"  {title}", *lines])
        except InputError as error:
            print(("\n" if number else "") + str(error), file=sys.stderr, flush=True)
            failed += 1
        else:
            print(("\n" if number else "") + summary, flush=True)
    if failed:
        raise typer.Exit(InputError.exit_status)


def _refresh_hz(typed: str) -> float:
    with suppress(ValueError):
        if _SCREENS_HZ[0] <= (refresh_hz := parse_hertz(typed)) <= _SCREENS_HZ[1]:
            return refresh_hz
    raise InputError(f"No screen refreshes at `{typed}`.", "Give its rate in Hz, as in --refresh 60.")


def _with_device(rig: RigFacts, spec: str, wanted: tuple[str, ...], plan: Plan) -> RigFacts:
    """What the device says of itself with no hardware attached. A simulation fits itself to the plan."""
    from runner.devices.device import DeviceContext, make_device

    info = make_device(spec, DeviceContext(channels=wanted, mains_hz=rig.mains_hz, plan=plan)).describe()
    if info is None:
        print(f"Note: {spec} tells its rate and channels only when connected; `run` checks them.", file=sys.stderr)
        return rig
    if not (info.channels or wanted):
        print(f"Note: the inputs of {spec} have no names; add --channels to check them.", file=sys.stderr)
        return replace(rig, rate_hz=info.rate_hz)
    inputs = zip(*name_inputs(info, wanted), strict=True)
    return replace(rig, rate_hz=info.rate_hz, channels=tuple(name for name, kind in inputs if kind in SIGNAL_KINDS))


def _own_words(language: Translation, *more: str) -> list[Finding]:
    """Those of the consent, the screening and the screen that the language lacks."""
    if language.is_english:
        return []
    from runner.session.phrases import OWN_PHRASES

    return [Finding(Weight.NOTE, fault) for fault in untranslated(language, [*more, *OWN_PHRASES])]


def _feedback(plan: Plan, protocol: Protocol, rig: RigFacts) -> list[Finding]:
    """A note on feedback that can flash, where nothing else calls for the screening."""
    if protocol.path in shipped_paths().values():  # Their feedback is tested, and a filter is slow to load.
        return []
    step = first_flashing_feedback(plan, rig.refresh_hz or USUAL_REFRESH_HZ, rig.viewing)
    if step is None or needs_screening(plan):
        return []
    cause = (
        "On a made-up signal, this feedback flashes more than three times a second. The display then blanks and stops "
        "the run, unless the subject has passed the photosensitivity screening."
    )
    fix = "Smooth the chain's output, or make the stimulus smaller or dimmer."
    return [Finding(Weight.NOTE, Fault(Locator(plan, protocol).condition(step.label), cause, fix))]


def _judge(faults: Sequence[Fault], findings: Sequence[Finding]) -> None:
    """Print the notes, and raise the faults."""
    for note in in_file_order(found.fault for found in findings if found.weight is Weight.NOTE)[:MOST_FAULTS_SHOWN]:
        print(f"Note: {note}\n", file=sys.stderr)
    if faults := [*faults, *(found.fault for found in findings if found.weight is not Weight.NOTE)]:
        raise FaultyInput(*faults)


def _check_study(
    file: str, rig_for: Callable[[Plan, tuple[str, ...]], RigFacts], sessions: Path, language: str | None
) -> tuple[str, dict[str, list[str]]]:
    from runner.cli.commands.check_study import study_notes, study_rows
    from runner.protocols.studies.loader import read_study
    from runner.session.study.changes import changed_scales, pending_changes
    from runner.storage.studies import require_same_study

    study = read_study(file, language)
    plans = {part.number: study.plan_of(part) for part in study.plan.parts}
    findings = [Finding(Weight.NOTE, note) for note in (*study.warnings, *study_notes(study))]
    seen = set[Finding]()
    for part in study.plan.parts:
        plan, protocol = plans[part.number], study.protocols[part.number]
        rig = rig_for(plan, part.channels)
        for found in (*inspect(plan, rig, protocol), *_feedback(plan, protocol, rig)):
            if found.weight is Weight.NOTE and found in seen:
                continue
            seen.add(found)
            is_general = found.fault in cautions(plan.language)
            findings.append(found if is_general else Finding(found.weight, study.at_part(part, found.fault)))
    changes, faults = [], list(study.faults)
    with suppress(InputError):  # Another study's dataset has no bearing on this one.
        require_same_study(dataset := Dataset(sessions), study.path, study.plan)
        changes = pending_changes(dataset, study.plan)
        faults += changed_scales(dataset, study, simulated=False)
    _judge(faults, [*dict.fromkeys(findings), *_own_words(study.language, study.plan.consent)])
    return study.plan.name, study_rows(study.plan, plans) | {"changed": changes}


def _protocol_rows(protocol: Protocol, plan: Plan, rig: RigFacts) -> dict[str, list[str]]:
    refresh_hz = rig.refresh_hz or USUAL_REFRESH_HZ
    return {
        "length": [_length(at_refresh(plan, refresh_hz))],
        "trials": _trials(plan),
        "electrodes": [str(plan.channels)],
        "score": [_score(plan)],
        "language": [] if plan.language.is_english else [plan.language.name],
        "degrees": [f"for {rig.viewing or Viewing()}"] if uses_degrees(plan) else [],
        "flicker": _flicker(plan, refresh_hz, rig.viewing),
        "parameters": _parameters(protocol),
    }


def _flicker(plan: Plan, refresh_hz: float, viewing: Viewing | None) -> list[str]:
    verdict = "yes: screen the subject for photosensitivity first"
    if plan.flickers:
        return [verdict]
    step = first_flashing_step(plan, refresh_hz, viewing)
    return [verdict, describe_flashing(step)] if step else []


def _length(plan: Plan) -> str:
    early = any(step.duration_s is not None and step.until != "duration" for step in plan.steps)
    waits = sum(step.duration_s is None for step in plan.steps)
    waiting = f", and {waits} {'step that waits' if waits == 1 else 'steps that wait'} for a person" if waits else ""
    return f"{'at most ' if early else ''}{format_duration(plan.longest_s)}{waiting}"


def _trials(plan: Plan) -> list[str]:
    counts = Counter(step.label for step in plan.trials if not step.spelling)
    spelt = {step.block: step for step in plan.trials if step.spelling}
    calibrating = Counter(step.label for step in plan.trials if step.role == "calibrate")
    width = max(map(len, counts), default=0)
    return [f"{len(plan.trials)} in all", *map(_spelt, spelt.values())] + [
        f"{label:<{width}}  {counts[label]}" + (f" ({calibrating[label]} to calibrate)" if calibrating[label] else "")
        for label in plan.conditions
        if counts[label]
    ]


def _spelt(step: Step) -> str:
    what = f"“{step.spelling.text}”" if step.spelling and not step.free else "the subject's own text"
    aim = {"calibrate": ", to calibrate", "practice": ", to practise"}.get(step.role or "", "")
    return f"{what} on {len(step.shown)} keys{aim}" + (", and any corrections" if step.role == "test" else "")


def _score(plan: Plan) -> str:
    if plan.score is None:
        return "none: it only records"
    live = ", decoded live" if any(needs_decoder(step.role) for step in plan.trials) else ""
    return f"{plan.score.paradigm}, by {plan.score.method or 'its default method'}{live}"


def _parameters(protocol: Protocol) -> list[str]:
    lines = []
    for name, value in protocol.parameters.items():
        declared = protocol.declared[name]
        choices = f" ({' or '.join(declared.choices)})" if declared.choices else ""
        shown = value if isinstance(value, str) else str(value).replace("'", "")
        lines.append(f"{name}={shown}{choices}  {declared.description}".rstrip())
    return lines
