"""`eegrun report`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options as shared
from runner.cli import result_flags as flags
from runner.cli.measure_flags import Protocol
from runner.cli.progress import progress
from runner.cli.result_output import all_faults, print_remarks, print_uncounted
from runner.core.errors import InputError, RunnerError
from runner.core.files import write_atomically


def command(
    sessions: shared.Sessions = shared.DEFAULT_SESSIONS,
    subject: flags.Subjects = None,
    task: flags.Tasks = None,
    visit: flags.Visits = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default, in derivatives/reports/.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save every figure there, as SVG and as PNG.")
    ] = None,
    method: flags.Method = None,
    classic: flags.Classic = False,
    offline: flags.Offline = False,
    by: flags.By = None,
    pool: flags.Pool = None,
    channels: flags.ScoredChannels = None,
    window: flags.ScoredWindow = None,
    split: flags.Split = None,
    option: flags.Option = None,
    protocol: Protocol = None,
) -> None:
    """Write the results of the study, or of a subject, as one HTML file that needs no network and prints well."""
    from runner.results.dataset import dataset_results
    from runner.results.measures.definitions import MeasureRequest, settings_of
    from runner.results.measures.selection import Scope
    from runner.storage.dataset import Dataset

    analysis = flags.make_analysis(method=method, channels=channels, window=window, split=split, options=option)
    request = flags.make_request(analysis, pool, classic, offline, by)
    dataset, subjects, tasks = Dataset(sessions).require(), flags.words(subject), flags.words(task)
    path = _path(output or dataset.derivatives_dir / "reports", output is None, _name(subjects, tasks, visit or ()))
    if figures and figures.exists() and not figures.is_dir():
        raise InputError("This is a file, and --figures needs a folder.", "Name a folder, or a new one.", figures)
    measuring = MeasureRequest(protocol=settings_of(protocol) if protocol else None)
    faults: list[RunnerError] = []
    with progress("Scoring") as advance:
        results = dataset_results(
            dataset,
            subjects=subjects,
            tasks=tasks,
            visits=visit or (),
            request=request,
            progress=advance,
            faults=faults,
        )
    if not results:
        print_remarks([], faults)
        raise InputError("There is no run to report on.", "Record one with: eegrun run, or: eegrun demo", dataset.root)
    with progress("Drawing") as advance:
        from runner.reports.html.report import make_report

        report = make_report(
            dataset,
            results,
            scope=Scope(dataset, subjects=subjects, tasks=tasks, visits=(*(visit or ()),), pooling=request.pooling),
            measuring=measuring,
            with_png=figures is not None,
            faults=faults,
            progress=advance,
        )
    write_atomically(path, report.html)
    print(f"Wrote {path}")
    if figures:
        for name, picture in report.figures.items():
            write_atomically(figures / f"{name}.svg", picture.svg)
            write_atomically(figures / f"{name}.png", picture.png or b"")
        print(f"Wrote {len(report.figures)} figures to {figures}, each as SVG and PNG")
    faults = all_faults(results, [*faults, *report.faults])
    print_remarks(results, faults)
    print_uncounted(dataset)
    if faults:
        raise typer.Exit(1)


def _name(subjects: Sequence[str], tasks: Sequence[str], visits: Sequence[int]) -> str:
    """A report on part of the study does not replace that on the whole."""
    from runner.core.labels import bids_label, task_label
    from runner.storage.bids.names import subject_code

    parts = ["sub-" + "+".join(bids_label(subject_code(each)) for each in subjects) if subjects else "study"]
    parts += ["ses-" + "+".join(f"{each:02}" for each in visits)] if visits else []
    parts += ["task-" + "+".join(map(task_label, tasks))] if tasks else []
    return f"{'_'.join(parts)[:100]}.html"


def _path(given: Path, is_folder: bool, name: str) -> Path:
    if is_folder or given.is_dir():
        return given / name
    if given.suffix.casefold() not in (".html", ".htm"):
        fix = "End the name with .html. For a PDF, open the report in a browser and print it."
        raise InputError("A report is an HTML file.", fix, given)
    return given
