"""The `eegrun` command. A command's module is imported only when it runs, which keeps `--help` quick."""

import gc
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from typing import Annotated

import typer

from runner.core.errors import RunnerError
from runner.core.system import completion_words, prepare_terminal
from runner.core.text import HarmlessOutput
from runner.core.version import __version__

COMMANDS = {
    "demo": "Run a short session on a simulated subject.",
    "run": "Run a protocol or a study on a subject.",
    "status": "Show where a study stands, and who is next.",
    "resume": "Go on with an interrupted session.",
    "recover": "Save the runs that a crash left, and rebuild changed files.",
    "monitor": "Watch live traces, spectra and processing chains.",
    "devices": "List the amplifiers on this computer and its network.",
    "doctor": "Say whether this rig is fit to measure.",
    "protocols": "List the shipped protocols and studies.",
    "new": "Write a protocol or a study to start from.",
    "check": "Find the faults of protocols and studies, or print their length.",
    "preview": "Play a protocol's stimuli, with no amplifier.",
    "info": "Say what a recording holds.",
    "import": "Copy other programs' recordings into the dataset.",
    "score": "Score recordings without importing them.",
    "summary": "Print accuracy per subject.",
    "measure": "Print every measure, such as an amplitude or a band's power.",
    "compare": "Test whether a measure differs between A and B.",
    "report": "Write the results as one HTML file.",
    "review": "Look through a saved run, and mark what is bad.",
    "amend": "Move a run to the right subject, exclude it, or mark it.",
    "withdraw": "Erase all that the dataset holds of a subject.",
    "export": "Write a copy of the dataset that is fit to publish.",
}
_MODULES = {"import": "import_files"}


def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
    sessions: Annotated[str, typer.Option(metavar="DIR", help="The dataset's folder.")] = "sessions",
) -> None:
    """Run EEG experiments. With no command, open the operator's console."""
    if version:
        print(f"eeg-runner {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        import_module("runner.cli.commands.console").command(sessions)
    else:
        # Written before the command's name, it must not leave the command at work on another dataset.
        context.default_map = {context.invoked_subcommand: {"sessions": sessions}}


def build_app(words: list[str]) -> typer.Typer:
    """The app, with the commands among `words` loaded and only the names of the others."""
    app = typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(invoke_without_command=True)(_start)
    for name, summary in COMMANDS.items():
        loaded = name in words
        command = import_module(f"runner.cli.commands.{_MODULES.get(name, name)}").command if loaded else lambda: None
        app.command(name, short_help=summary)(command)
    return app


def main(arguments: list[str] | None = None) -> int:
    prepare_terminal()
    with redirect_stdout(HarmlessOutput(sys.stdout)), redirect_stderr(HarmlessOutput(sys.stderr)):
        return _carry_out(sys.argv[1:] if arguments is None else arguments)


def _carry_out(words: list[str]) -> int:
    try:
        build_app(words + completion_words())(words, prog_name="eegrun")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except RunnerError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    except OSError as error:
        from runner.core.files import explain_os_error

        print(explain_os_error(error), file=sys.stderr)
        return 1
    return 0


def program() -> int:
    """`main`, in a process that is ours alone to tune."""
    # Our matrices are small. Threads that spin for them only take cores from the display, or from other scorings.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Looking for pydantic's plug-ins, and for garbage among modules, takes a quarter of a short command's time.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.set_threshold(30_000)
    try:
        return main()
    finally:
        gc.freeze()
