"""The parser's complaints, in words that name the cause and the line to change."""

import re
from collections.abc import Callable

import yaml

from runner.protocols.reading.faults import Fault, Place

QUOTE_IT = 'Put the whole text in straight quotes: "like this".'
_NO_SPACE = re.compile(r"[\s-]*[\w$]+:(?=[^\s:])")
_NO_SPACE_AFTER_DASH = re.compile(r"\s*-[^\s-]")
_KEY_ON_DASH = re.compile(r"\s*-[a-z_]+:")
_ALIGN = "Keys that belong together start in the same column, and so does the `-` of each step in a list."

Locate = Callable[[int, int], Place]
"""From the parser's line and column, which count from 0."""


def explain_syntax(error: yaml.MarkedYAMLError, lines: list[str], locate: Locate) -> Fault:
    problem, context = error.problem or "", error.context or ""
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line, mark.column) if mark else (0, 0)
    here = locate(line, column)
    opened = locate(error.context_mark.line, error.context_mark.column) if error.context_mark else here

    if here.text.startswith("```"):
        return Fault(here, "This line is the frame of an example, not YAML.", "Delete it, and its twin at the end.")
    if "escape" in problem or "hexdecimal" in problem:
        return Fault(here, "Inside double quotes, `\\` starts a special sign.", "Write a path with `/`.")
    if "quoted scalar" in context:
        return Fault(opened, "This quote is never closed.", "End the text with the same quote that starts it.")
    if "flow" in context:
        closing = "}" if opened.text.startswith("{", opened.column - 1) else "]"
        fix = f"Close it with `{closing}`, put a comma between its parts, and quote any text that holds `:` or `,`."
        return Fault(opened, "This bracket is not closed, or a comma is missing inside it.", fix)
    if "simple key" in context:
        return _not_a_key(opened)
    if line and _KEY_ON_DASH.match(lines[line - 1]):
        return _not_a_key(locate(line - 1, lines[line - 1].index("-")))
    if "mapping values" in problem:
        return _stray_colon(lines, line, column, locate)
    if "cannot start any token" in problem or any(word in context for word in ("alias", "anchor", "tag", "block sc")):
        return Fault(opened, "A text cannot start with this sign unless it is in quotes.", QUOTE_IT)
    if "sequence entries" in problem:
        return Fault(here, "A list cannot start on the line of its key.", f"Start it on the next line. Or: {QUOTE_IT}")
    if line < len(lines) and lines[line][:column].strip(" -"):
        return Fault(here, "The value has ended, yet the line goes on.", QUOTE_IT)
    if above := _last_lone_word(lines, line):
        return _not_a_key(locate(*above))
    if _NO_SPACE_AFTER_DASH.match(here.text):
        return _not_a_key(here)
    return Fault(here, "This line is not indented like those that it belongs with.", _ALIGN)


def _stray_colon(lines: list[str], line: int, column: int, locate: Locate) -> Fault:
    if ": " in lines[line][:column]:
        return Fault(locate(line, column), "A text that holds `: ` must be in quotes.", QUOTE_IT)
    if above := _last_lone_word(lines, line):
        return _not_a_key(locate(*above))
    indent = len(lines[line]) - len(lines[line].lstrip())
    return Fault(locate(line, indent), "This line is indented further than the key above it.", _ALIGN)


def _last_lone_word(lines: list[str], line: int) -> tuple[int, int] | None:
    """The start of the line above, if it was meant as a key but the parser saw none."""
    for number in reversed(range(min(line, len(lines)))):
        text = lines[number].split(" #")[0].rstrip()
        if text.strip() and not text.lstrip().startswith("#"):
            is_key = ": " in text or text.endswith((":", "]", "}", "---"))
            return None if is_key else (number, len(text) - len(text.lstrip(" -")))
    return None


def _not_a_key(place: Place) -> Fault:
    if _NO_SPACE.match(place.text):
        return Fault(place, "A space is missing after the colon.", "Write `key: value`.")
    if _NO_SPACE_AFTER_DASH.match(place.text):
        return Fault(place, "A space is missing after the dash.", "Write `- ` before each item of a list.")
    return Fault(place, "This line has no `key: value`.", "Add the colon, or start the line with `#` for a comment.")
