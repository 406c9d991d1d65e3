"""A YAML file as people type it, read into any model of options."""

from pathlib import Path

from runner.protocols.reading.faults import Fault, FaultyInput
from runner.protocols.reading.text_file import read_text
from runner.protocols.reading.validation import Model, validate
from runner.protocols.reading.yaml_tree import parse_yaml


def load_yaml_model(path: Path, model: type[Model]) -> Model:
    """The checked model, or an `InputError` that holds every fault with its place."""
    faults: list[Fault] = []
    root = parse_yaml(read_text(path, warnings=[]), str(path), faults)
    if root.value is None:
        raise FaultyInput(Fault(root.place, "The file is empty.", "Check that it was saved."))
    built = validate(root, model, faults)
    if faults or built is None:
        raise FaultyInput(*faults)
    return built
