from dataclasses import replace
from datetime import datetime

import pytest

from runner.core.errors import RunnerError
from runner.session.offers import Offer
from runner.session.screening import Enrolment, must_be_asked, store_objection, with_answers, withdrawn_yeses
from runner.session.session import Session, repeated
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.subjects import Screening, Subject

SIM, REAL = Rig(device="sim"), Rig(device="openeeg:COM3", channels=("Oz",))


def answers(consent=True, seizure=False):
    return Screening(at=datetime(2026, 1, 1).astimezone(), consent=consent, answers={"seizure": seizure})


def session_of(folder, screening, rig=SIM, names=("eyes", "ssvep")):
    queue = [Offer.load(name, {}, rig) for name in names]
    return Session(Dataset(folder), Enrolment(Subject(code="01"), screening, "AB"), rig, queue)


def test_a_session_gives_its_runs_in_the_order_of_its_queue(tmp_path):
    session = session_of(tmp_path, answers())
    first = session.next_request()
    assert (first.plan.name, first.operator, session.advance()) == ("eyes", "AB", True)
    assert (session.next_request().plan.name, session.advance()) == ("ssvep", False)
    assert len({repeated(first).plan.seed for _ in range(3)}) > 1


@pytest.mark.parametrize("rig", [SIM, REAL])
def test_a_yes_bars_only_the_protocols_that_flicker(tmp_path, rig):
    session = session_of(tmp_path, answers(seizure=True), rig)
    assert [bool(session.objection(offer)) for offer in session.queue] == [False, True]
    assert session.subject.screening(simulated=False).bars_flicker


def test_answers_given_for_a_simulation_clear_no_real_person(tmp_path):
    assert session_of(tmp_path, answers(), SIM).subject.screening(simulated=False) is None
    assert session_of(tmp_path, answers(), REAL).subject.screening(simulated=False).consent


def test_a_yes_is_stored_at_once_and_a_strangers_refusal_is_not(tmp_path):
    dataset, subject = Dataset(tmp_path), Subject(code="01")
    assert not store_objection(dataset, Enrolment(subject, answers(consent=False))) and not dataset.subjects()
    assert store_objection(dataset, Enrolment(subject, answers(seizure=True)))
    assert withdrawn_yeses(dataset.subject("01"), {"seizure": False}) == ["seizure"]
    assert store_objection(dataset, Enrolment(dataset.subject("01"), answers(consent=False)))
    assert not dataset.subject("01").screening().consent


def test_a_subject_with_no_record_is_asked_before_flicker_and_only_once(tmp_path):
    request = replace(session_of(tmp_path, answers(), REAL, ["ssvep"]).next_request(), subject=Subject(code="01"))
    assert must_be_asked(request)
    with pytest.raises(RunnerError, match="does not consent"):
        with_answers(request, answers(consent=False))
    assert not request.dataset.subjects()
    assert not must_be_asked(with_answers(request, answers()))
    assert request.dataset.subject("01").screening().consent
