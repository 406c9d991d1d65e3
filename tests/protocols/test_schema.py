import json

import pytest
import yaml
from jsonschema import Draft7Validator

from runner.protocols.locations import shipped_paths
from runner.protocols.schema import protocol_schema, study_schema
from runner.protocols.studies.creation import create_study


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


@pytest.mark.parametrize("model", [None, "classics"])
def test_a_new_study_names_a_schema_that_takes_it(tmp_path, model):
    study, *_, schema = create_study(str(tmp_path / "mine"), model)
    text = study.read_text(encoding="utf-8")
    assert text.startswith(f"# yaml-language-server: $schema={schema.name}\n")
    Draft7Validator.check_schema(written := json.loads(schema.read_text(encoding="utf-8")))
    Draft7Validator(written).validate(yaml.safe_load(text.replace("?,", ",")))


@pytest.mark.parametrize(
    ("text", "is_sound"),
    [
        ("session: [eyes, [a.yaml, {protocol: b, ask: q, set: {n: 2}}], {order: shuffle, parts: [c]}]", True),
        ("session: [{protocol: eyes, aks: [q]}]", False),
        ("session: [{order: shufle, parts: [eyes]}]", False),
        ("{session: [eyes], compare: [{measure: accuracy}]}", False),
    ],
)
def test_an_editor_judges_a_study(text, is_sound):
    assert Draft7Validator(study_schema()).is_valid(yaml.safe_load(text)) == is_sound
