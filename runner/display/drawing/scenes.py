"""What each phase looks like."""

import math
from collections.abc import Mapping

from runner.core.quantities import format_duration
from runner.core.recording import MISSED
from runner.display.commands import Clear
from runner.display.drawing.words import DEFAULT_TEXTS
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from runner.protocols.plan import NO_KEY
from runner.stimuli.canvas import Canvas, Moment, Point, Rgb, shade
from runner.stimuli.fixation import Fixation

PHOTODIODE_SIZE = 0.1

_TEXT = (225, 225, 225)
_QUIET = (150, 150, 150)
_CUE = (255, 200, 0)
_OPERATOR = (110, 180, 255)
_GOOD = (60, 200, 110)
_BAD = (255, 120, 70)
_TICK = ((-0.5, 0.0), (-0.36, 0.14), (-0.15, -0.08), (0.36, 0.43), (0.5, 0.29), (-0.15, -0.36))
_ARM = ((0.0, 0.14), (0.28, 0.42), (0.42, 0.28))
_CROSS = tuple(
    (x * cos - y * sin, x * sin + y * cos) for cos, sin in ((1, 0), (0, -1), (-1, 0), (0, 1)) for x, y in _ARM
)

Box = tuple[Point, Point]
"""A centre and a size."""


class Scenes:
    def __init__(self, texts: Mapping[str, str], serves_operator: bool = False, photodiode: bool = False) -> None:
        self._words = {**DEFAULT_TEXTS, **texts}
        self._serves_operator = serves_operator
        self._photodiode = photodiode

    def draw(self, canvas: Canvas, shown: ShownPhase, moment: Moment) -> None:
        attempt = shown.attempt
        left_s = None if shown.duration_s is None else max(1, math.ceil(shown.duration_s - moment.elapsed_s - 1e-3))
        if shown.phase == "countdown":
            canvas.text(str(left_s), (0.0, 0.0), 0.16, _TEXT)
        elif shown.phase == "cue":
            if box := _draw_stimuli(canvas, attempt, moment).get(attempt.step.label):
                _enclose(canvas, box, _CUE)
            elif len(attempt.by_label) == 1:
                Fixation().draw(canvas, moment)
        elif shown.phase == "feedback":
            self._draw_feedback(canvas, attempt, moment)
        elif shown.phase == "gap":
            for stimulus in attempt.stimuli:
                if stimulus.stays_in_gap:
                    stimulus.draw(canvas, moment)
        elif shown.is_trial:
            _draw_stimuli(canvas, attempt, moment)
            if self._photodiode:
                _draw_patch(canvas, attempt.attended.level_at(moment) if attempt.attended else 1.0)
        else:
            self._draw_words(canvas, attempt, left_s)

    def draw_notice(self, canvas: Canvas, notice: Clear, small: bool = False) -> None:
        """Between attempts. A `small` window needs larger letters."""
        heading = self._words["paused" if notice.paused else "wait"]
        if self._serves_operator and (notice.notice or small):
            _draw_for_operator(canvas, heading, notice.notice, 0.075 if small else 0.045)
        elif notice.paused or notice.notice:
            canvas.text(heading, (0.0, 0.1), 0.06, _QUIET)

    def draw_legend(self, canvas: Canvas, legend: str, small: bool = False) -> None:
        if legend:
            canvas.text(legend, (0.0, -0.42), 0.055 if small else 0.028, _OPERATOR, (0.95 * canvas.size[0], 0.09))

    def _draw_words(self, canvas: Canvas, attempt: ShownAttempt, left_s: int | None) -> None:
        step = attempt.step
        if step.kind == "operator":
            if self._serves_operator:
                _draw_for_operator(canvas, "For the operator", step.text, 0.045)
            else:
                canvas.text(self._words["wait"], (0.0, 0.1), 0.06, _QUIET)
            return
        if step.kind == "rest":
            canvas.text(step.text or self._words["rest"], (0.0, 0.12), 0.06, _TEXT, (_line_width(canvas), 0.3))
            if left_s is not None:
                canvas.text(format_duration(left_s), (0.0, -0.12), 0.06, _QUIET)
        else:
            canvas.text(step.text, (0.0, 0.0), 0.05, _TEXT, (_line_width(canvas), 0.62))
        if step.until == "key":
            keys = f" ({', '.join(step.keys)})" if step.keys else ""
            canvas.text(self._words["press_key"] + keys, (0.0, -0.36), 0.032, _QUIET)

    def _draw_feedback(self, canvas: Canvas, attempt: ShownAttempt, moment: Moment) -> None:
        step = attempt.step
        boxes = _draw_stimuli(canvas, attempt, moment) if len(attempt.by_label) > 1 else {}
        if attempt.answer is not None:
            correct = attempt.answer == step.label
            word = "correct" if correct else "missed" if attempt.answer == MISSED else "wrong"
        elif step.correct_key is not None:
            correct = (attempt.key or NO_KEY) == step.correct_key
            word = "correct" if correct else "too_slow" if attempt.key is None else "wrong"
        else:
            return
        colour = {"correct": _GOOD, "wrong": _BAD}.get(word, _QUIET)
        if attempt.answer in boxes:
            _enclose(canvas, boxes[attempt.answer], colour)
            _draw_mark(canvas, correct, boxes[attempt.answer][0], min(0.14, 0.8 * min(boxes[attempt.answer][1])))
        elif boxes:
            canvas.text(self._words[word], (0.0, 0.46), 0.045, colour)
        else:
            if colour != _QUIET:
                _draw_mark(canvas, correct, (0.0, 0.1), 0.14)
            canvas.text(self._words[word], (0.0, -0.05), 0.06, colour)
            if correct and attempt.reaction_s is not None:
                canvas.text(f"{attempt.reaction_s * 1000:.0f} ms", (0.0, -0.14), 0.04, _QUIET)


def _draw_stimuli(canvas: Canvas, attempt: ShownAttempt, moment: Moment) -> dict[str, Box]:
    """Give, by label, where its target lies, or else its first visible part."""
    boxes: dict[str, Box] = {}
    for label, stimuli in attempt.by_label.items():
        for stimulus in stimuli:
            size = stimulus.draw(canvas, moment)
            if moment.held is not None and size[0] and (label not in boxes or stimulus.flickers):
                boxes[label] = (stimulus.cue_centre, size)
    return boxes


def _enclose(canvas: Canvas, box: Box, colour: Rgb) -> None:
    centre, (width, height) = box
    canvas.outline(centre, (min(width + 0.04, canvas.size[0]), min(height + 0.04, 1.0)), colour, 0.01)


def _draw_mark(canvas: Canvas, correct: bool, centre: Point, size: float) -> None:
    """A tick or a cross, so that the verdict does not rest on colour."""
    corners = [(centre[0] + x * size, centre[1] + y * size) for x, y in (_TICK if correct else _CROSS)]
    canvas.polygon(corners, _GOOD if correct else _BAD)


def _draw_patch(canvas: Canvas, level: float) -> None:
    centre = ((PHOTODIODE_SIZE - canvas.size[0]) / 2, (1 - PHOTODIODE_SIZE) / 2)
    canvas.rectangle(centre, (PHOTODIODE_SIZE, PHOTODIODE_SIZE), shade((255, 255, 255), level))


def _draw_for_operator(canvas: Canvas, heading: str, text: str, height: float) -> None:
    canvas.text(heading, (0.0, 0.38), height, _OPERATOR)
    canvas.text(text, (0.0, 0.0), height, _TEXT, (0.9 * canvas.size[0], 0.62))


def _line_width(canvas: Canvas) -> float:
    return min(1.3, 0.9 * canvas.size[0])
