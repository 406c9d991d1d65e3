import math
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from runner.core.errors import InputError
from runner.dsp.quality import Quality
from runner.protocols.plan import ChannelNeed
from runner.protocols.studies.loader import load_study
from runner.session.run_options import vouched_for
from runner.session.screening import Enrolment
from runner.session.study.electrodes import PassedCheck
from runner.session.study.session import StudySession
from runner.session.study.status import read_status
from runner.session.view import RunView
from runner.storage.changes.amendments import exclude_run
from runner.storage.changes.withdrawal import withdraw
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.studies import enrol, subject_groups
from tests.results.datasets import add_run
from tests.session.driving import finish, in_trial, run_until, stepped
from tests.studies import STUDY, write_study

SIM, REAL = Rig(device="sim", channels=("Oz",)), Rig(device="openeeg:COM3", channels=("Oz",))
GOOD, FLAT = Quality("good", "good"), Quality("flat", "flat")


@pytest.fixture
def dataset(tmp_path):
    write_study(tmp_path)
    return Dataset(tmp_path / "sessions")


def begun(dataset, code="01", rig=SIM, **wishes):
    study, person = load_study(dataset.root.with_name("study.yaml")), vouched_for(dataset.subject(code), rig)
    session = StudySession(dataset, Enrolment(person, None), rig, study=study, speed=math.inf, **wishes)
    session.begin()
    return session


def pretend(session, *tasks, days_ago=0):
    """Store runs as the session would, without playing them."""
    dataset, code = session.dataset, session.subject.code
    with dataset.writing():
        dataset.save_subject(session.subject)
        enrol(dataset, session.study, code, session.progress.allocation, session.simulated)
    facts = {"simulated": session.simulated, "started": datetime.now().astimezone() - timedelta(days=days_ago)}
    runs = [add_run(dataset, code, [], visit=session.visit, task=task, **facts) for task in tasks]
    session.advance()
    return runs


def due(session):
    return [offer.source for offer in session.queue]


def test_groups_and_orders_stay_balanced_and_crossed_whatever_the_codes(dataset):
    places = []
    for code in ("01", "03", "05", "07", "anna", "11", "13", "15"):
        pretend(session := begun(dataset, code), "base")
        places.append((session.progress.group, due(session)[0]))
        sizes = Counter(group for group, _ in places)
        assert abs(sizes["rested"] - sizes["tired"]) <= 1
    assert list(Counter(places).values()) == [2] * 4
    assert sorted(Counter(first for _, first in places[:6]).values()) == [3, 3]
    assert list(subject_groups(dataset).values()).count("tired") == 4


def test_a_subject_who_withdraws_frees_their_place_and_leaves_no_trace(dataset):
    pretend(begun(dataset, "01"), "base")
    pretend(leaver := begun(dataset, "P77"), "base")
    leaver.note("skip", "calm", "a private reason")
    withdraw(dataset, dataset.known_subject("P77"))
    assert begun(dataset, "03").progress.allocation == leaver.progress.allocation
    held = b"".join(path.read_bytes() for path in dataset.root.rglob("*.json"))
    assert b"private reason" not in held


def test_a_group_is_chosen_once_and_fixed_in_the_participants_table(dataset):
    pretend(begun(dataset, wanted_group="Tired"), "base")
    with pytest.raises(InputError, match="has begun the study in the group `tired`"):
        begun(dataset, wanted_group="rested")
    with pytest.raises(InputError, match="no group `ill`"):
        begun(dataset, "02", wanted_group="ill")
    table = dataset.root / "participants.tsv"
    table.write_text(table.read_text(encoding="utf-8").replace("tired", "rested"), encoding="utf-8")
    assert begun(dataset).progress.group == "rested" and begun(dataset, "02").progress.group == "tired"
    (dataset.source_dir / "sub-01" / "study.json").unlink()
    assert read_status(dataset).subjects[0].group == "rested"


def test_a_trial_on_the_simulator_binds_no_real_subject(dataset):
    free = begun(dataset, "01", REAL).progress.group
    pretend(begun(dataset, "01", wanted_group={"rested": "tired", "tired": "rested"}[free]), "base", "calm", days_ago=1)
    write_study(dataset.root.parent, STUDY.replace("- base", "- {protocol: base, set: {repeats: 9}}"))
    real = begun(dataset, "01", REAL)
    assert (real.visit, len(due(real)), real.changes, real.progress.group) == (1, 3, [], free)
    pretend(begun(dataset, "02"), "base")
    pretend(real, "base")
    assert read_status(dataset).tally == "0 of 1 subject complete" and subject_groups(dataset)["01"] == free


def test_a_new_day_starts_the_next_visit_and_after_the_last_fills_in_what_is_missing(dataset):
    pretend(begun(dataset), "base", "calm", days_ago=2)
    second = begun(dataset)
    assert second.visit == 2
    pretend(second, "base", "calm", "flash", days_ago=1)
    assert (begun(dataset).visit, due(begun(dataset))) == (1, ["flash"])
    with pytest.raises(InputError, match="no visit 3"):
        begun(dataset, wanted_visit=3)


def test_a_skipped_part_is_not_due_and_a_repeated_or_excluded_one_is_again(dataset):
    (run,) = pretend(session := begun(dataset), "base")
    for action, task, reason in ("skip", "calm", " "), ("skip", "base", "why"), ("repeat", "flash", "why"):
        with pytest.raises(InputError):
            session.note(action, task, reason)
    session.note("skip", "calm", "tired")
    assert due(begun(dataset)) == ["flash"]
    session.note("repeat", "base", "noise")
    assert due(begun(dataset)) == ["base", "flash"]
    (again,) = pretend(session, "base")
    assert due(session) == ["flash"]
    for each in (run, again):
        exclude_run(dataset, each, "pilot")
    assert due(begun(dataset)) == ["base", "flash"]
    assert "Subject 01, visit 1, skip calm: tired" in read_status(dataset).lists()["Skipped or repeated"]


@pytest.mark.parametrize(("moment", "trials"), [(in_trial(3), 2), (lambda view: view.step and view.step.question, 0)])
def test_a_part_goes_on_from_where_it_was_cut_even_at_its_question(dataset, moment, trials):
    pretend(session := begun(dataset), "base")
    run_until(run := stepped(session.next_request()), moment)
    run.close()
    request = (session := begun(dataset)).next_request()
    kinds = [request.plan.steps[index].kind for index in request.resumption.steps]
    assert kinds == ["trial"] * trials + ["ask"]
    assert read_status(dataset).next_step == "Next: subject 01 goes on with the rest of calm and flash in visit 1."
    finish(stepped(request, unattended=True))
    assert session.advance() and due(session) == ["flash"]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("- base", "- {protocol: base, set: {repeats: 3}}", "base will not pool with the earlier ones: repeats was"),
        ("- base", "- {protocol: base, channels: [Cz]}", "base will not pool with the earlier ones: channels was"),
        ("- base", "- base\n  - eyes", "The part eyes is new"),
        ("  - base\n", "", "The part base is gone"),
        ("counterbalance", "listed", "The order of the parts has changed"),
        ("How was", "How nice was", "Its answers still pool"),
        ("visits: 2", "visits: 3", "`visits` was 2, and is 3"),
        ("compare:", "compare:\n  - {measure: comfort, by: visit}", "comfort by visit was added after recording began"),
    ],
)
def test_a_change_after_the_first_subject_is_told_and_kept(dataset, old, new, said):
    pretend(begun(dataset), "base")
    write_study(dataset.root.parent, f"# a comment\n{STUDY.replace(old, new)}")
    session = begun(dataset, "02")
    assert session.changes and all(said in change for change in session.changes)
    pretend(session, "calm")
    assert not begun(dataset, "03").changes and said in read_status(dataset).changes[0]


def test_answers_on_two_scales_never_share_a_name(dataset):
    pretend(begun(dataset), "base")
    write_study(dataset.root.parent, STUDY.replace("1..7", "0..100"))
    with pytest.raises(InputError, match=r"study.yaml:5:3: Earlier subjects had other answers"):
        begun(dataset, "02")
    write_study(dataset.root.parent, STUDY.replace("1..7", "0..100").replace("comfort", "comfort2"))
    assert "calm now asks `comfort2`. Its runs still pool." in begun(dataset, "02").changes


def test_an_edit_of_a_protocol_is_a_change_of_the_study_but_a_new_wording_is_not(dataset):
    path = dataset.root.with_name("calm.yaml")
    pretend(begun(dataset), "base")
    path.write_text("title: Calm\n" + path.read_text(encoding="utf-8"), encoding="utf-8")
    assert not begun(dataset).changes
    path.write_text(path.read_text(encoding="utf-8").replace("1s", "2s"), encoding="utf-8")
    assert 'calm will not pool with the earlier ones: steps[1].duration was "1s"' in begun(dataset).changes[0]


def test_a_signal_check_holds_until_the_electrodes_change_or_one_goes_bad(dataset):
    first = begun(dataset).next_request()
    passed = PassedCheck(first, ("Oz", "F7"), {"Oz": GOOD, "F7": FLAT})

    def holds(request=first, channels=("Oz", "F7"), **quality):
        return passed.holds_for(request, channels, RunView("check", quality=quality))

    assert holds() is None and holds(Oz=GOOD, F7=FLAT) is True
    assert holds(Oz=FLAT, F7=FLAT) is False and holds(channels=("Oz", "Cz"), Oz=GOOD) is False
    assert holds(replace(first, rig=SIM.model_copy(update={"reference": "Cz"})), Oz=GOOD) is False
    needs_f7 = replace(first, plan=first.plan.model_copy(update={"channels": ChannelNeed(names=("F7",))}))
    assert holds(needs_f7, Oz=GOOD, F7=FLAT) is False


def test_consent_holds_for_the_day_and_never_from_the_simulator_to_a_person(dataset):
    pretend(begun(dataset), "base")
    person = dataset.subject("01")
    session = replace(begun(dataset), enrolment=Enrolment(person, None))
    session.begin()
    assert not session.lacks_consent
    session.change_rig(REAL)
    assert session.lacks_consent
    old = person.screenings[0].model_copy(update={"simulated": False, "at": datetime(2020, 1, 1).astimezone()})
    session.enrolment = Enrolment(person.with_screening(old), None)
    assert session.lacks_consent
