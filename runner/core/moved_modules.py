"""Module paths that the manual once gave to plug-ins, or that its examples imported. Each still imports."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "runner.core.task": "runner.core.score_settings",
    "runner.scoring.bands": "runner.paradigms.bands",
    "runner.scoring.eyes": "runner.paradigms.eyes",
    "runner.scoring.study": "runner.scoring.trial_set",
    "runner.stimuli.canvas": "runner.core.canvas",
    "runner.stimuli.kinds": "runner.stimuli",
}
RENAMED = {"runner.scoring.study": {"Study": "TrialSet", "prepare_study": "prepare_trial_set"}}


def _new_name(name: str) -> str | None:
    for old, new in MOVED.items():
        if name == old or name.startswith(f"{old}."):
            return new + name.removeprefix(old)
    return None


class MovedModules:
    """An import hook. It gives the very module under its old name, so that a subclass is still recognised."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        moved = sys.modules[module.__name__] = import_module(_new_name(module.__name__) or "")
        for old, new in RENAMED.get(module.__name__, {}).items():
            setattr(moved, old, getattr(moved, new))
