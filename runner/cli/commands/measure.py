"""`eegrun measure`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import measure_flags as flags
from runner.cli import options as shared
from runner.cli import result_flags
from runner.cli.progress import progress
from runner.cli.result_output import all_faults, chosen_format, print_summary
from runner.core.errors import RunnerError


def command(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH...]", help="Recordings, or folders of them.")
    ] = None,
    only: Annotated[list[str] | None, typer.Option("--measure", metavar="A,B", help="Only these measures.")] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Define a new amplitude, latency, power or snr.")
    ] = None,
    by: Annotated[
        list[str] | None, typer.Option("--by", metavar="WHAT", help="A row for each run, block or round of a repeat.")
    ] = None,
    sessions: shared.Sessions = shared.DEFAULT_SESSIONS,
    subject: result_flags.Subjects = None,
    task: result_flags.Tasks = None,
    visit: result_flags.Visits = None,
    condition: flags.Conditions = None,
    channels: flags.Channels = None,
    window: flags.Window = None,
    band: flags.Band = None,
    filter: flags.Filter = None,
    baseline: flags.Baseline = None,
    reject: flags.Reject = None,
    polarity: flags.Polarity = None,
    protocol: flags.Protocol = None,
    pool: result_flags.Pool = None,
    method: result_flags.Method = None,
    offline: flags.Offline = False,
    paradigm: shared.Paradigm = None,
    rate: shared.Rate = None,
    label: shared.Label = None,
    markers: shared.Markers = None,
    mains: shared.Mains = None,
    json: shared.Json = False,
    csv: result_flags.Csv = False,
    markdown: result_flags.Markdown = False,
    latex: result_flags.Latex = False,
) -> None:
    """Print one table of all measures, for the dataset or for other programs' files.

    They are the protocol's own, with accuracy, bit rate, reaction time, correct keys and each question's answer.
    --kind with --window or --band defines a new measure. It is exploratory, and no other is printed with it.
    """
    from runner.reports.measures import tidy_table
    from runner.results.measures.definitions import names_of, splits_of
    from runner.results.measures.table import measure, of_conditions, require_some

    form = chosen_format(json=json, csv=csv, markdown=markdown, latex=latex)
    request = flags.make_request(
        names_of(result_flags.words(only), kind),
        protocol=protocol,
        channels=channels,
        paradigm=paradigm,
        method=method,
        mains=mains,
        offline=offline,
        window=window,
        band=band,
        filter=filter,
        baseline=baseline,
        reject=reject,
        polarity=polarity,
    )
    scope = flags.make_scope(
        sessions,
        paths or (),
        subject=subject,
        task=task,
        visit=visit,
        pool=pool,
        rate=rate,
        channels=channels,
        label=label,
        markers=markers,
    )
    faults: list[RunnerError] = []
    with progress("Measuring") as advance:
        table = measure(scope, replace(request, by=splits_of(result_flags.words(by))), faults, advance)
    table = of_conditions(table, result_flags.words(condition))
    faults = all_faults(table, faults)
    require_some(scope, table, faults)
    if not flags.is_all_wrong(table, faults):
        if form == "json":
            print(tidy_table.measures_json(table, faults))
        elif form == "csv":
            print(tidy_table.measures_csv(table))
        else:
            print_summary(tidy_table.measures_summary(table), form)
        for line in tidy_table.follow_up_lines(table):
            print(line, file=sys.stdout if form == "table" else sys.stderr)
    flags.conclude(scope, table, faults)
