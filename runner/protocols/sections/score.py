"""A protocol's `score:` to the settings that a scorer takes."""

import math

from runner.core import plugins
from runner.core.errors import InputError, suggest
from runner.core.score_settings import ParadigmFacts, ScoreSettings
from runner.protocols.grammar import Scoring
from runner.protocols.protocol import Item, SharedParts, trials_in
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.validation import keys_of, respell_keys, validate


def read_score(node: Node, steps: tuple[Item, ...], parts: SharedParts) -> ScoreSettings | None:
    if isinstance(node.value, str):
        node = node.holding({"paradigm": node})
    common = keys_of(Scoring)
    node = respell_keys(node, common, parts.faults, cutoff=0.8)
    shared = node.holding({key: child for key, child in node.entries.items() if key in common})
    scoring = validate(shared if node.entries else node, Scoring, parts.faults)
    if scoring is None:
        return None
    name = scoring.paradigm.lower() if scoring.paradigm.lower() in plugins.TABLE["paradigm"] else scoring.paradigm[:100]
    try:
        paradigm: ParadigmFacts = plugins.load("paradigm", name)
    except InputError as error:
        parts.report(node.at("paradigm"), error.cause, error.fix)
        return None
    method = next((one for one in paradigm.method_names if one == (scoring.method or "").lower()), scoring.method)
    if method is not None and method not in paradigm.method_names:
        cause = f"`{name}` has no method `{method}`."
        parts.report(node.at("method"), cause, suggest(method[:100], paradigm.method_names))
        method = None
    unknown = [label for label in scoring.labels if label not in parts.conditions]
    for label in unknown if not parts.trials_in_doubt else ():
        where = node.at("labels", scoring.labels.index(label))
        parts.report(where, f"No trial has the label `{label}`.", suggest(label[:100], parts.conditions))
    parts.trials_in_doubt |= bool(unknown)
    own = node.holding({key: child for key, child in node.entries.items() if key not in common})
    options = validate(own, paradigm.options, parts.faults, elsewhere=common)
    return ScoreSettings(
        paradigm=name,
        method=method,
        channels=scoring.channels or None,
        window_s=_window(scoring, node, steps, parts),
        split_s=scoring.split,
        labels=tuple(dict.fromkeys(scoring.labels)),
        free_confidence=scoring.free_confidence,
        options=options.model_dump(mode="json", by_alias=True, exclude_defaults=True) if options else {},
    )


def _window(scoring: Scoring, node: Node, steps: tuple[Item, ...], parts: SharedParts) -> tuple[float, float] | None:
    """`end` is the end of the shortest trial that is scored."""
    if scoring.window is None:
        return None
    start_s, end_s = scoring.window
    if math.isinf(end_s):
        scored = [trial.written for trial in trials_in(steps) if trial.label in (scoring.labels or [trial.label])]
        end_s = min(
            (step.duration.low_s for step in scored if step.duration and not step.free and step.role != "practice"),
            default=0.0,
        )
    if end_s > start_s:
        return start_s, end_s
    if not parts.faults:
        cause = f"The window starts at {start_s:g} s, and some trials do not last that long."
        parts.report(node.at("window"), cause, "Start it earlier, or lengthen the trials.")
    return None
