"""From the home screen to the results, and the mending of mistakes."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from runner.session.run_options import prepare_request
from runner.session.running.run import Run
from runner.storage.bids.participants import read_participants
from runner.storage.changes.amendments import amendments
from runner.storage.journal.run_folder import Rig
from runner.storage.settings import Settings
from runner.storage.subjects import Screening, Subject
from runner.tui.app import ConsoleApp
from tests.results.datasets import add_run, answered
from tests.tui.driving import driven, operating

BRIEF = """\
version: 1
name: {name}
parameters: {{repeats: 2}}
conditions: {{a: {{show: fixation}}, b: {{show: blank}}}}
steps: [{{trials: [a, b], repeat: $repeats, duration: 1s}}]
"""


def write_protocols(*names):
    for name in names:
        Path(f"{name}.yaml").write_text(BRIEF.format(name=name), encoding="utf-8")


async def pass_the_signal_check(operator):
    await operator.sees("[Signal]", "Electrodes")
    await operator.press("enter")
    await operator.until(lambda: "Start anyway" in operator.words or "[Signal]" not in operator.words)
    if "Start anyway" in operator.words:
        await operator.press("y")


def test_without_a_terminal_the_console_says_what_to_do(eegrun):
    done = eegrun()
    assert done.status == 2 and "needs a terminal" in done.err and "--headless" in done.err


@driven
async def test_a_newcomer_gets_from_nothing_to_two_saved_runs(dataset, hurried):
    write_protocols("first", "second")
    Path("other.yaml").write_text("not: a protocol", encoding="utf-8")
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("not made yet")
        await operator.press("n")
        await operator.sees("Make a new dataset")
        assert not dataset.root.exists()
        await operator.press("y")
        await operator.sees("Handedness")
        await operator.press("enter", "x", "enter", "f", "l", "c", "y", "n", "n", "n", "A", "enter", *"dim", "ctrl+n")
        await operator.sees("x is not an age")
        await operator.press("2", "3", "enter")
        await operator.snapshot("subject")
        await operator.press("ctrl+n")
        await operator.sees("1 amplifier found", "1 screen found")
        await operator.snapshot("rig")
        await operator.press("ctrl+n")
        await operator.sees("does not know its electrodes")
        await operator.press("O", "z", "up", "up", "right")
        await operator.sees("Device sim")
        await operator.press("ctrl+n")
        await operator.sees("[Protocols]", "second.yaml 0:04")
        assert "other.yaml" not in operator.words
        await operator.press("home", "down", "space", "up", "space", "p")
        await operator.sees("repeats = 2")
        await operator.press("enter")
        await operator.sees("Leave it empty")
        await operator.press("3", "enter")
        await operator.sees("second.yaml → first.yaml · 0:10 in all")
        await operator.press("enter")
        for afterwards in ("Enter goes on to first.yaml", "Enter finishes"):
            await pass_the_signal_check(operator)
            await operator.sees(afterwards, "whole run is saved")
            await operator.press("enter")
        await operator.sees("Runs of 01", "2 runs")
    assert {run.key.task: len(run.load().trials) for run in dataset.runs()} == {"first": 6, "second": 4}
    (row,) = read_participants(dataset.root).rows.values()
    assert (row["participant_id"], row["age"]) == ("sub-01", "23")
    assert (dataset.folders()[0].setup().operator, dataset.folders()[0].setup().room_notes) == ("A", "dim")
    assert dataset.known_subject("01").screening() is None, "answers given for a simulation clear nobody"
    settings = dataset.settings()
    assert (settings.device, settings.channels, settings.protocols) == ("sim", ("Oz",), ("second.yaml", "first.yaml"))


@driven
async def test_a_known_subject_is_recognised_and_their_yes_bars_flicker(dataset, monkeypatch):
    monkeypatch.setattr("runner.session.offers.shipped_paths", dict)
    write_protocols("eog", "plain", "ssvep")
    for name, old, new in ("eog", "steps", "channels: [F7]\nsteps"), ("ssvep", "blank", "flicker, frequency: 13"):
        Path(f"{name}.yaml").write_text(BRIEF.format(name=name).replace(old, new), encoding="utf-8")
    add_run(dataset, "07")
    yes = Screening(at=datetime.now().astimezone(), consent=True, answers={"seizure": True})
    dataset.save_subject(Subject(code="07", age=30, screenings=(yes,)))
    dataset.save_settings(Settings(device="openeeg:COM9", channels=("Oz",), protocols=("ssvep.yaml", "plain.yaml")))
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("Runs of 07")
        await operator.press("n")
        await operator.sees("Code 08")
        await operator.press("7", "enter")
        await operator.sees("too like that of subject 07")
        await operator.press("0", "7", "enter")
        await operator.sees("same person", "the last on 2031-07-19", "NO FLICKER")
        await operator.press("y")
        await operator.sees("Age 30")
        await operator.press(*["down"] * 4, "y", "n", "n", "n", "ctrl+n")
        await operator.sees("Was that yes a mistake")
        await operator.press("n", "up", "up", "up", "y", "ctrl+n")
        await operator.sees("openeeg:COM9")
        await operator.press("enter")
        await operator.sees("✗ ssvep", "✗ eog", "[1] plain", "answered yes")
        await operator.snapshot("protocols")
        await operator.press("space")
        await operator.sees("ssvep.yaml cannot run")
        await operator.press("escape", "enter")
        await operator.sees("plain.yaml cannot start", "Change the rig")
    assert dataset.known_subject("07").screening().bars_flicker and len(dataset.runs()) == 1


@driven
async def test_results_say_whether_to_repeat(dataset):
    add_run(dataset, "01", answered(13, 2, 1))
    add_run(dataset, "02")
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("81%")
        await operator.snapshot("home")
        await operator.press("right", "enter")
        await operator.sees("No need to repeat", "13 of 16 correct", "Spectrum")
        await operator.press("c")
        await operator.sees("█ correct")
        await operator.snapshot("results")


@driven
async def test_a_run_is_moved_excluded_and_restored_and_a_subject_withdrawn(dataset):
    add_run(dataset, "01", answered(8))
    async with operating(ConsoleApp(dataset)) as operator:

        async def amend(*keys):
            await operator.press("a")
            await operator.sees("Amend sub-")
            await operator.press(*keys)

        await operator.sees("100%")
        await amend("enter", *"P2", "enter")
        await operator.sees("Runs of P2")
        await amend("down", "enter", "enter")
        await operator.sees("needs a reason")
        await operator.press(*"[b]pilot", "enter")
        await operator.sees("excluded: [b]pilot")
        await amend("end", "enter")
        await operator.sees("100%")
        assert [entry.action for entry in amendments(dataset)] == ["move", "exclude", "undo"]
        await operator.press("w")
        await operator.sees("cannot be undone")
        await operator.press("y", "enter")
        await operator.sees("That is not P2")
        assert len(dataset.runs()) == 1
        await operator.press("backspace", *"P2", "enter")
        await operator.sees("eegrun withdraw 01")
        await operator.press("escape")
        await operator.sees("No runs yet")
    assert not list(dataset.root.rglob("*P2*"))


@driven
async def test_an_interrupted_run_is_offered_and_resumed(dataset, hurried):
    write_protocols("brief")
    request = prepare_request(dataset, "brief.yaml", "01", Rig(device="sim", channels=("Oz",)))
    session = Run(replace(request, speed=1.0, unattended=True))
    session.open(threaded=False)
    while session.tick() and session.view().trials_done < 1:
        pass
    session.close()
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("Interrupted: brief of subject 01, after 1 of 4 trials")
        await operator.press("r")
        await operator.sees("Resume which run")
        await operator.press("enter")
        await pass_the_signal_check(operator)
        await operator.sees("run-2", "Enter finishes")
        await operator.press("enter")
        await operator.until(lambda: "2 runs" in operator.words and "Interrupted:" not in operator.words)
    assert [trial.label for run in dataset.runs() for trial in run.load().trials if trial.status == "ok"] == [*"abab"]


@driven
async def test_a_damaged_file_is_named_and_the_rest_still_shows(dataset):
    add_run(dataset, "01", answered(8))
    add_run(dataset, "01", answered(8), task="other").sidecar_path.write_text("{", encoding="utf-8")
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("not valid JSON", "100%")


@driven
async def test_a_fault_in_scoring_does_not_end_the_console(dataset, monkeypatch):
    add_run(dataset, "01")
    dataset.save_settings(Settings(theme="light"))
    monkeypatch.setattr("runner.results.dataset.dataset_results", lambda *_, **__: 1 / 0)
    async with operating(app := ConsoleApp(dataset)) as operator:
        await operator.sees("ZeroDivisionError", "not scored")
        assert app.theme == "light"
        await operator.press("ctrl+t", "?")
        await operator.sees("Help: Home", "Erase all data")
        assert app.theme == "dark"
