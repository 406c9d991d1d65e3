"""A run as the BIDS dataset holds it."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.formats.bids_events import read_table
from runner.storage.bids.channels_table import CHANNEL_COLUMNS, StoredChannel, channel_of
from runner.storage.bids.events_table import read_events
from runner.storage.bids.names import RunKey
from runner.storage.documents import parse_document, read_json
from runner.storage.journal.entries import Ending, Screen

FACTS_KEY = "EEGRunner"


class RunFacts(Stored):
    """Our own part of the sidecar."""

    version: int = 1
    uid: str
    subject: str
    """The real names, as is `task`; file names hold their BIDS labels."""
    task: str
    fingerprint: str
    simulated: bool = False
    started: datetime | None = None
    score: ScoreSettings | None = None
    ending: Ending = "complete"
    excluded: str | None = None
    """The reason, if `amend` has taken the run out of all results."""
    continues: str | None = None
    calibration_runs: tuple[str, ...] = ()
    seed: int | None = None
    device: str | None = None
    nominal_rate_hz: float | None = None
    rate_is_measured: bool = False
    lost_samples: int = 0
    screen: Screen | None = None
    frames: int = 0
    dropped_frames: int = 0
    gain: float | None = None
    delay_s: float | None = None
    trigger_codes: dict[str, int] = {}
    software: dict[str, str] = {}
    original_sha256: str | None = None
    """Of the file that was imported."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class StoredRun:
    key: RunKey
    sidecar_path: Path
    facts: RunFacts
    mains_hz: float | None = None
    reference: str | None = None
    duration_s: float = 0.0

    @classmethod
    def beside(cls, path: Path) -> "StoredRun | None":
        """The run that one of its files belongs to; None for another program's file."""
        key = RunKey.find_in(path.name)
        sidecar_path = path.with_name(f"{key}_eeg.json")
        if key is None or not sidecar_path.is_file() or FACTS_KEY not in (sidecar := read_json(sidecar_path)):
            return None
        mains, reference = sidecar.get("PowerLineFrequency"), sidecar.get("EEGReference")
        duration_s = sidecar.get("RecordingDuration")
        return cls(
            key,
            sidecar_path,
            parse_document(sidecar[FACTS_KEY], RunFacts, sidecar_path),
            mains if isinstance(mains, int | float) else None,
            reference if isinstance(reference, str) and reference != "n/a" else None,
            duration_s if isinstance(duration_s, int | float) else 0.0,
        )

    @property
    def started_s(self) -> float:
        """Unix time, to order runs by; a run with no known start comes first."""
        return self.facts.started.timestamp() if self.facts.started else 0.0

    def file(self, ending: str) -> Path:
        return self.sidecar_path.with_name(f"{self.key}_{ending}")

    @property
    def signal_path(self) -> Path:
        return self.file("eeg.bdf") if self.file("eeg.bdf").exists() else self.file("eeg.edf")

    @property
    def files(self) -> list[Path]:
        return sorted(self.sidecar_path.parent.glob(f"{self.key}_*"))

    def events(self) -> tuple[Event, ...]:
        return read_events(self.file("events.tsv"))

    def channels(self) -> tuple[StoredChannel, ...]:
        return tuple(read_table(self.file("channels.tsv"), CHANNEL_COLUMNS).each(channel_of))

    def load(self) -> Recording:
        """The samples, with the full events of `events.tsv`."""
        from runner.formats import read_recording

        recording, channels = read_recording(self.signal_path), self.channels()
        if len(channels) != len(recording.channels):
            raise RunnerError(
                f"It does not name the {len(recording.channels)} channels of the recording.",
                "Undo any edit of it, or restore it from a backup.",
                self.file("channels.tsv"),
            )
        return replace(
            recording,
            channels=tuple(channel.name for channel in channels),
            kinds=tuple("MISC" if channel.is_bad else channel.kind for channel in channels),
            events=self.events(),
            mains_hz=self.mains_hz,
            rate_is_measured=self.facts.rate_is_measured,
        )
