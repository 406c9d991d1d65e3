"""`eegrun score`."""

from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options as shared
from runner.cli import result_flags as flags
from runner.cli.progress import progress
from runner.cli.result_output import all_faults, chosen_format, is_wrong_input, print_remarks, print_results
from runner.core.errors import RunnerError


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings, folders of them, or a dataset.")],
    paradigm: shared.Paradigm = None,
    method: flags.Method = None,
    channels: shared.Channels = None,
    window: shared.Window = None,
    split: flags.Split = None,
    codes: shared.Codes = None,
    bit_rate: shared.BitRate = None,
    rate: shared.Rate = None,
    label: shared.Label = None,
    markers: shared.Markers = None,
    mains: shared.Mains = None,
    option: flags.Option = None,
    classic: flags.Classic = False,
    offline: flags.Offline = False,
    by: flags.By = None,
    pool: flags.Pool = None,
    json: shared.Json = False,
    csv: flags.Csv = False,
    markdown: flags.Markdown = False,
    latex: flags.Latex = False,
) -> None:
    """Score recordings without importing them, and write nothing. Runs recorded by eegrun need no flag."""
    from runner.formats import ReadOptions
    from runner.results.files import score_paths

    form = chosen_format(json=json, csv=csv, markdown=markdown, latex=latex)
    reading = ReadOptions.from_flags(rate, channels, label, window, markers)
    analysis = flags.make_analysis(
        paradigm=paradigm,
        method=method,
        window=window,
        split=split,
        codes=codes,
        bit_rate=bit_rate,
        mains=mains,
        options=option,
    )
    request = flags.make_request(analysis, pool, classic, offline, by)
    faults: list[RunnerError] = []
    with progress("Scoring") as advance:
        results = score_paths(paths, request, reading, faults, advance)
    faults = all_faults(results, faults)
    if not (is_wrong := is_wrong_input(results, faults)):
        print_results(results, faults, form, request.pooling.fingerprints)
    print_remarks(results, faults)
    if faults:
        raise typer.Exit(2 if is_wrong else 1)
