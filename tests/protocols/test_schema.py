import pytest
import yaml
from jsonschema import Draft7Validator

from runner.protocols.locations import shipped_paths
from runner.protocols.schema import protocol_schema


@pytest.fixture(scope="module")
def editor():
    Draft7Validator.check_schema(schema := protocol_schema())
    return Draft7Validator(schema)


@pytest.mark.parametrize("name", shipped_paths())
def test_an_editor_finds_nothing_wrong_with_a_shipped_protocol(editor, name):
    document = yaml.safe_load(shipped_paths()[name].read_text(encoding="utf-8"))
    assert [error.json_path for error in editor.iter_errors(document)] == []


@pytest.mark.parametrize(
    "text",
    [
        "steps: [{rest: 1s, txt: Hi}]",
        "steps: [{trials: [a], order: shufle}]",
        "{steps: [], conditions: {a: {show: flicker}}}",
        "{steps: [], conditions: {a: {show: fixation, frequency: 13}}}",
        "{steps: [], chains: {a: {blocks: [{block: gain, factr: 2}]}}}",
        "{steps: [], score: {paradigm: eyes, method: fusion}}",
    ],
)
def test_an_editor_marks_a_wrong_key_or_value(editor, text):
    assert not editor.is_valid(yaml.safe_load(text))
