"""The consent and the screening in the subject's language."""

from pathlib import Path

from runner.protocols.translation_file import load_language
from runner.session.run_options import prepare_request
from runner.storage.journal.run_folder import Rig
from runner.storage.subjects import CONSENT, SCREENING_QUESTIONS
from runner.tui.app import ConsoleApp, RunApp
from tests.tui.driving import driven, operating


@driven
async def test_the_operator_reads_out_czech_and_sees_the_english(dataset, still):
    request = prepare_request(dataset, "demo", "01", Rig(device="openeeg:COM3"), language="cs")
    async with operating(RunApp(request), size=(200, 30)) as operator:
        questions = [CONSENT, *SCREENING_QUESTIONS.values()]
        await operator.sees(*questions, *map(load_language("cs").say, questions), "native speaker")
        await operator.press("y", "n", "n", "n", "ctrl+n")
        await operator.until(lambda: still.is_open)
    assert dataset.subject("01").screening().language == "cs"


@driven
async def test_the_language_is_chosen_on_the_form_and_reaches_the_run(dataset, still, monkeypatch):
    requests = []
    monkeypatch.setattr("runner.session.running.run.Run", lambda request: requests.append(request) or still)
    Path("languages").mkdir()
    Path("languages/de.yaml").write_text("version: 9", encoding="utf-8")
    settings = {"device": "sim", "protocols": ("eyes",)}
    dataset.save_settings(dataset.settings().model_copy(update=settings))
    async with operating(ConsoleApp(dataset)) as operator:
        await operator.sees("new session")
        await operator.press("n")
        await operator.sees("Handedness")
        await operator.press(*["down"] * 5, "y", "ctrl+l")
        await operator.sees("cs Czech", "de (its file has a fault)")
        await operator.press("down", "enter")
        await operator.sees("Souhlasíte s účastí?")
        await operator.press("n", "n", "n", "ctrl+n")
        await operator.sees("[Rig]")
        await operator.press("ctrl+n")
        await operator.sees("[Protocols]", "eyes")
        await operator.press("enter")
        await operator.until(lambda: requests)
    assert requests[0].plan.language.code == dataset.settings().language == "cs"
