"""A protocol and a seed to the flat plan. The same inputs always give the same plan."""

from collections.abc import Iterator
from random import Random
from typing import Any

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.protocols.grammar import AskStep, InstructStep, OperatorStep, Presentation
from runner.protocols.plan import NO_KEY, PHASE_FIELDS, Plan, Step
from runner.protocols.planning.ordering import counterbalanced, shuffled
from runner.protocols.planning.outline import outline_of
from runner.protocols.planning.picture_folders import PictureOrder
from runner.protocols.protocol import (
    Item,
    Protocol,
    Single,
    SpellBlock,
    StepGroup,
    TrialBlock,
    WrittenTrial,
    count_steps,
)
from runner.protocols.sections.questions import question_steps
from runner.protocols.spelling.selections import selections
from runner.protocols.stimulus import Stimulus
from runner.protocols.values import FrameSpan, Span


def make_plan(protocol: Protocol, seed: int, subject: str = "") -> Plan:
    """`subject` matters only to `order: counterbalance`."""
    expansion = _Expansion(protocol, Random(seed), subject)
    expansion.add(protocol.steps, {})
    parts = protocol.parts
    return Plan(
        name=protocol.name,
        title=protocol.title,
        description=protocol.description,
        seed=seed,
        parameters=protocol.parameters,
        channels=parts.channels,
        conditions=parts.conditions,
        steps=tuple(expansion.steps),
        score=protocol.score,
        measuring=protocol.measuring,
        chains=parts.chains,
        saved_calibration=parts.saved_calibration,
        background=parts.background or "black",
        language=protocol.language,
        texts=parts.texts,
        files=parts.files,
        code_names=parts.code_names,
        sources=parts.sources,
        outline=outline_of(protocol),
    )


class _InFrames(float):
    """Seconds that stand for a whole number of frames."""


class _Expansion:
    def __init__(self, protocol: Protocol, random: Random, subject: str) -> None:
        self.conditions = protocol.parts.conditions
        self.random = random
        self.pictures = PictureOrder(protocol.parts.folders, random)
        self.subject = subject
        self.steps: list[Step] = []
        self.blocks = 0

    def add(self, items: tuple[Item, ...], groups: dict[str, int]) -> None:
        for item in items:
            if isinstance(item, Single):
                self._add_single(item, groups)
            elif isinstance(item, TrialBlock):
                self._add_block(item, groups)
            elif isinstance(item, SpellBlock):
                self.blocks += 1
                for fields in selections(item, self._draw):
                    self._append(kind="trial", block=self.blocks, groups=groups, origin=item.origin, **fields)
            elif count_steps((item,)):
                self._add_group(item, groups)

    def _append(self, **fields: Any) -> None:
        lengths_s = ((phase, fields.get(name)) for phase, name in PHASE_FIELDS.items())
        frames = {phase: round(each * USUAL_REFRESH_HZ) for phase, each in lengths_s if isinstance(each, _InFrames)}
        self.steps.append(Step(index=len(self.steps), frames=frames, **fields))

    def _draw(self, span: Span) -> float:
        if isinstance(span, FrameSpan):
            return _InFrames(self.random.randint(*span.frames) / USUAL_REFRESH_HZ)
        return span.low_s if span.low_s == span.high_s else round(self.random.uniform(*span), 3)

    def _add_single(self, item: Single, groups: dict[str, int]) -> None:
        step, common = item.written, {"groups": groups, "origin": item.origin}
        if isinstance(step, OperatorStep):
            self._append(kind="operator", text=step.operator.strip(), until="operator", tone=False, **common)
        elif isinstance(step, InstructStep):
            self._append(
                kind="instruct",
                text=step.instruct.strip(),
                duration_s=step.duration and self._draw(step.duration),
                until=step.until or ("key" if step.keys else "duration" if step.duration else "operator"),
                keys=step.keys,
                tone=step.tone,
                **common,
            )
        elif isinstance(step, AskStep):
            self.steps += question_steps(item.questions, len(self.steps), about=step.about, **common)
        elif step.rest.high_s:
            self._append(
                kind="rest", text=step.text.strip(), duration_s=self._draw(step.rest), tone=step.tone, **common
            )

    def _add_group(self, group: StepGroup, groups: dict[str, int]) -> None:
        written = group.written
        for number in range(1, written.repeat + 1):
            steps = list(group.steps)
            if written.order == "shuffle":
                self.random.shuffle(steps)
            elif written.order == "counterbalance":
                steps = [steps[index] for index in counterbalanced(len(steps), self.subject)]
            inner = groups | {written.name: number} if written.name else groups
            self.add(tuple(steps), inner)
            if number < written.repeat:
                self.add(group.between, inner)

    def _add_block(self, block: TrialBlock, groups: dict[str, int]) -> None:
        if not block.written.repeat:
            return
        self.blocks += 1
        labels = block.shown
        answers = tuple(dict.fromkeys(key for trial in block.trials if (key := trial.correct_key) and key != NO_KEY))
        chains = tuple(dict.fromkeys(name for trial in block.trials for name in trial.chains))
        sounds = any(stimulus.sounds for label in labels for stimulus in self.conditions[label])
        for trial in self._ordered(block):
            step = trial.written
            keys = step.keys or answers
            stimuli, cells = self._with_pictures(trial)
            quiet = sounds or keys or trial.correct_key or step.until == "key" or trial.chains
            self._append(
                kind="trial",
                label=trial.label,
                role="free" if step.free else step.role,
                block=self.blocks,
                groups=groups,
                origin=block.origin,
                shown=labels if step.together else (trial.label,),
                stimuli=stimuli,
                cells=cells,
                until=step.until,
                keys=keys,
                correct_key=trial.correct_key,
                chains=chains if step.together else trial.chains,
                tone=not quiet if step.tone is None else step.tone,
                **self._times(step),
            )

    def _with_pictures(self, trial: WrittenTrial) -> tuple[tuple[Stimulus, ...] | None, dict[str, str]]:
        written = self.conditions[trial.label] if trial.stimuli is None else trial.stimuli
        if not any(stimulus.picture_folder for stimulus in written):
            return trial.stimuli, trial.cells
        stimuli, cells = self.pictures.fill(written)
        return stimuli, cells | trial.cells

    def _times(self, step: Presentation) -> dict[str, float | None]:
        return {
            "countdown_s": self._draw(step.countdown),
            "fixation_s": self._draw(step.fixation),
            "cue_s": self._draw(step.cue),
            "duration_s": self._draw(step.duration) if step.duration else None,
            "feedback_s": self._draw(step.feedback),
            "gap_s": self._draw(step.gap),
        }

    def _ordered(self, block: TrialBlock) -> Iterator[WrittenTrial]:
        order, repeat, trials = block.written.order, block.written.repeat, block.trials
        if order == "listed":
            yield from trials * repeat
        elif order == "counterbalance":
            yield from [trials[index] for index in counterbalanced(len(trials), self.subject)] * repeat
        else:
            pool, rounds = (trials * repeat, 1) if order == "shuffle" else (trials, repeat)
            labels, limits = [trial.label for trial in pool], block.run_limits
            before: list[str] = []
            for _ in range(rounds):
                for index in shuffled(labels, limits, self.random, before):
                    before.append(labels[index])
                    yield pool[index]
