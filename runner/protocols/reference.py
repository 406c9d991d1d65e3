"""The tables of the protocol reference, made from the models.

After changing a model, run: python -m runner.protocols.reference docs/protocol-reference.md
"""

import inspect
import re
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from runner.core import plugins
from runner.core.files import write_atomically
from runner.dsp.chain import ChainSpec
from runner.protocols import grammar, limits
from runner.protocols.measures import EpochOptions, Measure, PlannedComparison
from runner.protocols.question import Question
from runner.protocols.studies.grammar import StudyDocument, WrittenPart, WrittenParts
from runner.protocols.translation_file import LanguageDocument
from runner.protocols.values import Span

_REGION = re.compile(r"(<!-- made from the models: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def refreshed(page: str) -> str:
    """The page with each marked region written anew."""
    regions = _regions()
    return _REGION.sub(lambda match: f"{match[1]}\n{regions[match[2]].strip()}\n\n{match[3]}", page)


def _regions() -> dict[str, str]:
    shared = grammar.Presentation.model_fields
    steps = {"repeat" if key == "steps" else key: model for key, model in grammar.STEP_MODELS.items()}
    return {
        "top": _table(grammar.Document),
        "steps": "".join(
            _section(key, model, shared if issubclass(model, grammar.Presentation) else ["when"])
            for key, model in steps.items()
        ),
        "trials": _table(grammar.Presentation, ["when"]),
        "parameters": _table(grammar.Parameter),
        "questions": _table(Question),
        "language": _table(LanguageDocument),
        "texts": _table(grammar.Wording),
        "stimuli": _kinds("stimulus", "show"),
        "chain": _table(ChainSpec),
        "blocks": _kinds("block", "block"),
        "score": _table(grammar.Scoring) + _paradigms(),
        "measures": _table(Measure),
        "epochs": _table(EpochOptions),
        "limits": _limits(),
        "study": _table(StudyDocument),
        "part": _table(WrittenPart),
        "parts": _table(WrittenParts),
        "comparison": _table(PlannedComparison),
    }


def _kinds(kind: plugins.Kind, key: str) -> str:
    """A key that three or more kinds have in the same sense is explained once."""
    models = {name: plugins.load(kind, name) for name in plugins.TABLE[kind]}
    owners: dict[str, list[str]] = {}
    for name, model in models.items():
        for row in _rows(model, [key]):
            owners.setdefault(row, []).append(name)
    common = {row: names for row, names in owners.items() if len(names) >= 3}
    text = "| Key | Default | Meaning | For |\n|---|---|---|---|\n"
    for row, names in common.items():
        text += f"{row} {'all' if len(names) == len(models) else ', '.join(names)} |\n"
    for name, model in models.items():
        own = [row for row in _rows(model, [key]) if row not in common]
        text += f"\n### `{key}: {name}`\n\n{_prose(inspect.getdoc(model))}\n{_headed(own)}"
    return text


def _paradigms() -> str:
    text = "\n| Paradigm | Default method | Classic method | All methods |\n|---|---|---|---|\n"
    paradigms = {name: plugins.load("paradigm", name) for name in plugins.TABLE["paradigm"]}
    for name, one in paradigms.items():
        methods = ", ".join(f"`{method}`" for method in one.method_names)
        text += f"| `{name}` | `{one.default_method}` | `{one.classic_method}` | {methods} |\n"
    for name, one in paradigms.items():
        text += f"\nKeys of `{name}`:\n{_table(one.options)}" if one.options.model_fields else ""
    return text


def _limits() -> str:
    rows = {
        "Bytes in a protocol or a table": f"{limits.MOST_BYTES:,}",
        "Lines in a protocol or a table": f"{limits.MOST_LINES:,}",
        "Levels of nesting": f"{limits.MOST_DEPTH}",
        "Values in a file, with aliases and parameters written out": f"{limits.MOST_VALUES:,}",
        "Values in all, with tables and other protocols": f"{limits.MOST_VALUES_IN_ALL:,}",
        "Rows in a table": f"{limits.MOST_ROWS:,}",
        "`use` steps": f"{limits.MOST_USES}",
        "Steps and trials, with repeats written out": f"{limits.MOST_STEPS:,}",
        "Hours in any one duration": f"{limits.LONGEST_S / 3600:g}",
    }
    return "| What | Limit |\n|---|---|\n" + "".join(f"| {name} | {limit} |\n" for name, limit in rows.items())


def _section(key: str, model: type[BaseModel], leave_out: Collection[str]) -> str:
    return f"\n### `{key}`\n\n{_prose(inspect.getdoc(model))}\n{_table(model, leave_out)}"


def _table(model: type[BaseModel], leave_out: Collection[str] = ()) -> str:
    return _headed(_rows(model, leave_out))


def _headed(rows: list[str]) -> str:
    return "\n".join(["", "| Key | Default | Meaning |", "|---|---|---|", *rows, ""]) if rows else ""


def _rows(model: type[BaseModel], leave_out: Collection[str]) -> list[str]:
    rows = []
    for name, field in model.model_fields.items():
        if name not in leave_out:
            choices = [f"`{choice}`" for choice in _choices(field.annotation)]
            either = f"{', '.join(choices[:-1])} or {choices[-1]}. " if len(choices) > 1 else ""
            rows.append(f"| `{field.alias or name}` | {_default(field)} | {either}{_prose(field.description)} |")
    return rows


def _choices(annotation: Any) -> list[Any]:
    inner = get_args(annotation)
    return list(inner) if get_origin(annotation) is Literal else [choice for one in inner for choice in _choices(one)]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    return "" if default in (None, "", (), {}) else f"`{_typed(default)}`"


def _typed(value: object) -> str:
    if isinstance(value, tuple) and not isinstance(value, Span):
        return f"[{', '.join(map(_typed, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)


def _prose(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        write_atomically(path, refreshed(path.read_text(encoding="utf-8")))
