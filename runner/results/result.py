"""What is known of one subject's runs of one task."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runner.core.errors import InputError, RunnerError
from runner.core.gaps import GapLimit
from runner.core.score_settings import ScoreSettings
from runner.results.analysis import load_paradigm
from runner.results.exclusions import ExcludedTrial
from runner.results.key_presses import KeyPresses, KeyTrial
from runner.results.marks import RunMark, Unmarked
from runner.scoring.score import Score
from runner.scoring.typed_text import typing_sentences
from runner.storage.bids.stored_run import StoredRun

if TYPE_CHECKING:
    from runner.scoring.paradigm import Paradigm


@dataclass(frozen=True)
class ScorePart:
    """A row of a breakdown: one run, series, condition or electrode."""

    by: str
    name: str
    score: Score


@dataclass(frozen=True)
class KeyPart:
    """A row of a breakdown of key presses."""

    by: str
    name: str
    keys: KeyPresses


@dataclass(frozen=True)
class Result:
    subject: str
    visit: int
    task: str
    fingerprint: str
    simulated: bool = False
    runs: tuple[StoredRun, ...] = ()
    """In the order in which they were scored, which `TrialOutcome.run` indexes."""
    files: tuple[Path, ...] = ()
    """In place of `runs`, for another program's recordings."""
    score: Score | None = None
    reason: str = ""
    """Why there is no score."""
    faults: tuple[RunnerError, ...] = ()
    """What could not be read or scored. With no score and no fault, there was nothing to score."""
    settings: ScoreSettings | None = None
    exploratory: bool = False
    """Scored otherwise than the protocol says."""
    keys: tuple[KeyPresses, ...] = ()
    """For a task in which the subject presses keys: all trials first, then each condition."""
    key_trials: tuple[KeyTrial, ...] = ()
    key_parts: tuple[KeyPart, ...] = ()
    excluded_trials: tuple[ExcludedTrial, ...] = ()
    excluded_runs: tuple[StoredRun, ...] = ()
    """Those that `amend` has taken out."""
    poor_electrodes: dict[str, str] = field(default_factory=dict)
    """Where no score above chance vouches for the signal: the fault of each electrode that was bad most of the time."""
    poor_calibration: str = ""
    """Where the last run only calibrated: what is wrong with that calibration."""
    typing: dict[str, Any] = field(default_factory=dict)
    """The details of free spelling, where there is no score to hold them."""
    marks: tuple[RunMark, ...] = ()
    """What a person has marked as bad. The figures honour it."""
    unmarked: Unmarked | None = None
    """The figures as they would be without those marks, if there are any."""
    parts: tuple[ScorePart, ...] = ()
    lists_trials: bool = False
    """A row for each trial was asked for."""
    notices: tuple[tuple[str, str], ...] = ()
    """What was assumed or fixed in reading the files: the file if it is about one, and the text."""

    @property
    def paradigm(self) -> "Paradigm | None":
        """None where the protocol only records, or the plug-in that it names is not installed here."""
        with suppress(InputError):
            return load_paradigm(self.settings.paradigm) if self.settings else None
        return None

    @property
    def gap_limit(self) -> GapLimit:
        return paradigm.gap_limit if (paradigm := self.paradigm) else GapLimit()

    @property
    def is_live(self) -> bool:
        return self.score is not None and self.score.validation == "live"

    @property
    def was_live(self) -> bool:
        """Also where it had to be decoded again, without a channel that has been marked as bad."""
        whole = self.unmarked and self.unmarked.score
        return self.is_live or bool(whole and whole.validation == "live")

    @property
    def sentences(self) -> list[str]:
        """What a speller typed, and what the paradigm says of the score's details."""
        if self.score is None:
            return []
        return [*typing_sentences(self.score.details), *(own.sentences(self.score) if (own := self.paradigm) else ())]

    @property
    def electrode_sentences(self) -> list[str]:
        return [f"{name}, most of the time: {fault}." for name, fault in self.poor_electrodes.items()]

    @property
    def description(self) -> str | None:
        """Of the method that gave the score."""
        return paradigm.descriptions.get(self.score.method) if self.score and (paradigm := self.paradigm) else None

    @property
    def libraries(self) -> list[str]:
        """The packages beside numpy and scipy that gave the score."""
        paradigm = self.paradigm
        return list(paradigm.libraries(self.settings, self.score)) if paradigm and self.settings and self.score else []

    @property
    def visits(self) -> tuple[int, ...]:
        return tuple(sorted({self.visit, *(run.key.visit for run in self.runs)}))

    @property
    def run_names(self) -> tuple[str, ...]:
        return tuple(str(run.key) for run in self.runs) or tuple(path.as_posix() for path in self.files)

    def run_title(self, index: int) -> str:
        """`run 2`, or the name of another program's file."""
        if not self.runs:
            return self.files[index].name
        key = self.runs[index].key
        return f"visit {key.visit} run {key.run}" if len(self.visits) > 1 else f"run {key.run}"

    @property
    def title(self) -> str:
        visit = f", visit {self.visit}" if self.visit != 1 else ""
        return f"Subject {self.subject}{visit}, {self.task}{' (simulated)' if self.simulated else ''}"
