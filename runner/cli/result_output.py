"""Printing results in the format that was asked for, and what went wrong on the way."""

import shutil
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from runner.core.errors import InputError, RunnerError
from runner.core.wording import first_few

if TYPE_CHECKING:
    from runner.reports.summary.tables import Summary
    from runner.results.measures.figures import Measured
    from runner.results.result import Result
    from runner.storage.bids.stored_run import StoredRun
    from runner.storage.dataset import Dataset

_WIDEST = 110


def chosen_format(**flags: bool) -> str:
    given = [name for name, is_given in flags.items() if is_given]
    if len(given) > 1:
        raise InputError(f"--{given[0]} and --{given[1]} cannot both be printed.", "Give one of them.")
    return given[0] if given else "table"


def all_faults(results: Sequence["Result | Measured"], others: Sequence[RunnerError]) -> list[RunnerError]:
    faults = [*others, *(fault for result in results for fault in result.faults)]
    return list({str(fault): fault for fault in faults}.values())


def is_wrong_input(results: Sequence["Result"], faults: Sequence[RunnerError]) -> bool:
    """Whether all that was given is wrong, so that there is nothing to print but why."""
    has_something = any(result.score or result.keys or not result.faults for result in results)
    return not has_something and bool(faults) and all(isinstance(fault, InputError) for fault in faults)


def print_results(
    results: Sequence["Result"], faults: Sequence[RunnerError], form: str, across_fingerprints: bool
) -> None:
    from runner.reports.summary import records, terminal
    from runner.reports.summary.tables import Summary, is_versioned, make_summary

    if form == "json":
        print(records.format_json(results, faults, across_fingerprints))
        return
    summary = make_summary(results, across_fingerprints)
    if form == "csv":
        print(records.format_csv(results))
        if summary.lists:
            print(terminal.format_summary(Summary((), summary.lists)), file=sys.stderr)
        return
    print_summary(summary, form)
    if form == "table" and not across_fingerprints and any(is_versioned(one, results) for one in results if one.score):
        hint = "Versions of a task differ in protocol, parameters or electrodes. To join them: --pool versions"
        print(hint, file=sys.stderr)


def print_summary(summary: "Summary", form: str) -> None:
    from runner.reports.summary import terminal, typesetting

    if form == "markdown":
        print(typesetting.format_markdown(summary))
    elif form == "latex":
        print(typesetting.format_latex(summary))
    else:
        columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else terminal.WIDTH
        print(terminal.format_summary(summary, min(columns, _WIDEST)), flush=True)


def print_remarks(results: Sequence["Result | Measured"], faults: Sequence[RunnerError]) -> None:
    """Every fault is named; a fix that several share is said once."""
    sys.stdout.flush()
    notices: dict[str, list[str]] = {}
    for place, text in dict.fromkeys(notice for result in results for notice in result.notices):
        notices.setdefault(text, []).append(place)
    lines = [f"{first_few(places, 1)}: {text}" if places[0] else text for text, places in notices.items()]
    for fix in dict.fromkeys(fault.fix for fault in faults):
        lines += [str(RunnerError(fault.cause, "", fault.place)) for fault in faults if fault.fix == fix]
        lines.append(fix)
    for line in filter(None, lines):
        print(line, file=sys.stderr)


def print_measures_of_run(dataset: "Dataset", run: "StoredRun") -> None:
    """While the subject is still there: the measures of the signal, and what they say to run next."""
    from runner.reports.measures.tidy_table import follow_up_lines, measures_summary, remarks
    from runner.results.measures.table import measures_of_run

    table = measures_of_run(dataset, run)
    if (summary := measures_summary(table)).tables:
        print()
        print_summary(summary, "table")
    for line in (*remarks(table), *follow_up_lines(table)):
        print(line)
    print_remarks([], all_faults(table, []))


def print_uncounted(dataset: "Dataset") -> None:
    from runner.results.run_filter import strangers
    from runner.storage.integrity.audit import find_notes

    for note in find_notes(dataset):
        print(note, file=sys.stderr)
    if waiting := dataset.unexported():
        names = ", ".join(str(folder.key) for folder in waiting)
        print(f"Not counted, as under way or left by a crash: {names}\nAfter a crash: eegrun recover", file=sys.stderr)
    if others := strangers(dataset):
        names = first_few(others, 1)
        print(f"Not counted, as another program's: {names}\nGive such files to: eegrun score", file=sys.stderr)
