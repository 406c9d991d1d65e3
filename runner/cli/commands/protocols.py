"""`eegrun protocols`: what is shipped."""

import json
import sys
from typing import Annotated

import typer

from runner.cli import options
from runner.core.quantities import format_duration
from runner.protocols.catalog import Listing, shipped_protocols
from runner.protocols.studies.locations import shipped_studies


def command(
    as_json: options.Json = False,
    schema: Annotated[bool, typer.Option("--schema", help="Print the JSON Schema of a protocol, for editors.")] = False,
    study: Annotated[bool, typer.Option("--study-schema", help="Print that of a study.")] = False,
) -> None:
    """List the shipped protocols, each with its length and whether it flickers."""
    if schema or study:
        from runner.protocols.schema import protocol_schema, study_schema

        print(json.dumps(study_schema() if study else protocol_schema(), indent=1))
    elif as_json:
        print(json.dumps({"protocols": [_entry(listing) for listing in shipped_protocols()]}, indent=1))
    else:
        print(f"{'name':<17}{'length':>6}  {'flicker':<9}title")
        for one in shipped_protocols():
            print(f"{one.name:<17}{format_duration(one.length_s):>6}  {'yes' if one.flickers else 'no':<9}{one.title}")
        sys.stdout.flush()
        print(f"\nWhole studies: {', '.join(shipped_studies())}", file=sys.stderr)
        print(
            "\n`eegrun check NAME` gives a protocol's electrodes, trials and parameters.\n"
            "`eegrun new MINE --from NAME` copies it to edit.",
            file=sys.stderr,
        )


def _entry(listing: Listing) -> dict[str, object]:
    return {
        "name": listing.name,
        "title": listing.title,
        "description": listing.description,
        "length_s": round(listing.length_s),
        "channels": {"any" if listing.channels.any_one else "all": listing.channels.names},
        "flickers": listing.flickers,
    }
