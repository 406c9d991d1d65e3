"""A study from the home screen."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from textual import events

from runner.session.study.status import read_status
from runner.storage.studies import participation
from runner.tui.app import ConsoleApp
from runner.tui.study_grid import StudyGrid
from tests.results.datasets import add_run, answered
from tests.session.test_study import begun, pretend
from tests.studies import write_study
from tests.tui.driving import driven, operating
from tests.tui.test_console import pass_the_signal_check

MOVED = """\
study: Comfort
consent: "[b]Our lab's own words."
session: [base, calm, flash, {protocol: base, name: eyes, channels: [F7]}]
"""


@driven
async def test_one_consent_and_one_signal_check_serve_until_the_electrodes_change(dataset, hurried):
    write_study(text=MOVED)
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("Next: a new subject, 01")
        await operator.press("n")
        await operator.sees("Make a new dataset")
        await operator.press("y")
        await operator.sees("[b]Our lab's own words", "Have you ever had a seizure")
        await operator.press(*["down"] * 6, "y", "y", "n", "n", "ctrl+n")
        await operator.sees("Device openeeg:COM3")
        await operator.press("right")
        await operator.sees("Device sim")
        await operator.press("ctrl+n")
        await operator.sees("Enter starts base", "✗ flash")
        await operator.press("enter")
        await pass_the_signal_check(operator)
        await operator.sees("Enter goes on to calm")
        await operator.press("enter")
        await operator.sees("Enter starts calm")
        await operator.press("enter")
        await operator.sees("Enter goes on to flash")
        await operator.press("enter")
        await operator.sees("Enter starts flash")
        await operator.press("enter")
        await operator.sees("flash cannot run")
        await operator.press("escape", "s")
        await operator.sees("Why?")
        await operator.press(*"yes", "enter")
        await operator.sees("The electrodes change: eyes records F7")
        await operator.snapshot("parts")
        await operator.press("enter")
        await pass_the_signal_check(operator)
        await operator.sees("Enter finishes")
        await operator.press("enter")
        await operator.sees("1 of 1 simulated subject complete", "✓ done ✓ done – skip ✓ done")
    assert [note.reason for note in participation(dataset, "01").notes] == ["yes"]
    assert len(dataset.known_subject("01").screenings) == 1


@driven
async def test_home_shows_where_the_study_stands_and_gives_its_results(dataset):
    write_study()
    pretend(begun(dataset, "01"), "base", "calm", "flash", days_ago=1)
    pretend(session := begun(dataset, "02"), "base")
    session.note("skip", "calm", "[b]tired")
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("Next: subject 02 goes on with flash in visit 1", "Runs of 02")
        await operator.until(lambda: "scoring" not in operator.words)
        await operator.snapshot("home-study")
        for key, shown in (
            ("d", "skip calm: [b]tired"),
            ("s", "eegrun summary"),
            ("c", "comfort"),
            ("e", "Export a copy"),
        ):
            await operator.press(key)
            await operator.sees(shown)
            await operator.press("escape")
            await operator.sees("Next: subject 02")
        await operator.pilot.resize_terminal(140, 40)
        await operator.sees("Where the study stands", "Subject 01, visit 2: all of it")
        await operator.press("enter")
        await operator.sees("[Rig]")


@driven
async def test_the_marked_run_stays_marked_and_a_key_writes_the_report_and_the_export(dataset):
    add_run(dataset, "01", answered(8), task="first")
    add_run(dataset, "01", answered(8), task="second")
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("100%")
        await operator.press("right", "down", "enter")
        await operator.sees("Results of second")
        await operator.press("escape")
        await operator.sees("Runs of 01", "100%")
        await operator.press("a")
        await operator.sees("Amend sub-01_ses-01_task-second")
        await operator.press("escape", "e")
        await operator.sees("Export a copy")
        await operator.press("enter")
        await operator.sees("Wrote 2 runs of 1 subject")
        await operator.press("enter")
        await operator.sees("Runs of 01")
        await operator.press("p")
        await operator.sees("The report is written")
    assert Path("sessions-public/participants.tsv").exists() and list(dataset.derivatives_dir.rglob("study.html"))


@driven
async def test_a_simulated_dataset_is_exported_as_such(dataset):
    add_run(dataset, "01", answered(8), simulated=True)
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("100%")
        await operator.press("e")
        await operator.sees("labelled as simulated")
        await operator.press("enter")
        await operator.sees("Wrote 1 simulated run")


@pytest.mark.parametrize("width", [29, 60])
def test_the_grid_never_cuts_an_interval(dataset, width):
    write_study(text="session: [calm]")
    pretend(begun(dataset, "01"), "calm")
    status = read_status(dataset)
    score = SimpleNamespace(verdict="at chance", headline=SimpleNamespace(brief="AUC 59%", ci95=(0.21, 0.9)))
    result = SimpleNamespace(runs=dataset.runs(), score=score)
    line = StudyGrid(status, width).row(status.subjects[0], [result]).plain
    assert line.count("(") == line.count(")")


def test_a_crash_is_printed_without_escape_codes(dataset, capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    ConsoleApp(dataset).error_console.print("Traceback", style="bold red")
    assert capsys.readouterr().err == "Traceback\n"


@driven
async def test_keys_that_queue_up_on_a_busy_computer_answer_their_own_questions(dataset):
    dataset.save_settings(dataset.settings())
    async with operating(app := ConsoleApp(dataset)) as operator:
        await operator.press("n")
        await operator.sees("Handedness")
        traits, answers = "enter 3 1 enter right down l enter enter", "y enter n enter y enter n enter ctrl+n"
        for key in f"{traits} {answers}".split():
            app.post_message(events.Key(key, key if len(key) == 1 else None))
        await operator.sees("[Rig]")
    subject = dataset.known_subject("01")
    assert (subject.age, subject.sex, subject.handedness) == (31, "female", "left")
    assert subject.screening().answers == {"seizure": False, "family": True, "light": False}


@driven
async def test_a_letter_and_enter_answer_one_question_and_a_slipped_no_keeps_the_form(dataset):
    dataset.save_settings(dataset.settings())
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.press("n")
        await operator.sees("Handedness")
        await operator.press("enter", *"31", "enter", "f", "enter", "l", "enter", "enter")
        await operator.press("n", "enter", "y", "enter", "n", "enter", "n", "ctrl+n")
        await operator.sees("Does the subject refuse?")
        await operator.press("n")
        await operator.sees("Age 31", "● female", "● left")
        await operator.press("y", "ctrl+n")
        await operator.sees("[Rig]")
    assert dataset.known_subject("01").screening().answers == {"seizure": True, "family": False, "light": False}
