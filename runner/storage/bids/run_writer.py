"""Writing one run into the dataset. Its sidecar goes in last, so a run is either whole or not there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.files import discard, move
from runner.core.recording import BAD_TRIAL, COMMAND, LOST_SAMPLES, ChannelKind, Event, Recording
from runner.formats.edf.writer import needs_bdf, stored_names, stored_rate, write_edf
from runner.storage.bids.channels_table import StoredChannel, format_channels
from runner.storage.bids.events_table import format_events
from runner.storage.bids.kept_versions import keep_version
from runner.storage.bids.names import RunKey
from runner.storage.bids.receipt import Receipt, file_crc, write_receipt
from runner.storage.bids.run_texts import RunTexts
from runner.storage.bids.stored_run import FACTS_KEY, RunFacts, StoredRun
from runner.storage.dataset import Dataset
from runner.storage.documents import format_json


@dataclass(frozen=True)
class RunContent:
    """A run's samples as a stream, so that a long one need not fit in memory."""

    blocks: Callable[[], Iterable[FloatArray]]
    samples: int
    rate_hz: float
    """Event times are sample positions over this rate."""
    channels: tuple[str, ...]
    kinds: tuple[ChannelKind, ...]
    low_uv: FloatArray
    high_uv: FloatArray
    events: tuple[Event, ...] = ()
    step_uv: float | None = None
    mains_hz: float | None = None
    reference: str | None = None
    manufacturer: str | None = None
    description: str = ""

    @classmethod
    def of(cls, recording: Recording, reference: str | None = None) -> "RunContent":
        low_uv, high_uv = finite_range(recording.data)
        return cls(
            lambda: [recording.data],
            recording.samples,
            recording.rate_hz,
            recording.channels,
            tuple(map(recording.kind, range(len(recording.channels)))),
            np.nan_to_num(low_uv),
            np.nan_to_num(high_uv),
            recording.events,
            mains_hz=recording.mains_hz,
            reference=reference,
        )


def finite_range(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each channel's least and greatest value; NaN for one that has none."""
    finite = values if np.isfinite(values).all() else np.where(np.isfinite(values), values, np.nan)
    return np.fmin.reduce(finite, axis=1), np.fmax.reduce(finite, axis=1)


def write_run(dataset: Dataset, key: RunKey, content: RunContent, facts: RunFacts) -> StoredRun:
    """Write the run under a key that was reserved for it, inside `dataset.writing()`."""
    facts = facts.model_copy(update={"subject_uid": facts.subject_uid or dataset.record(key.subject).uid})
    folder, file = dataset.folder(key), partial(dataset.run_file, key)
    ending = "eeg.bdf" if needs_bdf(list(content.low_uv), list(content.high_uv), content.step_uv) else "eeg.edf"
    draft = dataset.scratch_dir / file(ending).name
    try:
        written = write_edf(
            draft,
            content.blocks,
            samples=content.samples,
            rate_hz=content.rate_hz,
            channels=content.channels,
            low_uv=content.low_uv,
            high_uv=content.high_uv,
            step_uv=content.step_uv,
            annotations=[event for event in _stored_events(content) if event.label not in (COMMAND, "")],
            started=facts.started and facts.started.replace(tzinfo=None),
            equipment="SIMULATED" if facts.simulated else "",
        )
        crc = file_crc(draft)
        if file(ending).exists() and file_crc(file(ending)) != crc:
            keep_version(dataset.root, file(ending))
        file(ending).parent.mkdir(parents=True, exist_ok=True)
        move(draft, file(ending))
    finally:
        discard(draft)
    texts = format_texts(content, facts, written.rate_hz, written.samples)
    journals = {path.name: file_crc(path) for path in folder.journals if path.exists()}
    write_receipt(
        folder.path, Receipt(uid=facts.uid, name=str(key), texts=texts, signal_crc=crc, journal_crcs=journals)
    )
    RunTexts(file, texts).restore(dataset.root, dataset.scratch_dir)
    dataset.update_tables(key.subject)
    return StoredRun.at(file("eeg.json"), key)


def format_texts(content: RunContent, facts: RunFacts, rate_hz: float, samples: int) -> dict[str, str]:
    """The files beside a signal that was stored at this rate and padded to this length, by their endings."""
    spare = samples - content.samples
    padding = [Event(content.samples / rate_hz, spare / rate_hz, LOST_SAMPLES)] if spare else []
    table, meanings = format_events([*_stored_events(content), *padding], rate_hz)
    return {
        "channels.tsv": format_channels(list(map(StoredChannel, stored_names(content.channels), content.kinds))),
        "events.tsv": table,
        "events.json": format_json(meanings),
        "eeg.json": format_json(_sidecar(content, facts, rate_hz, samples)),
    }


def _stored_events(content: RunContent) -> list[Event]:
    events = [_stretched(event, content.rate_hz / stored_rate(content.rate_hz)) for event in content.events]
    return events + [Event(e.onset_s, e.duration_s, BAD_TRIAL) for e in events if e.is_trial and e.status != "ok"]


def _stretched(event: Event, factor: float) -> Event:
    marks = tuple(replace(mark, onset_s=mark.onset_s * factor) for mark in event.marks)
    return replace(event, onset_s=event.onset_s * factor, duration_s=event.duration_s * factor, marks=marks)


def _sidecar(content: RunContent, facts: RunFacts, rate_hz: float, samples: int) -> dict[str, Any]:
    simulated = "SIMULATED: not a measurement of this subject. " if facts.simulated else ""
    optional = {
        "TaskDescription": (simulated + content.description).strip(),
        "Manufacturer": content.manufacturer,
        "ManufacturersModelName": facts.device,
    }
    return {
        "TaskName": facts.task,
        **{name: value for name, value in optional.items() if value},
        "SamplingFrequency": rate_hz,
        "EEGReference": content.reference or "n/a",
        "PowerLineFrequency": content.mains_hz or "n/a",
        "SoftwareFilters": "n/a",
        "RecordingType": "continuous",
        "RecordingDuration": round((samples - 1) / rate_hz, 6),
        "EEGChannelCount": content.kinds.count("EEG"),
        "EOGChannelCount": content.kinds.count("EOG"),
        "MISCChannelCount": content.kinds.count("MISC"),
        "TriggerChannelCount": content.kinds.count("TRIG"),
        FACTS_KEY: facts.model_dump(mode="json"),
    }
