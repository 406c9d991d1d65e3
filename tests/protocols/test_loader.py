import pytest

from runner.core.errors import InputError
from runner.display.drawing.words import DEFAULT_TEXTS
from runner.protocols.grammar import Wording
from runner.protocols.loader import load_protocol, parse_settings
from tests.protocols.writing import PICTURE, TWO, faults_of, marked, plan_of, write


def test_all_faults_come_at_once_each_with_its_line_and_its_fix(tmp_path):
    faults = faults_of(
        tmp_path,
        """
        titel: Many faults
        parameters: {time: 5 sek}
        conditions:
          slow: {show: flicker, frequncy: 10}
          cross: {show: fixaton}
          face: {show: image, file: face.png}
        steps:
          - instrct: Hello
            duration: $time
          - trials: [slwo, cross, face]
            order: shufle
            duration: $time
        score: {paradigm: ssvep, method: ratoi}
        """,
    )
    assert [(fault.place.line, fault.place.column, fault.fix[:26]) for fault in faults] == [
        (1, 1, "Did you mean `title`?"),
        (2, 20, "Write it as in 20s, 500ms,"),
        (4, 25, "Did you mean `frequency`?"),
        (5, 17, "Did you mean `fixation`?"),
        (6, 29, "Check its name and its fol"),
        (8, 5, "Did you mean `instruct`?"),
        (10, 14, "Did you mean `slow`?"),
        (11, 12, "Did you mean `shuffle`?"),
        (13, 34, "Did you mean `ratio`?"),
    ]


@pytest.mark.parametrize(
    ("step", "at", "message"),
    [
        ("{trials: [a]}", "{trials", "no `duration`"),
        ("{trials: [], duration: 1}", "trials", "names no condition"),
        ("{trials: {a: 80%}, duration: 1}", "80%", "whole number"),
        ("{trials: a, duration: 0}", "0", "above 0"),
        ("{trials: a, duration: -1}", "-1", "negative"),
        ("{trials: a, duration: 1, gap: 3..2}", "3..2", "backwards"),
        ("{trials: a, duration: 1, repeat: -1}", "-1", "at least 0"),
        ("{trials: a, duration: 1, repeat: $n}", "$n", "no parameter"),
        ("{trials: a, duration: 1, until: decision}", "decision", "role: test"),
        ("{trials: a, duration: 1, feedback: 2s}", "2s", "no answer to show"),
        ("{trials: a, duration: 1, free: true, role: test}", "test", "has no role"),
        ("{trials: a, until: key, keys: [f, spcae]}", "spcae", "Did you mean `space`?"),
        ("{trials: a, until: key, keys: esc}", "esc", "pauses the run"),
        ("{trials: a, until: key, keys: f, correct_key: j}", "j", "not among the keys"),
        ("{trials: a, until: key, correct_key: {b: j}}", "b: j", "not among this step's trials"),
        ("{trials: a, until: key, correct_key: none}", "none", "must not press"),
        ("{trials: [a, b], duration: 1, max_run: 2}", "2", "order: shuffle"),
        ("{trials: {a: 4, b: 1}, duration: 1, order: shuffle, max_run: 1}", "1}", "too few other trials"),
        ("{trials: a, duration: 1, chains: [alpha]}", "alpha", "no chain"),
        ("{rest: 1, instruct: Hi}", "instruct", "Start a new step"),
        ("{rest: 1, when: {eyes: open}}", "eyes", "no parameter"),
        ("{repeat: 3}", "{repeat", "what to repeat"),
        ("{name: my run, steps: [{rest: 1}]}", "my run", "heads a column"),
        ("{name: x, steps: [{name: x , steps: [{rest: 1}]}]}", "x ,", "also called"),
        ("{use: p.yaml}", "p.yaml", "use itself"),
        ("{use: eeys}", "eeys", "Did you mean `eyes`?"),
        ("{use: eyes, set: {repeat: 2}}", "repeat", "Did you mean `repeats`?"),
        ("{use: eyes, set: {duration: long}}", "long", "not a duration"),
        ("{trials: a, duration: 1, jitter: 1}", "jitter", "`gap: 1s..2s`"),
        ("{trials: a, duration: 1, iti: 1}", "iti", "Did you mean `gap`?"),
        ("{trials: a, duration: 1, shuffle: true}", "shuffle", "`order: shuffle`"),
        ("{trials: a, duration: 1, order: random}", "random", "Did you mean `shuffle`?"),
        ("{trials: [a, b], duration: 1, order: shuffle, max_repeats: 2}", "max_r", "Did you mean `max_run`?"),
        ("{trials: a, duration: 1, until: space}", "space", "`keys: [space]`"),
        ("{trials: words.csv, duration: 1}", "words", "`table: words.csv`"),
        ("{include: eyes}", "include", "Did you mean `use`?"),
        ("{show: fixation, duration: 1}", "{show", "under `conditions:`"),
        ("rest", "rest", "has no value"),
    ],
)
def test_a_step_that_cannot_work_has_one_fault_at_the_value_to_change(tmp_path, step, at, message):
    (fault,) = faults_of(tmp_path, f"{TWO}steps:\n  - {step}\n")
    assert (fault.place.line, marked(fault)[: len(at)], message in str(fault)) == (3, at, True), str(fault)


@pytest.mark.parametrize(
    ("condition", "at", "message"),
    [
        ("{show: flicker, freq: 13}", "freq", "Did you mean `frequency`?"),
        ("{type: flicker, frequency: 13}", "type", "Did you mean `show`?"),
        ("{show: checkerboard, frequency: 13}", "checkerboard", "`pattern: checkerboard`"),
        ("{show: picture, file: face.png}", "picture", "Did you mean `image`?"),
        ("{show: [fixation, tone]}", "show", "Write several as"),
        ("{show: blank, weight: 3}", "weight", "`trials: {usual: 4, rare: 1}`"),
        ("{show: blank, duration: 3}", "duration", "Move it to the step"),
        ("{show: image, file: p.yaml}", "p.yaml", "not a picture"),
        ("{show: sound, file: face.png}", "face", "not a sound"),
    ],
)
def test_a_natural_guess_at_a_condition_has_one_fault_that_leads_to_the_fix(tmp_path, condition, at, message):
    write(tmp_path, PICTURE, "face.png")
    (fault,) = faults_of(tmp_path, f"conditions:\n  a: {condition}\nsteps: [{{trials: a, duration: 1}}]")
    assert (marked(fault)[: len(at)], message in str(fault)) == (at, True), str(fault)


def test_a_key_that_touches_its_dash_is_blamed_and_not_the_line_below(tmp_path):
    (fault,) = faults_of(tmp_path, f"{TWO}steps:\n  -trials: [a]\n   duration: 1")
    assert (fault.place.line, fault.cause) == (3, "A space is missing after the dash.")


def test_a_comment_may_follow_the_fixed_spaces_of_a_web_page(tmp_path):
    plan = plan_of(tmp_path, "steps:\n  - instruct: Hello\xa0\xa0# greeting\n  - {rest: 1} \xa0# pause")
    assert plan.steps[0].text == "Hello"


@pytest.mark.parametrize("label", ["missed", "BAD_x", "ž" * 21, '"a\\tb"'])
def test_a_label_that_a_recording_cannot_hold_is_refused(tmp_path, label):
    (fault,) = faults_of(
        tmp_path, f"conditions:\n  {label}: {{show: blank}}\nsteps: [{{trials: {label}, duration: 1}}]"
    )
    assert (fault.place.line, fault.place.column) == (2, 3)


def test_a_step_that_is_switched_off_is_still_checked(tmp_path):
    text = f"parameters: {{long: no}}\n{TWO}steps: [{{rest: 1}}, {{when: {{long: yes}}, trials: [c], duration: 1}}]"
    assert "no condition `c`" in faults_of(tmp_path, text)[0].cause


def test_one_label_cannot_mean_two_things(tmp_path):
    text = "conditions: {eyes_open: {show: blank}}\nsteps: [{use: eyes}, {trials: eyes_open, duration: 1}]"
    assert "presents something else" in faults_of(tmp_path, text)[0].cause


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("repeats=many", "--set repeats=many: `repeat` must be a whole number"),
        ("repaets=2", "Did you mean `repeats`?"),
        ("eyes=shut", "Choose from: closed, open."),
        ("repeats", "is not NAME=VALUE"),
    ],
)
def test_a_bad_setting_is_blamed_on_the_flag(setting, message):
    with pytest.raises(InputError) as refusal:
        load_protocol("cvep-classic", parse_settings([setting]))
    assert message in str(refusal.value)
    assert ".yaml" not in str(refusal.value)


def test_what_has_no_effect_gets_a_warning(tmp_path):
    path = write(
        tmp_path, f"parameters: {{n: 3}}\n{TWO}steps: [{{instruct: Do it $n times}}, {{trials: a, duration: 1}}]"
    )
    assert {warning.cause for warning in load_protocol(path).parts.warnings} == {
        "`$n` is not replaced here.",
        "No step presents `b`.",
        "Nothing uses the parameter `n`.",
    }


def test_a_shipped_name_wins_over_a_file_but_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "steps: [{rest: 1}]", "eyes.yaml")
    assert "write eyes.yaml in full" in load_protocol("eyes").parts.warnings[0].fix
    assert load_protocol("eyes.yaml").score is None


def test_every_word_of_the_display_can_be_translated(tmp_path):
    assert set(Wording.model_fields) == set(DEFAULT_TEXTS)
    assert plan_of(tmp_path, "texts: {paused: 休止}\nsteps: [{rest: 1}]").texts == {"paused": "休止"}
