"""What an outlet is, and what it is given."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypedDict

from runner.core import plugins
from runner.core.errors import InputError


class DecisionMessage(TypedDict):
    """A decision as it leaves the program. It never holds the cue."""

    label: str
    confidence: float | None
    """From 0 to 1, or None from a decoder with no probabilities."""
    time: float
    """When it was made, in seconds from the start of the recording."""
    unix_time: float
    simulated: bool


def json_line(message: DecisionMessage) -> str:
    """In ASCII, so that no listener has to know the encoding."""
    return json.dumps(message) + "\n"


class Outlet(ABC):
    """A place for decisions, made from the text after the colon of its SPEC.

    It has a thread of its own, so its methods may block or raise. After a failure it is closed, and it is opened again
    for the next decision.
    """

    def __init__(self, argument: str) -> None:
        """Raise `InputError` for a wrong argument, and open nothing yet."""
        self.argument = argument

    def open(self) -> None:  # noqa: B027
        """Connect, or raise a `RunnerError`."""

    @abstractmethod
    def send(self, message: DecisionMessage) -> None:
        """Hand one decision on. They come in the order in which they were made."""

    def close(self) -> None:  # noqa: B027
        """Disconnect."""


class FunctionOutlet(Outlet):
    def __init__(self, function: Callable[[DecisionMessage], object]) -> None:
        super().__init__("")
        self._function = function

    def send(self, message: DecisionMessage) -> None:
        self._function(message)


def is_stdout(spec: str) -> bool:
    return spec.partition(":")[0].strip().lower() == "stdout"


def make_outlet(spec: str) -> Outlet:
    """The outlet for a SPEC such as `udp:127.0.0.1:5005`, not yet opened."""
    name, _, argument = spec.partition(":")
    try:
        outlet: Outlet = plugins.load("outlet", name.strip().lower())(argument.strip())
    except InputError as error:
        raise InputError(error.cause, error.fix, f"--send {spec}") from error
    return outlet
