"""What makes two runs the same experiment: the resolved protocol without its texts.

Values at their default are left out, so that a key added by a later version changes no fingerprint.
"""

from itertools import groupby
from typing import Any

from pydantic import BaseModel

from runner.core.colours import rgb
from runner.protocols.protocol import Item, Protocol, SpellBlock, StepGroup, TrialBlock, WrittenTrial, count_steps
from runner.protocols.stimulus import Stimulus

_WORDING = {"when", "text", "table", "label", "trials", "steps", "between", "codes"}


def outline_of(protocol: Protocol) -> dict[str, Any]:
    parts = protocol.parts
    outline = {
        "conditions": {label: _stimuli(parts.conditions[label]) for label in sorted(parts.conditions)},
        "chains": {name: parts.chains[name].model_dump(mode="json") for name in sorted(parts.chains)},
        "steps": _items(protocol.steps),
        "score": protocol.score and _changed(protocol.score),
        "background": parts.background if rgb(parts.background or "black") != (0, 0, 0) else None,
        "pictures": {name: list(parts.folders[name]) for name in sorted(parts.folders)},
        "calibration": "saved" if parts.saved_calibration else None,
    }
    return {key: value for key, value in outline.items() if value}


def _changed(model: BaseModel, leave_out: set[str] | None = None) -> dict[str, Any]:
    return model.model_dump(mode="json", exclude_defaults=True, exclude=leave_out)


def _stimuli(stimuli: tuple[Stimulus, ...]) -> list[dict[str, Any]]:
    return [{"show": stimulus.show} | _changed(stimulus, {"caption"}) for stimulus in stimuli]


def _items(items: tuple[Item, ...]) -> list[dict[str, Any]]:
    return [_item(item) for item in items if count_steps((item,))]


def _item(item: Item) -> dict[str, Any]:
    written = _changed(item.written, _WORDING)
    if isinstance(item, StepGroup):
        return written | {"steps": _items(item.steps)} | ({"between": _items(item.between)} if item.between else {})
    if isinstance(item, TrialBlock):
        trials = [entry for trial, same in groupby(item.trials) for entry in [_trial(trial, item)] * len(list(same))]
        return written | {"trials": trials}
    if isinstance(item, SpellBlock):
        return written | {"spell": list(item.keys)}
    if item.questions:
        return written | {"ask": [[name, question.outline] for name, question in item.questions.items()]}
    return written | {key: "" for key in ("operator", "instruct") if key in written}


def _trial(trial: WrittenTrial, block: TrialBlock) -> str | dict[str, Any]:
    own = _changed(trial.written, _WORDING) if trial.written is not block.written else {}
    if trial.stimuli is not None:
        own["stimuli"] = _stimuli(trial.stimuli)
    return {"label": trial.label} | own if own else trial.label
