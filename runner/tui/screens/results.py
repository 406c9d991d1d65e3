"""The score of a run, and whether to repeat it while the subject is still there."""

from functools import partial
from typing import ClassVar, Literal

from rich.cells import cell_len
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, ScrollableContainer, VerticalScroll
from textual.content import Content
from textual.widgets import Static

from runner.core.chart import Chart
from runner.core.errors import RunnerError
from runner.core.recording import MISSED
from runner.core.wording import in_order, percent
from runner.reports.measures.tidy_table import follow_up_lines, measures_summary
from runner.reports.summary.terminal import format_summary
from runner.results.advice import repeat_verdict
from runner.results.charts import charts_of
from runner.results.dataset import result_of_run
from runner.results.measures.table import Measured, measures_of_run
from runner.results.result import Result
from runner.scoring.score import Score
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.tui import wording
from runner.tui.background import look_up
from runner.tui.widgets.chart_view import ChartView
from runner.tui.widgets.dialogs import Confirm, Notice
from runner.tui.widgets.page import Page

Next = Literal["on", "again", "resume", "stop"]

_TABLE_CELLS = 74
_GAUGE_CELLS = 41
_LONGEST_LABEL = 11


class ResultsPage(Page[Next]):
    TITLE = "Results"
    HELP = (
        "Runs of one protocol in one visit are scored together, so a repeat adds to the earlier run and never replaces "
        "it. The true accuracy lies within the interval, with 95% confidence. In the confusion table, a row is what "
        "was asked for, and a column is what the decoder answered."
    )
    AUTO_FOCUS = "#findings-box"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "go('on')", "go on", tooltip="Go on to the next protocol, or finish."),
        Binding("r", "go('again')", "repeat", tooltip="Record another run of this protocol."),
        Binding("u", "go('resume')", "resume", tooltip="Go on from the first trial that was not finished."),
        Binding("c", "next_chart", "next chart", tooltip="Show the next chart."),
        Binding("v", "review", "review", tooltip="Look through the signal and its trials, and mark what is bad."),
        Binding("escape,q", "stop", "leave", tooltip="Leave. If protocols are still queued, it asks."),
    ]

    def __init__(
        self,
        dataset: Dataset,
        run: StoredRun,
        *,
        is_fresh: bool = False,
        queued: tuple[str, ...] = (),
        linger_s: float | None = None,
    ) -> None:
        """A fresh run has just been recorded. With `linger_s`, the page goes on by itself."""
        super().__init__()
        self._dataset, self._run, self._is_fresh = dataset, run, is_fresh
        self._queued, self._linger_s = queued, linger_s
        self._charts: list[Chart] = []
        self._is_reviewing = False

    def heading(self) -> Content | str:
        return wording.trail("Results") if self._is_fresh else f"Results of {self._run.facts.task}"

    def body(self) -> ComposeResult:
        with VerticalScroll(id="findings-box", classes="panel") as box:
            box.border_title = Content(str(self._run.key))
            yield Static("The run is saved. Scoring…", id="findings")
        with Horizontal(id="figures"):
            with ScrollableContainer(id="confusion-box", classes="panel") as box:
                box.border_title = "Asked ↓ answered →"
                yield Static(id="confusion")
            yield ChartView(id="chart", classes="panel")
            yield ChartView(id="second-chart", classes="panel")
        if self._is_fresh:
            after = f"Enter goes on to {self._queued[0]}." if self._queued else "Enter finishes the session."
            yield Static(f"{after} Saved in {wording.short_path(self._dataset.root)}", id="afterwards", markup=False)

    def on_mount(self) -> None:
        self.put("#status", wording.subject_badge(self._run.facts.subject, self._run.facts.simulated))
        self._score()

    @work(exclusive=True, group="scoring")
    async def _score(self) -> None:
        try:
            result = await look_up(partial(result_of_run, self._dataset, self._run))
            self.put("#findings", Content("\n").join(self._findings(result)))
            if result.score:
                self.put("#confusion", _confusion(result.score))
            self.set_class(result.score is not None, "-scored")
            self._charts = await look_up(partial(charts_of, result))
            self._show_charts()
            if measured := await look_up(partial(measures_of_run, self._dataset, self._run)):
                self.put("#findings", Content("\n").join([*self._findings(result), *_measures(measured)]))
        except RunnerError as error:
            self.put("#findings", Content.assemble("The run is saved, but cannot be scored.\n", (str(error), "$error")))
        if self._linger_s is not None:
            self.set_interval(self._linger_s, partial(self.leave, "on"))

    def _findings(self, result: Result) -> list[Content]:
        verdict, score = repeat_verdict(result), result.score
        sign, colour = ("!", "$warning") if verdict.repeat else ("✓", "$success")
        lines = [Content.styled(f"{sign} {verdict.headline}", f"bold {colour}")]
        if self._run.facts.excluded:
            lines.append(Content.styled(f"✗ This run is excluded: {self._run.facts.excluded}", "$error"))
        if score is None:
            return lines + [Content(reason) for reason in verdict.reasons]
        method = f"Method {score.method}, {score.validation}; {score.itr_bits_per_min:.1f} bits a minute."
        quiet = (method, *result.sentences, *self._run.facts.warnings)
        return [*lines, _gauge(score), *map(Content, verdict.reasons), *(Content.styled(q, "$muted") for q in quiet)]

    def _show_charts(self) -> None:
        self.set_class(bool(self._charts), "-charted")
        self.set_class(len(self._charts) > 1, "-charted-twice")
        for view, chart in zip(self.query(ChartView), self._charts, strict=False):
            view.border_title = Content(chart.title)
            view.show_chart(chart)
        if len(self._charts) > 1:
            self.query_one("#chart").border_subtitle = Content(f"c: {self._charts[1].title}")
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if parameters == ("resume",):
            return self._is_fresh and self._run.facts.ending != "complete"
        if action == "go":
            return self._is_fresh
        return action != "next_chart" or len(self._charts) > 1

    def action_next_chart(self) -> None:
        self._charts = [*self._charts[1:], self._charts[0]]
        self._show_charts()

    @work
    async def action_review(self) -> None:
        from runner.tui.review.app import show_review

        if self._is_reviewing:
            return
        self._is_reviewing = True
        try:
            await show_review(self.app, self._dataset, self._run)
        except RunnerError as error:
            await self.app.push_screen_wait(Notice.of(error))
        self._is_reviewing = False
        self._score()

    def action_go(self, choice: Next) -> None:
        self.leave(choice)

    def action_stop(self) -> None:
        if not self._queued:
            self.leave("stop")
            return
        question = Confirm("End the session?", f"Still queued: {', '.join(self._queued)}.")
        self.if_agreed(question, lambda: self.leave("stop"))


def _measures(measured: list[Measured]) -> list[Content]:
    """What to do next comes first, as the table may be long."""
    lines = [Content.styled(line, "bold") for line in follow_up_lines(measured)]
    lines += [Content.styled(str(fault), "$error") for one in measured for fault in one.faults]
    lines += [Content.styled(note, "$warning") for one in measured for note in one.notes]
    summary = measures_summary(measured)
    return [*lines, Content(f"\n{format_summary(summary, _TABLE_CELLS)}")] if summary.tables else lines


def _gauge(score: Score) -> Content:
    """From 0 to 100%: the accuracy or the AUC within its interval, and chance."""
    figure = score.headline
    low, high, accuracy, chance = (round(v * (_GAUGE_CELLS - 1)) for v in (*figure.ci95, figure.value, figure.chance))
    cells = [("━", "$primary") if low <= cell <= high else ("─", "$frame") for cell in range(_GAUGE_CELLS)]
    cells[chance], cells[accuracy] = ("┃", "$warning"), ("●", "bold $primary")
    ends = ("  0 ", "$muted"), *cells, (" 100  (", "$muted"), ("┃", "$warning"), (" is chance)", "$muted")
    return Content.assemble((f"{'AUC ' if score.auc else ''}{percent(figure.value)}", "bold"), *ends)


def _confusion(score: Score) -> Content:
    labels = in_order(score.labels)
    answers = [*labels, *([MISSED] if score.missed else [])]
    names = {answer: Content(answer).truncate(_LONGEST_LABEL, ellipsis=True).plain for answer in answers}
    margin = max(map(cell_len, names.values()))

    def cell(text: str, answer: str, style: str) -> tuple[str, str]:
        return " " * (max(cell_len(names[answer]), 3) + 1 - cell_len(text)) + text, style

    rows = [Content.assemble(" " * margin, *(cell(names[answer], answer, "$muted") for answer in answers))]
    for label in (label for label in labels if label in score.confusion):
        name, counts = names[label], score.confusion[label]
        cells = (
            cell(str(counts[answer]), answer, "bold $success" if answer == label else "$warning")
            if answer in counts
            else cell("·", answer, "$muted")
            for answer in answers
        )
        rows.append(Content.assemble((name + " " * (margin - cell_len(name)), "$muted"), *cells))
    return Content("\n").join(rows)
