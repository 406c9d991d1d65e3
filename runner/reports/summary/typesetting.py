"""The summary as Markdown and as LaTeX. Whatever a user typed stays text."""

import re
from collections.abc import Iterator, Sequence

from runner.core.text import one_line
from runner.reports.summary.tables import Summary, Table

_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|~$#!&@]|<(?![.\d])|^[-+>]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")
_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': "''",
        # After `\\` or `\item`, these would be read as part of the command.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "–": "--",
        "×": r"$\times$",
        "µ": r"$\mu$",
        "²": r"$^2$",
    }
)


def format_markdown(summary: Summary) -> str:
    blocks = []
    for table in summary.tables:
        rows = [[*map(_markdown, table.columns)], ["--:" if numeric else ":--" for numeric in table.is_numeric]]
        for row in table.rows:
            cells = zip(row.cells, table.is_numeric, strict=True)
            first, *others = (cell if is_numeric else _markdown(cell) for cell, is_numeric in cells)
            rows.append([("&emsp;" if row.is_part else "") + first, *others])
        blocks += [f"**{_markdown(table.title)}**", "\n".join(f"| {' | '.join(row)} |" for row in rows)]
        blocks += [*(f"{_markdown(line)}." for line in table.footer), _bullets(table.notes)]
    for heading, lines in summary.lists.items():
        blocks += [f"**{heading}**", _bullets(lines)]
    return "\n\n".join(filter(None, blocks))


def format_latex(summary: Summary) -> str:
    blocks = ["% Needs \\usepackage{booktabs,longtable}."]
    blocks += ["\n".join(_latex_table(table)) for table in summary.tables]
    for heading, lines in summary.lists.items():
        items = "".join(f"  \\item {_latex(line)}\n" for line in lines)
        blocks.append(f"\\noindent\\textbf{{{heading}}}\n\\begin{{itemize}}\n{items}\\end{{itemize}}")
    return "\n\n".join(blocks)


def _markdown(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(lambda sign: f"\\{sign[0]}", one_line(text))


def _bullets(lines: Sequence[str]) -> str:
    return "\n".join(f"- {_markdown(line)}" for line in lines)


def _latex(text: str) -> str:
    return one_line(text).translate(_LATEX)


def _latex_table(table: Table) -> Iterator[str]:
    """A `longtable`, since a study may have more subjects than a page has lines."""
    head = " & ".join("$p$" if column == "p" else _latex(column) for column in table.columns)
    yield r"{\footnotesize\setlength{\tabcolsep}{3pt}"
    # On a narrow page it stays centred, and reaches a little into both margins.
    yield r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}"
    yield f"\\begin{{longtable}}{{{''.join('r' if numeric else 'l' for numeric in table.is_numeric)}}}"
    yield f"  \\caption{{{_latex(table.title)}}} \\\\"
    yield f"  \\toprule {head} \\\\ \\midrule \\endfirsthead"
    yield f"  \\toprule {head} \\\\ \\midrule \\endhead"
    for row in table.rows:
        yield "  " + (r"\quad " if row.is_part else "") + " & ".join(map(_latex, row.cells)) + r" \\"
    yield r"  \bottomrule"
    yield r"\end{longtable}"
    for line in (*(f"{line}." for line in table.footer), *table.notes):
        yield f"\\noindent {_latex(line)}\\par"
    yield "}"
