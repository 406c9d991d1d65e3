import csv
import io
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from runner.results import cache
from tests.results.datasets import add_run, answered, trials

FIELDS = """subject visit task fingerprint simulated paradigm method validation trials correct wrong missed excluded
independent_trials accuracy ci95 chance p_value verdict itr_bits_per_min confusion"""


def test_json_has_every_field_and_only_scored_entries(eegrun, dataset):
    add_run(dataset, events=answered(9, wrong=2, missed=1))
    add_run(dataset, task="oddball", score=None)
    done = eegrun("summary", "--json")
    document = json.loads(done.out)
    (entry,) = document["results"]
    assert done.status == 0
    assert list(entry)[:21] == FIELDS.split()
    assert (entry["trials"], entry["accuracy"], entry["validation"]) == (12, 0.75, "live")
    assert entry["ci95"] == pytest.approx([0.4281, 0.9451], abs=1e-4)
    assert entry["confusion"]["20Hz"] == {"20Hz": 4, "13Hz": 1, "missed": 1}
    assert [recorded["task"] for recorded in document["recorded"]] == ["oddball"]


def test_the_group_counts_each_subject_once_however_many_trials_or_visits(eegrun, dataset):
    add_run(dataset, "01", answered(20))
    add_run(dataset, "01", answered(8, wrong=2), visit=2)
    add_run(dataset, "02", answered(2, wrong=2))
    add_run(dataset, "03", answered(4), simulated=True)
    measured, simulated = json.loads(eegrun("summary", "--json").out)["groups"]
    assert (measured["subjects"], simulated["subjects"]) == (2, 1)
    assert measured["accuracy"] == pytest.approx({"mean": 0.7, "sd": 0.08**0.5, "lowest": 0.5, "highest": 0.9})
    table = eegrun("summary").out
    assert "Mean of 2 subjects: 70.0% (SD 28.3, range 50.0 to 90.0)" in table
    assert "[simulated]" in table
    assert max(map(len, table.splitlines())) <= 80


def test_filters_choose_and_a_name_that_matches_nothing_is_refused(eegrun, dataset):
    add_run(dataset, "01", answered(4))
    add_run(dataset, "02", answered(4), task="my-task")
    add_run(dataset, "02", answered(4), visit=2)

    def chosen(*flags):
        entries = json.loads(eegrun("summary", "--json", *flags).out)["results"]
        return [(entry["subject"], entry["visit"], entry["task"]) for entry in entries]

    assert chosen("--subject", "sub-01") == [("01", 1, "ssvep")]
    assert chosen("--task", "my-task") == [("02", 1, "my-task")]
    assert chosen("--subject", "01,02", "--visit", 2) == [("02", 2, "ssvep")]
    for flags, words in [
        (("--subject", "07"), "no subject 07"),
        (("--task", "svep"), "`ssvep`"),
        (("--visit", 3), "1, 2"),
        (("--method", "rato"), "`ratio`"),
        (("--by", "serie"), "`series`"),
        (("--pool", "visit"), "`visits`"),
        (("--channels", "Cz"), "no channel Cz"),
        (("--option", "threshold=2"), "`thresholds`"),
        (("--json", "--csv"), "one of them"),
    ]:
        done = eegrun("summary", *flags)
        assert (done.status, done.out) == (2, "")
        assert words in done.err


def test_the_classic_method_stands_beside_the_protocols_and_is_marked(eegrun, dataset):
    add_run(dataset)
    entries = json.loads(eegrun("summary", "--json", "--classic").out)["results"]
    assert [(entry["method"], entry["exploratory"]) for entry in entries] == [("cca", False), ("ratio", True)]
    for form in ((), ("--markdown",), ("--latex",)):
        assert "exploratory" in eegrun("summary", "--classic", *form).out


@pytest.mark.parametrize("form", [(), ("--json",), ("--markdown",), ("--latex",)])
def test_every_exclusion_is_listed(eegrun, dataset, form):
    add_run(dataset, events=[replace(e, status="redone") if e.onset_s == 4 else e for e in answered(8)])
    add_run(dataset, "02", excluded="fell asleep")
    out = eegrun("summary", *form).out
    assert "fell asleep" in out
    assert "redone" in out


def test_users_text_stays_text(eegrun, dataset):
    name = r"=a_b|*c* 5% <i>\x"
    add_run(dataset, events=answered(4), task=name)
    add_run(dataset, "02", excluded="two\nlines \x1b[31m")
    (row,) = csv.DictReader(io.StringIO(eegrun("summary", "--csv").out))
    assert (row["task"], row["correct"], row["simulated"]) == (f"'{name}", "4", "false")
    assert r"=a_b\|\*c\* 5% \<i>\\x" in eegrun("summary", "--markdown").out
    assert r"=a\_b\textbar{}{*}c{*} 5\% \textless{}i\textgreater{}\textbackslash{}x" in eegrun("summary", "--latex").out
    assert "two lines [31m" in eegrun("summary").out


def test_key_presses_show_their_median_and_share(eegrun, dataset):
    add_run(dataset, events=trials(key="a", correct_key="a", reaction_time_s=0.312), score=None)
    assert "100.0%" in (table := eegrun("summary").out)
    assert "312 ms" in table
    (keys,) = json.loads(eegrun("summary", "--json").out)["key_presses"]
    assert (keys["share_correct"], keys["median_reaction_time_s"]) == (1.0, 0.312)


def test_a_damaged_sidecar_is_named_and_the_others_go_on(eegrun, dataset):
    add_run(dataset, events=answered(4))
    broken = add_run(dataset, "02").sidecar_path
    broken.write_text("{", encoding="utf-8")
    done = eegrun("summary", "--json")
    assert (done.status, len(json.loads(done.out)["results"])) == (1, 1)
    assert broken.name in done.err


def test_versions_of_a_task_are_told_apart_and_can_be_joined(eegrun, dataset):
    add_run(dataset, events=answered(4))
    add_run(dataset, "02", answered(2, wrong=2), fingerprint="bbbb1111")
    apart = eegrun("summary")
    assert ("(version bbbb1111)" in apart.out, "Mean of" in apart.out) == (True, False)
    assert "--pool versions" in apart.err
    assert "Mean of 2 subjects: 75.0%" in eegrun("summary", "--pool", "versions").out


def test_another_programs_runs_are_not_passed_over_in_silence(eegrun, dataset):
    add_run(dataset).sidecar_path.write_text("{}", encoding="utf-8")
    shutil.rmtree(dataset.source_dir)
    assert "eegrun score" in eegrun("summary").err


def test_no_dataset_is_an_error_and_none_is_made(eegrun, dataset):
    done = eegrun("summary")
    assert (done.status, dataset.root.exists()) == (2, False)
    assert "eegrun demo" in done.err


def test_a_cached_summary_imports_no_heavy_library(eegrun, dataset, monkeypatch):
    add_run(dataset)
    monkeypatch.setattr(cache, "_code_state", cache._code_state.__wrapped__)  # As fresh as the child's.
    eegrun("summary")
    script = (
        "import sys; from runner.cli.main import main; main(['summary']);"
        "print({'scipy', 'sklearn', 'matplotlib', 'mne', 'pyedflib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert "100.0%" in done.stdout
    assert done.stdout.endswith("set()\n")
