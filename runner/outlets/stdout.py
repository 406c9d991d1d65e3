"""Decisions on the standard output, for a pipe."""

import os

from runner.core.errors import InputError, RunnerError
from runner.outlets.outlet import DecisionMessage, Outlet, json_line

_STDOUT = 1


class StdoutOutlet(Outlet):
    def __init__(self, argument: str) -> None:
        if argument:
            raise InputError("`stdout` takes nothing after it.", "For a file, use: --send stdout > FILE")
        super().__init__(argument)

    def send(self, message: DecisionMessage) -> None:
        # Not through `sys.stdout`: a full pipe would hold its lock, and Python could then not exit.
        line = json_line(message).encode()
        try:
            while line:
                line = line[os.write(_STDOUT, line) :]
        except OSError as error:
            raise RunnerError("Nothing reads the output any more.", "Start both programs again later.") from error
