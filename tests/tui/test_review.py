import re
from dataclasses import replace

import numpy as np
import pytest

from runner.core.recording import Event
from runner.results.review import scored_review
from runner.storage.bids.bad_marks import BadMark, marks_of
from runner.storage.changes import amendments
from runner.tui.app import ConsoleApp
from runner.tui.review.app import ReviewApp
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.traces import Traces
from tests.results.datasets import RATE_HZ, SSVEP, add_run, answered, recording, trials
from tests.tui.driving import driven, operating


@pytest.fixture
def run(dataset):
    """Trial 7 is wrong, at 19 s, and trial 8 is missed. Fz blinks at 12.4 s, between two trials."""
    signal = recording([replace(event, confidence=0.7) for event in answered(6, 1, 1)])
    signal.data[1, round(12.4 * RATE_HZ) :][:24] += 300 * np.hanning(24)
    return add_run(dataset, signal=signal)


def reviewing(dataset, run, size=(80, 24)):
    return operating(ReviewApp(dataset, run, run.load()), size)


@driven
async def test_error_is_found_marked_scored_anew_and_undone(dataset, run):
    async with reviewing(dataset, run) as operator:
        await operator.sees("6 of 8 correct")
        await operator.press("e")
        await operator.sees("Trial 7, 13Hz: wrong, answered 20Hz, confidence 70%")
        await operator.snapshot("review")
        await operator.press("b", "enter")
        await operator.sees("A mark needs a reason")
        await operator.press(*"[b]x", "enter")
        await operator.sees("6 of 7 correct", "Without the mark: 6 of 8 correct", "Trial 7, 13Hz: excluded")
        assert marks_of(run.load()) == [BadMark.stretch(19, 21)]
        await operator.press("right")
        await operator.sees("Marked as bad: [b]x")
        await operator.press("e", "e")
        await operator.sees("Trial 8, 20Hz: missed", "There is no later error.")
        await operator.press("u")
        await operator.sees("No longer marked: 0:19.0 to 0:21.0", "6 of 8 correct, 75.0%, too few trials (cca, live)")
        await operator.press("u")
        await operator.sees("There is nothing to undo")
    assert marks_of(run.load()) == []


@driven
async def test_selection_and_channel_are_marked_and_an_earlier_mark_is_taken_back(dataset, run):
    async with reviewing(dataset, run, (160, 50)) as operator:
        await operator.sees("6 of 8 correct")
        await operator.press("a")
        await operator.sees("µV in Fz")
        await operator.press("T", "s", "left", "escape", "s", "left", "left", "b")
        await operator.sees("Mark the selection, 0:09.2 to 0:09.8")
        await operator.press("x", "enter")
        await operator.sees("Without the mark")
        await operator.press("c")
        await operator.sees("which channel")
        await operator.press("down", "enter")
        await operator.sees("Mark Fz")
        await operator.press("y", "enter")
        await operator.sees("⊘Fz", "8 of 8 correct", "Without the 2 marks: 6 of 8 correct")
        await operator.press("a")
        await operator.sees("This run has no artefact")
        await operator.press("m")
        await operator.sees("channel Fz: y", "0:09.2 to 0:09.8: x")
        await operator.press("down", "enter")
        await operator.sees("No longer marked")
        await operator.press("f", "end", *"]]]]]", "pageup", *"[[[[[[[", "home", "plus", "down")
        await operator.sees("0:00.0 of 0:25 · filtered", "· 1 s")
    assert marks_of(run.load()) == [BadMark(channel="Fz")]


@driven
async def test_results_in_the_console_lead_to_the_review_and_then_show_the_new_score(dataset, run):
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("75%")
        await operator.press("v")
        await operator.sees("Review of", "6 of 8 correct")
        await operator.press("q")
        await operator.sees("Home", "75%")
        await operator.press("right", "enter")
        await operator.sees("Results of", "6 of 8 correct")
        await operator.press("v")
        await operator.sees("Review of", "6 of 8 correct")
        await operator.press("e", "b")
        await operator.sees("Why is it bad?")
        await operator.press("x", "enter")
        await operator.sees("6 of 7 correct")
        await operator.press("q")
        await operator.sees("Results of", "6 of 7 correct", "Without the mark: 6 of 8 correct")


@driven
async def test_run_that_is_shorter_than_the_window_and_has_no_trials_can_be_looked_at(dataset):
    async with reviewing(dataset, add_run(dataset, events=[], score=None)) as operator:
        await operator.sees("No score. It holds no trials.")
        await operator.press("f", "end", "pagedown", "t")
        await operator.sees("0:04.0 of 0:04", "This run has no trial.")


def test_outcomes_are_those_of_this_run_even_if_it_is_excluded(dataset):
    add_run(dataset, events=answered(0, 4))
    second = add_run(dataset, events=[*answered(3, 1), Event(14.0, 2.0, "13Hz", role="practice")])
    for figure in ("3 of 8 correct", "Excluded from all results. Alone: 3 of 4 correct"):
        review = scored_review(dataset, second, second.load(), ())
        assert [trial.outcome for trial in review.trials] == ["right", "right", "right", "wrong", None]
        assert review.figure.startswith(figure)
        second = second if second.facts.excluded else amendments.exclude_run(dataset, second, "pilot")


def test_trial_in_pieces_says_how_many_were_right(dataset):
    run = add_run(dataset, events=trials(), score=SSVEP.model_copy(update={"window_s": (0.0, 2.0), "split_s": 1.0}))
    assert scored_review(dataset, run, run.load(), ()).trials[0].text == "Trial 1, 13Hz: 2 of 2 pieces right"


def test_review_without_a_terminal_or_of_another_programs_file_says_what_to_do(dataset, run, eegrun, tmp_path):
    (tmp_path / "other.edf").write_bytes(run.signal_path.read_bytes())
    for words, said in [
        ([run.signal_path, "--sessions", "nowhere"], "needs a terminal"),
        (["other.edf"], "eegrun import"),
        (["sub-02"], "There is no run sub-02"),
    ]:
        done = eegrun("review", *words)
        assert (done.status, said in done.err) == (2, True)


@pytest.mark.parametrize("sizes_uv", [(20, 3000), (20, 3000, 900), (20, 0, 3000), (20, 0.2), (20, 25, 18, 3000)])
def test_bad_channel_does_not_flatten_a_good_one_and_names_its_own_scale(sizes_uv):
    traces, canvas = Traces(), BrailleCanvas(60, 4 * len(sizes_uv))
    traces.show(np.c_[list(sizes_uv)] * np.sin(np.arange(2048) / 10), 256.0, "ABCD"[: len(sizes_uv)])
    traces.draw(canvas)
    rows = ["".join(text for text, _ in line) for line in canvas.lines()]
    assert all(row[4:].strip() for row in rows[:4])
    assert 20 <= traces.shown_scale_uv <= 30
    assert len(re.findall(r"±\d+ µV", "".join(rows))) == sum(size > 100 for size in sizes_uv)
