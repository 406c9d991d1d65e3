import csv
import io
import json

import numpy as np
import pytest
from scipy import stats

from runner.core.recording import Event, Reply
from tests.results import datasets
from tests.results.measures.studies import ALPHA, P3, RAW, add, plateau, printed, row, settings, signal, sine, trials


def rate(dataset, subject, *, task="one", rounds=None, about=None, **numbers):
    """A run in which the subject answers `comfort`: once, in each round, or about each condition."""
    number, facts = numbers.pop("number", None), numbers
    answers = [({}, None, number)] if number is not None else []
    answers += [({"round": n + 1}, None, each) for n, each in enumerate(rounds or ())]
    answers += [({}, label, each) for label, each in (about or {}).items()]
    events = [
        Event(1.0 + n, 0.5, "", groups=groups, reply=Reply("comfort", each, about=label))
        for n, (groups, label, each) in enumerate(answers)
    ]
    add(dataset, signal(events), subject, task, **facts)


def test_a_difference_comes_with_its_interval_effect_and_sentence(eegrun, dataset):
    for subject, height_uv in enumerate((4, 5, 6, 7, 8, 9), 1):
        add(dataset, signal(trials(), plateau(rare=height_uv), subject), f"0{subject}", measuring=settings(P3=P3 | RAW))
    values = [each["value"] for each in printed(eegrun, "measure") if each["channel"] == "Pz"]
    test = stats.ttest_rel(values[::2], values[1::2])
    low, high = test.confidence_interval()
    comparisons = printed(eegrun, "compare", "P3", "--by", "condition")
    found = row(comparisons, channel="Pz", task="odd", levels=["rare", "usual"], paired=True, subjects=6)
    assert (*found["ci95"], found["p_value"], found["p_permutation"]) == pytest.approx((low, high, test.pvalue, 2 / 64))
    assert found["sentence"].startswith(f"The P3 amplitude at Pz was {found['difference']:.2f} µV higher for rare than")
    assert f"95% CI [{low:.2f}, {high:.2f}], t(5) = {test.statistic:.2f}, p < .001, dz = " in found["sentence"]
    assert found["sentence"] in eegrun("compare", "P3", "--by", "condition").out.splitlines()
    turned = row(printed(eegrun, "compare", "P3", "--by", "condition", "--levels", "usual,rare"), channel="Pz")
    assert turned["difference"] == -found["difference"] and "µV lower for usual" in turned["sentence"]
    quiet = row(comparisons, channel="Fz")
    assert (quiet["verdict"], quiet["smallest_effect"]) == ("too few subjects", pytest.approx(1.43, abs=0.01))
    assert "too few subjects to decide" in quiet["sentence"] and "dz = 1.43, about" in quiet["sentence"]
    rows = list(csv.DictReader(io.StringIO(text := eegrun("compare", "P3", "--by", "condition", "--csv").out)))
    assert text.isascii() and (rows[0]["level_a"], float(rows[0]["ci95_low"])) == ("rare", found["ci95"][0])


def test_visits_are_averaged_a_subject_who_lacks_a_level_is_named_and_simulated_stays_apart(eegrun, dataset):
    for subject, task, visit, number in [
        ("a", "one", 1, 2),
        ("a", "one", 2, 6),
        ("a", "two", 1, 1),
        ("c", "one", 1, 7),
    ]:
        rate(dataset, subject, task=task, visit=visit, number=number)
    rate(dataset, "b", number=5)
    rate(dataset, "b", task="two", number=4)
    rate(dataset, "c", task="two", number=1, simulated=True)
    (found,) = printed(eegrun, "compare", "comfort", "--by", "task")
    assert (found["difference"], found["subjects"], found["left_out"], found["simulated"]) == (2, 2, ["c"], False)
    assert "Left out, for lack of a level: subject c." in eegrun("compare", "comfort", "--by", "task").out
    (visits,) = printed(eegrun, "compare", "comfort", "--by", "visit", "--levels", "2,1")
    assert (visits["task"], visits["difference"], visits["p_value"], visits["ci95"]) == ("one", 4, None, None)
    assert "too few subjects" in visits["sentence"] and visits["left_out"] == ["b", "c"]


def test_three_rounds_give_every_pair_with_holms_correction(eegrun, dataset):
    answers = np.array([[1, 3, 4], [2, 3, 7], [1, 4, 5], [2, 2, 6]])
    for subject, rounds in zip("abcd", answers.tolist(), strict=True):
        rate(dataset, subject, rounds=rounds)
    comparisons = printed(eegrun, "compare", "comfort", "--by", "round")
    assert [each["levels"] for each in comparisons] == [["1", "2"], ["1", "3"], ["2", "3"]]
    first, least, last = (stats.ttest_rel(answers[:, a], answers[:, b]).pvalue for a, b in ((0, 1), (0, 2), (1, 2)))
    assert [each["p_value"] for each in comparisons] == pytest.approx([max(first, 2 * last), 3 * least, 2 * last])
    assert "after Holm's correction" in comparisons[1]["sentence"]
    assert "too few subjects for a permutation test" in comparisons[1]["sentence"]
    assert "highest first: round 3 5.50, round 2 3.00" in eegrun("compare", "comfort", "--by", "round").out


def test_a_pattern_joins_levels_for_the_subjects_who_have_them_all(eegrun, dataset):
    rate(dataset, "a", about={"red13": 5, "red17": 7, "green13": 1, "green17": 3})
    rate(dataset, "b", about={"red13": 1, "green13": 1, "green17": 3})
    (found,) = printed(eegrun, "compare", "comfort", "--by", "condition", "--levels", "red*,green*")
    assert (found["difference"], found["left_out"]) == (4, ["b"])
    assert "two of the levels" in eegrun("compare", "comfort", "--by", "condition", "--levels", "red*,*13").err


@pytest.mark.parametrize("where", [(), ("sessions",)])
def test_groups_are_compared_by_welchs_test(eegrun, dataset, where):
    for subject, number in zip("abcdef", (1, 2, 4, 5, 7, 3), strict=True):
        rate(dataset, subject, number=number)
    assert "participants.tsv" in eegrun("compare", "comfort", *where, "--by", "group").err
    for subject, group in zip("abcde", ("rested",) * 3 + ("tired",) * 2, strict=True):
        dataset.save_subject(dataset.subject(subject).model_copy(update={"group": group}))
    (found,) = printed(eegrun, "compare", "comfort", *where, "--by", "group")
    assert (found["paired"], found["subjects"], found["left_out"]) == (False, 5, ["f"])
    assert found["p_value"] == pytest.approx(stats.ttest_ind([1, 2, 4], [5, 7], equal_var=False).pvalue)


@pytest.mark.parametrize("factor", ["channel", "electrode"])
def test_alpha_asymmetry_is_by_channel(eegrun, dataset, factor):
    add(dataset, signal(trials(), sine(10, rare=9), channels=("F4", "F3")), measuring=settings(alpha=ALPHA))
    rare, usual = printed(eegrun, "compare", "alpha", "--by", factor, "--levels", "f4,F3")
    assert (rare["levels"], rare["condition"], usual["condition"]) == (["F4", "F3"], "rare", "usual")
    assert rare["difference"] > 20 > 3 > abs(usual["difference"])


def test_methods_and_electrodes_are_compared_by_their_scores(eegrun, dataset):
    datasets.add_run(dataset, events=datasets.answered(6, wrong=2))
    (found,) = printed(eegrun, "compare", "accuracy", "--by", "method", "--levels", "cca,classic")
    live, classic = json.loads(eegrun("summary", "--classic", "--json").out)["results"]
    assert found["means"] == [live["accuracy"], classic["accuracy"]] and found["difference"]
    (found,) = printed(eegrun, "compare", "accuracy", "--by", "electrode", "--levels", "Oz,Fz")
    assert found["means"][0] == 1 > found["means"][1]


def test_tasks_with_other_conditions_meet_with_their_means(eegrun, dataset):
    add(dataset, signal(trials(("a", "b")), plateau(a=2, b=10)), task="one", measuring=settings(P3=P3 | RAW))
    add(dataset, signal(trials(("c",)), plateau(c=1)), task="two", measuring=settings(P3=P3 | RAW))
    found = row(printed(eegrun, "compare", "P3", "--by", "task"), channel="Pz")
    assert found["difference"] == pytest.approx(5, abs=0.5)
    assert "For one it takes the mean of a and b." in eegrun("compare", "P3", "--by", "task").out


def test_with_no_argument_the_studys_planned_comparisons_are_given(eegrun, tmp_path):
    (tmp_path / "study.yaml").write_text(
        "study: Alpha\nvisits: 2\nsession: [{protocol: eyes, set: {repeats: 2, duration: 4s}}]\ncompare:\n"
        "  - {measure: alpha, by: condition, levels: [eyes_closed, eyes_open]}\n  - {measure: alpha, by: visit}\n",
        encoding="utf-8",
    )
    eegrun(
        "run", "study.yaml", "--subject", "01", "--device", "sim", "--channels", "Oz", "--headless", "--speed", "max"
    )
    document = json.loads(eegrun("compare", "--json").out)
    (found,), (waiting,) = document["comparisons"], document["unanswered"]
    assert (found["difference"] > 3, found["exploratory"], found["simulated"]) == (True, False, True)
    assert found["sentence"].startswith("In simulated data, ") and "only one visit" in waiting["reason"]
    assert printed(eegrun, "compare", "study.yaml") == [found]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("", "No comparison is planned."),
        ("--by task", "No measure is named."),
        ("comfort", "--by is missing"),
        ("comfrot --by task", "Did you mean `comfort`?"),
        ("comfort --by rund", "Did you mean `round`?"),
        ("comfort --by task", "There is only one task: one."),
        ("comfort --by condition", "`comfort` has no condition"),
        ("comfort --by method", "does not depend on the method"),
        ("comfort --by round --levels 1", "two or more levels"),
        ("comfort --by round --levels 1,01", "two of the levels"),
        ("comfort --by round --levels 1,3", "for the round `3`"),
        ("comfort --by visit --pool visits", "Leave out --pool"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused_with_its_fix(eegrun, dataset, words, said):
    rate(dataset, "a", rounds=[1, 2])
    done = eegrun("compare", *words.split())
    assert (done.status, done.out, said in done.err) == (2, "", True), done.err


def test_the_p300_and_the_alpha_of_real_people_need_no_script(eegrun, test_data):
    flags = ("--window", "0.45:0.55", "--by", "condition", "--levels", "target,nontarget")
    p300 = row(printed(eegrun, "compare", "amplitude", test_data / "recordings/p300_gtec", *flags), channel="EEG2")
    assert (p300["subjects"], *p300["ci95"]) == pytest.approx((3, 1.71, 5.39), abs=0.01)
    assert "too few subjects for a permutation test" in p300["sentence"]
    flags = ("--band", "8:13", "--channels", "P4", "--by", "condition")
    (alpha,) = printed(eegrun, "compare", "power", test_data / "recordings/eyes_ganglion", *flags)
    assert (alpha["subjects"], alpha["verdict"], alpha["exploratory"]) == (10, "differs", True)
    assert alpha["ci95"] == pytest.approx([0.41, 5.13], abs=0.01)
