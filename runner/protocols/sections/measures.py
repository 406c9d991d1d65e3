"""A protocol's `measures:` and `epochs:` to the settings that are stored with its runs."""

from collections.abc import Iterator

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.errors import suggest
from runner.protocols.measures import BUILT_IN, EpochOptions, Measure, MeasureSettings
from runner.protocols.protocol import Item, SharedParts, StepGroup
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.validation import validate
from runner.protocols.sections.parameters import references_in


def read_measures(root: Node, steps: tuple[Item, ...], parts: SharedParts) -> MeasureSettings:
    node = root.child("epochs")
    epochs = (node and not references_in(node) and validate(node, EpochOptions, parts.faults)) or EpochOptions()
    written = root.child("measures")
    if written and written.value and not written.entries and not references_in(written):
        fix = "Give each measure a name, as in `alpha: {kind: power, band: 8..13 Hz}`."
        parts.report(written, "`measures` must be a set of names.", fix)
    measures = {}
    for name, node in written.entries.items() if written else ():
        if name in BUILT_IN or name in parts.questions:
            parts.report(node, f"`{name}` is a measure already, with no need to declare it.", "Choose another name.")
        elif not references_in(node) and (measure := validate(node, Measure, parts.faults)):
            measures[name] = measure.cleaned_by(epochs)
            if not parts.trials_in_doubt:
                _check_names(measure, node, steps, parts)
    return MeasureSettings(measures=measures, epochs=epochs)


def _check_names(measure: Measure, node: Node, steps: tuple[Item, ...], parts: SharedParts) -> None:
    for index, label in enumerate(measure.conditions):
        if label not in parts.conditions:
            fix = suggest(label[:100], parts.conditions)
            parts.report(node.at("conditions", index), f"No trial has the label `{label}`.", fix)
    if measure.by and measure.by not in (known := [*repeat_names(steps), "block"]):
        parts.report(node.at("by"), f"No repeat has the name `{measure.by}`.", suggest(measure.by[:100], known))
    stimuli = [each for label in measure.conditions or parts.conditions for each in parts.conditions.get(label, ())]
    if measure.kind == "snr" and not any(
        (target := each.target(USUAL_REFRESH_HZ)) and target.frequency_hz for each in stimuli
    ):
        fix = "Use `kind: power` with a `band`, or add a condition with `show: flicker`."
        parts.report(node.at("kind"), "`snr` needs a condition that flickers at one frequency.", fix)


def repeat_names(items: tuple[Item, ...]) -> Iterator[str]:
    for item in items:
        if isinstance(item, StepGroup):
            yield from filter(None, [item.written.name])
            yield from repeat_names(item.steps + item.between)
