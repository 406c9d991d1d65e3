"""Undoing what word processors and habit do to YAML. Only tabs change a line's length."""

import re

HASH = "\ue023"
"""Stands for the `#` of a colour while the parser, which would see a comment, reads the text."""

_ODD_SPACE = "\u00a0\u2007\u202f\u3000"
_ODD_INDENT = re.compile(rf"^[ \t{_ODD_SPACE}]*(?:[-–—•][ \t{_ODD_SPACE}]+)*")
_PLAIN_INDENT = str.maketrans(dict.fromkeys(_ODD_SPACE, " ") | dict.fromkeys("–—•", "-"))
_ODD_SEPARATOR = re.compile(rf"(?<=[:,])[{_ODD_SPACE}]+|(?<![ {_ODD_SPACE}])[ {_ODD_SPACE}]+(?=#\s|$)")
_STARTS_VALUE = r"(?:^|(?<=[:,\-] )|(?<=[\[{,]))( {0,40})"
_ENDS_VALUE = r"(?= {0,40}(?:$|[,\]}]|:(?: |$)| #))"
_STRAIGHT = r""""(?:[^"\\]|\\.){0,2000}"|'[^']{0,2000}'"""
_CURLY = r"""[“”„«]([^"“”„«»]{0,2000})[”“»]|[‘’‚]([^'‘‚]{0,2000}?)[’‘]"""
_QUOTED = re.compile(rf"{_STARTS_VALUE}(?:{_STRAIGHT}|{_CURLY}){_ENDS_VALUE}")
_COLOUR = re.compile(r"(?<=[:,] )( {0,40})#(?=(?:[0-9a-fA-F]{3}){1,2} {0,40}(?:$|[,\]}]| #))")
_OPENS_BLOCK = re.compile(r"[:-] +[|>][-+\d]{0,2} *(?:#.*)?$")
_PLAIN_VALUE = re.compile(r"""[ \t-]*[^\s:#\[{"'][^:]*: +[^\s\[{"'“”„«‘’‚&]""")


def repair(lines: list[str], tab_width: int) -> list[str]:
    """The lines with spaces for tabs and odd blanks, `-` for bullets, and straight quotes around values."""
    repaired = []
    block_indent: int | None = None
    for line in lines:
        if block_indent is None or not line.startswith(" " * (block_indent + 1)):
            line = _ODD_INDENT.sub(lambda match: match[0].translate(_PLAIN_INDENT), line)
        body = line.lstrip(" \t")
        indent = len(line[: len(line) - len(body)].expandtabs(tab_width))
        if block_indent is None or (body and indent <= block_indent):
            body = _repair_values(body)
            block_indent = indent + len(body) - len(body.lstrip("- ")) if _OPENS_BLOCK.search(body) else None
        repaired.append(" " * indent + body)
    return repaired


def has_tab_indent(line: str) -> bool:
    return "\t" in line[: len(line) - len(line.lstrip())] and bool(line.strip())


def _repair_values(body: str) -> str:
    body = _ODD_SEPARATOR.sub(lambda match: " " * len(match[0]), body.replace("\t", " "))
    body = _COLOUR.sub(rf"\1{HASH}", body)
    # Quotes inside a sentence belong to the sentence.
    return body if body.isascii() or _PLAIN_VALUE.match(body) else _QUOTED.sub(_straighten, body)


def _straighten(match: re.Match[str]) -> str:
    blanks, double, single = match.groups()
    if double is not None:
        return f'{blanks}"{double}"'
    return match[0] if single is None else f"{blanks}'{single}'"
