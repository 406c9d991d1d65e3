import csv
import io
import json
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import pytest

from runner.core.recording import Event, Reply
from runner.protocols.measures import FollowUp
from runner.results import cache
from runner.results.measures.best_frequencies import best_frequencies
from runner.results.measures.figures import Figure
from tests.results import datasets
from tests.results.measures.studies import ALPHA, P3, RAW, add, plateau, printed, row, settings, signal, sine, trials

SIMULATED = ("--subject", "01", "--device", "sim", "--channels", "Oz", "--headless", "--speed", "max", "--screened")


def stroop():
    """Incongruent trials take 100 ms longer, the second block 50 ms less, and the last key is wrong."""
    events = []
    for n, event in enumerate(trials(("congruent", "incongruent"), 4, correct_key="a")):
        time_s = 0.5 + 0.1 * (n % 2) - 0.05 * (n // 4)
        events.append(replace(event, key="b" if n == 7 else "a", reaction_time_s=time_s, block=1 + n // 4))
    return events


def test_accuracy_keys_and_answers_stand_in_one_table(eegrun, dataset):
    datasets.add_run(dataset, events=datasets.answered(6, wrong=2))
    answers = [Event(15.0 + n, 0.5, "", reply=Reply("comfort", number)) for n, number in enumerate((3, 6))]
    add(dataset, signal(stroop() + answers), task="stroop")
    rows, (result,) = printed(eegrun, "measure"), json.loads(eegrun("summary", "--json").out)["results"]
    accuracy = row(rows, measure="accuracy", condition=None)
    assert (accuracy["value"], accuracy["se"], accuracy["trials"]) == pytest.approx((0.75, (0.75 * 0.25 / 7) ** 0.5, 8))
    assert row(rows, measure="bit_rate")["value"] == result["itr_bits_per_min"]
    slow = row(rows, measure="reaction_time", condition="incongruent")
    assert (slow["value"], slow["unit"], slow["trials"], slow["rejected"]) == (0.6, "s", 3, 1)
    assert [each["value"] for each in rows if each["measure"] == "correct_keys"] == [7 / 8, 1, 3 / 4]
    assert [row(rows, measure="comfort")[name] for name in ("value", "trials", "channel")] == [4.5, 2, None]
    blocks = printed(eegrun, "measure", "--measure", "reaction_time", "--condition", "congruent", "--by", "block")
    assert [(each["block"], each["value"]) for each in blocks] == [(1, 0.5), (2, 0.45)]


def test_the_summary_breaks_key_presses_down(eegrun, dataset):
    add(dataset, signal(stroop()))
    rows = csv.DictReader(io.StringIO(eegrun("summary", "--csv", "--by", "condition,block").out))
    times_s = {each["part"]: round(float(each["median_reaction_time_s"]), 3) for each in rows}
    assert times_s == {"": 0.5, "congruent": 0.475, "incongruent": 0.6, "block 1": 0.55, "block 2": 0.45}
    assert "block 2" in eegrun("summary", "--by", "block").out
    assert eegrun("summary", "--by", "series").status == 2


def test_users_text_stays_text_in_every_format(eegrun, dataset):
    add(dataset, signal(trials(("=a|b*", "c_d&"))), measuring=settings(P3=P3 | RAW))
    text = eegrun("measure", "--csv").out
    rows = list(csv.DictReader(io.StringIO(text)))
    assert text.isascii() and [each["condition"] for each in rows[::2]] == ["'=a|b*", "c_d&"]
    assert [float(each["value"]) for each in rows] == [each["value"] for each in printed(eegrun, "measure")]
    assert r"| =a\|b\* |" in eegrun("measure", "--markdown").out
    assert r"& c\_d\& &" in eegrun("measure", "--latex").out
    assert "from 300 to 500 ms; baseline from -100 to 0 ms; no filter" in " ".join(eegrun("measure").out.split())


def test_a_measure_on_the_spot_is_exploratory_and_the_only_one(eegrun, dataset):
    add(dataset, signal(stroop(), plateau(congruent=6)), measuring=settings(P3=P3))
    flags = ("--window", "0.1:0.2", "--baseline", "-0.2:-0.1", "--filter", "none", "--channels", "pz")
    rows = printed(eegrun, "measure", "--kind", "amplitude", *flags)
    assert {(each["measure"], each["exploratory"], each["channel"]) for each in rows} == {("amplitude", True, "Pz")}
    assert abs(rows[0]["value"]) < 1


def test_all_subjects_are_measured_as_the_latest_run_says_or_as_a_protocol_now_does(eegrun, dataset, tmp_path):
    add(dataset, signal(trials()), measuring=settings(old=P3 | RAW))
    add(dataset, signal(trials()), "02", measuring=settings(new=ALPHA), started=datasets.STARTED + timedelta(1))
    assert {each["measure"] for each in printed(eegrun, "measure", "--subject", "01")} == {"new"}
    assert {each["measure"] for each in printed(eegrun, "measure", "--protocol", "motor-imagery")} == {"mu"}


def test_an_old_run_of_a_shipped_protocol_gets_its_measures(eegrun, dataset):
    add(dataset, signal(trials(("eyes_open", "eyes_closed")), sine(10, eyes_closed=9)), task="eyes")
    closed, opened = printed(eegrun, "measure", "--channels", "Pz")
    assert closed["measure"] == "alpha" and closed["value"] > opened["value"] + 20


def test_a_declared_repeat_gives_a_row_for_each_round(eegrun, dataset):
    events = [replace(event, groups={"round": n} if n else {}) for n, event in enumerate(trials(("feedback",), 3))]
    add(dataset, signal(events), measuring=settings(alpha=ALPHA | {"by": "round", "channels": "Pz, Oz"}))
    assert [(each["round"], each["channel"]) for each in printed(eegrun, "measure")] == [
        (n, "Pz") for n in (None, 1, 2)
    ]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--kind amplitud", "Did you mean `amplitude`?"),
        ("--kind amplitude", "--window 0.3:0.5"),
        ("--kind power", "--band 8:13"),
        ("--band 8:13", "Add --kind power."),
        ("--kind power --band 13:8", "--band 13:8: A band needs a low frequency"),
        ("--kind power --band 60:90", "hold nothing at 90 Hz"),
        ("--kind snr --band 8:13", "`band` means nothing for `snr`"),
        ("--kind snr", "give no `snr`"),
        ("--kind latency --window 0:1 --reject 0", "--reject 0: A limit of 0 µV"),
        ("--measure p3", "Did you mean `P3`?"),
        ("--measure accuracy --window 0:1", "means nothing for `accuracy`"),
        ("--condition rar", "Did you mean `rare`?"),
        ("--channels Oz", "There is no channel Oz."),
        ("--by round", "cannot be told apart by `round`"),
        ("--label 1=rare", "for other programs' files"),
    ],
)
def test_a_wrong_flag_is_refused_with_its_fix(eegrun, dataset, flags, said):
    add(dataset, signal(trials()), measuring=settings(P3=P3 | RAW))
    done = eegrun("measure", *flags.split())
    assert (done.status, done.out, said in done.err) == (2, "", True), done.err


def test_a_damaged_run_is_named_and_the_others_go_on(eegrun, dataset):
    add(dataset, signal(trials()), measuring=settings(alpha=ALPHA))
    broken = add(dataset, signal(trials()), "02", measuring=settings(alpha=ALPHA)).signal_path
    assert eegrun("measure").status == 0
    broken.write_bytes(b"no recording")
    done = eegrun("measure", "--json")
    assert (done.status, broken.name in done.err) == (1, True)
    assert {each["subject"] for each in json.loads(done.out)["measures"]} == {"01"}


def test_a_cached_table_imports_no_heavy_library(eegrun, dataset, monkeypatch):
    datasets.add_run(dataset, measuring=settings(P3=P3))
    monkeypatch.setattr(cache, "_code_state", cache._code_state.__wrapped__)  # As fresh as the child's.
    table = eegrun("measure").out
    script = (
        "import sys; from runner.cli.main import main; main(['measure']);"
        "print({'scipy', 'sklearn', 'matplotlib', 'mne', 'pyedflib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert done.stdout == f"{table}set()\n"


def test_the_best_frequencies_are_no_harmonics_of_each_other_and_weak_ones_are_marked():
    responses = {8.0: 9, 16.0: 8, 24.2: 7, 13.0: 6, 11.0: 2, 7.0: 1}
    figures = [Figure(measure="", condition=str(hz), value=db, se=1, unit="", trials=9) for hz, db in responses.items()]
    best = best_frequencies(figures, {str(hz): hz for hz in responses}, FollowUp(protocol="own", set="a, b, c"))
    assert (best.settings, best.unclear_hz) == ({"a": 8, "b": 11, "c": 13}, (11,))


def test_a_scan_ends_with_the_settings_of_the_subjects_own_protocol(eegrun):
    done = eegrun("run", "ssvep-scan", *SIMULATED, "--seed", "1", "--set", "blocks=1", "--set", "repeats=1")
    (flags,) = [line.split() for line in (done.out + done.err).splitlines() if line.lstrip().startswith("--set")]
    (best,) = json.loads(eegrun("measure", "--json").out)["best_frequencies"]
    assert flags[1::2] == [f"{name}={hz:g}" for name, hz in best["set"].items()]
    checked = eegrun("check", best["protocol"], *flags)
    assert (checked.status, flags[1] in checked.out) == (0, True)
