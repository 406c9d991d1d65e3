"""`eegrun run`."""

from dataclasses import replace
from typing import Annotated

import typer

from runner.cli import options, running
from runner.core.channels import split_channels
from runner.protocols.loader import parse_settings
from runner.session.run_options import prepare_request
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig


def command(
    protocol: Annotated[str, typer.Argument(metavar="PROTOCOL", help="A shipped name, or a protocol's file.")],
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
    screened: running.Screened = False,
    headless: running.Headless = False,
    speed: running.Speed = None,
    rate: options.Rate = None,
    led: options.Led = None,
    trigger: options.Trigger = None,
    photodiode: options.Photodiode = False,
    lsl_markers: running.LslMarkers = False,
    operator: Annotated[str, typer.Option(metavar="TEXT", help="Who runs the session; kept private.")] = "",
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Run a protocol on a subject, save it in the dataset, and print the result."""
    rig = Rig(
        device=device.strip(),
        channels=() if channels is None else split_channels(channels),
        reference=reference,
        mains_hz=options.mains_hz(mains),
        rate_hz=rate,
        display=display,
        windowed=windowed,
        led_port=led,
        trigger_port=trigger,
        photodiode=photodiode,
        lsl_markers=lsl_markers,
    )
    request = prepare_request(
        Dataset(sessions), protocol, subject, rig, settings=parse_settings(settings), seed=seed, screened=screened
    )
    running.conduct(replace(request, visit=visit, speed=running.parse_speed(speed), operator=operator), headless)
