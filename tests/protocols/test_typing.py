"""YAML as people type it works, or gets a message that names the cause."""

from contextlib import suppress
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.core.models import Options
from runner.dsp.chain import ChainSpec
from runner.protocols.loader import load_protocol
from runner.protocols.reading.yaml_file import load_yaml_model
from runner.protocols.reading.yaml_tree import parse_yaml
from tests.protocols.writing import TWO, faults_of, labels, marked, plan_of, write

CLEAN = """\
name: typed
conditions:
  a: {show: text, text: "Žádná: ano, ne", colour: '#ff8800'}
steps:
  - instruct: "Look: here"
    duration: 1.5
  - repeat: 2
    steps:
      - {trials: [a], duration: 0.5s, gap: 0.5..1.5}
"""
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "tabs": CLEAN.replace("  ", "\t"),
    "tabs after colons": CLEAN.replace("duration: ", "duration:\t"),
    "no-break spaces": CLEAN.replace("  ", "\u00a0\u00a0").replace("name: ", "name:\u00a0"),
    "curly quotes": CLEAN.replace(' "', " “").replace('"', "”").replace(" '", " ‘").replace("'", "’"),
    "German quotes": CLEAN.replace(' "', " „").replace('"', "“"),
    "dashes for bullets": CLEAN.replace("- ", "– "),
    "decimal commas": CLEAN.replace(".5", ",5"),
    "bare colour code": CLEAN.replace("'", ""),
    "capitalised choices": CLEAN.replace("show: text", "show: Text").replace("[a],", "[a], order: LISTED,"),
    "document marks": f"---\n{CLEAN}---\n",
    "range with a dash": CLEAN.replace("0.5..1.5", "500 - 1500 ms"),
    "range with an ellipsis": CLEAN.replace("..", "…"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_gives_the_same_plan_however_it_was_typed_or_saved(tmp_path, how):
    clean, other = plan_of(tmp_path, CLEAN), plan_of(tmp_path, SAVED[how])
    assert (other.steps, other.conditions, other.outline) == (clean.steps, clean.conditions, clean.outline)


def test_labels_stay_the_text_that_was_typed(tmp_path):
    typed = ["no", "on", "13", "01", "1.50", "null", "1e3", "1:30", "8,57Hz", "2024-01-01"]
    conditions = "".join(f"  {label}: {{show: text, text: 007}}\n" for label in typed)
    plan = plan_of(tmp_path, f"conditions:\n{conditions}steps: [{{trials: [{', '.join(typed)}], duration: 1:30}}]")
    assert labels(plan) == typed
    assert (plan.conditions["no"][0].text, plan.steps[0].duration_s) == ("007", 90)


def test_the_signs_inside_a_text_are_left_alone(tmp_path):
    text = "steps:\n  - instruct: Say, “yes”, then\u00a0! Wait\n  - instruct: |\n      – one: “1”\n      colour: #fff\n"
    first, second = plan_of(tmp_path, text).steps
    assert (first.text, second.text) == ("Say, “yes”, then\u00a0! Wait", "– one: “1”\ncolour: #fff")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("steps:\n  - instruct: Look: here\n", 2, "must be in quotes"),
        ("steps:\n  - instruct: Look\n     duration: 5s\n", 3, "indented further"),
        ("steps:\n  - instruct: Look\n   duration: 5s\n", 3, "not indented like"),
        ("steps:\n  - instruct: Look\n    duration:5s\n  - rest: 3\n", 3, "space is missing after the colon"),
        ("steps:\n  - rest: 3\n  -rest: 3\n", 3, "space is missing after the dash"),
        ('steps:\n  - instruct: "Look\n    duration: 5s\n  - rest: 3\n', 2, "never closed"),
        ("steps:\n  - trials: [a, b\n    duration: 5s\n  - rest: 3\n", 2, "not closed"),
        ("name: x\nsteps\n  - rest: 3\n", 2, "no `key: value`"),
        ("steps:\n  - instruct: @home\n", 2, "cannot start with this sign"),
        ('steps:\n  - instruct: "C:\\Users"\n', 2, "special sign"),
        ("steps:\n  - {instruct: Hello, world}\n", 2, "a comma starts a new key"),
        ("steps:\n  - rest: 3\n    rest: 4\n", 3, "given twice; the first is on line 2"),
        ("steps:\n  - rest: 3\n---\nsteps: []\n", 4, "second document"),
        ("steps:\n  - rest: 3\x1b[2J\n", 2, "U+001B"),
        ("steps:\n  - rest: !!python/name:os.system 3\n", 2, "data only"),
        ("steps: &s [*s]\n", 1, "no finished"),
        ("texts:\n    a:\n\tb: 1\nsteps: [{rest: 1}]\n", 3, "Tabs and spaces are mixed"),
        ("```yaml\nsteps: [{rest: 1}]\n```\n", 1, "frame of an example"),
        ("version: 2\nsteps: [{rest: 1}]\n", 1, "version 1"),
    ],
)
def test_a_slip_is_named_at_the_line_to_change(tmp_path, text, line, cause):
    (fault,) = faults_of(tmp_path, text)
    assert (fault.place.line, cause in fault.cause, bool(fault.fix)) == (line, True, True), str(fault)
    assert "\x1b" not in str(fault)


def test_columns_count_a_tab_as_one(tmp_path):
    (fault,) = faults_of(tmp_path, "steps:\n\t- instruct: Look\n\t\tduration: soon\n")
    assert marked(fault) == "soon"


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"PK\x03\x04", "Word or Excel"), (b"\x89PNG\0\0", "not a text file")]
)
def test_another_kind_of_file_is_told_apart(tmp_path, content, cause):
    assert cause in faults_of(tmp_path, content)[0].cause


def _bomb(sign):
    return "".join(f"  a{n}: &a{n} [{f'{sign}a{n - 1},' * 9}]\n" for n in range(1, 12))


OVERSIZED = {
    "1,000,000 bytes": "#" * 1_000_001,
    "20,000 lines": "#\n" * 20_001,
    "deeper than the limit of 50": "steps: " + "[" * 60 + "]" * 60,
    "aliases written out": "parameters:\n  a0: &a0 x\n" + _bomb("*"),
    "parameters written out": "parameters:\n  a0: x\n" + _bomb("$") + "steps: []",
    "1,000,000,000 steps": TWO + "steps: [{repeat: 1000000000, steps: [{trials: a, duration: 1}]}]",
    "add up to 60,000": TWO + "steps:\n" + "  - {trials: a, repeat: 30000, duration: 1}\n" * 2,
    "120,000 values in all": TWO + "steps:\n" + "  - {trials: {a: 50000}, duration: 1}\n" * 500,
    "100 uses": "steps:\n" + "  - use: small.yaml\n" * 101,
    "24 hours": "steps: [{rest: 25h}]",
}


@pytest.mark.parametrize("limit", OVERSIZED)
def test_what_passes_a_limit_is_refused_by_naming_it(tmp_path, limit):
    write(tmp_path, "steps: [{rest: 1}]", "small.yaml")
    assert limit in faults_of(tmp_path, OVERSIZED[limit])[0].cause


def test_any_model_can_be_read_with_located_faults(tmp_path):
    path = write(tmp_path, "blocks:\n  - {block: bandpass, low: 7,5 Hz, hihg: 13}\n  - squar\n")
    with pytest.raises(InputError) as refusal:
        load_yaml_model(path, ChainSpec)
    assert [(fault.place.line, fault.fix) for fault in refusal.value.faults] == [
        (2, "Did you mean `high`?"),
        (3, "Did you mean `square`?"),
    ]


def test_a_model_of_plain_numbers_takes_them_as_typed(tmp_path):
    class Plain(Options):
        gain: float
        order: Literal[2, 4]

    assert load_yaml_model(write(tmp_path, "gain: 0,5\norder: 4"), Plain) == Plain(gain=0.5, order=4)


@given(st.text(alphabet=" \t\n-:,[]{}#&*!|>'\"“”?%<a1\u00a0\ufeff", max_size=40))
def test_no_text_crashes_the_parser(text):
    with suppress(InputError):
        assert parse_yaml(text, "f", []).place.file == "f"


@given(data=st.data())
def test_a_damaged_protocol_loads_or_is_refused_with_a_fix(tmp_path, data):
    words = CLEAN.split(" ")
    for _ in range(data.draw(st.integers(1, 3))):
        odd = st.sampled_from(["", "[]", "{}", "$x", "-1", "null", "[[a]]", "{a: b}", "steps:", "when:", "\n"])
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(odd)
    try:
        assert load_protocol(write(tmp_path, " ".join(words).encode())).steps
    except InputError as refusal:
        assert all(fault.cause and fault.fix for fault in refusal.faults)
