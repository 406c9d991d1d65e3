"""`eegrun preview`: a protocol's timeline, and its stimuli played or saved, with no amplifier and no recording."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options
from runner.cli.flicker_warning import warn_of_flicker
from runner.cli.progress import progress
from runner.core.angles import Viewing
from runner.core.errors import InputError, RunnerError, suggest
from runner.core.labels import task_label
from runner.core.system import has_screen
from runner.display.commands import DisplaySetup
from runner.display.flashes.forecast import needs_screening
from runner.display.stops import STOPS
from runner.display.timeline import headline, timeline
from runner.protocols.loader import load_protocol, parse_settings
from runner.protocols.plan import Plan, Step
from runner.protocols.planning.ordering import subject_row
from runner.protocols.planning.planner import make_plan
from runner.protocols.planning.staging import staged, uses_degrees
from runner.protocols.studies.locations import is_study
from runner.protocols.translation_file import in_language
from runner.session.viewing import with_remembered_lengths
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig


def command(
    protocol: Annotated[
        str, typer.Argument(metavar="PROTOCOL", help="A protocol's or study's file, or a shipped name.")
    ],
    first: Annotated[int, typer.Option("--from", metavar="STEP", help="Start at this step of the timeline.")] = 1,
    last: Annotated[int | None, typer.Option("--to", metavar="STEP", help="Stop after this step.")] = None,
    play: Annotated[bool, typer.Option("--play/--no-play", help="Play the stimuli after the timeline.")] = True,
    pictures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save a picture of each stimulus there, and play nothing.")
    ] = None,
    screened: options.NoWarning = False,
    subject: Annotated[str, typer.Option(metavar="ID", help="Counterbalance as for this subject.")] = "",
    part: Annotated[str | None, typer.Option(metavar="NAME", help="In a study: only this part.")] = None,
    visit: Annotated[int | None, typer.Option(min=1, metavar="N", help="In a study: only this visit.")] = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="In a study: only this group's parts.")] = None,
    settings: options.Set = None,
    seed: options.Seed = None,
    display: options.Display = None,
    windowed: options.Windowed = False,
    screen_width: options.ScreenWidth = None,
    distance: options.Distance = None,
    language: options.Language = None,
    led: options.Led = None,
    trigger: options.Trigger = None,
    photodiode: options.Photodiode = False,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Print a protocol's timeline and play its stimuli, or those of each part of a study. Nothing is recorded.

    In the window, Esc blanks the screen and pauses, Enter goes on, and Q twice ends the preview.
    """
    if of_study := is_study(protocol):
        options.refuse_settings_for_study(settings)
        plans = _study_plans(protocol, subject, part, visit, group, seed or 0, language)
        if len(plans) > 1 and (first, last) != (1, None):
            raise InputError("--from and --to count the steps of one part.", f"Add one, as in --part {plans[0].name}.")
    else:
        plans = [
            make_plan(in_language(load_protocol(protocol, parse_settings(settings)), language), seed or 0, subject)
        ]
        options.refuse_study_flags(protocol, part=part, visit=visit, group=group)
    chosen = [(plan, _chosen_steps(plan, first, last)) for plan in plans]
    for number, plan in enumerate(plans, 1):
        heading = f"Part {number} of {len(plans)}, {plan.name}: " if of_study else ""
        print(*([""] if number > 1 else []), f"{heading}{plan.title or plan.name} (seed {plan.seed})", sep="\n")
        print(*timeline(plan), sep="\n", flush=True)
    rig = with_remembered_lengths(Rig(device="", screen_width_cm=screen_width, distance_cm=distance), Dataset(sessions))
    if any(map(uses_degrees, plans)):
        _say(
            f"Degrees are drawn for {Viewing.of(rig) or f'{Viewing()}. Give yours with --screen-width and --distance'}."
        )
    if pictures is not None:
        for plan, steps in chosen:
            _save(
                staged(plan, viewing=Viewing.of(rig)),
                steps,
                pictures / task_label(plan.name) if of_study and not pictures.is_file() else pictures,
            )
    elif play and not has_screen():
        _say("There is no screen to play it on. To see the stimuli anyway, add --pictures DIR.")
    elif play:
        shown = (plan.model_copy(update={"steps": plan.steps[steps.start : steps.stop]}) for plan, steps in chosen)
        if flashes := any(map(needs_screening, shown)):
            warn_of_flicker(not screened, "--pictures DIR shows the stimuli with no flicker.")
        setup = DisplaySetup(
            display=display,
            windowed=windowed,
            screen_width_cm=rig.screen_width_cm,
            distance_cm=rig.distance_cm,
            led_port=led,
            trigger_port=trigger,
            photodiode=photodiode,
            serves_operator=True,
            cleared=flashes or screened,
        )
        for plan, steps in chosen:
            if not _play(plan, steps, setup):
                break


def _study_plans(
    file: str, subject: str, task: str | None, visit: int | None, group: str | None, seed: int, language: str | None
) -> list[Plan]:
    """Each part once, in the order in which a subject first meets it."""
    from runner.protocols.studies.loader import load_study

    study = load_study(file, language)
    plan, row = study.plan, subject_row(subject) if subject else 0
    for kind, given, known in (
        ("part", task, plan.tasks),
        ("visit", visit, plan.visit_numbers),
        ("group", group, plan.groups),
    ):
        if given and given not in known:
            raise InputError(f"The study has no {kind} `{given}`.", suggest(str(given), map(str, known)))
    parts = {
        part.number: part
        for each_visit in ([visit] if visit else plan.visit_numbers)
        for each_group in ([group] if group or not plan.groups else plan.groups)
        for part in plan.parts_of(each_visit, each_group, row, subject)
        if task in (None, part.name)
    }
    if not parts:
        raise InputError(f"The part {task} is not in that visit or group.", "Leave out --visit and --group.")
    return [study.plan_of(part, seed, subject) for part in parts.values()]


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _chosen_steps(plan: Plan, first: int, last: int | None) -> range:
    count = len(plan.steps)
    last = count if last is None else last
    for number in (first, last):
        if not 1 <= number <= count:
            raise InputError(f"There is no step {number}.", f"Choose from 1 to {count}; --no-play lists them.")
    if last < first:
        raise InputError(f"--to {last} lies before --from {first}.", "Swap them.")
    return range(first - 1, last)


def _save(plan: Plan, steps: range, folder: Path) -> None:
    from runner.display.drawing.pictures import distinct_scenes, save_pictures
    from runner.display.drawing.sprites import Sprites
    from runner.display.hardware.backend import missing_letters

    if folder.exists() and not folder.is_dir():
        raise InputError("This is a file.", "Give --pictures a folder.", folder)
    sprites, scenes = Sprites(plan.files), distinct_scenes(plan, plan.steps[steps.start : steps.stop])
    for warning in missing_letters(plan, sprites):
        _say(warning)
    with progress("Saving pictures") as advance:
        for done, _ in enumerate(save_pictures(plan, scenes, sprites, folder), 1):
            advance(done, len(scenes))
    count = f"{len(scenes)} picture{'s' if len(scenes) > 1 else ''}"
    _say(f"Saved {count} in {folder.resolve()}" if scenes else "These steps show nothing on the screen.")


def _play(plan: Plan, steps: range, setup: DisplaySetup) -> bool:
    """False if the operator ended it early."""
    from runner.display.hardware.triggers import trigger_codes
    from runner.display.main_loop import show
    from runner.display.previewer import Previewer

    def began(step: Step) -> None:
        _say(f"Step {step.index + 1} of {len(plan.steps)}, {headline(plan, step)}")

    if setup.trigger_port:
        _say("Trigger bytes: " + ", ".join(f"{code} {label}" for label, code in trigger_codes(plan).items()))
    _say("In the window: Esc pauses, Enter goes on, Q twice ends the preview.")
    previewer = Previewer(plan, steps, _say, began)
    show(plan, setup, previewer.inbox, previewer.hear)
    if previewer.met_flashes:
        raise RunnerError(STOPS["flashes"][0], "If no one who can see it is photosensitive, add --screened.")
    _say(f"Showed {previewer.frames} frames and dropped {previewer.dropped}.")
    return previewer.is_finished
