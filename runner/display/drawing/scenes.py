"""What each phase looks like."""

import math

from runner.core.canvas import Canvas, Moment, Point, Rgb, shade
from runner.core.colours import rgb
from runner.core.quantities import format_duration
from runner.core.recording import MISSED, Phase
from runner.display.answer_sheet import Box
from runner.display.commands import Clear
from runner.display.drawing.palette import palette_on
from runner.display.drawing.question import draw_question
from runner.display.drawing.typed_lines import draw_lines
from runner.display.drawing.words import DEFAULT_TEXTS
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from runner.protocols.plan import NO_KEY, Plan
from runner.stimuli.fixation import Fixation

PHOTODIODE_SIZE = 0.1

_TICK = ((-0.5, 0.0), (-0.36, 0.14), (-0.15, -0.08), (0.36, 0.43), (0.5, 0.29), (-0.15, -0.36))
_ARM = ((0.0, 0.14), (0.28, 0.42), (0.42, 0.28))
_CROSS = tuple(
    (x * cos - y * sin, x * sin + y * cos) for cos, sin in ((1, 0), (0, -1), (-1, 0), (0, 1)) for x, y in _ARM
)


class Scenes:
    """Of a plan that has been staged."""

    def __init__(self, plan: Plan, serves_operator: bool = False, photodiode: bool = False) -> None:
        self.palette = palette_on(rgb(plan.background))
        self._words = {key: plan.language.say(text) for key, text in DEFAULT_TEXTS.items()} | plan.texts
        self._key_names = plan.language.keys
        self._cross = Fixation(colour=self.palette.cross)
        self._shares_done = _shares_done(plan)
        self._serves_operator = serves_operator
        self._photodiode = photodiode

    def draw(self, canvas: Canvas, shown: ShownPhase, moment: Moment) -> None:
        attempt = shown.attempt
        left_s = None if shown.duration_s is None else max(1, math.ceil(shown.duration_s - moment.elapsed_s - 1e-3))
        if attempt.step.spelling:
            self.draw_keyboard(canvas, attempt, shown.phase, moment)
        elif shown.phase == "countdown":
            canvas.text(str(left_s), (0.0, 0.0), 0.16, self.palette.text)
        elif shown.phase == "fixation":
            own = (stimulus for stimulus in attempt.stimuli if stimulus.stays_in_gap)
            next(own, self._cross).draw(canvas, moment)
        elif shown.phase == "cue":
            if box := _draw_stimuli(canvas, attempt, moment).get(attempt.step.label):
                _enclose(canvas, box, self.palette.cue)
            elif len(attempt.by_label) == 1:
                self._cross.draw(canvas, moment)
        elif shown.phase == "feedback":
            self._draw_feedback(canvas, attempt, moment)
        elif shown.phase == "gap":
            for stimulus in attempt.stimuli:
                if stimulus.stays_in_gap:
                    stimulus.draw(canvas, moment)
        elif shown.is_trial:
            _draw_stimuli(canvas, attempt, moment)
        elif attempt.sheet:
            draw_question(canvas, attempt.sheet, self._words, self.palette)
        else:
            self._draw_words(canvas, attempt, left_s)
        if shown.is_trial and self._photodiode:
            _draw_patch(canvas, attempt.attended.level_at(moment) if attempt.attended else 1.0)

    def draw_keyboard(self, canvas: Canvas, attempt: ShownAttempt, phase: Phase, moment: Moment) -> None:
        """A speller's keys and lines stay in place through all its phases."""
        step, palette, boxes = attempt.step, self.palette, _draw_stimuli(canvas, attempt, moment)
        draw_lines(canvas, step.spelling.text if step.spelling else "", attempt.typed, palette)
        if phase == "cue" and step.label in boxes and not step.free:
            _enclose(canvas, boxes[step.label], palette.cue)
        elif phase == "feedback" and attempt.answer in boxes and step.free:
            _enclose(canvas, boxes[attempt.answer], palette.text)
        elif phase == "feedback" and attempt.answer in boxes:
            _enclose(canvas, boxes[attempt.answer], palette.good if attempt.answer == step.label else palette.bad)
            self._draw_badge(canvas, attempt.answer == step.label, boxes[attempt.answer])

    def draw_notice(self, canvas: Canvas, notice: Clear, small: bool = False) -> None:
        """Between attempts. A `small` window needs larger letters."""
        heading = self._words["paused" if notice.paused else "wait"]
        if self._serves_operator and (notice.notice or small):
            self._draw_for_operator(canvas, heading, notice.notice, 0.075 if small else 0.045)
        elif notice.paused or notice.notice:
            canvas.text(heading, (0.0, 0.1), 0.06, self.palette.quiet)

    def draw_dark_patch(self, canvas: Canvas) -> None:
        """Under all else, so that the photodiode sees no light between trials on a bright background."""
        if self._photodiode and any(self.palette.background):
            _draw_patch(canvas, 0.0)

    def draw_legend(self, canvas: Canvas, legend: str, small: bool = False) -> None:
        if legend:
            canvas.text(
                legend, (0.0, -0.42), 0.055 if small else 0.028, self.palette.operator, (0.95 * canvas.size[0], 0.09)
            )

    def _draw_words(self, canvas: Canvas, attempt: ShownAttempt, left_s: int | None) -> None:
        step = attempt.step
        if step.kind == "operator":
            if self._serves_operator:
                self._draw_for_operator(canvas, "For the operator", step.text, 0.045)
            else:
                canvas.text(self._words["wait"], (0.0, 0.1), 0.06, self.palette.quiet)
            return
        if step.kind == "rest":
            canvas.text(
                step.text or self._words["rest"], (0.0, 0.12), 0.06, self.palette.text, (_line_width(canvas), 0.3)
            )
            if left_s is not None:
                canvas.text(format_duration(left_s), (0.0, -0.12), 0.06, self.palette.quiet)
            if share := self._shares_done.get(step.index):
                self._draw_progress(canvas, share)
        else:
            canvas.text(step.text, (0.0, 0.0), 0.05, self.palette.text, (_line_width(canvas), 0.62))
        if step.until == "key":
            keys = f" ({', '.join(self._key_names.get(key, key) for key in step.keys)})" if step.keys else ""
            canvas.text(self._words["press_key"] + keys, (0.0, -0.36), 0.032, self.palette.quiet)

    def _draw_progress(self, canvas: Canvas, share: float) -> None:
        width, colour = 0.6, self.palette.quiet
        canvas.outline((0.0, -0.26), (width, 0.02), colour, 0.002)
        canvas.rectangle(((share - 1) * width / 2, -0.26), (share * width, 0.02), colour)
        canvas.text(f"{self._words['progress']} {math.floor(100 * share + 1e-6)}%", (0.0, -0.31), 0.032, colour)

    def _draw_for_operator(self, canvas: Canvas, heading: str, text: str, height: float) -> None:
        canvas.text(heading, (0.0, 0.38), height, self.palette.operator)
        canvas.text(text, (0.0, 0.0), height, self.palette.text, (0.9 * canvas.size[0], 0.62))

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
        colour = {"correct": self.palette.good, "wrong": self.palette.bad}.get(word, self.palette.quiet)
        if attempt.answer in boxes:
            _enclose(canvas, boxes[attempt.answer], colour)
            self._draw_badge(canvas, correct, boxes[attempt.answer])
        elif boxes:
            canvas.text(self._words[word], (0.0, 0.46), 0.045, colour)
        else:
            if word in ("correct", "wrong"):
                self._draw_mark(canvas, correct, (0.0, 0.1), 0.14)
            canvas.text(self._words[word], (0.0, -0.05), 0.06, colour)
            if correct and attempt.reaction_s is not None:
                canvas.text(f"{attempt.reaction_s * 1000:.0f} ms", (0.0, -0.14), 0.04, self.palette.quiet)

    def _draw_badge(self, canvas: Canvas, correct: bool, box: Box) -> None:
        """The mark on the corner of a target's frame, where it hides nothing of the target's letter."""
        (x, y), (width, height) = box
        size = min(0.1, max(0.45 * min(width, height), 0.04))
        right, top = min(x + width / 2 + 0.02, (canvas.size[0] - size) / 2), min(y + height / 2 + 0.02, (1 - size) / 2)
        canvas.ellipse((right, top), (size, size), self.palette.background)
        self._draw_mark(canvas, correct, (right, top), 0.75 * size)

    def _draw_mark(self, canvas: Canvas, correct: bool, centre: Point, size: float) -> None:
        """A tick or a cross, so that the verdict does not rest on colour."""
        corners = [(centre[0] + x * size, centre[1] + y * size) for x, y in (_TICK if correct else _CROSS)]
        canvas.polygon(corners, self.palette.good if correct else self.palette.bad)


def _shares_done(plan: Plan) -> dict[int, float]:
    """By each rest, the share of the trials' time that lies before it; in a study, of the whole visit's."""
    (done_s, later_s), before_s = plan.other_work_s, {}
    for step in plan.steps:
        if step.kind == "rest":
            before_s[step.index] = done_s
        done_s += step.work_s
    return {index: time_s / (done_s + later_s) for index, time_s in before_s.items() if done_s}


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


def _draw_patch(canvas: Canvas, level: float) -> None:
    centre = ((PHOTODIODE_SIZE - canvas.size[0]) / 2, (1 - PHOTODIODE_SIZE) / 2)
    canvas.rectangle(centre, (PHOTODIODE_SIZE, PHOTODIODE_SIZE), shade((255, 255, 255), level))


def _line_width(canvas: Canvas) -> float:
    return min(1.3, 0.9 * canvas.size[0])
