"""`eegrun new`: a short commented protocol or study that runs as it is."""

import sys
from typing import Annotated

import typer

from runner.core.errors import InputError
from runner.protocols.creation import create_protocol
from runner.protocols.studies.creation import create_study
from runner.protocols.studies.locations import is_study


def command(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="It is written to NAME.yaml.")] = None,
    model: Annotated[
        str | None, typer.Option("--from", metavar="PROTOCOL", help="Copy this shipped protocol or study, or file.")
    ] = None,
    study: Annotated[bool, typer.Option("--study", help="Write a study; by default to study.yaml.")] = False,
) -> None:
    """Write a protocol to edit, and beside it the schema that gives completion in editors. Or write a study."""
    if study or (model and is_study(model)):
        written, trial = create_study(name or "study", model), " --screened --speed max --sessions trial"
    elif name:
        written, trial = create_protocol(name, model), ""
    else:
        raise InputError("The protocol needs a name.", "Give one, as in: eegrun new my-task")
    print("\n".join(f"Wrote {path}" for path in written), flush=True)
    file = f'"{written[0]}"' if " " in str(written[0]) else written[0]
    print(
        f"Edit it, then:\n  eegrun check {file}\n  eegrun preview {file}\n"
        f"  eegrun run {file} --subject test --device sim{trial}",
        file=sys.stderr,
    )
