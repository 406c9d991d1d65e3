"""Nodes to pydantic models, with each complaint put in plain words at the line to change."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from runner.core import plugins
from runner.core.errors import InputError, suggest
from runner.core.quantities import parse_number
from runner.protocols.limits import LONGEST_TEXT
from runner.protocols.reading.faults import MOST_FAULTS_SHOWN, Fault
from runner.protocols.reading.guesses import meant_by, other_way
from runner.protocols.reading.nodes import Node

Model = TypeVar("Model", bound=BaseModel)
Path = tuple[str | int, ...]

_KIND_KEYS: dict[str, plugins.Kind] = {"show": "stimulus", "block": "block"}
_BOUNDS = {
    "greater_than": "above",
    "greater_than_equal": "at least",
    "less_than": "below",
    "less_than_equal": "at most",
}
_EXPECTED = {
    "int": ("a whole number", "Write it in digits, as in 3."),
    "float": ("a number", "Write it in digits, as in 2 or 0.5."),
    "finite": ("a number", "Write it in digits, as in 2 or 0.5."),
    "bool": ("true or false", "Write `true` or `false`."),
    "string": ("a text", 'If it holds `: ` or starts with a bracket, put it in straight quotes: "like this".'),
    "tuple": ("a list", "Write [a, b], or each item on a line of its own after `- `."),
    "list": ("a list", "Write [a, b], or each item on a line of its own after `- `."),
    "dict": ("a set of keys", "Write `key: value`, with a space after the colon."),
    "model": ("a set of keys", "Write `key: value`, with a space after the colon."),
}


def validate(node: Node, model: type[Model], faults: list[Fault], elsewhere: Sequence[str] = ()) -> Model | None:
    """The model, or where there are faults as much of it as is sound, so that later checks can still run.

    `elsewhere` names keys that another model reads from the same mapping.
    """
    if len(faults) > MOST_FAULTS_SHOWN:
        return None
    node = respell_keys(node, keys_of(model), faults)
    if too_long := _too_long_texts(node):
        faults += too_long
        return None
    data = node.plain()
    try:
        built, errors = _attempt(model, data)
    except InputError as error:
        faults.append(_unknown_kind(node) or node.fault(error.cause, error.fix))
        return None
    if built is None:
        faults += _explain_all(errors[: MOST_FAULTS_SHOWN + 1], node, model, elsewhere)
        if isinstance(data, dict):
            spoiled = {error["loc"][0] for error in errors if error["loc"]}
            built, _ = _attempt(model, {key: value for key, value in data.items() if key not in spoiled})
    return built


def _too_long_texts(node: Node) -> list[Fault]:
    fix = f"Keep it under {LONGEST_TEXT:,}, and spread the rest over several steps."
    return [
        child.fault(f"This text has {len(child.value):,} characters, which no screen can show.", fix)
        for key, child in node.entries.items()
        if isinstance(child.value, str) and len(child.value) > LONGEST_TEXT and key != "description"
    ]


def keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def respell_keys(node: Node, known: Sequence[str], faults: list[Fault], cutoff: float = 0.75) -> Node:
    """Report each misspelt key, and go on as if it were right."""
    if all(key in known for key in node.entries):
        return node
    entries = {}
    beyond_report = set([key for key in node.entries if key not in known][MOST_FAULTS_SHOWN + 1 :])
    for key, child in node.entries.items():
        if key in beyond_report:
            continue
        free = [name for name in known if name not in node.entries and name not in entries]
        searched = key not in known and child.value is not None and len(faults) <= MOST_FAULTS_SHOWN
        if searched and not other_way(key, known) and (near := nearest(key, free, cutoff)):
            fix = "Put a space after the dash." if key == f"-{near}" else f"Did you mean `{near}`?"
            faults.append(Fault(child.head, f"There is no key `{key}` here.", fix))
            key = near
        entries[key] = child
    return node.holding(entries)


def nearest(word: str, choices: Sequence[str], cutoff: float = 0.75) -> str | None:
    if meant := meant_by(word, choices):
        return meant
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[near[0]] if near else None


def advise(word: str, choices: Sequence[str]) -> str:
    """The fix for a word of the language that is none of `choices`."""
    meant = meant_by(word, choices)
    return other_way(word, choices) or (f"Did you mean `{meant}`?" if meant else suggest(word[:100], choices))


def _attempt(model: type[Model], data: Any) -> tuple[Model | None, list[ErrorDetails]]:
    try:
        return model.model_validate(data), []
    except ValidationError as error:
        errors = error.errors(include_url=False)
    if [error for error in errors if _retype(data, error)]:
        return _attempt(model, data)
    return None, errors


def _retype(data: Any, error: ErrorDetails) -> bool:
    """Put in what a refused text plainly means: a number with a decimal comma, or a choice in other letter case."""
    with suppress(ValueError, LookupError, TypeError):
        *above, last = error["loc"]
        for key in above:
            data = data[key]
        if not isinstance(text := data[last], str):
            return False
        if error["type"] == "float_parsing":
            data[last] = parse_number(text)
        elif error["type"] == "literal_error":
            data[last] = {str(choice).casefold(): choice for choice in _choices(error)}[text.casefold()]
        return bool(data[last] != text)
    return False


def _choices(error: ErrorDetails) -> list[str | int]:
    words = re.split(", | or ", error.get("ctx", {})["expected"])
    return [int(word) if word.isdecimal() else word.strip("'") for word in words]


def _explain_all(
    errors: list[ErrorDetails], root: Node, model: type[BaseModel], elsewhere: Sequence[str]
) -> Iterator[Fault]:
    explained = set()
    for error in errors:
        node = root.at(*error["loc"])
        if _follows_from_another(error, errors):
            continue
        # A union complains once for each of its members.
        subject = (node, error["loc"][-1] if error["type"] == "missing" else None)
        if subject not in explained:
            explained.add(subject)
            if error["type"] == "extra_forbidden":
                known = _keys_at(model, root, error["loc"][:-1])
                yield _unknown_key(str(error["loc"][-1]), node, [*known, *elsewhere])
            else:
                yield _explain(error, node, _key_name(root, error["loc"]))


def _follows_from_another(error: ErrorDetails, errors: list[ErrorDetails]) -> bool:
    """A list is short because its items were refused, or a key is missing because it was misspelt."""
    path = error["loc"]
    if error["type"] == "too_short":
        return any(other["loc"][:-1][: len(path)] == path and other is not error for other in errors)
    strays = [other["loc"] for other in errors if other["type"] == "extra_forbidden"]
    beside = [str(stray[-1]) for stray in strays if stray[:-1] == path[:-1]]
    return error["type"] == "missing" and nearest(str(path[-1]), beside, cutoff=0.7) is not None


def _key_name(node: Node, path: Path) -> str:
    name = "This"
    for key in path:
        if child := node.child(key):
            node, name = child, f"`{key}`" if isinstance(key, str) else name
    return name


def _explain(error: ErrorDetails, node: Node, name: str) -> Fault:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "missing" and isinstance(key := error["loc"][-1], str):
        return Fault(node.head, f"`{key}` is missing here.", f"Add `{key}:` and its value.")
    if node.value is None:
        comment = " A `#` starts a comment, unless it is in quotes." if "#" in node.place.text else ""
        return node.fault(f"{name} has no value.", f"Give it one, or delete it.{comment}")
    if kind in ("value_error", "assertion_error"):
        cause, *rest = re.split(r"\n|(?<=\.) (?=[A-Z])", str(context.get("error", error["msg"])), maxsplit=1)
        return node.fault(cause, rest[0] if rest else "Change this value.")
    if kind in ("literal_error", "enum"):
        return node.fault(f"{name} cannot be {_shown(node)}.", advise(str(node.value), [*map(str, _choices(error))]))
    if kind in _BOUNDS:
        bound = f"{_BOUNDS[kind]} {float(next(iter(context.values()))):g}"
        return node.fault(f"{name} must be {bound}, not {_shown(node)}.", f"Use a value that is {bound}.")
    if kind in ("too_short", "too_long", "missing"):
        amount = "many" if kind == "too_long" else "few"
        count = context.get("max_length") or context.get("min_length")
        fix = f"Give {'at most' if kind == 'too_long' else 'at least'} {count}." if count else "Add the rest."
        comma = " Inside [ ], write decimals with a point." if kind == "too_long" else ""
        return node.fault(f"{name} has too {amount} items.", fix + comma)
    if kind.endswith(("_type", "_parsing", "_from_float", "_number")) and kind.partition("_")[0] in _EXPECTED:
        expected, fix = _EXPECTED[kind.partition("_")[0]]
        return node.fault(f"{name} must be {expected}, not {_shown(node)}.", fix)
    return node.fault(f"{name} cannot be {_shown(node)}.", f"{error['msg']}.")


def _shown(node: Node) -> str:
    if isinstance(node.value, str):
        return f"`{node.value[:60]}`"
    return "a list" if isinstance(node.value, list) else "a set of keys"


def _unknown_key(key: str, node: Node, known: Sequence[str]) -> Fault:
    if node.value is None and ":" in key:
        return Fault(node.head, "A space is missing after the colon.", f"Write `{key.replace(':', ': ', 1)}`.")
    if node.value is None and node.head.text[: node.head.column - 1].rstrip().endswith(","):
        fix = 'If the comma before it belongs to a text, put that text in straight quotes: "like, this".'
        return Fault(node.head, f"Inside braces a comma starts a new key, and there is no key `{key}`.", fix)
    near = nearest(key, known, cutoff=0.7)
    fix = f"Did you mean `{near}`?" if near else f"Check its indentation, or choose from: {', '.join(known)}."
    fix = other_way(key, known) or fix
    return Fault(node.head, f"There is no key `{key}` here.", fix if known else "Delete it.")


def _keys_at(model: type[BaseModel], node: Node, path: Path) -> list[str]:
    """The keys of the model that reads the mapping at `path`."""
    models = [model]
    for key in path:
        node = node.child(key) or node
        if fields := [
            known.model_fields[key] for known in models if isinstance(key, str) and key in known.model_fields
        ]:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
        models = _plugin_models(node.entries) or models
    return list(dict.fromkeys(key for known in models for key in keys_of(known)))


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if inner := get_args(annotation):
        return [model for argument in inner for model in _models_in(argument)]
    return [annotation] if isinstance(annotation, type) and issubclass(annotation, BaseModel) else []


def _plugin_models(entries: Mapping[str, Node]) -> list[type[BaseModel]]:
    for key, kind in _KIND_KEYS.items():
        if key in entries and (name := entries[key].value) in plugins.names(kind):
            return _models_in(plugins.load(kind, str(name)))
    return []


def _unknown_kind(root: Node) -> Fault | None:
    for node in root.walk():
        for key, kind in _KIND_KEYS.items():
            if (name := node.entries.get(key)) and name.value not in (known := plugins.names(kind)):
                return name.fault(f"There is no {kind} {_shown(name)}.", suggest(str(name.value)[:100], known))
    return None
