"""The summary, the planned comparisons, the report and the export of a whole dataset, each as the text to show."""

from collections.abc import Sequence
from pathlib import Path

from runner.core.errors import InputError, RunnerError
from runner.core.files import write_atomically
from runner.reports.summary.tables import make_summary
from runner.reports.summary.terminal import format_summary
from runner.results.dataset import dataset_results
from runner.storage.dataset import Dataset

_WIDEST = 110


def _with_faults(text: str, faults: Sequence[RunnerError]) -> str:
    return "\n\n".join([text, *dict.fromkeys(f"✗ {fault}" for fault in faults)])


def summary_text(dataset: Dataset, width: int) -> str:
    faults: list[RunnerError] = []
    summary = make_summary(dataset_results(dataset, faults=faults))
    return _with_faults(format_summary(summary, min(width, _WIDEST)), faults)


def comparisons_text(dataset: Dataset, width: int) -> str:
    from runner.reports.measures.comparisons import comparisons_summary
    from runner.results.measures.findings import compare_planned
    from runner.results.measures.selection import Scope

    faults: list[RunnerError] = []
    if not (findings := compare_planned(Scope(dataset), faults)):
        return _with_faults("The study was last run with no comparison planned under `compare:`.", faults)
    return _with_faults(format_summary(comparisons_summary(findings), min(width, _WIDEST)), faults)


def write_report(dataset: Dataset) -> str:
    from runner.reports.html.report import make_report

    faults: list[RunnerError] = []
    if not (results := dataset_results(dataset, faults=faults)):
        raise InputError("There is no run to report on.", "Press n to record one.")
    report, path = make_report(dataset, results, faults=faults), dataset.derivatives_dir / "reports" / "study.html"
    write_atomically(path, report.html)
    return _with_faults(f"Open this file in a browser:\n{path.absolute()}", [*faults, *report.faults])


def write_export(dataset: Dataset, folder: Path, simulated: bool) -> str:
    from runner.sharing.export_notes import export_headline, export_notes
    from runner.sharing.public_copy import publish

    published = publish(dataset, folder, simulated=simulated)
    lines = [export_headline(published, folder.absolute()), *export_notes(dataset, published)]
    return _with_faults("\n".join(lines), published.faults)
