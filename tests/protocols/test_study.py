from collections import Counter
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runner.core.errors import InputError
from runner.protocols.loader import load_protocol
from runner.protocols.planning.planner import make_plan
from runner.protocols.studies.loader import load_study, read_study
from runner.protocols.studies.locations import is_study
from runner.protocols.studies.plan import StudyPlan
from tests.studies import STUDY, write_study


def names(plan, *which):
    return [part.name for part in plan.parts_of(*which)]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("visits:", "vists:", 2, "Did you mean `visits`?"),
        ("visits: 2", "visits: 0", 2, "at least 1"),
        ("[rested, tired]", "[rested, Rested]", 3, "named twice"),
        ("[rested, tired]", "[rested]", 3, "two or more"),
        ("visits: 2", "screening: Are you well?", 2, "cannot change the screening"),
        ("- base", "- bsae.yaml", 7, "Did you mean `base.yaml`?"),
        ("- base", "- study.yaml", 7, "is a study"),
        ("- base", "- {protocol: base, set: {repeat: 3}}", 7, "Did you mean `repeats`?"),
        ("- base", "- {protocol: base, set: {repeats: many}}", 7, "whole number"),
        ("- base", "- {protocol: base, visits: [3]}", 7, "no visit 3"),
        ("- base", "- {protocol: base, groups: [tried]}", 7, "Did you mean `tired`?"),
        ("- base", "- calm", 10, "line 7 is also filed as `calm`"),
        ("- base", "- {protocol: base, name: Ca-lm}", 10, "would be mixed"),
        ("- base", "- {protocol: base, name: cálm}", 10, "would be mixed"),
        ("counterbalance", "latin", 8, "counterbalance"),
        ("calm, ask: [comfort]", "calm, ask: [comfrot]", 10, "no question `comfrot`"),
        ("calm, ask: [comfort]", "calm", 13, "does not give `comfort`"),
        ("measure: comfort", "measure: accuracy", 13, "No part gives the measure `accuracy`"),
        ("by: task", "by: tsak", 13, "no factor `tsak`"),
        ("[flash, calm]", "[flash, clam]", 13, "no task `clam`"),
        ("task, levels: [flash, calm]", "visit, levels: [3, 1]", 13, "no visit `3`"),
        ("task, levels: [flash, calm]", "group, levels: [rested, ill]", 13, "no group `ill`"),
    ],
)
def test_a_fault_is_named_at_its_line(tmp_path, old, new, line, words):
    (fault,) = read_study(write_study(tmp_path, STUDY.replace(old, new))).faults
    assert fault.place.file.endswith("study.yaml") and fault.place.line == line
    assert words in str(fault)


def test_a_visit_with_no_part_is_a_fault(tmp_path):
    with pytest.raises(InputError, match="Visit 2 has no part"):
        load_study(write_study(tmp_path, "visits: 2\nsession: [{protocol: base, visits: 1}]"))


def test_each_part_takes_each_place_equally_often_and_nested_parts_stay_together(tmp_path):
    text = "session:\n- {order: counterbalance, parts: [base, flash, [calm, {protocol: calm, name: after}]]}"
    plan = load_study(write_study(tmp_path, text)).plan
    orders = [names(plan, 1, None, row) for row in range(plan.orders)]
    assert len(set(map(tuple, orders))) == plan.orders == 6
    assert Counter(order[0] for order in orders) == {"base": 2, "flash": 2, "calm": 2}
    assert all(order.index("after") == order.index("calm") + 1 for order in orders)


def test_a_part_may_be_for_some_visits_or_groups_only(tmp_path):
    parts = "[{protocol: base, visits: 1}, {protocol: calm, groups: a}, {protocol: calm, groups: b, set: {repeats: 5}}]"
    study = load_study(write_study(tmp_path, f"visits: 2\ngroups: a, b\nsession: {parts}"))
    assert (names(study.plan, 1, "a"), names(study.plan, 2, "b")) == (["base", "calm"], ["calm"])
    assert [len(study.plan_of(study.plan.parts_of(2, group)[0]).trials) for group in "ab"] == [4, 10]


def test_a_shuffled_order_is_the_same_whenever_it_is_asked_for(tmp_path):
    plan = load_study(write_study(tmp_path, "session: [{order: shuffle, parts: [base, calm, flash]}]")).plan
    orders = [[tuple(names(plan, 1, None, 0, str(code))) for code in range(12)] for _ in range(2)]
    assert orders[0] == orders[1] and len(set(orders[0])) > 3


def test_a_parts_question_follows_it_and_leaves_its_fingerprint_alone(tmp_path):
    study = load_study(write_study(tmp_path))
    plan = study.plan_of(study.plan.parts[1])
    assert plan.steps[-1].name == "comfort"
    assert plan.outline == make_plan(load_protocol(tmp_path / "calm.yaml"), 0).outline
    assert StudyPlan.model_validate_json(study.plan.model_dump_json()) == study.plan


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = STUDY.replace("Comfort", "Confort é")
    clean = load_study(write_study(tmp_path, text))
    clean.path.write_bytes(text.replace("\n", " \r\n").encode(encoding))
    assert is_study(clean.path) and load_study(clean.path).plan == clean.plan


def test_a_study_is_told_from_a_protocol_even_if_it_cannot_be_parsed(tmp_path):
    assert is_study(write_study(tmp_path, STUDY + "[")) and is_study("classics")
    (tmp_path / "own.yaml").write_text("# a study\nsession: x\nsteps: [{rest: 1s}]", encoding="utf-8")
    assert not any(map(is_study, [tmp_path / "own.yaml", tmp_path / "none.yaml", "demo"]))


_PIECES = st.sampled_from(["", "[]", "{}", "[[base]]", "{parts: {}}", "{a: b}", "$x", "-1", "base", "~", "[a, a]"])


@settings(max_examples=40)
@given(st.integers(0, 12), st.integers(0, 3), _PIECES)
def test_no_value_ends_in_a_traceback(tmp_path, line, colon, value):
    lines = STUDY.splitlines()
    head = lines[line].split(": ")[: colon + 1] if ": " in lines[line] else [lines[line].rstrip(":")]
    lines[line] = f"{': '.join(head)}: {value}" + ("}" if "{" in "".join(head) else "")
    with suppress(InputError):
        assert load_study(write_study(tmp_path, "\n".join(lines))).plan.parts


def test_a_study_may_plan_a_comparison_of_every_measure_that_scoring_gives(tmp_path):
    def faults(protocol, measure):
        text = f"visits: 2\nsession: [{protocol}]\ncompare: [{{measure: {measure}, by: visit}}]"
        return [fault.cause for fault in read_study(write_study(tmp_path, text)).faults]

    assert faults("p300", "auc") == faults("p300", "balanced_accuracy") == []
    assert faults("cvep-speller", "characters_per_min") == []
    assert faults("eyes", "characters_per_min") == ["No part gives the measure `characters_per_min`."]


def test_a_planned_level_may_be_a_pattern_that_fits_some_condition(tmp_path):
    def faults(levels):
        text = f"session: [p300]\ncompare: [{{measure: P3, by: condition, levels: {levels}}}]"
        return [fault.cause for fault in read_study(write_study(tmp_path, text)).faults]

    assert faults("[tar*, non*]") == []
    assert faults("[tar*, red*]") == ["The study has no condition `red*`."]
