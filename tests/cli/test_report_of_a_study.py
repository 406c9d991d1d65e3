import json
from dataclasses import replace
from datetime import timedelta

import pytest

from runner.core.score_settings import ScoreSettings
from runner.protocols.studies.loader import load_study
from runner.storage.bids.bad_marks import BadMark
from runner.storage.changes.amendments import mark_bad
from runner.storage.studies import enrol
from runner.storage.subjects import Subject
from tests.cli.test_report import Page, one_core, study  # noqa: F401
from tests.results.datasets import STARTED, add_run, answered
from tests.results.measures.studies import P3, add, plateau, settings, signal, trials

ODD = """
version: 1
name: odd
conditions: {rare: {show: circle}, usual: {show: rectangle}}
steps: [{trials: [rare, usual], duration: 1s}]
measures: {P3: {kind: amplitude, window: 300..500ms}}
"""
STUDY = """
version: 1
study: Rare things
visits: 2
groups: [young, old]
session: [{order: counterbalance, parts: [odd.yaml, {protocol: odd.yaml, name: again}]}]
compare:
  - {measure: P3, by: condition, levels: [rare, usual], task: [odd]}
  - {measure: P3, by: visit}
"""


@pytest.fixture
def no_subjects_figures(monkeypatch):
    """They take most of a report's time."""
    monkeypatch.setattr("runner.reports.html.section.charts_of", lambda *_, **__: [])
    monkeypatch.setattr("runner.reports.html.group_figures.draw_responses", lambda *_: [])


@pytest.mark.usefixtures("no_subjects_figures")
def test_a_study_s_report_opens_with_its_answers_and_keeps_the_simulated_apart(eegrun, dataset, tmp_path):
    (tmp_path / "odd.yaml").write_text(ODD, encoding="utf-8")
    (tmp_path / "study.yaml").write_text(STUDY, encoding="utf-8")
    for n in range(7):
        dataset.save_subject(Subject(code=f"0{n}", group="young" if n < 2 else "old"))
        recording = signal(trials(), plateau(rare=-50 if n == 6 else 5), seed=n, channels=("Pz",))
        add(dataset, recording, f"0{n}", measuring=settings(P3=P3), simulated=n == 6)
    add(dataset, signal(trials(), channels=("Pz",)), "00", task="again", started=STARTED - timedelta(hours=1))
    with dataset.writing():
        enrol(dataset, load_study("study.yaml"), "00", None, simulated=False)

    done = eegrun("report")
    assert (done.status, len(done.out.splitlines())) == (0, 1), done.err
    text = study(dataset).text
    measured, simulated = json.loads(eegrun("compare", "--json").out)["comparisons"]
    in_order = [
        "Rare things 6 subjects · 7 runs",
        "1 simulated subject · 1 run",
        "Does the P3 in odd differ between rare and usual? differs",
        measured["sentence"],
        "Does the P3 differ by visit? not yet possible There is only one visit",
        simulated["sentence"],
        "The results come from 6 subjects. The groups were young (2) and old (4).",
        "The study planned 2 visits each, and 6 subjects made 1.",
        "odd and again in an order counterbalanced over subjects.",
        "As run, 5 subjects did odd; 1 subject did again, then odd.",
        "rare (6 subjects)",
        "found that the conditions differ (p = .031)",
        "positive at Pz from about",
        "does not show when or where the difference begins or ends",
        "baseline from -100 to 0 ms; zero-phase FIR filter of 0.5 to 30 Hz; ",
        "trials over 150 µV peak to peak rejected. Of its 60 trials",
        "cluster permutation test, which flips",
        " mne ",
        "Each subject: again",
    ]
    for words in in_order:
        assert words in text
        text = text[text.index(words) :]
    assert "Welch" not in study(dataset).text

    assert eegrun("report", "--subject", "01,02").status == 0
    part = Page(dataset.derivatives_dir / "reports" / "sub-01+02.html").text
    assert "The planned questions" not in part
    assert "There is no cluster permutation test" in part
    assert "which flips" not in part


@pytest.mark.usefixtures("no_subjects_figures")
def test_an_evoked_response_with_no_declared_measure_still_has_its_waves_and_maps(eegrun, dataset):
    channels = ("Pz", "Fz", "Cz", "C3", "C4", "P7", "P8", "Oz")
    events = [
        replace(event, label="target" if n % 4 == 0 else "nontarget") for n, event in enumerate(trials(repeat=10))
    ]
    add(dataset, signal(events, plateau(target=5), channels=channels), score=ScoreSettings(paradigm="erp"))
    assert eegrun("report").status == 0
    text = study(dataset).text
    for words in ("Difference wave: target minus nontarget", "300–400 ms", "With no amplitude declared", "were target"):
        assert words in text


@pytest.mark.usefixtures("no_subjects_figures")
def test_the_methods_give_every_row_of_a_table_and_only_libraries_that_ran(eegrun, dataset, tmp_path):
    (tmp_path / "words.csv").write_text("label,word,ink\nsame,RED,red\nsame,BLUE,blue\n", encoding="utf-8")
    protocol = "version: 1\nname: words\nconditions: {same: {show: text, text: $word, colour: $ink, size: 0.1}}\n"
    (tmp_path / "words.yaml").write_text(protocol + "steps: [{table: words.csv, duration: 1s}]", encoding="utf-8")
    assert eegrun("run", "words.yaml", "--subject", "01", "--device", "sim", "--headless", "--speed", "max").status == 0
    assert eegrun("report").status == 0
    text = study(dataset).text
    assert "same (text “BLUE” (blue) or text “RED” (red), letters of size 0.1)" in text
    assert "numpy" in text
    assert not [name for name in (" mne ", "pygame", "scikit-learn", "t test") if name in text]


@pytest.mark.usefixtures("no_subjects_figures")
def test_a_mark_is_told_with_its_reason_and_the_score_without_it(eegrun, dataset):
    mark_bad(dataset, add_run(dataset, events=answered(7, wrong=1)), BadMark.stretch(22, 24), "a cough")
    assert eegrun("report").status == 0
    text = study(dataset).text
    assert "100.0% correct (7 of 7" in text
    for words in ("Without the mark: 7 of 8 correct", "1 stretch of signal was marked as bad", "Marked as bad Run 1"):
        assert words in text
    assert "marked as bad: a cough" in text


@pytest.mark.usefixtures("no_subjects_figures")
def test_a_report_takes_its_measures_from_a_protocol_as_it_is_now(eegrun, dataset, tmp_path):
    (tmp_path / "odd.yaml").write_text(ODD.replace("P3", "Late"), encoding="utf-8")
    add(dataset, signal(trials(), plateau(rare=5), channels=("Pz",)), measuring=settings(P3=P3))
    assert eegrun("report", "--protocol", "odd.yaml").status == 0
    text = study(dataset).text
    assert ("Late" in text, "P3" in text) == (True, False)
