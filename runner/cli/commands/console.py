"""`eegrun` with no command: the operator's console."""

import gc

from runner.core.errors import InputError, RunnerError
from runner.core.system import has_terminal


def command(sessions: str) -> None:
    if not has_terminal():
        raise InputError(
            "The console needs a terminal, and its input or output goes elsewhere.",
            "Type eegrun in a terminal window. In a script, use eegrun run --headless; see eegrun --help.",
        )
    # Imports make no garbage, and looking for it among them would take a tenth of the time to the first screen.
    gc.disable()
    from runner.storage.dataset import Dataset
    from runner.tui.app import run_console

    gc.freeze()
    gc.enable()
    outcome = run_console(Dataset(sessions))
    if outcome and outcome.run and outcome.ending != "complete":
        raise RunnerError(
            "The run was interrupted, and all that was recorded is saved.",
            "To go on with it, start eegrun again and press r.",
            outcome.run.signal_path,
        )
    if outcome and outcome.error:
        raise outcome.error
