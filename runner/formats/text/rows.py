"""Which rows of a table are samples, and in which order they were taken."""

import re
from collections.abc import Sequence

import numpy as np

from runner.core.arrays import BoolArray
from runner.formats.contents import code_labels
from runner.formats.text.columns import Column, having, may_be_eeg
from runner.formats.text.layouts import TableLayout
from runner.formats.text.looks import why_not_measured
from runner.formats.text.repeats import copied_from
from runner.formats.text.table import TextTable

_FURTHEST_OVERTAKEN = 32


def put_in_order(table: TextTable) -> None:
    """Rows that several threads wrote may overtake each other. A counter that never wraps tells their order."""
    rows = np.arange(len(table.lines))
    for values in table.values if len(rows) > _FURTHEST_OVERTAKEN else ():
        if not np.mean(np.diff(values) == 1) > 0.5:
            continue
        order = np.argsort(values, kind="stable")
        steps = np.diff(values[order])
        if (steps >= 1).all() and 0 < np.abs(order - rows).max() <= min(_FURTHEST_OVERTAKEN, len(rows) // 4):
            table.warnings.append(f"{np.sum(order != rows):,} rows were out of order, and were sorted by the counter.")
            table.take(order)
            return


def remove_other_rows(table: TextTable, columns: Sequence[Column], layout: TableLayout) -> None:
    """Where messages or other sensors have rows of their own, these are no lost samples."""
    filled = np.isfinite(table.values)
    inputs = [column.index for column in columns if may_be_eeg(column)]
    named = [column.index for column in having(columns, "signal")]
    is_sample = filled[named or sorted(inputs, key=lambda index: filled[index].sum())[-1:]].sum(axis=0) > 0
    if is_sample.all() or not is_sample.any():
        return
    for index, words in table.words.items():
        filled[index, list(words)] = True
    has_own_rows = (filled.any(axis=1) & ~filled[:, is_sample].any(axis=1)).any()
    # The clock then shows any sample that was really lost.
    if layout.has_event_rows or (has_own_rows and having(columns, "time")):
        for column in having(columns, "marker"):
            _move_to_samples(table, column.index, is_sample, layout)
        table.keep(is_sample)


def _move_to_samples(table: TextTable, index: int, is_sample: BoolArray, layout: TableLayout) -> None:
    """Each marker goes to the next sample that has none."""
    samples, taken = np.flatnonzero(is_sample), -1
    moved: dict[int, str] = {}
    for row, word in sorted((code_labels(table.values[index]) | table.words.get(index, {})).items()):
        if re.search(layout.labels, word):
            following = int(np.searchsorted(samples, row))
            is_repeat = taken == following and moved[int(samples[taken])] == word
            taken = min(max(taken + (not is_repeat), following), len(samples) - 1)
            moved[int(samples[taken])] = word
    table.values[index], table.words[index] = np.nan, moved


def remove_copies(table: TextTable, columns: Sequence[Column]) -> list[int]:
    """Returns the rows before which a copy stood that did not lead up to them."""
    measured = [
        column.index
        for column in having(columns, "signal", "unsure")
        if why_not_measured(table.values[column.index], 250) is None
    ]
    sources = copied_from(table.values[measured])
    kept = sources < 0
    if kept.all():
        return []
    first = int(kept.argmin())
    table.warnings.append(
        f"{np.sum(~kept):,} rows repeat earlier rows, and were left out. "
        f"The first is line {table.lines[first]}, a copy of line {table.lines[sources[first]]}."
    )
    rows = np.flatnonzero(kept)
    table.keep(kept)
    return list((np.flatnonzero((np.diff(rows) > 1) & (sources[rows[1:] - 1] != rows[:-1])) + 1).tolist())
