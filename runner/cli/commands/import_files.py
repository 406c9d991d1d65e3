"""`eegrun import`: other programs' recordings into the dataset."""

import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options
from runner.cli import result_flags as flags
from runner.cli.commands.merging import find_sources, merge, parse_subject_codes
from runner.cli.progress import announce_if_large, progress
from runner.core.errors import InputError, RunnerError
from runner.core.files import explain_os_error
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.formats import ReadOptions, find_recordings
from runner.formats.labels import file_label
from runner.results.analysis import Analysis
from runner.storage.changes.importing import Importer, ImportRequest
from runner.storage.changes.merging import Imported
from runner.storage.dataset import Dataset


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Recordings, folders of them, or datasets.")],
    subject: Annotated[
        str | None, typer.Option(metavar="ID", help="By default sub-XX in the path, or else the folder's name.")
    ] = None,
    as_code: Annotated[
        list[str] | None,
        typer.Option("--as", metavar="THEIRS=OURS", help="File a subject of another dataset under this code."),
    ] = None,
    restore_withdrawn: Annotated[
        bool, typer.Option("--restore-withdrawn", help="Also merge the subjects who were withdrawn from this dataset.")
    ] = False,
    paradigm: options.Paradigm = None,
    task: Annotated[
        str | None, typer.Option(metavar="NAME", help="The task's name; by default the paradigm's.")
    ] = None,
    visit: Annotated[int | None, typer.Option(min=1, metavar="N", help="By default ses-NN in the path.")] = None,
    rate: options.Rate = None,
    channels: options.Channels = None,
    label: options.Label = None,
    markers: options.Markers = None,
    window: options.Window = None,
    method: flags.Method = None,
    split: flags.Split = None,
    codes: options.Codes = None,
    bit_rate: options.BitRate = None,
    reference: Annotated[str | None, typer.Option(metavar="NAME", help="The reference electrode.")] = None,
    mains: options.Mains = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Copy other programs' recordings into the dataset. The flags for scoring are kept with each run.

    Another eegrun dataset is merged into this one, with its journals."""
    reading = ReadOptions.from_flags(rate, channels, label, window, markers)
    analysis = flags.make_analysis(
        paradigm=paradigm,
        method=method,
        window=window,
        split=split,
        codes=codes,
        bit_rate=bit_rate,
        mains=mains,
    )
    if analysis.paradigm and not analysis.applies_to(analysis.paradigm):
        raise analysis.refusal([analysis.paradigm])
    dataset, codes_here = Dataset(sessions), parse_subject_codes(as_code or ())
    sources, files = find_sources(paths, _outside(find_recordings(paths), sessions), sessions)
    if codes_here and len(sources) != 1:
        raise InputError("--as needs exactly one other dataset.", "For other recordings, use --subject ID.")
    settings_for = partial(_settings, analysis=analysis, reading=reading, files=files)
    code = None if subject is None else dataset.subject(subject).code
    request = ImportRequest(reading, settings_for, code, visit, task, analysis.mains_hz, reference)

    done: list[Imported] = []
    faults: list[RunnerError] = []
    for source in sources:
        with dataset.writing():
            for file, outcome in merge(dataset, source, codes_here, code, visit, restore_withdrawn):
                if isinstance(outcome, RunnerError):
                    faults.append(outcome)
                    print(outcome, file=sys.stderr)
                else:
                    done.append(outcome)
                    print(_outcome(file, outcome))
    with Importer(dataset, request) as importer, progress("Importing") as advance:
        for number, file in enumerate(files):
            advance(number, len(files))
            announce_if_large("Importing", file)
            try:
                done.append(importer.add(file))
                print(_outcome(file, done[-1]))
            except (RunnerError, OSError) as error:
                fault = explain_os_error(error, file) if isinstance(error, OSError) else error
                if files == paths[:1] or (fault.place == str(sessions) and not importer.holds_dataset):
                    raise fault from error
                faults.append(fault)
                print(fault if file.name in (fault.place or "") else f"{file}: {fault}", file=sys.stderr)
    _conclude(done, len(faults), sessions)
    if faults:
        raise typer.Exit(1)


def _outside(files: Sequence[Path], sessions: Path) -> list[Path]:
    outside = [
        file for file in files if not (Dataset(sessions).exists and file.resolve().is_relative_to(sessions.resolve()))
    ]
    if not outside:
        raise InputError(
            "These recordings are in the dataset already.", "See their results with: eegrun summary", sessions
        )
    return outside


def _settings(
    path: Path, recording: Recording, analysis: Analysis, reading: ReadOptions, files: Sequence[Path]
) -> ScoreSettings | None:
    labels = [trial.label for trial in recording.trials]
    if file_label(path, reading):  # `rest 1` shows its paradigm only by the files beside it.
        labels += filter(None, (file_label(file, reading) for file in files if file.parent == path.parent))
    return analysis.settings_to_keep(list(dict.fromkeys(labels)))


def _outcome(file: Path, imported: Imported) -> str:
    return f"{file} {'->' if imported.is_new else 'is already in the dataset as'} {imported.run.key}"


def _conclude(done: Sequence[Imported], failed: int, sessions: Path) -> None:
    new = [imported.run for imported in done if imported.is_new]
    firsts = {warning: run.key for run in reversed(new) for warning in run.facts.warnings}
    remarks = [
        f"{firsts[warning]}{f' and {count - 1} more' if count > 1 else ''}: {warning}"
        for warning, count in Counter(warning for run in new for warning in run.facts.warnings).items()
    ]
    if changed := [imported.run.key for imported in done if imported.differs]:
        remarks.append(
            f"{changed[0]} was imported with another subject or other flags, and stays as it is. Move it with "
            "`eegrun amend`, or exclude it there and import it again."
        )
    if any(run.facts.score is None and run.facts.original_sha256 for run in new):
        remarks.append(
            "The labels of some files do not show their paradigm, so `eegrun summary` will not score them. "
            "Give those runs to `eegrun score` with --paradigm."
        )
    counts = {"already there": len(done) - len(new), "failed": failed}
    others = "".join(f", {count} {what}" for what, count in counts.items() if count)
    remarks.append(f"{len(new)} imported into {sessions}{others}.")
    print("\n".join(remarks), file=sys.stderr)
