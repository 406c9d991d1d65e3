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
    language: Annotated[
        bool,
        typer.Option("--language", help="Write languages/NAME.yaml to translate; --from adds that file's texts."),
    ] = False,
) -> None:
    """Write a protocol or a study to edit, and the schema that gives completion in editors. Or a language."""
    if language:
        return _new_language(name, model)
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


def _new_language(code: str | None, model: str | None) -> None:
    from runner.protocols.locations import FIRST_PROTOCOL
    from runner.protocols.translation_file import create_language
    from runner.session.phrases import KEY_NAMES, OWN_PHRASES, phrases_in, shipped_phrases

    if code is None:
        raise InputError("The language needs its code.", "Give it, as in: eegrun new de --language")
    path = create_language(code, [*OWN_PHRASES, *(phrases_in(model) if model else ()), *shipped_phrases()], KEY_NAMES)
    print(f"Wrote {path}", flush=True)
    print(f"Translate it, then:\n  eegrun check {model or FIRST_PROTOCOL} --language {path.stem}", file=sys.stderr)
