"""`eegrun status`: subjects × visits × parts."""

import json
import shutil
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from runner.cli import options
from runner.cli.progress import progress
from runner.cli.result_output import all_faults, print_remarks
from runner.core.errors import InputError

if TYPE_CHECKING:
    from runner.results.result import Result
    from runner.session.study.progress import PartProgress
    from runner.session.study.status import StudyStatus

_WIDEST = 110
_CELL = len("✓ 100%")


def command(
    study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help="By default the dataset's own study.")] = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
    as_json: options.Json = False,
) -> None:
    """Show who has done which part of the study in which visit, what is missing, and who is next."""
    from runner.results.dataset import dataset_results
    from runner.session.study.status import read_status
    from runner.storage.dataset import Dataset

    dataset = Dataset(sessions)
    if (status := read_status(dataset if study else dataset.require(), study)) is None:
        fix = "Name one, as in `eegrun status study.yaml`. `eegrun summary` gives the results of single runs."
        raise InputError("No study has been run in this dataset.", fix, dataset.root)
    with progress("Scoring") as advance:
        results = dataset_results(dataset, progress=advance, faults=status.faults) if status.subjects else []
    print(json.dumps(_record(status, results), indent=1, ensure_ascii=False) if as_json else _text(status, results))
    print_remarks([], faults := all_faults(results, status.faults))
    if faults:
        raise typer.Exit(1)


def _text(status: "StudyStatus", results: "Sequence[Result]") -> str:
    from runner.reports.summary.tables import Row, Summary, Table
    from runner.reports.summary.terminal import format_summary
    from runner.session.study.status import LEGEND, part_cell, result_of

    plan, width = status.plan, min(shutil.get_terminal_size().columns, _WIDEST)
    fixed = ("subject", *(["group"] if plan.groups else []), "visit")
    rows = [
        (
            (
                each.subject.code + (" (simulated)" if each.simulated else ""),
                *([each.group or ""] if plan.groups else []),
                str(visit.number),
            ),
            {part.part.name: part_cell(part, result_of(part, results)) for part in visit.parts},
        )
        for each in status.subjects
        for visit in each.visits
    ]
    room = width - sum(max(map(len, column)) + 1 for column in zip(fixed, *(who for who, _ in rows), strict=True))
    across = max(room // (max(_CELL, *map(len, plan.tasks)) + 1), 1)
    title, tables = f"{plan.name}: {status.tally}", []
    for first in range(0, len(plan.tasks) if rows else 0, across):
        tasks = plan.tasks[first : first + across]
        lines = tuple(Row((*who, *(cells.get(task, "") for task in tasks))) for who, cells in rows)
        footer, columns = () if plan.tasks[first + across :] else (LEGEND,), (*fixed, *tasks)
        tables.append(Table("More parts" if first else title, columns, lines, footer, words=columns))
    body = format_summary(Summary(tuple(tables), status.lists()), width) if tables or status.lists() else ""
    return "\n\n".join(filter(None, ("" if tables else title, body, status.next_step)))


def _record(status: "StudyStatus", results: "Sequence[Result]") -> dict[str, Any]:
    subjects = [
        {
            "subject": each.subject.code,
            "group": each.group,
            "simulated": each.simulated,
            "complete": each.is_complete,
            "visits": [
                {"visit": visit.number, "parts": [_part_record(part, results) for part in visit.parts]}
                for visit in each.visits
            ],
        }
        for each in status.subjects
    ]
    return {"study": status.plan.name, "subjects": subjects, "changes": status.changes, "next": status.next_step}


def _part_record(part: "PartProgress", results: "Sequence[Result]") -> dict[str, Any]:
    from runner.session.study.status import result_of

    result = result_of(part, results)
    return {
        "task": part.part.name,
        "state": part.state,
        "runs": [str(run.key) for run in part.runs],
        "accuracy": result.score.accuracy if result and result.score else None,
        "notes": [note.model_dump(mode="json", include={"action", "reason", "at"}) for note in part.notes],
    }
