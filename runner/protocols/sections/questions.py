"""The `questions:` of a protocol or a study, and the steps that ask them."""

from collections.abc import Iterator, Mapping
from typing import Any

from runner.core.errors import suggest
from runner.protocols.plan import Plan, Step
from runner.protocols.question import Question, check_question_name
from runner.protocols.reading.faults import Fault
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.validation import validate

Defined = Mapping[str, Question | None]
"""By name. A faulty question is None, so that asking it is no second fault."""


def read_questions(node: Node | None, faults: list[Fault]) -> Defined:
    if node is None or node.value is None:
        return {}
    if not isinstance(node.value, dict):
        fix = "Write each under a name, as in `comfort: {text: How was that?, scale: 1..7}`."
        faults.append(node.fault("These questions have no names.", fix))
    questions = {}
    for name, child in node.entries.items():
        try:
            check_question_name(name)
        except ValueError as error:
            cause, _, fix = str(error).partition(". ")
            faults.append(Fault(child.head, f"{cause}.", fix))
        questions[name] = validate(child, Question, faults)
    return questions


def find_questions(names: tuple[str, ...], node: Node, defined: Defined, faults: list[Fault]) -> dict[str, Question]:
    """The questions of an `ask`, whose value stands at `node`."""
    if not names:
        faults.append(node.fault("This asks nothing.", "Name a question, as in `ask: [comfort]`."))
    for place, name in enumerate(names):
        if name not in defined:
            add = "`ask` takes names. Write the question at the top, as `questions: {NAME: {text: …, scale: 1..7}}`."
            fix = suggest(name[:100], list(defined)[:200]) or add
            faults.append(node.at(place).fault(f"There is no question `{name}`.", fix))
        elif name in names[:place]:
            faults.append(node.at(place).fault(f"`{name}` is asked twice in a row.", "Delete one of the two."))
    return {name: question for name in names if (question := defined.get(name))}


def question_steps(questions: Mapping[str, Question], first: int, **fields: Any) -> Iterator[Step]:
    """A step for each question, from the index `first`."""
    for index, (name, question) in enumerate(questions.items(), first):
        tone = index == first
        yield Step(index=index, kind="ask", name=name, text=question.text, question=question, tone=tone, **fields)


def with_questions(plan: Plan, questions: Mapping[str, Question]) -> Plan:
    """The plan with these questions at its end, and with the same fingerprint."""
    return plan.model_copy(update={"steps": (*plan.steps, *question_steps(questions, len(plan.steps)))})
