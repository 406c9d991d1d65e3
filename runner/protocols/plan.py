"""The flat list of steps that `check`, `preview`, the run and its resume all use. It is stored with each run."""

from collections.abc import Iterator
from typing import Any, Literal, get_args

from pydantic import model_validator

from runner.core.models import Stored
from runner.core.recording import Phase
from runner.core.roles import Role, counts
from runner.core.score_settings import ScoreSettings
from runner.dsp.chain import ChainSpec
from runner.protocols.measures import MeasureSettings
from runner.protocols.question import Question
from runner.protocols.stimulus import AnyStimulus, Stimulus
from runner.protocols.translation import ENGLISH, Translation
from runner.protocols.values import NO_KEY as NO_KEY

StepKind = Literal["operator", "instruct", "rest", "ask", "trial"]
Until = Literal["duration", "decision", "key", "operator"]

PHASE_FIELDS: dict[Phase, str] = {phase: "duration_s" if phase == "main" else f"{phase}_s" for phase in get_args(Phase)}
"""The field of a step that holds each phase's length, in their order."""


class Spelling(Stored):
    """What the trials of one `spell` step share."""

    text: str = ""
    """To copy; empty in free spelling."""
    corrections: int = 0
    """How many wrong selections are corrected for one letter."""
    duration_s: float | None = None
    """Of free spelling. After this time no further selection begins."""


class Step(Stored):
    """A trial passes through countdown, fixation, cue, stimulus, feedback and gap. Others have only a main phase."""

    index: int
    kind: StepKind
    text: str = ""
    duration_s: float | None = None
    """The longest that the main phase lasts; None waits for `until`."""
    until: Until = "duration"
    """What else ends the main phase: a live decision, the subject's key or the operator."""
    groups: dict[str, int] = {}
    """The round of each named repeat around the step, from 1."""
    tone: bool = True
    """Whether a tone marks the start of the step."""
    origin: int = 0
    """Which of the protocol's written steps it comes from, so that a fault can name its line."""

    question: Question | None = None
    """What an `ask` step asks. It ends when it is answered."""
    name: str = ""
    """Of the question."""
    about: str | None = None
    """The condition that the question concerns."""

    label: str = ""
    role: Role | None = None
    block: int | None = None
    """The trials of one `trials:` step share a block; blocks count from 1."""
    shown: tuple[str, ...] = ()
    """The conditions on the screen: the trial's own, or with `together` all of the step's."""
    stimuli: tuple[AnyStimulus, ...] | None = None
    """In place of the label's condition, where a table's row fills it in."""
    cells: dict[str, str] = {}
    """The table's row, by column, so that the record can say which word or picture the trial had."""
    countdown_s: float = 0.0
    fixation_s: float = 0.0
    cue_s: float = 0.0
    feedback_s: float = 0.0
    gap_s: float = 0.0
    frames: dict[Phase, int] = {}
    """The phases that were written in frames. Their seconds are those at 60 Hz, until the plan is staged."""
    keys: tuple[str, ...] = ()
    """The subject's keys that count, by pygame's names in lower case; empty with `until: key` means any."""
    correct_key: str | None = None
    chains: tuple[str, ...] = ()
    """The chains that drive feedback during the main phase."""
    spelling: Spelling | None = None
    typed: str = ""
    """A speller's line before this trial; in the plan, as it would be with no errors."""

    @model_validator(mode="before")
    @classmethod
    def _free_as_role(cls, fields: Any) -> Any:
        """The plans of 0.1.0 have `free` beside the role."""
        return fields | {"role": "free"} if isinstance(fields, dict) and fields.get("free") else fields

    @property
    def free(self) -> bool:
        """Live decisions move the cursor, and the trial is not scored."""
        return self.role == "free"

    @property
    def steers(self) -> bool:
        """Whether it takes one decision after another. Free spelling plays its step anew for each."""
        return self.free and self.spelling is None

    @property
    def types(self) -> bool:
        """Whether its answers are typed. It is then played until its letter stands, or its time is up."""
        return self.spelling is not None and self.role != "calibrate"

    @property
    def targets(self) -> int | None:
        """How many the subject chooses among, where they are shown together."""
        return len(self.shown) if len(self.shown) > 1 else None

    def cued(self, label: str | None, typed: str | None = None) -> "Step":
        """As one attempt plays it: a speller may first ask for the backspace."""
        return self if label is None else self.model_copy(update={"label": label, "typed": typed or ""})

    @property
    def phases(self) -> dict[Phase, float | None]:
        """Those that it passes through, in order, each with its longest duration."""
        lengths_s = {phase: getattr(self, name) for phase, name in PHASE_FIELDS.items()}
        return {phase: length_s for phase, length_s in lengths_s.items() if length_s or phase == "main"}

    @property
    def takes_confirm(self) -> bool:
        """Whether the operator ends it. They may stand in for a subject who is reading, but never answer a trial."""
        if self.question:
            return False
        if self.until == "key":
            return self.kind != "trial"
        return self.until == "operator" or self.duration_s is None or self.free

    @property
    def longest_s(self) -> float:
        """The step's length, with no time counted for waiting on a person, or for a speller's corrections."""
        if self.spelling and self.spelling.duration_s:
            return self.spelling.duration_s
        return sum(length_s or 0.0 for length_s in self.phases.values())

    @property
    def work_s(self) -> float:
        """What it adds to the subject's progress. A trial that only waits counts as a second."""
        return self.longest_s + (self.duration_s is None) if self.kind == "trial" else 0.0


class ChannelNeed(Stored):
    names: tuple[str, ...] = ()
    any_one: bool = False
    """One of `names` is enough."""

    def __str__(self) -> str:
        if not self.names:
            return "any"
        return f"any of {', '.join(self.names)}" if self.any_one else ", ".join(self.names)


class Plan(Stored):
    version: int = 1
    name: str
    title: str = ""
    description: str = ""
    seed: int
    parameters: dict[str, Any] = {}
    channels: ChannelNeed = ChannelNeed()
    conditions: dict[str, tuple[AnyStimulus, ...]] = {}
    steps: tuple[Step, ...]
    score: ScoreSettings | None = None
    measuring: MeasureSettings | None = None
    """None in the plans of 0.1.0."""
    chains: dict[str, ChainSpec] = {}
    saved_calibration: bool = False
    """Tests that no calibration precedes use the subject's latest one from an earlier run."""
    background: str = "black"
    language: Translation = ENGLISH
    other_work_s: tuple[float, float] = (0.0, 0.0)
    """Of the visit's other parts: what is done, and what is still to come. The subject's progress includes it."""
    texts: dict[str, str] = {}
    """The protocol's own words for what the display says by itself, such as `paused`."""
    files: dict[str, str] = {}
    """The path of each file that a stimulus names."""
    code_names: dict[str, str] = {}
    """By a speller's key, the label that its code has in the file of `codes`, and so in that study's recordings."""
    sources: dict[str, str] = {}
    """The text of the protocol, first, and of each protocol and table that it uses, by file name."""
    outline: dict[str, Any] = {}
    """The resolved protocol without its texts, as JSON values; the same for every seed and subject. Runs are pooled
    only where it is equal."""

    @property
    def trials(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps if step.kind == "trial")

    @property
    def questions(self) -> dict[str, Question]:
        """Those that it asks, by name."""
        return {step.name: step.question for step in self.steps if step.question}

    @property
    def longest_s(self) -> float:
        return sum(step.longest_s for step in self.steps)

    def stimuli_of(self, step: Step) -> dict[str, tuple[Stimulus, ...]]:
        """What a trial presents, by the label that it belongs to."""
        return {
            label: step.stimuli if label == step.label and step.stimuli is not None else self.conditions[label]
            for label in step.shown
        }

    def followed_labels(self, step: Step) -> tuple[str, ...]:
        """The classes whose probabilities a trial shows."""
        shown = (stimulus for stimuli in self.stimuli_of(step).values() for stimulus in stimuli)
        return tuple(label for stimulus in shown if (label := stimulus.followed_label))

    def all_stimuli(self) -> Iterator[Stimulus]:
        """Every stimulus that some trial presents."""
        for label in dict.fromkeys(label for step in self.steps for label in step.shown):
            yield from self.conditions.get(label, ())
        for step in self.steps:
            yield from step.stimuli or ()

    @property
    def flickers(self) -> bool:
        return any(stimulus.flickers for stimulus in self.all_stimuli())

    def score_settings(self, refresh_hz: float) -> ScoreSettings | None:
        """`score`, with the frequencies and codes that a screen of this rate shows."""
        if self.score is None:
            return None
        labels = self.score.labels or self._classes(refresh_hz)
        targets = [
            (label, target)
            for label in labels
            for stimulus in self.conditions.get(label, ())
            if (target := stimulus.target(refresh_hz))
        ]
        facts = {
            "labels": labels,
            "frequencies_hz": {label: target.frequency_hz for label, target in targets if target.frequency_hz},
            "phases_deg": {label: target.phase_deg for label, target in targets if target.phase_deg is not None},
            "codes": {label: target.code for label, target in targets if target.code},
            "bit_rate_hz": next((target.bit_rate_hz for _, target in targets if target.bit_rate_hz), None),
        }
        return self.score.model_copy(update=facts)

    def measure_settings(self, refresh_hz: float) -> MeasureSettings | None:
        """`measuring`, with the frequency of each condition that flickers."""
        return self.measuring and self.measuring.model_copy(update={"frequencies_hz": self.frequencies_hz(refresh_hz)})

    def frequencies_hz(self, refresh_hz: float) -> dict[str, float]:
        return {
            label: target.frequency_hz
            for label, stimuli in self.conditions.items()
            for stimulus in stimuli
            if (target := stimulus.target(refresh_hz)) and target.frequency_hz
        }

    def _classes(self, refresh_hz: float) -> tuple[str, ...]:
        """The labels that may train or count, and all that is shown beside them.

        A plan that has none chooses among the targets that it shows.
        """
        scored = [step for step in self.trials if step.role == "calibrate" or counts(step.role)]
        keys = next((step.shown for step in self.trials if step.spelling), ())
        labels = [*keys, *(step.label for step in scored), *(label for step in scored for label in step.shown)] or [
            label
            for step in self.trials
            for label in step.shown
            if any(stimulus.target(refresh_hz) for stimulus in self.conditions.get(label, ()))
        ]
        return tuple(dict.fromkeys(labels))
