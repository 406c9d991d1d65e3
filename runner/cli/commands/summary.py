"""`eegrun summary`."""

import typer

from runner.cli import options as shared
from runner.cli import result_flags as flags
from runner.cli.progress import progress
from runner.cli.result_output import (
    all_faults,
    chosen_format,
    is_wrong_input,
    print_remarks,
    print_results,
    print_uncounted,
)
from runner.core.errors import RunnerError


def command(
    sessions: shared.Sessions = shared.DEFAULT_SESSIONS,
    subject: flags.Subjects = None,
    task: flags.Tasks = None,
    visit: flags.Visits = None,
    method: flags.Method = None,
    classic: flags.Classic = False,
    offline: flags.Offline = False,
    by: flags.By = None,
    pool: flags.Pool = None,
    channels: flags.ScoredChannels = None,
    window: flags.ScoredWindow = None,
    split: flags.Split = None,
    option: flags.Option = None,
    json: shared.Json = False,
    csv: flags.Csv = False,
    markdown: flags.Markdown = False,
    latex: flags.Latex = False,
) -> None:
    """Print accuracy per subject and task, then the group's mean.

    A result is the live one where there is one, or else that of the protocol's method. Any other method, channels or
    window is marked as exploratory. Scores are cached in the dataset's derivatives/ folder.
    """
    from runner.results.dataset import dataset_results
    from runner.storage.dataset import Dataset

    form = chosen_format(json=json, csv=csv, markdown=markdown, latex=latex)
    analysis = flags.make_analysis(method=method, channels=channels, window=window, split=split, options=option)
    request = flags.make_request(analysis, pool, classic, offline, by)
    dataset = Dataset(sessions).require()
    faults: list[RunnerError] = []
    with progress("Scoring") as advance:
        results = dataset_results(
            dataset,
            subjects=flags.words(subject),
            tasks=flags.words(task),
            visits=visit or (),
            request=request,
            progress=advance,
            faults=faults,
        )
    faults = all_faults(results, faults)
    if not (is_wrong := bool(analysis.changes) and is_wrong_input(results, faults)):
        print_results(results, faults, form, request.pooling.fingerprints)
    print_remarks(results, faults)
    print_uncounted(dataset)
    if faults:
        raise typer.Exit(2 if is_wrong else 1)
