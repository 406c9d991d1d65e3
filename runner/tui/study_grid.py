"""Subjects × visits × parts, laid out for the width that there is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rich.cells import cell_len
from textual.content import Content

from runner.core.wording import interval
from runner.session.study.progress import PartProgress, SubjectProgress, VisitProgress
from runner.session.study.status import StudyStatus, part_cell, result_of
from runner.tui import wording

if TYPE_CHECKING:
    from runner.results.result import Result

_LONGEST_NAME = 12
_CELL = len("✓ 100%") + 2
_CELL_WITH_INTERVAL = _CELL + len(" (100–100%)") - 1
_VISIT = len("visit") + 1


def _fitted(text: Content | str, width: int) -> Content:
    """With at least one blank after it."""
    content = Content(text) if isinstance(text, str) else text
    return content.truncate(width - 1, ellipsis=True, pad=True) + " "


@dataclass
class StudyGrid:
    """A subject's visits stand side by side where they fit, and else each has a line."""

    status: StudyStatus
    width: int

    def __post_init__(self) -> None:
        plan, subjects = self.status.plan, self.status.subjects
        self._code_width = min(max(map(cell_len, ["subject", *map(self._name, subjects)])), _LONGEST_NAME + 4) + 2
        self._group_width = min(max(map(cell_len, ["group", *plan.groups])), _LONGEST_NAME) + 2 if plan.groups else 0
        self._tasks = {
            visit: list(dict.fromkeys(part.name for part in plan.parts if not part.visits or visit in part.visits))
            for visit in plan.visit_numbers
        }
        room = self.width - self._code_width - self._group_width
        side_by_side = (room - 2 * plan.visits) // sum(map(len, self._tasks.values()))
        self._is_stacked = side_by_side < _CELL and plan.visits > 1
        longest = max(_CELL_WITH_INTERVAL, *(cell_len(task) + 2 for task in plan.tasks))
        self._cell = max(min((room - _VISIT) // len(plan.tasks) if self._is_stacked else side_by_side, longest), 2)

    @staticmethod
    def _name(each: SubjectProgress) -> str:
        return f"{each.subject.code} sim" if each.simulated else each.subject.code

    def heading(self) -> Content:
        plan = self.status.plan
        who = _fitted("subject", self._code_width) + (_fitted("group", self._group_width) if plan.groups else "")
        if self._is_stacked:
            return Content.assemble(who, _fitted("visit", _VISIT), *(_fitted(task, self._cell) for task in plan.tasks))
        names, visits = who, Content(" " * who.cell_length)
        for visit, tasks in self._tasks.items():
            names = Content.assemble(names, "│ ", *(_fitted(task, self._cell) for task in tasks))
            visits = Content.assemble(visits, "│ ", _fitted(f"visit {visit}", self._cell * len(tasks)))
        return Content("\n").join([visits, names] if plan.visits > 1 else [names])

    def row(self, each: SubjectProgress, results: "Sequence[Result]") -> Content:
        name = Content(self._name(each)).stylize("$warning", len(each.subject.code))
        who = _fitted(name, self._code_width)
        who += _fitted(each.group or "", self._group_width) if self._group_width else ""
        if not self._is_stacked:
            visits = (self._cells(visit, self._tasks[visit.number], results) for visit in each.visits)
            return Content.styled("│ ", "not bold $muted").join([who, *visits])
        return Content("\n").join(
            Content.assemble(
                who if visit.number == 1 else " " * who.cell_length,
                _fitted(str(visit.number), _VISIT),
                self._cells(visit, self.status.plan.tasks, results),
            )
            for visit in each.visits
        )

    def _cells(self, visit: VisitProgress, tasks: Sequence[str], results: "Sequence[Result]") -> Content:
        cells = {part.part.name: self._part(part, result_of(part, results)) for part in visit.parts}
        return Content.assemble(*(_fitted(cells.get(task, ""), self._cell) for task in tasks))

    def _part(self, part: PartProgress, result: "Result | None") -> Content:
        text, colour = part_cell(part, result), wording.STATE_COLOURS[part.state]
        if part.state == "done" and result and (score := result.score):
            colour = wording.verdict_sign(score)[1]
            longer = f"{text} ({interval(score.headline.ci95)})"
            text = longer if self._cell >= max(_CELL_WITH_INTERVAL, cell_len(longer) + 1) else text
        return Content.styled(text if self._cell >= _CELL - 1 else text[0], f"not bold ${colour}")


def outlook(status: StudyStatus) -> Content:
    """What the grid cannot show."""
    from runner.session.study.changes import comparison_title

    planned = [comparison_title(comparison) for comparison in status.plan.comparisons]
    blocks = [Content(status.plan.description)] if status.plan.description else []
    for heading, lines in (status.lists() | ({"Planned comparisons": planned} if planned else {})).items():
        blocks.append(Content("\n").join([Content.styled(heading, "bold"), *(Content(f"  {line}") for line in lines)]))
    return Content("\n\n").join(blocks or [Content("Nothing is missing.")])
