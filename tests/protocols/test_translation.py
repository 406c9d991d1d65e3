import re
from pathlib import Path
from unittest.mock import Mock

import pytest
import yaml

from runner.core.canvas import Moment
from runner.display.drawing.scenes import Scenes
from runner.display.drawing.sprites import Sprites
from runner.display.hardware.backend import missing_letters
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from runner.protocols.planning.staging import staged
from runner.protocols.translation import phrase_key
from runner.protocols.translation_file import language_codes, load_language
from runner.session.phrases import KEY_NAMES, OWN_PHRASES, shipped_phrases
from tests.protocols.writing import faults_of, marked, plan_of, write

PROTOCOL = """
questions: {q: {text: How comfortable was that?, scale: 1..3, ends: [awful, Těžko říct]}}
conditions: {a: {show: text, text: Relax}}
steps:
  - operator: That is all.
  - {instruct: "That is\\nall.", keys: space}
  - {trials: [a], duration: 1s}
  - rest: 5s
  - ask: q
"""
STROOP = """
language: cs
conditions: {a: {show: text, text: Relax}, b: {show: text, text: $word}}
steps:
  - {trials: [a], duration: 1s, correct_key: r}
  - {table: words.csv, duration: 1s}
"""


def shown_words(plan):
    plan, canvas = staged(plan), Mock(size=(1.6, 1.0))
    for step in plan.steps:
        shown = ShownPhase(ShownAttempt(0, step, plan.stimuli_of(step)), "main", step.duration_s, 60)
        Scenes(plan, serves_operator=True).draw(canvas, shown, Moment())
    return [text for call in canvas.text.call_args_list if re.search("[a-z]", text := call.args[0])]


@pytest.fixture(scope="module")
def phrases():
    return list(dict.fromkeys([*OWN_PHRASES, *shipped_phrases()]))


@pytest.mark.parametrize("code", language_codes()[1:])
def test_a_shipped_language_has_every_text_that_a_subject_can_get_and_no_old_ones(code, phrases):
    language = load_language(code)
    assert len(phrases) > 40
    assert [phrase for phrase in phrases if language.lacks(phrase)] == [], (
        f"Add to runner/protocols/languages/{code}.yaml"
    )
    assert language.texts.keys() - set(map(phrase_key, phrases)) == {"yes", "no"}
    assert language.keys.keys() == set(KEY_NAMES)
    for english, said in language.texts.items():
        assert re.findall(r"\d+|\b[A-Z]\b(?! [a-z])", english) == re.findall(r"\d+|\b[A-Z]\b(?! \w)", said)


def test_the_subject_gets_czech_and_the_operator_and_the_fingerprint_do_not(tmp_path):
    english, czech = (plan_of(tmp_path, top + PROTOCOL) for top in ("", "language: CS"))
    assert (czech.outline, czech.steps) == (english.outline, english.steps)
    assert shown_words(czech) == [
        *("For the operator", "That is all."),
        *("To je vše.", "Pokračujte stisknutím klávesy (mezerník)", "Uvolněte se", "Přestávka", "Hotovo: 100%"),
        *("Jak příjemné to bylo?", "hrozné", "Těžko říct", "Vyberte odpověď číslicemi, šipkami nebo myší"),
    ]
    assert missing_letters(czech, Sprites({})) == ()
    assert "native speaker" in czech.language.caution


def test_a_word_that_is_the_stimulus_stays_as_written_and_check_says_so(eegrun, tmp_path):
    write(tmp_path, "label,word\nb,Count\n", "words.csv")
    assert shown_words(plan_of(tmp_path, STROOP)) == ["Relax", "Count"]
    result = eegrun("check", "p.yaml")
    assert result.status == 0
    assert "not translated, and their keys stay the same: “Relax”, “Count”" in result.err


def test_a_users_file_adds_to_a_shipped_language_and_overrules_it(tmp_path):
    own = 'caution: ""\ntexts: [{english: Relax, translation: Klid}, {english: Rest, translation: ""}]'
    write(tmp_path, own.encode("utf-16"), "languages/cs.yaml")
    language = plan_of(tmp_path, "language: cs" + PROTOCOL).language
    assert [language.say(text) for text in ("Relax", "Rest", "Other")] == ["Klid", "Přestávka", "Other"]
    assert (language.name, language.caution) == ("Czech", "")


@pytest.mark.parametrize(
    ("code", "said"), [("cz", "There are en, cs"), ("Czech", "short code"), ("../cs", "short code")]
)
def test_an_unknown_language_is_a_fault_at_its_line(tmp_path, code, said):
    (fault,) = faults_of(tmp_path, f"language: {code}{PROTOCOL}")
    assert marked(fault) == code
    assert said in fault.fix


@pytest.mark.parametrize("text", ["version: 2", "texts: [{translation: Klid}]", "texts: {Relax: Klid}"])
def test_a_faulty_language_file_is_named(tmp_path, text):
    path = write(tmp_path, text, "languages/de.yaml")
    assert {fault.place.file for fault in faults_of(tmp_path, "language: de" + PROTOCOL)} == {str(path)}


def test_a_user_adds_a_language_and_the_dataset_keeps_it(eegrun, tmp_path):
    write(tmp_path, PROTOCOL.replace("Relax", "Think of nothing"))
    assert eegrun("new", "de", "--language", "--from", "p.yaml").status == 0
    assert eegrun("new", "de", "--language").status == 2
    result = eegrun("check", "p.yaml", "--language", "de")
    assert "lacks 4 texts" in result.err
    assert "“I have explained the session" in result.err

    path = Path("languages/de.yaml")
    document = yaml.safe_load(path.read_text("utf-8"))
    for phrase in document["texts"]:
        phrase["translation"] = f"Ü {phrase['english']}"
    path.write_text(yaml.safe_dump(document), "utf-8")
    assert eegrun("check", "p.yaml", "--language", "de").err == ""

    run = ["--subject", "01", "--device", "sim", "--speed", "max"]
    assert eegrun("run", "p.yaml", *run, "--language", "de").status == eegrun("run", "p.yaml", *run).status == 0
    facts = [yaml.safe_load(each.read_text("utf-8"))["EEGRunner"] for each in sorted(tmp_path.rglob("*_eeg.json"))]
    assert [each["language"] for each in facts] == ["de", None]
    assert facts[0]["fingerprint"] == facts[1]["fingerprint"]
    path.unlink()
    assert eegrun("check", "sessions/code/p/p.yaml", "--language", "de").err == ""


def test_a_studys_language_reaches_its_parts_and_questions_unless_the_flag_overrules_it(tmp_path):
    from runner.protocols.studies.loader import load_study

    text = "language: cs\nquestions: {q: {text: Well?, choices: [yes, no]}}\nsession: [{protocol: demo, ask: q}]"
    for flag, choices in ((None, ("ano", "ne")), ("en", ("yes", "no"))):
        study = load_study(write(tmp_path, text), flag)
        assert staged(study.plan_of(study.plan.parts[0])).steps[-1].question.choices == choices
