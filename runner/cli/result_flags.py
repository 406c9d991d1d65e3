"""The flags that `score`, `summary` and `report` share, and what they ask for."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from runner.core.errors import InputError, suggest
from runner.core.mains import checked_mains_hz

if TYPE_CHECKING:
    from runner.results.analysis import Analysis
    from runner.results.dataset import Request

Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Markdown = Annotated[bool, typer.Option("--markdown", help="Print Markdown.")]
Latex = Annotated[bool, typer.Option("--latex", help="Print LaTeX.")]
Subjects = Annotated[list[str] | None, typer.Option("--subject", metavar="A,B", help="Only these subjects.")]
Tasks = Annotated[list[str] | None, typer.Option("--task", metavar="A,B", help="Only these tasks.")]
Visits = Annotated[list[int] | None, typer.Option("--visit", metavar="N", help="Only this visit.")]
Method = Annotated[
    str | None, typer.Option("--method", metavar="NAME", help="Score by this method, or by `classic` or `default`.")
]
ScoredChannels = Annotated[str | None, typer.Option("--channels", metavar="A,B", help="Score only these electrodes.")]
ScoredWindow = Annotated[
    str | None, typer.Option("--window", metavar="START:END", help="Score these seconds from each trial's onset.")
]
Split = Annotated[
    str | None, typer.Option("--split", metavar="SECONDS", help="Cut each trial into pieces, and score each.")
]
Option = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A paradigm's own option, as in thresholds.13Hz=1.241."),
]
Classic = Annotated[bool, typer.Option("--classic", help="Add the result of the classic method.")]
Offline = Annotated[bool, typer.Option("--offline", help="Add to a live result that of decoding the run again.")]
By = Annotated[
    list[str] | None,
    typer.Option("--by", metavar="WHAT", help="Break down by run, block, condition, electrode, trial or a repeat."),
]
Pool = Annotated[
    list[str] | None,
    typer.Option("--pool", metavar="visits,versions", help="Pool a subject's visits, or a task's versions."),
]

_POOLABLE = ("visits", "versions")


def words(values: list[str] | None) -> tuple[str, ...]:
    """The words of a flag that may be repeated, or list them with commas."""
    return tuple(dict.fromkeys(word.strip() for value in values or () for word in value.split(",") if word.strip()))


def make_request(
    analysis: "Analysis", pool: list[str] | None, classic: bool, offline: bool, by: list[str] | None
) -> "Request":
    from runner.results.dataset import Request
    from runner.results.pooling import Pooling

    pooled = [word.casefold() for word in words(pool)]
    for word in pooled:
        if word not in _POOLABLE:
            raise InputError(f"--pool does not know `{word}`.", suggest(word, _POOLABLE))
    return Request(analysis, Pooling("visits" in pooled, "versions" in pooled), classic, offline, words(by))


def make_analysis(
    *,
    paradigm: str | None = None,
    method: str | None = None,
    channels: str | None = None,
    window: str | None = None,
    split: str | None = None,
    codes: Path | None = None,
    bit_rate: float | None = None,
    mains: int | None = None,
    options: list[str] | None = None,
) -> "Analysis":
    from runner.core.channels import split_channels
    from runner.results.analysis import Analysis, load_paradigm

    changes: dict[str, Any] = {}
    if paradigm is not None:
        load_paradigm(paradigm := paradigm.strip().casefold())
    if channels is not None:
        changes["channels"] = split_channels(channels)
    if window is not None:
        from runner.formats.options import parse_window

        changes["window_s"] = parse_window(window)
    if split is not None:
        changes["split_s"] = _split_s(split)
    if codes is not None:
        from runner.protocols.code_file import read_codes

        changes["codes"] = read_codes(codes)
    if bit_rate is not None:
        if not 0 < bit_rate < math.inf:
            raise InputError(f"--bit-rate {bit_rate:g} is not a rate.", "Give bits per second, as in --bit-rate 60.")
        changes["bit_rate_hz"] = bit_rate
    if options:
        changes["options"] = _options(options)
    return Analysis(paradigm, method, changes, checked_mains_hz(mains))


def _split_s(text: str) -> float:
    from runner.core.quantities import parse_seconds

    try:
        seconds = parse_seconds(text)
    except ValueError:
        seconds = 0.0
    if seconds <= 0:
        raise InputError(f"--split {text} is not a length of time.", "Give seconds, as in --split 2.")
    return seconds


def _options(texts: list[str]) -> dict[str, Any]:
    """`thresholds.8.57Hz=1.2` sets one entry of a mapping. Values stay text, which the paradigm's model reads."""
    import yaml

    fix = "Write it as --option KEY=VALUE, or as --option thresholds.13Hz=1.241 for one entry of several."
    options: dict[str, Any] = {}
    for text in texts:
        path, _, written = (part.strip() for part in text.partition("="))
        key, _, entry = path.partition(".")
        try:
            value = yaml.load(written, yaml.BaseLoader) if written.startswith(("{", "[")) else written
        except yaml.YAMLError:
            value = ""
        if not key or value == "" or (entry and not isinstance(options.get(key, {}), dict)):
            raise InputError(f"--option {text} is not KEY=VALUE.", fix)
        options[key] = options.get(key, {}) | {entry: value} if entry else value
    return options
