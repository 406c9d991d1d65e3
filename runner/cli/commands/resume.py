"""`eegrun resume`."""

from dataclasses import replace
from typing import Annotated

import typer

from runner.cli import options, running
from runner.core.errors import InputError
from runner.core.labels import bids_label, task_label
from runner.core.system import has_screen, has_terminal
from runner.display.flashes.forecast import needs_screening
from runner.session.resuming import interrupted_runs, resume_request
from runner.session.run_options import vouched_for
from runner.session.running.start_up import is_simulated
from runner.storage.dataset import Dataset


def command(
    subject: Annotated[
        str | None, typer.Option(metavar="ID", help="Needed where several subjects have an interrupted run.")
    ] = None,
    task: Annotated[str | None, typer.Option(metavar="NAME", help="By default the latest interrupted run.")] = None,
    moved: Annotated[
        bool | None,
        typer.Option("--electrodes-moved/--electrodes-kept", help="Whether to calibrate again; asked if it matters."),
    ] = None,
    device: Annotated[str | None, typer.Option(metavar="SPEC", help="If the amplifier's port has changed.")] = None,
    display: options.Display = None,
    windowed: options.Windowed = False,
    screened: running.Screened = False,
    headless: running.Headless = False,
    speed: running.Speed = None,
    send: running.Send = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Go on from the first trial that was not finished, with the stored protocol and in the same order."""
    dataset = Dataset(sessions).require()
    label = bids_label(dataset.known_subject(subject).code) if subject else "*"
    runs = [run for run in interrupted_runs(dataset, label) if task is None or run.key.task == task_label(task)]
    if not runs:
        whose = (f" of subject {subject}" if subject else "") + (f" in the task {task}" if task else "")
        raise InputError(f"There is no interrupted run{whose}.", "Start a new one with: eegrun run", sessions)
    if len(codes := sorted({run.subject.code for run in runs})) > 1:
        raise InputError(f"Subjects {', '.join(codes)} each have an interrupted run.", "Choose with --subject ID.")
    run, pace = runs[0], running.parse_speed(speed)
    outlets = running.parse_outlets(send) if send else None
    running.say(f"Resuming {run.key} of {run.started:%Y-%m-%d %H:%M}: {run.trials_done} of {run.trials_total} done.")
    if moved is None and run.has_calibration and has_terminal() and not headless:
        moved = typer.confirm("Were the electrodes moved or taken off since then?", default=None, err=True)
    elif moved is None and run.has_calibration:
        running.say("The earlier calibration is kept. If the electrodes were moved, add --electrodes-moved.")
    request = resume_request(dataset, run, bool(moved))
    changes = {"device": device, "display": display, "windowed": windowed or None, "outlets": outlets}
    rig = request.rig.model_copy(update={name: value for name, value in changes.items() if value is not None})
    if rig.outlets and not send:
        running.say(f"Decisions go to {', '.join(rig.outlets)}, as before. To leave that out, add --send none.")
    if is_simulated(rig.device) and pace is None and has_screen() and needs_screening(request.plan):
        running.warn_onlookers(screened)
    person = vouched_for(request.subject, rig) if screened else request.subject
    running.conduct(replace(request, subject=person, rig=rig, speed=pace), headless)
