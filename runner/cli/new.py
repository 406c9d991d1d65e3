"""`eegrun new`: a short commented protocol that runs as it is."""

import sys
from typing import Annotated

import typer

from runner.protocols.creation import create_protocol


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The protocol is written to NAME.yaml.")],
    model: Annotated[
        str | None, typer.Option("--from", metavar="PROTOCOL", help="Copy this shipped protocol or file.")
    ] = None,
) -> None:
    """Write a protocol to edit, and beside it the schema that gives completion in editors."""
    written = create_protocol(name, model)
    print("\n".join(f"Wrote {path}" for path in written), flush=True)
    file = f'"{written[0]}"' if " " in str(written[0]) else written[0]
    print(
        f"Edit it, then:\n  eegrun check {file}\n  eegrun preview {file}\n"
        f"  eegrun run {file} --subject test --device sim",
        file=sys.stderr,
    )
