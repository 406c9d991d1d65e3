"""`eegrun monitor`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options
from runner.core.channels import split_channels
from runner.core.errors import InputError
from runner.core.mains import checked_mains_hz
from runner.core.system import has_terminal


def command(
    device: options.Device,
    chain: Annotated[
        Path | None, typer.Option("--chain", metavar="FILE", help="A chain of processing blocks, in YAML.")
    ] = None,
    channels: options.Channels = None,
    reference: Annotated[
        str | None, typer.Option("--reference", metavar="NAME", help="The reference electrode, for recordings.")
    ] = None,
    mains: options.Mains = None,
    rate: options.Rate = None,
    subject: Annotated[
        str | None, typer.Option("--subject", metavar="ID", help="The code that is offered when you record.")
    ] = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Watch live traces, spectra and processing chains, and record. With --device replay:FILE, go through a file."""
    from runner.dsp.chain import ChainSpec
    from runner.protocols.reading.yaml_file import load_yaml_model
    from runner.storage.dataset import Dataset
    from runner.storage.journal.run_folder import Rig

    names = () if channels is None else split_channels(channels)
    rig = Rig(device=device, channels=names, reference=reference, mains_hz=checked_mains_hz(mains), rate_hz=rate)
    spec = None if chain is None else load_yaml_model(chain, ChainSpec)
    if not has_terminal():
        raise InputError(
            "The monitor needs a terminal.",
            f"Start it in one, with no pipe or redirection. For a check in a script: eegrun doctor --device {device}",
        )
    print(f"Opening {device}…", file=sys.stderr)
    from runner.tui.monitor.app import run_monitor

    dataset = Dataset(sessions)
    for run in run_monitor(rig, dataset, subject, spec, dataset.settings().theme):
        print(f"Saved {run.signal_path}")
