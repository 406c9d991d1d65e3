"""What really happened in a run, as far as a methods paragraph tells of it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import median

from runner.core.angles import Viewing
from runner.core.recording import Recording
from runner.protocols.plan import Plan, Step
from runner.protocols.planning.staging import translated
from runner.protocols.question import Question
from runner.protocols.stimulus import Stimulus
from runner.results.journals import RunJournal
from runner.results.key_presses import sound_trials
from runner.storage.bids.stored_run import StoredRun


@dataclass(frozen=True)
class Procedure:
    run: StoredRun
    channels: tuple[str, ...]
    rate_hz: float
    trials: Counter[str]
    """The sound trials by label, of those that count."""
    calibration_trials: int
    trial_s: tuple[float, ...]
    gap_s: float | None
    """The median from one trial's end to the next one's onset. It is negative where they overlap."""
    has_flashes: bool
    """Each trial is a series of them."""
    title: str = ""
    stimuli: Mapping[str, Sequence[Sequence[Stimulus]]] = field(default_factory=dict)
    """By condition, each different thing that it presented. A table or a folder of pictures gives several."""
    parameters: tuple[tuple[str, str], ...] = ()
    shown_together: bool = False
    uses_screen: bool = False
    background: str = ""
    viewing: Viewing | None = None
    questions: Mapping[str, Question] = field(default_factory=dict)
    """Those that were answered."""
    language: str = ""
    """The subject's."""
    spelling: tuple[Step, ...] = ()
    """The steps in which the subject typed or calibrated a speller."""

    @classmethod
    def of(cls, run: StoredRun, recording: Recording, journal: RunJournal | None) -> "Procedure":
        sound = [event for event in recording.trials if event.status == "ok"]
        counted = sound_trials([recording])
        gaps_s = [later.onset_s - earlier.end_s for earlier, later in pairwise(counted)]
        recorded = cls(
            run,
            tuple(recording.channels[row] for row in recording.signal_rows),
            recording.rate_hz,
            Counter(event.label for event in counted),
            sum(event.role == "calibrate" for event in sound),
            tuple(event.duration_s for event in counted),
            median(gaps_s) if gaps_s else None,
            any(event.marks for event in sound),
        )
        if journal is None:
            return recorded
        plan, screen = journal.plan, run.facts.screen
        answered = {event.reply.question for event in recording.events if event.reply}
        return replace(
            recorded,
            title=plan.title if plan.title != plan.name else "",
            stimuli=_presented(translated(plan), {event.label for event in sound}),
            parameters=tuple((name, str(value)) for name, value in plan.parameters.items()),
            shown_together=any(len(step.shown) > 1 for step in plan.trials),
            uses_screen=any(stimulus.needs_screen for stimulus in plan.all_stimuli()),
            background=plan.background,
            viewing=Viewing.of(journal.setup.rig, screen.width, screen.height) if screen else None,
            questions={name: question for name, question in plan.questions.items() if name in answered},
            language=plan.language.name,
            spelling=tuple(step for step in plan.trials if step.spelling),
        )


def _presented(plan: Plan, labels: set[str]) -> dict[str, list[Sequence[Stimulus]]]:
    """In the trials with these labels, and beside them."""
    presented: dict[str, dict[str, Sequence[Stimulus]]] = {}
    for step in plan.trials:
        for label, stimuli in plan.stimuli_of(step).items() if step.label in labels or step.spelling else ():
            if label not in presented or step.stimuli is not None:
                presented.setdefault(label, {})[repr(stimuli)] = stimuli
    return {
        label: [*presented[label].values()]
        for label in dict.fromkeys([*plan.conditions, *presented])
        if label in presented
    }


def frame_time_ms(journal: RunJournal | None) -> tuple[float, float] | None:
    """The mean and SD from flip to flip during trials."""
    if journal is None or not len(intervals_s := journal.frame_intervals_s):
        return None
    return 1000 * float(intervals_s.mean()), 1000 * float(intervals_s.std())
