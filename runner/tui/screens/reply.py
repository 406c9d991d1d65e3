"""The operator answers a question for a subject who cannot."""

from runner.core.errors import InputError
from runner.protocols.question import Question
from runner.tui.widgets.dialogs import Ask


class ReplyDialog(Ask):
    """It starts empty, so that the subject's own Enter, if it strays into the terminal, cannot answer."""

    def __init__(self, question: Question) -> None:
        numbers = question.numbers
        wanted = f"Type a whole number from {numbers[0]} to {numbers[-1]}."
        meanings = zip(
            numbers if question.choices else (numbers[0], numbers[-1]), question.choices or question.ends, strict=False
        )
        legend = " · ".join(f"{number} {meaning}" for number, meaning in meanings)

        def check(typed: str) -> None:
            if question.number_of(typed) is None:
                raise InputError("That is not one of the answers.", wanted)

        text = "\n".join(filter(None, (question.text, legend, f"{wanted} Esc pauses; a pause lets you skip it.")))
        super().__init__("Answer for the subject", text, check=check)
