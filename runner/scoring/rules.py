"""The side of a paradigm that cutting, validation and live decoding ask: its classes, windows and methods."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

from runner.core.gaps import GapLimit
from runner.core.labels import label_key as label_key
from runner.core.models import Options
from runner.core.recording import MISSED
from runner.core.score_settings import ScoreSettings
from runner.scoring.decoder import Decoder, Setup

Fault = tuple[str | None, str, str]
"""The label at fault or None, the cause, the fix."""


class NoOptions(Options):
    """This paradigm has no keys of its own."""


class ScoringRules(ABC):
    name: str
    method_names: tuple[str, ...]
    default_method: str
    classic_method: str
    options: type[Options] = NoOptions
    advice: str = "Check the electrodes, and that the subject did the task."
    """What to check when a result is at chance or a calibration is poor."""
    labelling: str = "Trials are annotations that name their class."
    """How this paradigm's trials are labelled, for a user whose file has none."""
    reads_eog: bool = False
    """Whether channels typed as EOG are scored beside those of EEG."""
    lead_s: float = 0.0
    """The signal from before each window that its decoders want."""
    shortest_window_s: float = 0.5
    quiet_label: str | None = None
    """The class whose trials are right when no answer comes."""
    gap_limit: GapLimit = GapLimit()
    """How many lost samples a trial bears. They are filled in before a decoder sees them."""
    response_s: tuple[float, float] | None = None
    """The usual window of an evoked response, from a stimulus's onset or from each of its marks.

    With one, windows may outlast their trials and overlap others. Without, a window ends with its trial at the latest.
    """
    is_judged_by_auc: bool = False
    """Whether its answers to selections without marks have `log_odds`. Accuracy says little where a class is rare."""
    free_methods: tuple[str, ...] | None = None
    """Those that can stay quiet in a free step, as their decoders have a `posterior`. None leaves it unchecked."""
    shortest_free_s: float = 0.0
    """A free step needs this long to come to a decision."""
    patience_s: float = 10.0
    """For which a decoder that stops early may gather evidence in free control, before it starts anew."""
    recent_s: float | None = None
    """Where a decoder needs no onset, a bar follows this much of the latest signal, and not the whole trial."""

    @abstractmethod
    def decoder(self, setup: Setup) -> Decoder:
        """A new decoder for `setup.method`. Its module is imported only now."""

    def usual_method(self, settings: ScoreSettings) -> str:
        """The method for these targets, where none is asked for."""
        return self.default_method

    def recognises(self, labels: Sequence[str]) -> bool:
        """Whether another program's annotations are plainly this paradigm's."""
        return False

    def class_of(self, label: str, settings: ScoreSettings) -> str | None:
        """The class that an annotation stands for, or None if it is none. Spellings of one class are merged later."""
        if not settings.labels or label in settings.labels:
            return label
        return next((known for known in settings.labels if label_key(known) == label_key(label)), None)

    def classes(self, settings: ScoreSettings, found: Sequence[str]) -> tuple[str, ...]:
        """The classes that may be answered, given those that the trials hold."""
        return settings.labels or tuple(found)

    def faults(self, settings: ScoreSettings) -> list[Fault]:
        """Why `settings.labels` cannot be scored."""
        if len(settings.labels) < 2:
            held = f"only `{settings.labels[0]}`" if settings.labels else "none"
            return [(None, f"Scoring needs at least two classes, but there is {held}.", "Add trials of another class.")]
        return []

    def rest_label(self, labels: Sequence[str]) -> str | None:
        """The class that means no command in a free step, for a `posterior` whose labels leave no other way out."""
        return None

    def free_faults(self, settings: ScoreSettings, has_marks: bool) -> list[Fault]:
        """Why a free step could not tell rest from a command with these classes."""
        return []

    def default_start_s(self, settings: ScoreSettings, trial_s: float) -> float:
        """Where the window starts in a trial of this length, unless the user says. It ends with the trial.

        Live and uncalibrated, the length is not known and given as 0.
        """
        return 0.0

    def window_s(self, settings: ScoreSettings) -> tuple[float, float] | None:
        """The window that is asked for; None leaves it to the trials' lengths."""
        return settings.window_s or self.response_s

    def reach_s(self, settings: ScoreSettings, trial_s: float, last_mark_s: float = 0.0) -> tuple[float, float]:
        """From a trial's onset, the stretch that holds both its stimulus and its window."""
        start_s, end_s = self.window_s(settings) or (0.0, 0.0)
        return min(start_s, 0.0), max(trial_s, last_mark_s + end_s) if self.response_s else trial_s

    def judged_answer(self, label: str, answer: str | None) -> str:
        """What an answer to a trial of this label stands for. Silence is right for the quiet class."""
        if answer is None or answer == MISSED:
            return label if self.quiet_label and label_key(label) == label_key(self.quiet_label) else MISSED
        return answer

    def piece_s(self, settings: ScoreSettings) -> float | None:
        """The pieces to cut trials into where a class has only one, or None if they cannot be cut."""
        return None

    def needs_training(self, method: str, settings: ScoreSettings) -> bool:
        """Whether the method learns from labelled trials."""
        return True

    def untrained_method(self, method: str) -> str | None:
        """What stands in for `method` where there is too little to train on. Its decoder then gets no `fit`."""
        return None

    def needs_calibration(self, method: str | None) -> bool:
        """Whether a live test with this method must follow calibration trials."""
        return self.untrained_method(method or self.default_method) is None

    def can_train(self, setup: Setup, labels: Sequence[str]) -> bool:
        """Whether training epochs with these labels are enough for `setup.method`."""
        counts = Counter(labels)
        return all(counts[label] >= 2 for label in setup.labels)
