"""Reading a run against its best witness: the receipt of its export, or else its journals, or else its own EDF."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error
from runner.core.recording import LOST_SAMPLES, Event, Recording
from runner.formats.bids_events import parse_table, read_table
from runner.formats.edf.reader import read_edf
from runner.formats.gaps import JOINT
from runner.storage.bids.channels_table import StoredChannel
from runner.storage.bids.event_edits import added_stretches, require_annotated
from runner.storage.bids.events_table import EVENT_COLUMNS, events_in
from runner.storage.bids.receipt import file_crc, read_receipt, trials_crc
from runner.storage.bids.run_texts import RunTexts, channels_named, imported_events
from runner.storage.bids.run_writer import RunContent, format_texts
from runner.storage.bids.stored_run import FACTS_KEY, RunFacts, StoredRun
from runner.storage.dataset import Dataset
from runner.storage.documents import read_json
from runner.storage.journal.content import journal_content
from runner.storage.journal.run_events import with_planned_roles

_LASTING_FACTS = ("uid", "task", "fingerprint", "simulated", "continues", "calibration_runs")
"""Those that every release works out alike from the same journals, as it does the stimuli in `score`."""
_LASTING_SETTINGS = {"paradigm", "method", "channels", "window_s", "split_s", "frequencies_hz", "codes", "options"}


class RunCheck:
    def __init__(self, run: StoredRun) -> None:
        self._run, self._dataset = run, Dataset(run.root)
        self._folder = self._dataset.folder(run.key)
        self._receipt = read_receipt(self._folder.path)

    def recording(self) -> Recording:
        run, facts = self._run, self._run.facts
        self.check_signal()
        self.check_sidecar()
        channels, events = self.channels(), self.events()
        return replace(
            self._signal,
            channels=tuple(channel.name for channel in channels),
            kinds=tuple("MISC" if channel.is_bad else channel.kind for channel in channels),
            events=events,
            bad_channels={channel.name: channel.kind for channel in channels if channel.is_bad},
            bad_stretches=added_stretches(events, self._signal.events),
            mains_hz=run.mains_hz,
            rate_is_measured=facts.rate_is_measured,
            source=str(run.signal_path),
            continues=bool(facts.continues and facts.calibration_runs),
        )

    def check_signal(self) -> None:
        path = self._run.signal_path
        with self._advised():
            if (crc := self._receipt.signal_crc if self._receipt else self._stated("signal_crc")) is not None:
                if file_crc(path) != crc:
                    raise RunnerError("It has changed since it was written, or is only half copied.", place=path)
            elif abs((self._signal.samples - 1) / self._signal.rate_hz - self._run.duration_s) > 1e-3:
                held = f"It holds {self._signal.duration_s:g} s"
                raise RunnerError(
                    f"{held}, but {self._run.sidecar_path.name} says {self._run.duration_s:g} s.", place=path
                )
            elif self._journal and not _holds(self._signal, self._journal[0]):
                raise RunnerError("Its samples are not those of the run's journal.", place=path)

    def check_sidecar(self) -> None:
        with self._advised():
            if self._receipt and self.texts:
                self.texts.check_sidecar()
            elif self._journal and (differing := _differing_facts(self._run.facts, self._journal[1])):
                raise RunnerError(f"Its `{differing[0]}` is not what was recorded.", place=self._run.sidecar_path)

    def channels(self) -> tuple[StoredChannel, ...]:
        with self._advised():
            if self.texts:
                return self.texts.channels()
            channels = channels_named(path := self._run.file("channels.tsv"), self._signal.channels)
            sidecar, kinds = read_json(self._run.sidecar_path), [channel.kind for channel in channels]
            for kind in ("EEG", "EOG"):
                if sidecar.get(f"{kind}ChannelCount", kinds.count(kind)) != kinds.count(kind):
                    cause = (
                        f"It has {kinds.count(kind)} channels of the type {kind}, unlike {self._run.sidecar_path.name}."
                    )
                    raise RunnerError(cause, place=path)
            return channels

    def events(self) -> tuple[Event, ...]:
        with self._advised():
            if self._receipt and self.texts:
                return self.texts.events()
            found, duration_s = read_table(self._run.file("events.tsv"), EVENT_COLUMNS), self._run.duration_s
            if self._run.facts.original_sha256:
                return tuple(map(self._with_joint_named, imported_events(found, duration_s)))
            if self.texts:
                events = self.texts.events()
            else:
                require_annotated(found, self._signal.events, duration_s)
                events = events_in(found)
                if self._stated("trials_crc") not in (None, trials_crc(events)):
                    raise RunnerError("A trial's role, answer or key is not what was published.", place=found.path)
        with suppress(RunnerError, OSError):
            events = with_planned_roles(events, self._folder.plan())
        return events

    @cached_property
    def texts(self) -> RunTexts | None:
        """What was written. None if only the EDF can tell: the journal is missing, damaged, or at odds with it."""
        if self._receipt:
            return RunTexts(self._run.file, self._receipt.texts)
        if self._journal is None:
            return None
        content, facts, signal = *self._journal, self._signal
        texts = format_texts(content, facts, signal.rate_hz, signal.samples)
        try:
            require_annotated(parse_table(texts["events.tsv"], EVENT_COLUMNS, Path()), signal.events, signal.duration_s)
        except RunnerError:
            return None
        return RunTexts(self._run.file, texts | {"eeg.json": json.dumps(self._sidecar(texts["eeg.json"], facts))})

    def _stated(self, checksum: str) -> object:
        return read_json(self._run.sidecar_path)[FACTS_KEY].get(checksum)

    def _sidecar(self, text: str, facts: RunFacts) -> dict[str, object]:
        """The run's own, as `amend` has changed it, unless the journal tells otherwise."""
        own = self._run.facts
        kept = facts.model_copy(update={"excluded": own.excluded}) if _differing_facts(own, facts) else own
        return dict(json.loads(text)) | {FACTS_KEY: kept.model_dump(mode="json", exclude_unset=kept is own)}

    def _with_joint_named(self, event: Event) -> Event:
        """0.1.0 imported a break of unknown length as one or two lost samples."""
        is_joint = event.label == LOST_SAMPLES and event.duration_s * self._signal.rate_hz < 2.5
        return replace(event, label=JOINT) if is_joint and self._folder.path.exists() else event

    @cached_property
    def _signal(self) -> Recording:
        return read_edf(self._run.signal_path).recording

    @cached_property
    def _journal(self) -> tuple[RunContent, RunFacts] | None:
        """None unless it is there, undamaged, and as long as the signal."""
        with suppress(RunnerError, OSError):
            found = journal_content(self._folder, self._run.facts.subject) if self._folder.is_recorded else None
            if found and not found[2] and found[0].samples / found[0].rate_hz > self._unpadded_s() - 0.01:
                return found[:2]
        return None

    def _unpadded_s(self) -> float:
        end_s = self._signal.duration_s
        return min(
            (e.onset_s for e in self._signal.events if e.label == LOST_SAMPLES and e.end_s > end_s - 1e-3),
            default=end_s,
        )

    @contextmanager
    def _advised(self) -> Iterator[None]:
        """Whatever is wrong with one of the run's files, the way out is the same."""
        try:
            yield
        except (RunnerError, OSError) as error:
            if isinstance(error, OSError) and not isinstance(error, FileNotFoundError):
                raise
            fault = as_runner_error(error)
            cause = "The file is missing." if isinstance(error, OSError) else fault.cause
            fix = self._dataset.rebuild_advice if self._folder.path.exists() else NO_JOURNAL
            raise RunnerError(cause, fix, fault.place) from error


NO_JOURNAL = "There is no whole journal to rebuild it from. Undo any edit of it, or restore it from a backup."


def _differing_facts(own: RunFacts, true: RunFacts) -> list[str]:
    settings = [facts.score and facts.score.model_dump(include=_LASTING_SETTINGS) for facts in (own, true)]
    differing = [name for name in _LASTING_FACTS if getattr(own, name) != getattr(true, name)]
    return differing + (["score"] if settings[0] != settings[1] else [])


def _holds(signal: Recording, content: RunContent) -> bool:
    """Whether the EDF has the journal's values, as nearly as its 16 bits or more can."""
    step_uv = np.maximum((content.high_uv - content.low_uv + 2) / 60_000, content.step_uv or 0.0)[:, np.newaxis]
    start = 0
    for block in content.blocks():
        stored = signal.data[:, start : (start := start + block.shape[1])]
        if stored.shape != block.shape or (np.abs(stored - block) > step_uv).any():
            return False
    return True
