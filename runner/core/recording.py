"""A recording in memory, and what happened during it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Literal

from runner.core.roles import Role as Role

if TYPE_CHECKING:
    from runner.core.arrays import FloatArray

Phase = Literal["countdown", "fixation", "cue", "main", "feedback", "gap"]
Status = Literal["ok", "spoiled", "redone", "cut"]
Respondent = Literal["subject", "operator"]
TextSource = Literal["copy", "free"]
ChannelKind = Literal["EEG", "EOG", "MISC", "TRIG"]
SIGNAL_KINDS = ("EEG", "EOG")
"""The kinds of channel that may be scored."""

LOST_SAMPLES = "BAD_ACQ_SKIP"
BAD_TRIAL = "BAD_trial"
PAUSE = "BAD_pause"
BAD_REVIEW = "BAD_review"
COMMAND = "command"
MISSED = "missed"


@dataclass(frozen=True, slots=True)
class Mark:
    """A timed event inside a selection, such as one flash of a speller."""

    onset_s: float
    """From the start of the recording."""
    items: tuple[str, ...]
    """What it concerns, such as the keys that were lit."""


@dataclass(frozen=True, slots=True)
class Reply:
    """The subject's answer to a question."""

    question: str
    """Its name, which is also that of the measure."""
    number: float
    """The point of the scale, or the place of the choice from 1."""
    choice: str | None = None
    """As the protocol words it; None on a scale."""
    about: str | None = None
    """The condition that the question concerns; None is the whole run."""
    by: Respondent = "subject"


@dataclass(frozen=True, slots=True)
class Event:
    """A trial, a marker or a stretch of bad signal. Other programs' files fill only the first three fields."""

    onset_s: float
    duration_s: float
    label: str
    role: Role | None = None
    status: Status = "ok"
    block: int | None = None
    """The trials of one `trials:` step share a block."""
    groups: Mapping[str, int] = field(default_factory=dict)
    """The round of each named repeat around the trial, from 1: `{"series": 3}`."""
    answer: str | None = None
    """The live decision: a label, or `MISSED` if none came. A `COMMAND` event is a decision outside any trial."""
    answer_time_s: float | None = None
    key: str | None = None
    """The subject's first key."""
    reaction_time_s: float | None = None
    correct_key: str | None = None
    cells: Mapping[str, str] = field(default_factory=dict)
    """The row of the protocol's table that the trial came from."""
    marks: tuple[Mark, ...] = ()
    targets: int | None = None
    """How many were shown together."""
    spelling: TextSource | None = None
    """For a speller's selections, and for the commands that free spelling gives."""
    reply: Reply | None = None
    """Such an event has no label, and lasts from the question until its answer."""
    confidence: float | None = None
    """How probable the live decoder held `answer` to be, where it said."""

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def last_mark_s(self) -> float:
        """From the onset; 0 if it has no marks."""
        return self.marks[-1].onset_s - self.onset_s if self.marks else 0.0

    def lasts(self, rate_hz: float) -> bool:
        """False for a mere marker, to which BrainVision gives the length of one sample."""
        return self.duration_s * rate_hz > 1.5

    @property
    def is_bad(self) -> bool:
        """Whether it marks signal to leave out, by MNE's convention."""
        return self.label.upper().startswith("BAD_")

    @property
    def is_trial(self) -> bool:
        return not self.is_bad and self.label != COMMAND and self.reply is None


@dataclass(frozen=True, eq=False)
class Recording:
    """Evenly spaced samples with their events."""

    data: "FloatArray"
    """(channels, samples), in µV."""
    rate_hz: float
    channels: tuple[str, ...]
    events: tuple[Event, ...] = ()
    kinds: tuple[ChannelKind, ...] = ()
    """One per channel; empty means that all are EEG."""
    mains_hz: float | None = None
    rate_is_measured: bool = False
    """False for other programs' files, whose stated rate may be 0.5% off."""
    started: datetime | None = None
    source: str = ""
    """The file's path, for messages."""
    warnings: tuple[str, ...] = ()
    continues: bool = False
    """It resumes the recording before it, and goes on with that one's calibration."""
    bad_channels: Mapping[str, ChannelKind] = field(default_factory=dict)
    """Those that a person has marked since, each with its kind as recorded. In `kinds` they are MISC."""
    bad_stretches: tuple[Event, ...] = ()
    """Those of `events` that a person has added since."""

    @property
    def samples(self) -> int:
        return int(self.data.shape[1])

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    @property
    def trials(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.is_trial)

    def kind(self, row: int) -> ChannelKind:
        return self.kinds[row] if self.kinds else "EEG"

    def unmarked(self) -> "Recording":
        """As it was before a person marked any of it as bad."""
        kinds = tuple(self.bad_channels.get(name, self.kind(row)) for row, name in enumerate(self.channels))
        events = tuple(event for event in self.events if not (event.is_bad and event in self.bad_stretches))
        return replace(self, kinds=kinds, events=events, bad_channels={}, bad_stretches=())

    def only(self, rows: Sequence[int]) -> "Recording":
        """With these channels, in this order."""
        channels, kinds = tuple(self.channels[row] for row in rows), tuple(map(self.kind, rows))
        return replace(self, data=self.data[list(rows)], channels=channels, kinds=kinds)

    @property
    def signal_rows(self) -> list[int]:
        """The channels that may be scored."""
        return [row for row in range(len(self.channels)) if self.kind(row) in SIGNAL_KINDS]
