from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.protocols.loader import load_protocol
from runner.protocols.reading.table import parse_table
from tests.protocols.writing import faults_of, marked, plan_of, write

STROOP = """
    conditions:
      same: {show: text, text: $word, colour: $ink}
      other: {show: text, text: $word, colour: $ink}
    steps: [{table: words.csv, duration: 2s, until: key}]
"""
CLEAN = "label,word,ink,correct_key,duration\nsame,Rød,red,r,1.5\nother,007,blue,b,\n"
SAVED = {
    "clean": CLEAN,
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs in UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "Excel on Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "Excel's hint": f"\ufeffsep=;\n{CLEAN.replace(',', ';')}",
    "a title": f"Stroop, list 2\n\n{CLEAN}",
    "a padded title": f"Words,,,,\n,,,,\n{CLEAN}",
    "empty rows and columns": CLEAN.replace("\n", ",,\n,,,,,,\n\n"),
    "capitals and blanks": CLEAN.replace("label", "Label").replace("correct_key", "Correct key").replace(",", " , "),
    "capitalised cells": CLEAN.replace("same", "Same").replace("blue,b", "Blue,B"),
    "all quoted": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "a short row": CLEAN.replace("b,\n", "b"),
    "a column of notes": CLEAN.replace("duration", "duration,note").replace("1.5", '1.5,"two\nlines"'),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_gives_the_same_trials_however_it_was_saved(tmp_path, how):
    write(tmp_path, SAVED[how], "words.csv")
    assert [
        (step.label, step.stimuli[0].text, step.stimuli[0].colour, step.correct_key, step.duration_s, step.keys)
        for step in plan_of(tmp_path, STROOP).steps
    ] == [("same", "Rød", "red", "r", 1.5, ("r", "b")), ("other", "007", "blue", "b", 2, ("r", "b"))]


def test_a_step_can_name_the_label_and_take_any_column(tmp_path):
    write(tmp_path, "My list\nword\none\ntwo\n", "words.csv")
    text = "conditions: {word: {show: text, text: $word}}\nsteps: [{table: words.csv, label: word, duration: 1}]"
    assert [step.stimuli[0].text for step in plan_of(tmp_path, text).steps] == ["one", "two"]
    write(tmp_path, "word,soa\none,300ms\n", "words.csv")
    assert plan_of(tmp_path, text.replace("duration: 1", "duration: $soa")).steps[0].duration_s == 0.3


def test_a_trial_keeps_the_cells_that_no_key_of_its_own_holds(tmp_path):
    write(tmp_path, SAVED["a column of notes"], "words.csv")
    assert plan_of(tmp_path, STROOP).steps[0].cells == {"word": "Rød", "ink": "red", "note": "two\nlines"}


def test_a_changed_cell_changes_the_outline(tmp_path):
    outlines = []
    for table in (CLEAN, SAVED["a title"], CLEAN.replace("007", "008")):
        write(tmp_path, table, "words.csv")
        outlines.append(plan_of(tmp_path, STROOP).outline)
    assert outlines[0] == outlines[1] != outlines[2]


@pytest.mark.parametrize(
    ("old", "new", "at", "message"),
    [
        ("blue", "bleu", "bleu", "Did you mean `blue`?"),
        ("other", "ohter", "ohter", "Did you mean `other`?"),
        ("1.5", "1,5", "5", "more cells than the header"),
        ("007", "", ",blue", "`text` has no value"),
        ("other", "", ",007", "no label"),
        ("007", '"007', '"007', "never closed"),
        ("duration", "Ink", "Ink", "two columns"),
    ],
)
def test_a_bad_cell_is_shown_in_the_table(tmp_path, old, new, at, message):
    write(tmp_path, CLEAN.replace(old, new), "words.csv")
    fault = faults_of(tmp_path, STROOP)[0]
    assert fault.place.file.endswith("words.csv")
    assert marked(fault).startswith(at)
    assert message in str(fault)


def test_a_misspelt_column_is_never_passed_over_in_silence(tmp_path):
    write(tmp_path, CLEAN.replace("word,", "wort,"), "words.csv")
    assert {(marked(fault)[:5], fault.fix) for fault in faults_of(tmp_path, STROOP)} == {
        ("$word", "Did you mean `wort`?")
    }
    write(tmp_path, CLEAN.replace("duration", "duraton"), "words.csv")
    assert [warning.fix for warning in load_protocol(tmp_path / "p.yaml").parts.warnings] == [
        "Did you mean `duration`?"
    ]


def test_too_many_rows_are_refused(tmp_path):
    write(tmp_path, CLEAN + "same,a,red,r,1\n" * 5000, "words.csv")
    assert "5,000 rows" in faults_of(tmp_path, STROOP)[0].cause


@given(st.lists(st.sampled_from([*'",;\t\n a', "label", "sep="]), max_size=30).map("".join))
def test_no_text_crashes_the_table_reader(text):
    with suppress(InputError):
        assert all("" not in row for row in parse_table(text, "f", {"label"}, []).rows)
