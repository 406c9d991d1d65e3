"""A question on the screen: where its answers lie, and what the subject's keys and clicks do to it."""

from typing import NamedTuple

from runner.core.canvas import Point
from runner.protocols.question import Question

Box = tuple[Point, Point]
"""A centre and a size."""

CONFIRM_BUTTON: Box = ((0.0, -0.36), (0.5, 0.065))
_MOST_BUTTONS = 11
_SCALE_Y, _CHOICES_Y, _CHOICES_HEIGHT = 0.04, 0.01, 0.46
_MINUS = ("-", "[-]")


class Click(NamedTuple):
    place: Point
    screen_width: float
    """In screen heights, as is the place."""
    is_drag: bool = False


def is_slider(question: Question) -> bool:
    """Whether it has too many points to give each a button."""
    return len(question.numbers) > _MOST_BUTTONS


def answer_boxes(question: Question, screen_width: float) -> dict[int, Box]:
    """Where a click chooses each answer. They touch, so that no click falls between two."""
    numbers, width = question.numbers, min(1.4, 0.8 * screen_width)
    middle = (numbers[0] + numbers[-1]) / 2
    if question.choices:
        pitch = min(0.1, _CHOICES_HEIGHT / len(numbers))
        return {n: ((0.0, _CHOICES_Y + (middle - n) * pitch), (min(width, 1.1), pitch)) for n in numbers}
    pitch = min(0.2, width / len(numbers))
    return {n: (((n - middle) * pitch, _SCALE_Y), (pitch, 0.18)) for n in numbers}


def _holds(box: Box, place: Point) -> bool:
    return all(abs(at - centre) <= side / 2 for at, centre, side in zip(place, *box, strict=True))


class AnswerSheet:
    def __init__(self, question: Question) -> None:
        self.question = question
        self.chosen: int | None = None
        """None at first, since a mark that was already there would pull the answer towards it."""
        self.is_confirmed = False
        self.typed = ""
        """The digits so far, to which the next is added if the scale has such a number."""

    def take(self, action: str | Click) -> bool:
        """Say whether the key or click meant something here."""
        if self.is_confirmed:
            return False
        return self._click(action) if isinstance(action, Click) else self._press(action)

    def _press(self, key: str) -> bool:
        moves = {"left": -1, "right": 1, "up": -1, "down": 1}
        if key == "return":
            self.is_confirmed = self.chosen is not None
        elif key in ("backspace", "delete"):
            self._type(self.typed[:-1])
        elif key in moves:
            self._move(-moves[key] if self.question.scale and key in ("up", "down") else moves[key])
        elif key in _MINUS or (len(key) == 1 and key in "0123456789"):
            sign = "-" if key in _MINUS else key
            for typed in (self.typed + sign, sign):
                if any(str(number).startswith(typed) for number in self.question.numbers):
                    self._type(typed)
                    break
        else:
            return False
        return True

    def _type(self, typed: str) -> None:
        is_number = typed.lstrip("-") and int(typed) in self.question.numbers
        self.typed, self.chosen = typed, int(typed) if is_number else None

    def _move(self, step: int) -> None:
        numbers = self.question.numbers
        if self.chosen is not None:
            self._choose(min(max(self.chosen + step, numbers[0]), numbers[-1]))
        elif self.question.choices:
            self._choose(numbers[0] if step > 0 else numbers[-1])
        else:
            self._choose(numbers[(len(numbers) - (step < 0)) // 2])

    def _choose(self, number: int) -> None:
        self.typed, self.chosen = "", number

    def _click(self, click: Click) -> bool:
        if _holds(CONFIRM_BUTTON, click.place):
            return not click.is_drag and self._press("return")
        boxes = answer_boxes(self.question, click.screen_width)
        x, y = click.place
        if is_slider(self.question):  # its ends are a few pixels wide, so a click beyond one counts for it
            x = min(max(x, boxes[min(boxes)][0][0]), boxes[max(boxes)][0][0])
        number = next((number for number, box in boxes.items() if _holds(box, (x, y))), None)
        if number is not None:
            self._choose(number)
        return number is not None
