"""Run EEG experiments from the terminal. The public API is `__all__`, here and in `runner.plugin`."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from runner.core.errors import InputError, RunnerError
from runner.core.moved_modules import MovedModules
from runner.core.version import __version__

if TYPE_CHECKING:
    from runner.api import load_protocol, read_raw, read_recording, run, score
    from runner.api_measures import compare, measure
    from runner.core.recording import Event, Recording

__all__ = [
    "Event",
    "InputError",
    "Recording",
    "RunnerError",
    "__version__",
    "compare",
    "load_protocol",
    "measure",
    "read_raw",
    "read_recording",
    "run",
    "score",
]

sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'runner' has no attribute {name!r}")
    return getattr(import_module("runner.api_measures" if name in ("compare", "measure") else "runner.api"), name)


def __dir__() -> list[str]:
    return __all__
