"""What a question looks like. Its marks are small, so that running through the answers cannot flash."""

from collections.abc import Mapping

from runner.core.canvas import Canvas, Point
from runner.display.answer_sheet import CONFIRM_BUTTON, AnswerSheet, Box, answer_boxes, is_slider
from runner.display.drawing.palette import Palette

_LINE = 0.004


def draw_question(canvas: Canvas, sheet: AnswerSheet, words: Mapping[str, str], palette: Palette) -> None:
    question, width = sheet.question, min(1.4, 0.9 * canvas.size[0])
    canvas.text(question.text, (0.0, 0.36), 0.055, palette.text, (width, 0.23))
    boxes = answer_boxes(question, canvas.size[0])
    if question.choices:
        _draw_choices(canvas, sheet, boxes, palette)
    else:
        (_draw_slider if is_slider(question) else _draw_buttons)(canvas, sheet, boxes, palette)
        for text, number in zip(question.ends, (min(boxes), max(boxes)), strict=False):
            x, y = boxes[number][0]
            room = min(0.4, 1.8 * abs(x), canvas.size[0] - 2 * abs(x) - 0.02)
            canvas.text(text, (x, y - 0.15), 0.038, palette.text, (room, 0.16))
    centre, size = CONFIRM_BUTTON
    if sheet.chosen is None:
        canvas.text(sheet.typed, (0.0, -0.27), 0.04, palette.quiet)
        canvas.text(words["choose"], centre, 0.032, palette.quiet, (width, 0.1))
    else:
        answer = f"{words['your_answer']} {question.answer_text(sheet.chosen)}"
        canvas.text(answer, (0.0, -0.27), 0.04, palette.cue, (width, 0.06))
        canvas.outline(centre, size, palette.text, _LINE)
        canvas.text(words["confirm"], centre, 0.032, palette.text, (0.95 * size[0], size[1]))


def _draw_button(canvas: Canvas, number: int, centre: Point, size: float, is_chosen: bool, palette: Palette) -> None:
    """A ring that is filled once it is chosen, so that the mark does not rest on colour."""
    canvas.ellipse(centre, (size, size), palette.cue if is_chosen else palette.quiet)
    if not is_chosen:
        canvas.ellipse(centre, (size - 2 * _LINE, size - 2 * _LINE), palette.background)
    canvas.text(str(number), centre, 0.46 * size, palette.background if is_chosen else palette.text, (size, size))


def _draw_buttons(canvas: Canvas, sheet: AnswerSheet, boxes: Mapping[int, Box], palette: Palette) -> None:
    (left, y), (right, _) = boxes[min(boxes)][0], boxes[max(boxes)][0]
    canvas.rectangle((0.0, y), (right - left, _LINE), palette.quiet)
    for number, (centre, (pitch, _)) in boxes.items():
        _draw_button(canvas, number, centre, min(0.11, 0.8 * pitch), number == sheet.chosen, palette)


def _draw_slider(canvas: Canvas, sheet: AnswerSheet, boxes: Mapping[int, Box], palette: Palette) -> None:
    (left, y), (right, _) = boxes[min(boxes)][0], boxes[max(boxes)][0]
    canvas.rectangle((0.0, y), (right - left, 2 * _LINE), palette.quiet)
    for number, x in ((min(boxes), left), (max(boxes), right)):
        canvas.rectangle((x, y), (_LINE, 0.05), palette.quiet)
        canvas.text(str(number), (x, y + 0.08), 0.038, palette.quiet)
    if sheet.chosen is not None:
        _draw_button(canvas, sheet.chosen, boxes[sheet.chosen][0], 0.08, True, palette)


def _draw_choices(canvas: Canvas, sheet: AnswerSheet, boxes: Mapping[int, Box], palette: Palette) -> None:
    for number, ((x, y), (width, pitch)) in boxes.items():
        is_chosen, height = number == sheet.chosen, 0.86 * pitch
        canvas.outline((x, y), (width, height), palette.quiet, _LINE / 2)
        _draw_button(canvas, number, (x - width / 2 + 0.05, y), 0.76 * height, is_chosen, palette)
        text, room = sheet.question.answer_text(number), (width - 0.2, height)
        canvas.text(text, (x, y), min(0.042, 0.6 * height), palette.text, room)
