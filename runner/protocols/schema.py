"""The JSON Schema that gives completion in editors. It is as lenient as the reader; `check` has the last word."""

from typing import Any

from pydantic import BaseModel

from runner.core import plugins
from runner.dsp.chain import ChainSpec
from runner.protocols.grammar import STEP_MODELS, Channels, Document, Parameter, Scoring, Wording
from runner.protocols.locations import shipped_paths
from runner.protocols.measures import EpochOptions, Measure, PlannedComparison
from runner.protocols.question import Question
from runner.protocols.studies.grammar import StudyDocument, WrittenPart, WrittenParts

SCHEMA_FILE = "eegrun.schema.json"
STUDY_SCHEMA_FILE = "eegrun.study.schema.json"

Schema = dict[str, Any]

_DIALECT: Schema = {"$schema": "http://json-schema.org/draft-07/schema#"}
_SCALAR = ["string", "number", "boolean"]
_SWITCH = [True, False, "yes", "no", "on", "off"]
_DROPPED = ("title", "$defs", "ge", "gt", "le", "lt", "minLength", "prefixItems")


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _or_parameter(*choices: Schema) -> Schema:
    return {"anyOf": [*choices, _ref("parameter")]}


def _list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _named(value: Schema) -> Schema:
    return {"type": "object", "additionalProperties": value}


def protocol_schema() -> Schema:
    """With the stimuli, blocks and paradigms of every installed package."""
    steps = _or_parameter(_list_of(_ref("step")))
    label = _or_parameter({"type": _SCALAR})
    weights = _named(_or_parameter({"type": "integer", "minimum": 0}))
    block = _or_parameter(_kinds("block", _plugin_models("block")), {"enum": plugins.names("block")})
    chain = _model(ChainSpec, blocks=_or_parameter(_list_of(block)))
    trials = _or_parameter(_list_of({"anyOf": [label, weights]}), weights, label)
    paradigms = {name: plugins.load("paradigm", name) for name in plugins.names("paradigm")}
    scores = {
        name: _model(Scoring, method=_or_parameter({"enum": list(one.method_names)})) for name, one in paradigms.items()
    }
    for name, score in scores.items():
        score["properties"] |= _model(paradigms[name].options)["properties"]
    root = _model(
        Document,
        parameters=_named({"anyOf": [_model(Parameter), {"not": {"type": "object", "required": ["default"]}}]}),
        channels=_or_parameter(_list_of(label), _model(Channels), label),
        conditions=_named(_or_parameter(_ref("stimulus"), _list_of(_ref("stimulus")))),
        chains=_named(chain),
        questions=_named(_or_parameter(_model(Question))),
        steps=steps,
        score=_or_parameter(_kinds("paradigm", scores), {"enum": list(paradigms)}),
        measures=_named(_or_parameter(_model(Measure))),
        epochs=_or_parameter(_model(EpochOptions)),
        texts=_or_parameter(_model(Wording)),
    )
    kinds_of_step = [_model(model, steps=steps, between=steps, trials=trials) for model in STEP_MODELS.values()]
    chooser = {"type": "object", "minProperties": 1, "maxProperties": 1, "propertyNames": {"pattern": r"^\$"}}
    definitions = {
        "parameter": {"anyOf": [{"type": "string", "pattern": r"^\$"}, chooser]},
        "stimulus": _or_parameter(_kinds("show", _plugin_models("stimulus"))),
        "step": _or_parameter(*kinds_of_step, _list_of(_ref("step"))),
    }
    return _DIALECT | {"title": "eeg-runner protocol"} | root | {"definitions": definitions}


def study_schema() -> Schema:
    parts = _list_of(_ref("part"))
    protocol = {"type": _SCALAR, "examples": list(shipped_paths())}
    root = _model(
        StudyDocument, questions=_named(_model(Question)), session=parts, compare=_list_of(_model(PlannedComparison))
    )
    part = {"anyOf": [protocol, _model(WrittenPart, protocol=protocol), _model(WrittenParts, parts=parts), parts]}
    # A study has no parameters, so nothing matches one.
    return _DIALECT | {"title": "eeg-runner study"} | root | {"definitions": {"part": part, "parameter": False}}


def _plugin_models(kind: plugins.Kind) -> dict[str, Schema]:
    return {name: _model(plugins.load(kind, name)) for name in plugins.names(kind)}


def _kinds(key: str, schemas: dict[str, Schema]) -> Schema:
    """A mapping whose other keys depend on the value of `key`."""
    return {
        "type": "object",
        "required": [key],
        "properties": {key: _or_parameter({"enum": list(schemas)})},
        "allOf": [
            {"if": {"properties": {key: {"const": name}}, "required": [key]}, "then": schema}
            for name, schema in schemas.items()
        ],
    }


def _model(model: type[BaseModel], **parts: Schema) -> Schema:
    """`parts` are the schemas of keys that other models read."""
    strict = model.model_json_schema()
    inner = strict.get("$defs", {})
    properties = {
        key: {word: field[word] for word in ("description", "default") if field.get(word) is not None}
        | (parts.get(key) or _or_parameter(_lenient(field, inner)))
        for key, field in strict["properties"].items()
    }
    kept = {word: strict[word] for word in ("description", "required") if word in strict}
    return kept | {"type": "object", "properties": properties, "additionalProperties": False}


def _lenient(schema: Any, inner: Schema, within: tuple[str, ...] = ()) -> Any:
    """Numbers may carry units, texts may look like numbers, and a single value stands for a list."""
    if not isinstance(schema, dict):
        return schema
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return {} if name in within else _lenient(inner[name], inner, (*within, name))
    loose = {word: value for word, value in schema.items() if word not in (*_DROPPED, "description", "default")}
    for word in loose.keys() & {"items", "additionalProperties"}:
        loose[word] = loose[word] and _or_parameter(_lenient(loose[word], inner, within))
    for word in loose.keys() & {"anyOf", "oneOf"}:
        loose["anyOf"] = [_lenient(member, inner, within) for member in loose.pop(word)]
    if "properties" in loose:
        loose["properties"] = {
            key: _or_parameter(_lenient(value, inner, within)) for key, value in loose["properties"].items()
        }
    match loose.get("type"):
        case "boolean":
            return {"enum": _SWITCH}
        case "number":
            loose["type"] = ["number", "string"]
        case "string" if not loose.keys() & {"enum", "const"}:
            loose["type"] = _SCALAR
        case "array":
            loose["type"] = ["array", *_SCALAR]
    return loose
