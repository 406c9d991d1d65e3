"""`rehearse:FILE` or `FOLDER`: each trial is answered with one person's next real trial of the same label."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.errors import InputError
from runner.core.labels import label_key
from runner.core.recording import Event, Recording
from runner.core.stream import DeviceInfo
from runner.devices.device import DeviceEnded
from runner.devices.replay import Replay
from runner.formats import find_recordings, subject_of
from runner.protocols.plan import Plan
from runner.storage.journal.entries import PhaseBegan

_QUIET_S = 1.0
_GLIDE_S = 0.15
_LONGEST_AFTERMATH_S = 3.0
_RATE_TOLERANCE = 1e-3


@dataclass(frozen=True)
class _Take:
    """A trial in the file, and what follows it up to the next one."""

    start: int
    end: int
    aftermath_end: int


class Rehearsal(Replay):
    """Between trials it plays each trial's real aftermath, then the file's quietest second, back and forth."""

    name = "rehearse"
    lag_s = 0.08

    def prepare(self) -> DeviceInfo:
        info = super().prepare()
        self._takes = self._cut_takes()
        if self.context.plan:
            self._refuse_what_the_file_lacks(self.context.plan)
        self._quiet = self._quietest_stretch()
        self._onsets: deque[tuple[int, _Take, int]] = deque()
        self._playing: tuple[int, _Take] | None = None
        self._next_step = 0
        self._level = self._goal()
        return info

    def load(self, path: Path) -> Recording:
        """A folder's runs, or those that a pattern such as `sub-01_*` names, follow each other."""
        if path.is_file():
            return super().load(path)
        files = find_recordings([path] if path.exists() else sorted(path.parent.glob(path.name)) or [path])
        if len(people := list(dict.fromkeys(map(subject_of, files)))) > 1:
            cause = f"These are the runs of {len(people)} people, and only one can stand in for the subject."
            example = Path(f"{files[0].parent / 'sub-'}{people[0]}_*") if "sub-" in files[0].name else files[0].parent
            raise InputError(cause, f'Name the runs of one, as in --device "rehearse:{example}".', path)
        return _joined([Replay.load(self, file) for file in files])

    def _cut_takes(self) -> dict[str, deque[_Take]]:
        recording = self.recording
        rate_hz, takes = recording.rate_hz, defaultdict[str, deque[_Take]](deque)
        trials = sorted(recording.trials, key=lambda event: event.onset_s)
        for trial, following in zip(trials, [*trials[1:], Event(recording.duration_s, 0, "")], strict=False):
            start, limit = round(trial.onset_s * rate_hz), min(round(following.onset_s * rate_hz), recording.samples)
            # A marker with no duration lasts until the next; so no sample can lie in two trials.
            end = min(start + round(trial.duration_s * rate_hz), limit) if trial.duration_s else limit
            if trial.status == "ok" and 0 <= start < end:
                takes[label_key(trial.label)].append(
                    _Take(start, end, min(limit, end + round(_LONGEST_AFTERMATH_S * rate_hz)))
                )
        return dict(takes)

    def _refuse_what_the_file_lacks(self, plan: Plan) -> None:
        if any(
            step.spelling and not plan.conditions[step.shown[0]][0].target(USUAL_REFRESH_HZ) for step in plan.trials
        ):
            cause = "A recording cannot answer a speller's flashes, as they come in a new order each time."
            raise InputError(cause, "Try the protocol with --device sim, or score the recording itself.", self.argument)
        faults = []
        counts = Counter(step.label for step in plan.trials if not (step.free and step.spelling))
        if self.context.steps is not None:  # nothing says which of the others a speller's corrections have used
            self._takes = {key: takes for key, takes in self._takes.items() if key in map(self._key, counts)}
        for label, count in counts.items():
            takes = self._takes.get(self._key(label), deque())
            longest_s = max(step.duration_s or 0.0 for step in plan.trials if step.label == label)
            fitting = [take for take in takes if take.end - take.start + 1 >= longest_s * self.recording.rate_hz]
            if not takes:
                held = ", ".join(dict.fromkeys(trial.label for trial in self.recording.trials)) or "none"
                faults.append(f"It has no trial labelled {label}; its labels are: {held}.")
            elif not fitting:
                held_s = max(take.end - take.start for take in takes) / self.recording.rate_hz
                faults.append(f"Its trials of {label} last {held_s:.3g} s, and the protocol's {longest_s:g} s.")
            elif len(fitting) < count:
                faults.append(f"It has {len(fitting)} trials of {label}, and the protocol needs {count}.")
            # The first part of a resumed run has used the early ones.
            left = sum(plan.steps[index].label == label for index in self.context.steps or ())
            self._takes[self._key(label)] = deque(
                fitting if self.context.steps is None else fitting[len(fitting) - left :]
            )
        if faults:
            cause = "\n  ".join(["This file cannot stand in for the subject.", *faults])
            raise InputError(cause, "Fit the protocol to the file, or choose another file.", self.argument)

    def _key(self, label: str) -> str:
        """A speller's key is answered by the trials that had its code."""
        return label_key(self.context.plan.code_names.get(label, label) if self.context.plan else label)

    def _quietest_stretch(self) -> FloatArray:
        size = max(min(round(_QUIET_S * self.recording.rate_hz), self.recording.samples), 1)
        starts = range(0, self.recording.samples - size + 1, size)
        spreads = np.array([np.nan_to_num(self.stretch(start, start + size).std(axis=1).mean()) for start in starts])
        # The very quietest may be a fade or a dropout, which is no EEG.
        start = starts[int(np.argsort(spreads)[len(spreads) // 10])]
        quiet = np.nan_to_num(self.stretch(start, start + size))
        quiet = quiet - quiet.mean(axis=1, keepdims=True)
        return np.hstack([quiet, quiet[:, ::-1]])

    def _goal(self) -> FloatArray:
        """The level at which the next trial will probably start, so that it starts with no jump."""
        steps = self.context.plan.steps[self._next_step :] if self.context.plan else ()
        label = next((self._key(step.label) for step in steps if step.kind == "trial"), "")
        start = takes[0].start if (takes := self._takes.get(label)) else 0
        reach = round(0.05 * self.recording.rate_hz) + 1
        return np.asarray(np.nan_to_num(self.stretch(max(start - reach, 0), start + reach)).mean(axis=1, keepdims=True))

    def make(self, start: int, end: int) -> FloatArray:
        self._hear()
        pieces = []
        while start < end:
            if self._onsets and self._onsets[0][0] <= start:
                onset, take, step = self._onsets.popleft()
                self._playing, self._next_step = (onset, take), step + 1
                continue
            pieces.append(self._piece(start, min(end, self._onsets[0][0]) if self._onsets else end))
            start += pieces[-1].shape[1]
        return np.hstack(pieces)

    def _hear(self) -> None:
        for entry in self.news():
            if isinstance(entry, PhaseBegan) and entry.phase == "main" and self.context.plan:
                step = self.context.plan.steps[entry.step].cued(entry.label)
                if step.kind != "trial":
                    continue
                if not (takes := self._takes.get(self._key(step.label))):
                    raise DeviceEnded(
                        f"A further trial of {step.label} came, and the file has none left that is unused.",
                        "Rehearse with --speed, where no frame is dropped, or with fewer trials or corrections.",
                        self.argument,
                    )
                self._onsets.append((round(self.position_at(entry.t)), takes.popleft(), entry.step))

    def _piece(self, start: int, end: int) -> FloatArray:
        if self._playing:
            onset, take = self._playing
            first = take.start + start - onset
            if first < take.aftermath_end:
                piece = self.stretch(first, min(first + end - start, take.aftermath_end))
                self._level = np.nan_to_num(piece[:, -1:])
                return piece
        goal = self._goal()
        fading = np.exp(-np.arange(1, end - start + 1) / (_GLIDE_S * self.recording.rate_hz))
        level = goal + (self._level - goal) * fading
        self._level = level[:, -1:]
        return np.asarray(level + self._quiet.take(np.arange(start, end), axis=1, mode="wrap"))


def _joined(runs: list[Recording]) -> Recording:
    first, events, start_s = runs[0], list[Event](), 0.0
    for run in runs:
        if run.channels != first.channels or abs(run.rate_hz / first.rate_hz - 1) > _RATE_TOLERANCE:
            cause = f"Its channels or its rate are not those of {Path(first.source).name}."
            raise InputError(cause, "Rehearse with runs of one rig: move this one out of the folder.", run.source)
        scale = run.rate_hz / first.rate_hz
        events += [replace(e, onset_s=start_s + e.onset_s * scale, duration_s=e.duration_s * scale) for e in run.trials]
        start_s += run.samples / first.rate_hz
    warnings = tuple(dict.fromkeys(warning for run in runs for warning in run.warnings))
    return replace(first, data=np.hstack([run.data for run in runs]), events=tuple(events), warnings=warnings)
