"""`eegrun preview`: a protocol's timeline, and its stimuli played or saved, with no amplifier and no recording."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options
from runner.cli.flicker_warning import warn_of_flicker
from runner.cli.progress import progress
from runner.core.errors import InputError, RunnerError
from runner.core.system import has_screen
from runner.display.commands import DisplaySetup
from runner.display.flashes.forecast import needs_screening
from runner.display.stops import STOPS
from runner.display.timeline import headline, timeline
from runner.protocols.loader import load_protocol, parse_settings
from runner.protocols.plan import Plan, Step
from runner.protocols.planner import make_plan


def command(
    protocol: Annotated[str, typer.Argument(metavar="PROTOCOL", help="A protocol's file, or a shipped name.")],
    first: Annotated[int, typer.Option("--from", metavar="STEP", help="Start at this step of the timeline.")] = 1,
    last: Annotated[int | None, typer.Option("--to", metavar="STEP", help="Stop after this step.")] = None,
    play: Annotated[bool, typer.Option("--play/--no-play", help="Play the stimuli after the timeline.")] = True,
    pictures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save a picture of each stimulus there, and play nothing.")
    ] = None,
    screened: options.NoWarning = False,
    subject: Annotated[str, typer.Option(metavar="ID", help="Counterbalance as for this subject.")] = "",
    settings: options.Set = None,
    seed: options.Seed = None,
    display: options.Display = None,
    windowed: options.Windowed = False,
    led: options.Led = None,
    trigger: options.Trigger = None,
    photodiode: options.Photodiode = False,
) -> None:
    """Print a protocol's timeline and play its stimuli. Nothing is recorded.

    In the window, Esc blanks the screen and pauses, Enter goes on, and Q twice ends the preview.
    """
    plan = make_plan(load_protocol(protocol, parse_settings(settings)), seed or 0, subject)
    steps = _chosen_steps(plan, first, last)
    print(f"{plan.title or plan.name} (seed {plan.seed})", *timeline(plan), sep="\n", flush=True)
    if pictures is not None:
        _save(plan, steps, pictures)
    elif play and not has_screen():
        _say("There is no screen to play it on. To see the stimuli anyway, add --pictures DIR.")
    elif play:
        if flashes := needs_screening(plan.model_copy(update={"steps": plan.steps[steps.start : steps.stop]})):
            warn_of_flicker(not screened, "--pictures DIR shows the stimuli with no flicker.")
        setup = DisplaySetup(
            display=display,
            windowed=windowed,
            led_port=led,
            trigger_port=trigger,
            photodiode=photodiode,
            serves_operator=True,
            cleared=flashes or screened,
        )
        _play(plan, steps, setup)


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


def _play(plan: Plan, steps: range, setup: DisplaySetup) -> None:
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
