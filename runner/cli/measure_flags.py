"""The flags that `measure` and `compare` share, and what they ask for."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from runner.cli import result_flags
from runner.core.channels import split_channels
from runner.core.errors import InputError, RunnerError

if TYPE_CHECKING:
    from runner.results.measures.table import Measured, MeasureRequest, Scope

Conditions = Annotated[list[str] | None, typer.Option("--condition", metavar="A,B", help="Only these conditions.")]
Channels = Annotated[str | None, typer.Option("--channels", metavar="A,B", help="Only these electrodes.")]
Window = Annotated[str | None, typer.Option("--window", metavar="START:END", help="Seconds from each trial's onset.")]
Band = Annotated[str | None, typer.Option("--band", metavar="LOW:HIGH", help="For power: the frequencies, in Hz.")]
Filter = Annotated[
    str | None, typer.Option("--filter", metavar="LOW:HIGH|none", help="The band that is kept, in Hz, as in 0.5:30.")
]
Baseline = Annotated[
    str | None, typer.Option("--baseline", metavar="START:END|none", help="Seconds from the onset, as in -0.1:0.")
]
Reject = Annotated[
    str | None, typer.Option("--reject", metavar="UV|none", help="Leave out trials with a larger peak-to-peak range.")
]
Polarity = Annotated[
    str | None, typer.Option("--polarity", metavar="positive|negative", help="For latency: the response's sign.")
]
Protocol = Annotated[
    str | None, typer.Option("--protocol", metavar="FILE", help="Take the measures from this protocol as it is now.")
]
Offline = Annotated[bool, typer.Option("--offline", help="Take accuracy from decoding a live run again.")]


def make_scope(
    sessions: Path,
    paths: Sequence[Path],
    *,
    subject: list[str] | None,
    task: list[str] | None,
    visit: list[int] | None,
    pool: list[str] | None,
    rate: float | None,
    channels: str | None,
    label: list[str] | None,
    markers: str | None,
) -> "Scope":
    from runner.results.analysis import OWN
    from runner.results.measures.selection import Scope
    from runner.storage.dataset import Dataset

    pooling = result_flags.make_request(OWN, pool, False, False, None).pooling
    scope = Scope(
        subjects=result_flags.words(subject), tasks=result_flags.words(task), visits=(*(visit or ()),), pooling=pooling
    )
    if paths:
        from runner.formats import ReadOptions

        return replace(scope, paths=tuple(paths), reading=ReadOptions.from_flags(rate, channels, label, None, markers))
    if rate or label or markers:
        raise InputError("--rate, --label and --markers are for other programs' files.", "Name the files too.")
    return replace(scope, dataset=Dataset(sessions).require())


def make_request(
    names: Sequence[str],
    *,
    protocol: str | None,
    channels: str | None,
    paradigm: str | None,
    method: str | None,
    mains: int | None,
    offline: bool,
    **changes: str | None,
) -> "MeasureRequest":
    from runner.results.measures.definitions import MeasureRequest, settings_of

    return MeasureRequest(
        tuple(names),
        {key: value.strip().casefold() for key, value in changes.items() if value is not None},
        settings_of(protocol) if protocol else None,
        None if channels is None else split_channels(channels),
        analysis=replace(result_flags.make_analysis(paradigm=paradigm, method=method, mains=mains), offline=offline),
    )


def conclude(scope: "Scope", table: Sequence["Measured"], faults: Sequence[RunnerError]) -> None:
    """Say what went wrong on the way, and fail if anything did."""
    from runner.cli.result_output import print_remarks, print_uncounted
    from runner.reports.measures.tidy_table import remarks

    print_remarks(table, faults)
    for line in remarks(table):
        print(line, file=sys.stderr)
    if scope.dataset:
        print_uncounted(scope.dataset)
    if faults:
        raise typer.Exit(2 if is_all_wrong(table, faults) else 1)


def is_all_wrong(table: Sequence["Measured"], faults: Sequence[RunnerError]) -> bool:
    """Whether there is nothing to print but why."""
    has_figures = any(measured.figures for measured in table)
    return not has_figures and bool(faults) and all(isinstance(fault, InputError) for fault in faults)
