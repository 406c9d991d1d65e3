"""All the English that a subject may see or be read, and so all that a language's file may translate."""

from collections.abc import Iterator
from pathlib import Path

from runner.display.drawing.words import DEFAULT_TEXTS
from runner.protocols.creation import STARTER
from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.planning.planner import make_plan
from runner.protocols.planning.staging import phrases_of
from runner.protocols.studies.loader import load_study
from runner.protocols.studies.locations import is_study, shipped_studies
from runner.storage.subjects import AGREEMENT, CONSENT, SCREENING_QUESTIONS

OWN_PHRASES = (CONSENT, AGREEMENT, *SCREENING_QUESTIONS.values(), *DEFAULT_TEXTS.values())
"""Those that eeg-runner says by itself."""
KEY_NAMES = ("space", "return", "left", "right", "up", "down")


def phrases_in(name_or_path: str | Path) -> Iterator[str]:
    """Of a study, or of a protocol with each choice of its parameters."""
    if is_study(name_or_path):
        study = load_study(name_or_path)
        yield from filter(None, [study.plan.consent])
        plans = [study.plan_of(part) for part in study.plan.parts]
    else:
        usual = load_protocol(name_or_path)
        choices = [{name: choice} for name, declared in usual.declared.items() for choice in declared.choices]
        plans = [make_plan(each, seed=0) for each in (usual, *(load_protocol(name_or_path, one) for one in choices))]
    for plan in plans:
        yield from phrases_of(plan)


def shipped_phrases() -> Iterator[str]:
    for path in (*shipped_paths().values(), *shipped_studies().values(), STARTER):
        yield from phrases_in(path)
