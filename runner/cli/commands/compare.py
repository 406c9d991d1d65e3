"""`eegrun compare`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import measure_flags as flags
from runner.cli import options as shared
from runner.cli import result_flags
from runner.cli.progress import progress
from runner.cli.result_output import all_faults, chosen_format, print_summary
from runner.core.errors import InputError, RunnerError

_EXAMPLE = "eegrun compare accuracy --by task"


def command(
    measure: Annotated[
        str | None, typer.Argument(metavar="[MEASURE]", help="A measure's name, a kind, or a study's file.")
    ] = None,
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH...]", help="Recordings, or folders of them.")
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(
            "--by",
            metavar="FACTOR",
            help="condition, task, visit, method, channel, group, run, block or a repeat's name.",
        ),
    ] = None,
    levels: Annotated[
        list[str] | None,
        typer.Option("--levels", metavar="A,B", help="A minus B; by default every pair. 'red*' joins several."),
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
    """Test whether a measure differs between two levels, such as two conditions. Each subject counts once.

    With no argument, it gives the comparisons that the dataset's study has planned. A kind as MEASURE (amplitude,
    latency, power or snr), with --window or --band, defines a new measure.
    """
    from runner.reports.measures import comparisons
    from runner.reports.summary.tables import Summary
    from runner.results.measures.findings import compare, compare_planned, planned_in, question

    form = chosen_format(json=json, csv=csv, markdown=markdown, latex=latex)
    is_study = measure is not None and by is None and Path(measure).suffix in (".yaml", ".yml")
    name = None if is_study else measure
    if name is None and (by or levels or condition or any((window, band, filter, baseline, reject, polarity))):
        raise InputError("No measure is named.", f"Name it first, as in: {_EXAMPLE}")
    if name and by is None:
        raise InputError("--by is missing: what is to be compared?", f"Name a factor, as in: {_EXAMPLE}")
    request = flags.make_request(
        [name] if name else [],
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
        if name and by:
            asked = question(name, by, result_flags.words(levels), result_flags.words(condition))
            findings = [compare(scope, asked, request, faults, advance)]
        else:
            findings = compare_planned(scope, faults, planned_in(scope, measure), request, advance)
    table = [measured for finding in findings for measured in finding.table]
    faults = all_faults([], faults)
    if not flags.is_all_wrong(table, faults):
        if form == "json":
            print(comparisons.comparisons_json(findings, faults))
        elif form == "csv":
            print(comparisons.comparisons_csv(findings))
            if lists := comparisons.comparisons_summary(findings).lists:
                with redirect_stdout(sys.stderr):
                    print_summary(Summary((), lists), "table")
        else:
            print_summary(comparisons.comparisons_summary(findings), form)
    flags.conclude(scope, table, faults)
