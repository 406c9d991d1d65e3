"""`runner.measure` and `runner.compare`. Unlike the commands, they raise at the first recording that fails."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from runner.api import AnyPath, Names
from runner.core.channels import split_channels
from runner.core.errors import InputError, RunnerError
from runner.formats import ReadOptions
from runner.reports.measures.tidy_table import measure_records
from runner.results.analysis import Analysis
from runner.results.measures import table as tidy
from runner.results.measures.definitions import MeasureRequest, names_of, settings_of, splits_of
from runner.results.measures.selection import Scope
from runner.storage.dataset import Dataset

Paths = AnyPath | Sequence[AnyPath] | None
Range = tuple[float, float]

_KEYS_OF_MEASURE = {
    **{"window_s": "window", "band_hz": "band", "filter_hz": "filter"},
    **{"baseline_s": "baseline", "reject_uv": "reject", "polarity": "polarity"},
}


class MeasureOptions(TypedDict, total=False):
    """The flags that both commands take."""

    sessions: AnyPath
    subjects: Names
    tasks: Names
    visits: Sequence[int]
    conditions: Names
    channels: Names
    window_s: Range
    band_hz: Range
    filter_hz: Range | None
    """None switches it off, as it does for the next two."""
    baseline_s: Range | None
    reject_uv: float | None
    polarity: Literal["positive", "negative"]
    protocol: AnyPath
    paradigm: str
    method: str
    rate_hz: float
    labels: Mapping[str, str]
    markers: str | int


def measure(
    paths: Paths = None,
    *,
    measures: Names = None,
    kind: str | None = None,
    by: Names = None,
    **options: Unpack[MeasureOptions],
) -> list[dict[str, Any]]:
    """The `measures` of `eegrun measure --json`, for files or, with no `paths`, for the dataset in `sessions`."""
    scope, request = _scope(paths, options), _request(names_of(_words(measures), kind), options)
    faults: list[RunnerError] = []
    table = tidy.measure(scope, replace(request, by=splits_of(_words(by))), faults)
    for fault in (*faults, *(fault for measured in table for fault in measured.faults)):
        raise fault
    tidy.require_some(scope, table, faults)
    return measure_records(tidy.of_conditions(table, _words(options.get("conditions"))))


def compare(
    measure: str | None = None,
    paths: Paths = None,
    *,
    by: str | None = None,
    levels: str | Sequence[str | int] | None = None,
    **options: Unpack[MeasureOptions],
) -> list[dict[str, Any]]:
    """The `comparisons` of `eegrun compare --json`. With no `measure`, those that the study has planned."""
    from runner.reports.measures.comparisons import comparison_records
    from runner.results.measures import findings

    if (measure is None) != (by is None):
        raise InputError("A comparison needs both a measure and `by`.", 'Write it as compare("accuracy", by="task").')
    scope, request = _scope(paths, options), _request([measure] if measure else [], options)
    faults: list[RunnerError] = []
    if measure and by:
        asked = findings.question(measure, by, _words(levels), _words(options.get("conditions")))
        found = [findings.compare(scope, asked, request, faults)]
    else:
        found = findings.compare_planned(scope, faults, findings.planned_in(scope), request)
    for fault in faults:
        raise fault
    return comparison_records(found)


def _scope(paths: Paths, options: MeasureOptions) -> Scope:
    for name in options.keys() - MeasureOptions.__annotations__:
        raise TypeError(f"There is no argument `{name}`. Choose from: {', '.join(MeasureOptions.__annotations__)}.")
    subjects, tasks = _words(options.get("subjects")), _words(options.get("tasks"))
    scope = Scope(subjects=subjects, tasks=tasks, visits=tuple(options.get("visits", ())))
    if paths is None:
        return replace(scope, dataset=Dataset(Path(options.get("sessions", "sessions"))).require())
    labels, markers = tuple(options.get("labels", {}).items()), options.get("markers")
    column = None if markers is None else str(markers)
    reading = ReadOptions(options.get("rate_hz"), _channels(options), labels, markers=column)
    listed = [paths] if isinstance(paths, str | PathLike) else paths
    return replace(scope, paths=tuple(map(Path, listed)), reading=reading)


def _request(names: Sequence[str], options: MeasureOptions) -> MeasureRequest:
    return MeasureRequest(
        tuple(names),
        {_KEYS_OF_MEASURE[name]: value for name, value in options.items() if name in _KEYS_OF_MEASURE},
        settings_of(str(options["protocol"])) if "protocol" in options else None,
        _channels(options),
        analysis=Analysis(options.get("paradigm"), options.get("method")),
    )


def _channels(options: MeasureOptions) -> tuple[str, ...] | None:
    return split_channels(",".join(names)) if (names := _words(options.get("channels"))) else None


def _words(names: str | Sequence[str | int] | None) -> tuple[str, ...]:
    return tuple(str(name).strip() for name in (names.split(",") if isinstance(names, str) else names or ()))
