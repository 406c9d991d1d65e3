import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.protocols.question import Question, parse_scale
from runner.protocols.sections.questions import with_questions
from tests.protocols.writing import TWO, faults_of, marked, plan_of, write

COMFORT = "{text: How was it, scale: 1..7, ends: [awful, fine]}"


def protocol(question=COMFORT, step="{ask: [q]}", name="q"):
    return f"{TWO}questions:\n  {name}: {question}\nsteps:\n  - {{trials: [a], duration: 1s}}\n  - {step}\n"


def test_wording_is_outside_the_fingerprint_and_the_answers_are_inside(tmp_path):
    def outline(*arguments):
        return plan_of(tmp_path, protocol(*arguments)).outline

    assert outline() == outline("{text: Jaké to bylo, scale: [1, 7]}")
    others = ["{text: x, scale: 1..5}", "{text: x, choices: [yes, no]}", "{text: x, choices: [no, yes]}", COMFORT]
    outlines = [*map(outline, others), outline(COMFORT, "{ask: r}", "r"), outline(COMFORT, "{ask: q, about: a}")]
    assert len(set(map(str, outlines))) == 6


def test_appended_questions_leave_the_fingerprint_alone(tmp_path):
    plan = plan_of(tmp_path, protocol())
    longer = with_questions(plan, {"tired": Question(text="Tired?", choices=("no", "yes"))})
    assert longer.outline == plan.outline
    assert [(step.index, step.name) for step in longer.steps] == [(0, ""), (1, "q"), (2, "tired")]
    assert type(plan).model_validate_json(longer.model_dump_json()) == longer


@pytest.mark.parametrize(
    ("arguments", "at", "said"),
    [
        (["{text: x, scale: 7}"], "7", "Write it as 1..7"),
        (["{text: x, scale: 7..1}"], "7..1", "does not rise"),
        (["{text: x, scale: 0..1000}"], "0..1000", "at most 101"),
        (["{text: x}"], "q", "either a scale or choices"),
        (["{text: x, scale: 1..3, choices: [a, b]}"], "q", "either a scale or choices"),
        (["{text: x, scale: 1..3, ends: [a, b, c]}"], "ends", "two ends"),
        (["{text: x, choices: [a]}"], "choices", "2 to 9"),
        (["{text: x, choices: [a, A]}"], "choices", "the same"),
        ([COMFORT, "{ask: [q, comfort]}"], "comfort", "no question `comfort`"),
        ([COMFORT, "{ask: [q, q]}"], "q]", "twice"),
        ([COMFORT, "{ask: []}"], "ask", "asks nothing"),
        ([COMFORT, "{ask: q, about: c}"], "c}", "no condition `c`"),
        ([COMFORT, "{ask: accuracy}", "accuracy"], "accuracy", "every run has"),
    ],
)
def test_a_faulty_question_gets_one_fault_at_its_place(tmp_path, arguments, at, said):
    (fault,) = faults_of(tmp_path, protocol(*arguments))
    assert marked(fault).startswith(at)
    assert said in f"{fault.cause} {fault.fix}"


def test_two_protocols_of_a_run_cannot_give_one_name_two_scales(tmp_path):
    write(tmp_path, protocol("{text: x, scale: 0..10}"), "other.yaml")
    (fault,) = faults_of(tmp_path, protocol() + "  - use: other.yaml\n")
    assert "other answers" in fault.cause


@given(st.text("0123456789-−.: to…", max_size=10))
def test_a_scale_is_refused_or_reads_back_as_it_is_written(text):
    try:
        scale = parse_scale(text)
    except ValueError as error:
        assert "scale" in str(error)
    else:
        assert parse_scale(str(scale)) == scale
