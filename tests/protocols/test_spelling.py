"""The `spell` step: its keyboards, the light of its keys, and what it refuses."""

from contextlib import suppress
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.checks.rig import RigFacts, check_rig
from runner.core.canvas import Moment
from runner.core.spelling import as_text
from runner.dsp import codes
from runner.protocols.plan import Plan
from runner.protocols.spelling.keyboard import Keyboard, parse_keyboard
from tests.protocols.writing import faults_of, labels, marked, plan_of, write

PARADIGMS = {"code": "cvep, method: uncalibrated", "flicker": "ssvep", "flash": "erp"}


def speller(folder, by="code", more="keyboard: qwerty", text="HELLO"):
    return plan_of(folder, f"steps: [{{spell: {text}, by: {by}, {more}}}]\nscore: {{paradigm: {PARADIGMS[by]}}}")


def neighbouring(plan):
    keyboard = Keyboard(parse_keyboard("qwerty"))
    return [(keyboard.labels[a], keyboard.labels[b]) for a, near in enumerate(keyboard.neighbours()) for b in near]


def test_all_steps_share_the_keyboard_that_one_of_them_names(tmp_path):
    plan = plan_of(
        tmp_path,
        """
        steps:
          - {spell: CAL1, by: code, role: calibrate}
          - {spell: hi you, by: code, keyboard: qwerty}
          - {spell: free, by: code, duration: 3min}
        score: {paradigm: cvep}
        """,
    )
    assert labels(plan) == [*"CAL1HI", "space", *"YOU", "free"]
    assert [step.role for step in plan.trials] == ["calibrate"] * 4 + ["test"] * 6 + ["free"]
    assert {len(step.shown) for step in plan.trials} == {len(plan.score_settings(60).codes)} == {40}
    assert plan.trials[-1].longest_s == 180
    assert check_rig(plan, RigFacts(60, 256)) == []
    assert Plan.model_validate_json(plan.model_dump_json()) == plan


@pytest.mark.parametrize("by", PARADIGMS)
def test_every_speller_needs_the_screening_however_dim(tmp_path, by):
    assert speller(tmp_path, by, "brightness: 1%").flickers


@pytest.mark.parametrize(
    ("rows", "text", "keys"),
    [
        ("[АБВ, ГДЕ]", "где ба", ["Г", "Д", "Е", "space", "Б", "А"]),
        ("[ČR\u030cC, H CH I]", "chřič", ["CH", "Ř", "I", "Č"]),
        ("[नमस्ते]", "तेन", ["ते", "न"]),
        ("[aA, [YES, 'NO']]", "Aa no", ["A", "a", "space", "NO"]),
    ],
)
def test_rows_may_be_of_any_script_or_of_words(tmp_path, rows, text, keys):
    plan = speller(tmp_path, more=f"keyboard: {rows}", text=text)
    assert labels(plan) == keys
    assert plan.trials[0].shown[-2:] == ("space", "backspace")


def test_a_script_that_is_read_from_the_right_starts_its_rows_there():
    hebrew, latin = Keyboard(parse_keyboard(["אבג"])), Keyboard(parse_keyboard(["ABC"]))
    assert hebrew.position("א") == latin.position("C")


@given(st.lists(st.text(max_size=12), max_size=8))
def test_any_rows_are_refused_or_give_keys_that_fit_the_screen_and_type_themselves(rows):
    with suppress(ValueError):
        keyboard = Keyboard(parse_keyboard(rows))
        for key in keyboard.labels:
            x, y = keyboard.position(key)
            assert max(abs(x) / 0.625, abs(y) / 0.38) <= 1 - keyboard.key_size / 2
            assert key in ("space", "backspace") or as_text(keyboard.keys_for(key)) == " ".join(key.split())


def test_no_code_is_a_shift_of_another_and_neighbours_start_unlike(tmp_path):
    plan = speller(tmp_path)
    bits = plan.score_settings(60).codes
    assert all(max(map(abs, codes.correlation(a, b))) < 0.4 * len(a) for a, b in combinations(bits.values(), 2))

    def likeness(first, second):
        return abs(sum(1 if a == b else -1 for a, b in zip(bits[first][:60], bits[second], strict=False))) / 60

    assert max(likeness(*pair) for pair in neighbouring(plan)) <= 0.2 < max(likeness(*p) for p in combinations(bits, 2))


@pytest.mark.parametrize(("refresh_hz", "bit_rate_hz"), [(50, 50), (60, 60), (75, 75), (120, 60), (144, 72)])
def test_a_bit_lasts_whole_frames(tmp_path, refresh_hz, bit_rate_hz):
    assert speller(tmp_path).score_settings(refresh_hz).bit_rate_hz == bit_rate_hz


@pytest.mark.parametrize(
    ("refresh_hz", "lowest_hz", "highest_hz"), [(30, 6.25, 10), (59.94, 12.5, 20), (60.05, 12.5, 20), (144, 12.5, 22)]
)
def test_frequencies_fill_the_band_that_suits_the_screen_and_neighbours_lie_far_apart(
    tmp_path, refresh_hz, lowest_hz, highest_hz
):
    plan = speller(tmp_path, "flicker")
    settings = plan.score_settings(refresh_hz)
    hz, step_hz = settings.frequencies_hz, (highest_hz - lowest_hz) / 40
    assert sorted(hz.values()) == pytest.approx([lowest_hz + step_hz * (k + 0.5) for k in range(40)], abs=1e-3)
    assert min(abs(hz[a] - hz[b]) for a, b in neighbouring(plan)) > 4.5 * step_hz
    assert [settings.phases_deg[key] for key in sorted(hz, key=hz.get)[:3]] == [0, 63, 126]


def test_each_repetition_flashes_every_row_and_column_once_in_a_new_order(tmp_path):
    plan = speller(tmp_path, "flash", "keyboard: [ABC, DEF], repetitions: 4", "A")
    step, keys = plan.trials[0], [key for (key,) in plan.conditions.values()]

    def flashes(seed):
        frames = (Moment(frame=frame, seed=seed) for frame in range(round(step.duration_s * 60)))
        lit = ["".join(item[0] for key in keys for item in key.marks_at(moment)) for moment in frames]
        return [now for before, now in zip(["", *lit], lit, strict=False) if now and not before]

    rounds = [tuple(flashes(1)[start : start + 6]) for start in range(0, 24, 6)]
    assert len(flashes(1)) == 24
    assert all(sorted(each) == ["ABC", "ADs", "BEb", "CF", "DEF", "sb"] for each in rounds)
    assert len(set(rounds)) > 1
    assert flashes(1) != flashes(2)


def test_a_file_gives_the_codes_by_name_or_else_in_order(tmp_path):
    gold = codes.gold_codes(31)
    write(tmp_path, "".join(f"T{k + 1} {code}\n" for k, code in enumerate(gold[:5])), "study.txt")
    plan = speller(tmp_path, more="keyboard: [AB], codes: study.txt", text="AB")
    assert list(plan.score_settings(60).codes.values()) == gold[:4]
    assert (plan.code_names["space"], "study.txt" in plan.sources) == ("T3", True)
    write(
        tmp_path,
        "".join(f"{k} {c}\n" for k, c in zip(("_", "Backspace", "b", "a"), gold, strict=False)),
        "study.txt",
    )
    named = speller(tmp_path, more="keyboard: [AB], codes: study.txt", text="AB")
    assert named.score_settings(60).codes == {"A": gold[3], "B": gold[2], "space": gold[0], "backspace": gold[1]}
    assert named.outline != plan.outline


@pytest.mark.parametrize(
    ("steps", "place", "cause"),
    [
        ("{spell: A1, by: code}", "A1", "no key for `1`"),
        ("{spell: ' ', by: code}", "' '", "no text"),
        ("{spell: A, by: code, keyboard: querty}", "querty", "no keyboard `querty`"),
        ("{spell: A, by: code, keyboard: [AB, CA]}", "keyboard", "`A` is there twice"),
        ("{spell: A, by: code}, {spell: A, by: flash}", "flash", "a run has one speller"),
        ("{spell: A, by: flash, codes: two.txt}", "two.txt", "only for `by: code`"),
        ("{spell: A, by: flash, longest: 3s}", "3s", "counted, not timed"),
        ("{spell: A, by: code, codes: two.txt}", "two.txt", "2 codes, and the keyboard 32 keys"),
        ("{spell: A, by: code, codes: none.txt}", "none.txt", "no file"),
        ("{spell: free, by: code, role: test}", "test", "not scored"),
        ("{spell: A, by: code}, {trials: [B], duration: 1s}", "B: {", "name of a key"),
        ("{trials: [B], targets: [B], duration: 1s}", "targets", "shown together"),
    ],
)
def test_a_fault_is_told_once_at_its_place(tmp_path, steps, place, cause):
    write(tmp_path, "a 1110010\nb 1110100\n", "two.txt")
    (fault,) = faults_of(tmp_path, f"conditions: {{B: {{show: blank}}}}\nsteps: [{steps}]")
    assert cause in fault.cause
    assert marked(fault).startswith(place)
