"""A run as the BIDS dataset holds it."""

import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.protocols.measures import MeasureSettings
from runner.storage.bids.channels_table import StoredChannel
from runner.storage.bids.names import RunKey
from runner.storage.documents import parse_document, read_json
from runner.storage.journal.entries import Ending, Screen

if TYPE_CHECKING:
    from runner.storage.integrity.run_check import RunCheck

FACTS_KEY = "EEGRunner"


class RunFacts(Stored):
    """Our own part of the sidecar."""

    version: int = 1
    uid: str
    subject: str
    """The real names, as is `task`; file names hold their BIDS labels."""
    subject_uid: str = ""
    """That of the subject's record, so that two people who were given one code on two laptops are told apart."""
    task: str
    fingerprint: str
    simulated: bool = False
    started: datetime | None = None
    score: ScoreSettings | None = None
    measuring: MeasureSettings | None = None
    """None for an imported run, and for one of 0.1.0."""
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
    screen_width_cm: float | None = None
    distance_cm: float | None = None
    """From the subject's eyes to the screen."""
    language: str | None = None
    """The subject's, if not English."""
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
        return (
            cls.at(sidecar_path, key)
            if key and sidecar_path.is_file() and FACTS_KEY in read_json(sidecar_path)
            else None
        )

    @classmethod
    def at(cls, sidecar_path: Path, key: RunKey) -> "StoredRun":
        sidecar = read_json(sidecar_path)
        mains, reference = sidecar.get("PowerLineFrequency"), sidecar.get("EEGReference")
        duration_s = sidecar.get("RecordingDuration")
        return cls(
            key,
            sidecar_path,
            parse_document(sidecar.get(FACTS_KEY), RunFacts, sidecar_path),
            mains if isinstance(mains, int | float) else None,
            reference if isinstance(reference, str) and reference != "n/a" else None,
            duration_s if isinstance(duration_s, int | float) else 0.0,
        )

    @property
    def started_s(self) -> float:
        """Unix time, to order runs by; a run with no known start comes first."""
        return self.facts.started.timestamp() if self.facts.started else 0.0

    @property
    def root(self) -> Path:
        """That of the dataset, if the run lies in one."""
        return Path(os.path.normpath(self.sidecar_path.parent.joinpath(*[".."] * 3)))

    def file(self, ending: str) -> Path:
        return self.sidecar_path.with_name(f"{self.key}_{ending}")

    @property
    def signal_path(self) -> Path:
        return self.file("eeg.bdf") if self.file("eeg.bdf").exists() else self.file("eeg.edf")

    @property
    def files(self) -> list[Path]:
        return sorted(self.sidecar_path.parent.glob(f"{self.key}_*"))

    def events(self) -> tuple[Event, ...]:
        """Those of the journal, with the user's edits that count. Any other difference raises `RunnerError`."""
        return self._check().events()

    def channels(self) -> tuple[StoredChannel, ...]:
        """In the signal's order, and checked as `events` is."""
        return self._check().channels()

    def load(self) -> Recording:
        """The samples with their events and channels, all checked."""
        return self._check().recording()

    def _check(self) -> "RunCheck":
        from runner.storage.integrity.run_check import RunCheck

        return RunCheck(self)
