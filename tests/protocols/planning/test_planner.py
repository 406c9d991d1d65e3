from collections import Counter
from itertools import groupby, pairwise
from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from runner.protocols.plan import NO_KEY, Plan
from runner.protocols.planning.ordering import counterbalanced, shuffled, unspreadable
from tests.protocols.writing import PICTURE, TWO, labels, plan_of, write

SERIES = """
    parameters: {series: 10}
    conditions:
      left:  {show: arrow, direction: left}
      right: {show: arrow, direction: right}
    steps:
      - repeat: $series
        name: series
        steps:
          - {trials: [left], role: calibrate, repeat: 5, duration: 1s, gap: 2s}
          - rest: 5s
          - {trials: [right], role: calibrate, repeat: 5, duration: 1s, gap: 2s}
          - {trials: [left, right], role: test, repeat: 5, order: shuffle,
             countdown: 3s, duration: 2s, until: decision, feedback: 1s}
        between: [{rest: 2min}]
    score: {paradigm: eog}
"""
SHUFFLED = TWO + "steps: [{trials: [a, b], repeat: 20, order: shuffle, duration: 1s, gap: 2s..3s}]"


def longest_runs(sequence):
    runs = [(label, len(list(same))) for label, same in groupby(sequence)]
    return {label: max(length for other, length in runs if other == label) for label in set(sequence)}


def test_repeats_unroll_with_their_rounds_blocks_and_breaks(tmp_path):
    plan = plan_of(tmp_path, SERIES, series="3")
    assert plan.longest_s == 3 * (15 + 5 + 15 + 60) + 2 * 120
    assert Counter((step.groups["series"], step.role) for step in plan.trials) == {
        (series, role): 10 for series in (1, 2, 3) for role in ("calibrate", "test")
    }
    assert sorted({step.block for step in plan.trials}) == list(range(1, 10))
    assert [step.index for step in plan.steps] == list(range(len(plan.steps)))
    assert plan.steps[-1].until == "decision"


def test_the_seed_alone_fixes_order_and_jitter(tmp_path):
    first, again, other = (plan_of(tmp_path, SHUFFLED, seed) for seed in (1, 1, 2))
    assert first == again
    assert labels(first) != labels(other)
    assert Counter(labels(first)) == {"a": 20, "b": 20}
    gaps_s = [step.gap_s for step in first.steps]
    assert 2 <= min(gaps_s) < 2.2 < 2.8 < max(gaps_s) <= 3


def test_a_plan_comes_back_whole_from_its_json(tmp_path):
    plan = plan_of(tmp_path, SERIES)
    assert Plan.model_validate_json(plan.model_dump_json()) == plan


def test_a_balanced_order_has_every_trial_in_each_repeat(tmp_path):
    order = labels(plan_of(tmp_path, SHUFFLED.replace("shuffle", "balanced")))
    assert {tuple(order[start : start + 2]) for start in range(0, 40, 2)} == {("a", "b"), ("b", "a")}


@pytest.mark.parametrize("order", ["shuffle", "balanced"])
def test_weights_and_a_limit_on_runs_both_hold(tmp_path, order):
    step = f"{{trials: {{a: 4, b: 1}}, repeat: 60, order: {order}, max_run: {{b: 1}}, duration: 1}}"
    sequence = labels(plan_of(tmp_path, f"{TWO}steps: [{step}]"))
    assert Counter(sequence) == {"a": 240, "b": 60}
    assert longest_runs(sequence)["b"] == 1 < longest_runs(sequence)["a"]


@given(
    st.dictionaries(st.sampled_from("abcd"), st.integers(1, 12), min_size=1),
    st.dictionaries(st.sampled_from("abcd"), st.integers(1, 3)),
    st.integers(1, 3),
    st.integers(0, 99),
)
def test_every_possible_limit_on_runs_is_met_even_across_repeats(counts, limits, rounds, seed):
    assume(unspreadable(counts, limits, cyclic=rounds > 1) is None)
    pool, sequence, random = list(Counter(counts).elements()), [], Random(seed)
    for _ in range(rounds):
        order = shuffled(pool, limits, random, sequence)
        assert sorted(order) == list(range(len(pool)))
        sequence += [pool[index] for index in order]
    assert all(run <= limits.get(label, run) for label, run in longest_runs(sequence).items())


def test_a_limit_on_runs_pushes_no_label_towards_either_end():
    pool, random = ["rare"] * 12 + ["usual"] * 18, Random(0)
    orders = [shuffled(pool, {"rare": 1}, random) for _ in range(300)]
    places = [place for order in orders for place, index in enumerate(order) if pool[index] == "rare"]
    assert sum(places) / len(places) == pytest.approx(14.5, abs=0.3)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 6])
def test_counterbalancing_evens_out_places_and_neighbours(count):
    orders = [counterbalanced(count, f"{subject:02}") for subject in range(1, 2 * count + 1)]
    assert orders[0] == list(range(count))
    assert set(Counter((place, item) for order in orders for place, item in enumerate(order)).values()) == {2}
    assert set(Counter(pair for order in orders for pair in pairwise(order)).values()) == {2}


def test_blocks_are_counterbalanced_by_the_number_in_the_code_and_still_pooled(tmp_path):
    text = TWO + "steps: [{order: counterbalance, steps: [{trials: a, duration: 1}, {trials: b, duration: 1}]}]"
    plans = [plan_of(tmp_path, text, seed, subject) for seed, subject in enumerate(["01", "S2", "OBJ_3"])]
    assert ["".join(labels(plan)) for plan in plans] == ["ab", "ba", "ab"]
    assert plans[0].outline == plans[1].outline


def test_only_a_change_to_the_experiment_changes_the_outline(tmp_path):
    text = "title: One\n" + TWO + "steps: [{instruct: Look}, {trials: [a, b], duration: 700ms}]"
    outline = plan_of(tmp_path, text).outline
    for old, new in [("One", "Two"), ("Look", "Schau"), ("700ms", "0.7"), ("duration", "repeat: 1, duration")]:
        assert plan_of(tmp_path, text.replace(old, new)).outline == outline
    for old, new in [("700ms", "800ms"), ("[a, b]", "[b, a]"), ("fixation", "fixation, size: 0.1")]:
        assert plan_of(tmp_path, text.replace(old, new)).outline != outline


def test_the_right_keys_are_those_that_count_and_no_tone_gives_the_trial_away(tmp_path):
    step = "{trials: [a, b], until: key, correct_key: {a: F, b: Enter}, feedback: 1s}"
    first, second = plan_of(tmp_path, f"{TWO}steps: [{step}]").steps
    assert (first.keys, first.correct_key, second.correct_key) == (("f", "return"), "f", "return")
    assert (first.duration_s, first.tone) == (None, False)


def test_a_no_go_trial_listens_for_the_key_that_it_forbids(tmp_path):
    stop = plan_of(tmp_path, TWO + "steps: [{trials: [a, b], duration: 1, correct_key: {a: space, b: None}}]").steps[1]
    assert (stop.keys, stop.correct_key) == (("space",), NO_KEY)


def test_instructions_wait_for_the_operator_unless_told_otherwise(tmp_path):
    text = "steps: [{instruct: A}, {instruct: B, duration: 2}, {instruct: C, until: key}, {instruct: D, keys: space}]"
    assert [step.until for step in plan_of(tmp_path, text).steps] == ["operator", "duration", "key", "key"]


def test_a_bar_brings_its_chain_and_together_shows_every_condition(tmp_path):
    plan = plan_of(
        tmp_path,
        """
        conditions: {a: {show: bar, chain: power}, b: {show: fixation}}
        chains: {power: {blocks: [square]}, spare: {blocks: [root]}}
        steps: [{trials: [a, b], duration: 1}, {trials: [b, a], together: true, duration: 1}]
        """,
    )
    assert [step.chains for step in plan.steps] == [("power",), (), ("power",), ("power",)]
    assert (list(plan.chains), plan.steps[-1].shown) == (["power"], ("b", "a"))


def test_another_protocol_runs_as_a_step_with_its_own_files_and_parameters(tmp_path):
    write(tmp_path, PICTURE, "part/face.png")
    inner = """
        parameters: {n: 1}
        channels: [Oz]
        conditions: {face: {show: image, file: face.png}}
        steps: [{trials: face, repeat: $n, duration: 1}]
    """
    write(tmp_path, inner, "part/faces.yaml")
    steps = "[{use: part/faces.yaml, set: {n: $k}}, {use: eyes, set: {repeats: 1}}]"
    plan = plan_of(tmp_path, f"parameters: {{k: 2}}\nsteps: {steps}", k="3")
    assert labels(plan) == ["face"] * 3 + ["eyes_open", "eyes_closed"]
    assert plan.files == {"face.png": str((tmp_path / "part/face.png").resolve())}
    assert (list(plan.sources), plan.channels.names, plan.score) == (
        ["p.yaml", "faces.yaml", "eyes.yaml"],
        ("Oz",),
        None,
    )


def test_a_parameter_chooses_values_and_steps(tmp_path):
    text = """
        parameters:
          eyes: {default: closed, choices: [closed, open]}
          order: [a, a]
          practice: no
        conditions:
          a: {show: fixation, brightness: {$eyes: {closed: 50%, open: 20%}}}
          b: {show: flicker, frequency: 13}
        steps:
          - {trials: [b], duration: 1, when: {practice: true}}
          - {trials: $order, duration: 1}
    """
    usual, other = plan_of(tmp_path, text), plan_of(tmp_path, text, eyes="Open", practice="yes", order="b,a")
    assert (labels(usual), usual.conditions["a"][0].brightness, usual.flickers) == (["a", "a"], 0.5, False)
    assert (labels(other), other.conditions["a"][0].brightness, other.flickers) == (["b", "b", "a"], 0.2, True)


@pytest.mark.parametrize(("window", "expected"), [("1:3", (1, 3)), ("[0.5, 2s]", (0.5, 2)), ("1s..end", (1, 4))])
def test_the_scored_window_can_be_written_in_several_ways(tmp_path, window, expected):
    text = f"{TWO}steps: [{{trials: [a, b], duration: 4..5}}]\nscore: {{paradigm: bands, window: {window}}}"
    assert plan_of(tmp_path, text).score.window_s == expected


def test_frequencies_come_from_the_stimuli_of_the_labels_that_are_scored(tmp_path):
    text = """
        conditions: {yes: {show: flicker, frequency: 13}, no: {show: flicker, frequency: 17 Hz}}
        steps: [{use: eyes}, {trials: [yes, no], duration: 4}]
        score: {paradigm: ssvep, labels: [yes, no]}
    """
    settings = plan_of(tmp_path, text).score_settings(60)
    assert (settings.labels, settings.frequencies_hz) == (("yes", "no"), {"yes": 13, "no": 17})
