"""`eegrun run`."""

from dataclasses import replace
from typing import Annotated

import typer

from runner.cli import options, running
from runner.core.channels import split_channels
from runner.core.mains import checked_mains_hz
from runner.protocols.loader import parse_settings
from runner.protocols.studies.locations import is_study
from runner.session.run_options import prepare_request, vouched_for
from runner.session.screening import Enrolment
from runner.session.viewing import with_remembered_lengths
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig


def command(
    protocol: Annotated[
        str, typer.Argument(metavar="PROTOCOL", help="A shipped name, or a protocol's or study's file.")
    ],
    subject: Annotated[str, typer.Option(metavar="ID", help="The subject's code, such as 01. Never a name.")],
    device: options.Device,
    channels: options.Channels = None,
    reference: running.Reference = None,
    mains: options.Mains = None,
    settings: options.Set = None,
    visit: Annotated[
        int | None, typer.Option(min=1, max=9999, metavar="N", help="By default a new day starts the next visit.")
    ] = None,
    seed: options.Seed = None,
    display: options.Display = None,
    windowed: options.Windowed = False,
    screen_width: options.ScreenWidth = None,
    distance: options.Distance = None,
    language: options.Language = None,
    screened: running.Screened = False,
    headless: running.Headless = False,
    speed: running.Speed = None,
    rate: options.Rate = None,
    led: options.Led = None,
    trigger: options.Trigger = None,
    photodiode: options.Photodiode = False,
    lsl_markers: running.LslMarkers = False,
    send: running.Send = None,
    operator: Annotated[str, typer.Option(metavar="TEXT", help="Who runs the session; kept private.")] = "",
    group: Annotated[str | None, typer.Option(metavar="NAME", help="In a study: the subject's group.")] = None,
    skip: Annotated[list[str] | None, typer.Option(metavar="PART", help="In a study: leave this part out.")] = None,
    repeat: Annotated[list[str] | None, typer.Option(metavar="PART", help="In a study: run this part again.")] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why a part is skipped or repeated.")] = "",
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Run a protocol on a subject, save it in the dataset, and print the result.

    For a study, it runs every part that the subject still lacks in this visit.
    """
    rig = Rig(
        device=device.strip(),
        channels=() if channels is None else split_channels(channels),
        reference=reference,
        mains_hz=checked_mains_hz(mains),
        rate_hz=rate,
        display=display,
        windowed=windowed,
        screen_width_cm=screen_width,
        distance_cm=distance,
        led_port=led,
        trigger_port=trigger,
        photodiode=photodiode,
        lsl_markers=lsl_markers,
        outlets=running.parse_outlets(send),
    )
    dataset, pace = Dataset(sessions), running.parse_speed(speed)
    if is_study(protocol):
        from runner.cli.commands.run_study import conduct_study
        from runner.protocols.studies.loader import load_study
        from runner.session.study.session import StudySession

        options.refuse_settings_for_study(settings)
        study, person = load_study(protocol, language), dataset.subject(subject)
        rig = with_remembered_lengths(rig, dataset)
        enrolment = Enrolment(vouched_for(person, rig) if screened else person, None, operator)
        session = StudySession(
            dataset, enrolment, rig, study=study, wanted_visit=visit, wanted_group=group, speed=pace, seed=seed
        )
        conduct_study(session, skip or (), repeat or (), reason, headless, screened)
        return
    request = prepare_request(
        dataset,
        protocol,
        subject,
        rig,
        settings=parse_settings(settings),
        seed=seed,
        screened=screened,
        language=language,
    )
    options.refuse_study_flags(protocol, group=group, skip=skip, repeat=repeat, reason=reason)
    running.conduct(replace(request, visit=visit, speed=pace, operator=operator), headless)
