"""Spelling runs: with a decoder that answers as the test says, and with the simulated subject and the real ones."""

import json
import shutil

import pytest

from runner.core import plugins
from runner.paradigms.cvep import Cvep
from runner.results.journals import read_journal
from runner.scoring.decoder import Answer, Decoder
from runner.session.resuming import interrupted_runs, resume_request
from runner.storage.bids.events_table import read_events
from runner.storage.journal.history import read_history
from tests.session.driving import finish, record, request_for, run_until, stepped, trials_of

SPELLER = "keyboard: [ABCDE], cue: 0.2s, feedback: 0.2s, longest: 1s"


class Scripted(Cvep):
    """Each selection gets the next of `answers` after 0.5 s. With None it is never sure, and guesses E at the end."""

    answers: list
    lead_s = 0.0

    def decoder(self, setup):
        answers = self.answers

        class Reader(Decoder):
            def fit(self, epochs, labels):
                pass

            def predict(self, epoch):
                answers[:1] = []
                return Answer("E")

            def predict_early(self, epoch):
                is_due = answers and answers[0] and epoch.shape[1] >= 0.5 * setup.rate_hz
                return Answer(answers.pop(0)) if is_due else None

        return Reader()

    def details(self, trial_set, evaluation):
        return {}


SCRIPTED = Scripted()


def protocol(folder, steps, score="cvep, method: uncalibrated", more=""):
    path = folder / "study.yaml"
    path.write_text(f"steps: {steps}\nscore: {{paradigm: {score}}}\n{more}", encoding="utf-8")
    return path


@pytest.fixture
def spelling(tmp_path, monkeypatch):
    monkeypatch.setitem(plugins.TABLE["paradigm"], "cvep", f"{__name__}:SCRIPTED")

    def request(text, answers, more=""):
        SCRIPTED.answers = [{"<": "backspace", "_": "space", "?": None}.get(key, key) for key in answers]
        return request_for(tmp_path, protocol(tmp_path, f"[{{spell: {text}, by: code, {SPELLER}, {more}}}]"))

    return request


def cues(*runs):
    keys = (trial.label for run in runs for trial in trials_of(run) if trial.answer)
    return "".join({"backspace": "<", "space": "_"}.get(key, key) for key in keys)


def result_of(eegrun):
    summary = json.loads(eegrun("summary", "--json").out)
    (result,) = summary["results"] + summary["recorded"]
    return result


@pytest.mark.parametrize(
    ("text", "answers", "more", "asked", "typed", "right"),
    [
        ("A B", "A_B", "", "A_B", "A B", 3),
        ("AB", "AC<B", "", "AB<B", "AB", 2),
        ("AB", "A<AB", "", "ABAB", "AB", 2),
        ("AB", "CD<<AB", "", "A<<<AB", "AB", 2),
        ("AB", "CDE" + "B", "", "A<<B", "CDEB", 1),
        ("AB", "CB", "corrections: 0", "AB", "CB", 1),
        ("AB", "<AB", "", "AAB", "AB", 2),
    ],
)
def test_a_wrong_letter_is_deleted_up_to_the_limit(spelling, eegrun, text, answers, more, asked, typed, right):
    run = record(spelling(text, answers, more))
    assert cues(run) == asked
    result, trials = result_of(eegrun), trials_of(run)
    assert (result["details"]["typed"], result["trials"]) == (typed, len(answers))
    minutes = (trials[-1].end_s - trials[0].onset_s + 0.4) / 60
    assert result["details"]["characters_per_min"] == pytest.approx(right / minutes, rel=0.01)
    assert f"Typed “{typed}”" in eegrun("summary").out


def test_the_line_is_shown_as_it_is_typed_and_progress_counts_letters(spelling):
    session, seen = stepped(spelling("AB", "AC<B")), []
    run_until(session, lambda view: seen.append((view.typed, view.trials_done)))
    session.close()
    assert list(dict.fromkeys(typed for typed, _ in seen if typed)) == ["A", "AC", "AB"]
    assert {done for _, done in seen} == {0, 1, 2}


def test_a_pause_costs_neither_a_correction_nor_speed(spelling, eegrun):
    session = stepped(spelling("ABC", "ABC", "corrections: 0"))
    run_until(session, lambda view: view.typed == "A" and view.step.label == "B" and view.phase == "main")
    session.act("pause")
    run_until(session, lambda view: view.elapsed_s > 30)
    session.act("resume")
    finish(session)
    details = result_of(eegrun)["details"]
    assert (details["typed"], details["characters_per_min"] > 45) == ("ABC", True)


def test_a_redo_takes_a_letter_back_and_a_skip_leaves_one_out(spelling, eegrun):
    session = stepped(spelling("ABC", "EAC"))
    run_until(session, lambda view: view.typed == "E" and view.phase == "feedback")
    session.act("redo_trial")
    run_until(session, lambda view: view.step and view.step.label == "B")
    session.act("skip")
    assert cues(finish(session).run) == "AAC"
    assert result_of(eegrun)["details"]["typed"] == "AC"


def test_a_resumed_run_first_deletes_the_wrong_letter_that_was_left(spelling, eegrun):
    request = spelling("ABC", "AE<BC")
    session = stepped(request)
    run_until(session, lambda view: view.typed == "AE" and view.phase == "feedback")
    first = session.close().run
    (interrupted,) = interrupted_runs(request.dataset)
    assert cues(first, record(resume_request(request.dataset, interrupted))) == "AB<BC"
    assert result_of(eegrun)["details"]["typed"] == "ABC"


def test_free_spelling_types_only_what_is_sure_and_ends_in_time(spelling, eegrun):
    request = spelling("free", "AB?<_C", "duration: 10s")
    run = record(request)
    events = read_events(run.file("events.tsv"))
    commands = [event for event in events if event.label == "command"]
    assert [event.answer for event in commands] == ["A", "B", "backspace", "space", "C"]
    assert len(read_history(request.dataset.folder(run.key).path).commands) == 5
    assert {(trial.label, trial.role, trial.answer) for trial in trials_of(run)} == {("free", "free", None)}
    assert {event.spelling for event in [*commands, *trials_of(run)]} == {"free"}
    assert 9.5 < trials_of(run)[-1].end_s - trials_of(run)[0].onset_s < 11.5
    assert result_of(eegrun)["details"]["typed"] == "A C"


def test_the_operator_ends_free_spelling(spelling):
    session = stepped(spelling("free", "ABCD"))
    run_until(session, lambda view: view.typed == "AB" and view.phase == "cue")
    session.act("confirm")
    end = finish(session)
    assert (end.ending, len(trials_of(end.run))) == ("complete", 2)


def test_the_next_letter_waits_for_a_late_answer(spelling, monkeypatch):
    monkeypatch.setattr(Scripted, "reach_s", lambda *_: (0.0, 2.5))
    monkeypatch.setattr(Scripted, "response_s", (0.0, 2.5))
    session, steps = stepped(spelling("AB", "?<AB")), []
    run_until(session, lambda view: steps.append(view.step) or view.typed == "E")
    assert None not in steps[steps.index(next(filter(None, steps))) : -1]
    assert cues(finish(session).run) == "A<AB"


@pytest.mark.parametrize("name", ["cvep-speller", "ssvep-speller"])
def test_the_simulated_subject_spells_with_no_calibration_and_stops_early(tmp_path, eegrun, name):
    request = request_for(tmp_path, name, settings={"text": "a bl"})
    quickest_s = min(trial.duration_s for trial in trials_of(record(request)))
    assert result_of(eegrun)["details"]["typed"] == "A BL"
    assert quickest_s < 0.8 * request.plan.trials[-1].duration_s


def test_the_simulated_subject_spells_by_flashes_and_each_flash_is_a_mark(tmp_path, eegrun):
    common = "by: flash, keyboard: [AB], cue: 0.5s, feedback: 1s"
    steps = f"[{{spell: AB A, {common}, role: calibrate, repetitions: 10}}, {{spell: BA, {common}, repetitions: 20}}]"
    trials = trials_of(record(request_for(tmp_path, protocol(tmp_path, steps, "erp"))))
    assert result_of(eegrun)["details"]["typed"] == "BA"
    assert len(trials[0].marks) == 40
    assert {mark.items for mark in trials[0].marks} == {
        *(("A", "B"), ("space", "backspace"), ("A", "space"), ("B", "backspace"))
    }


@pytest.mark.parametrize(("targets", "bits"), [("[a, b]", 1), ("[a, b, c, d]", 2)])
def test_the_bit_rate_counts_the_targets_that_were_shown(tmp_path, eegrun, spelling, targets, bits):
    SCRIPTED.answers = list("abababab")
    keys = ", ".join(
        f"{k}: {{show: code, family: gold, member: {n + 1}, size: 0.1, position: [0.{n}, 0]}}"
        for n, k in enumerate("abcde")
    )
    steps = f"""
      - {{trials: [a, b], targets: {targets}, together: true, repeat: 4, role: test, duration: 1s, until: decision}}
      - {{trials: [c, d, e], duration: 0.5s}}"""
    record(request_for(tmp_path, protocol(tmp_path, steps, more=f"conditions: {{{keys}}}")))
    result = result_of(eegrun)
    trials = trials_of(request_for(tmp_path, tmp_path / "study.yaml").dataset.runs()[0])
    assert (result["accuracy"], trials[0].targets) == (1, 2**bits)
    assert result["itr_bits_per_min"] == pytest.approx(bits * 60 * 8 / (trials[7].end_s - trials[0].onset_s), rel=0.03)


def test_a_folder_of_one_persons_real_runs_spells(tmp_path, eegrun, test_data):
    source = test_data / "recordings" / "cvep_thielen2021"
    (tmp_path / "runs").mkdir()
    for name in ("sub-01_run-1.edf", "sub-01_run-2.edf", "sub-01_run-3.edf", "codes.txt"):
        shutil.copy(source / name, tmp_path / "runs")
    common = "by: code, keyboard: [ABCDE, FGHIL, MNOPR, STU], codes: runs/codes.txt"
    path = protocol(tmp_path, f"[{{spell: CDFGMP, role: calibrate, {common}}}, {{spell: HELLO, {common}}}]", "cvep")
    run = ("run", path, "--subject", "01", "--speed", "max", "--screened", "--device")
    refusal = eegrun(*run, f"rehearse:{source}")
    assert (refusal.status, "3 people" in refusal.err, "sub-01_*" in refusal.err) == (2, True, True)
    assert eegrun(*run, "rehearse:runs").status == 0
    assert result_of(eegrun)["details"]["typed"] == "HELLO"


def test_the_journal_of_a_run_with_a_correction_still_fits_its_trials(spelling):
    run = record(spelling("AB", "AC<B"))
    assert cues(run) == "AB<B"
    assert len(read_journal(run, run.events()).showings) == 4
