"""Calibration trials from a subject's earlier runs. They are fitted anew, so no fitted model is ever stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from runner.core import plugins
from runner.core.channels import find_channel, pick_channels
from runner.core.errors import InputError
from runner.core.recording import Event, Recording
from runner.core.roles import Role, latest_calibration
from runner.core.score_settings import ScoreSettings
from runner.storage.bids.stored_run import StoredRun


@dataclass(frozen=True)
class EarlierCalibration:
    """A saved calibration, or that of the first parts of a resumed run."""

    recordings: tuple[Recording, ...] = ()
    """With only its trials, and the marks of bad signal."""
    is_open: bool = False
    """This run's first calibration trials would add to it."""


def find_saved(
    runs: Sequence[StoredRun], settings: ScoreSettings, channels: Sequence[str], simulated: bool
) -> tuple[str, ...]:
    """The uids of the subject's latest run that calibrated this paradigm on these channels, and of its early parts."""
    excluded = {run.facts.uid for run in runs if run.facts.excluded}
    for run in sorted(runs, key=lambda run: run.started_s, reverse=True):
        facts = run.facts
        if facts.excluded or facts.simulated != simulated or not facts.score:
            continue
        if facts.score.paradigm != settings.paradigm or facts.ending != "complete":
            continue
        names = [channel.name for channel in run.channels() if channel.kind != "MISC" and not channel.is_bad]
        uids = tuple(
            uid for uid in (*(facts.calibration_runs if facts.continues else ()), facts.uid) if uid not in excluded
        )
        events = (event for part in runs if part.facts.uid in uids for event in part.events())
        calibrates = any(event.role == "calibrate" and event.status == "ok" for event in events)
        same_targets = (facts.score.codes, facts.score.frequencies_hz) == (settings.codes, settings.frequencies_hz)
        if calibrates and same_targets and all(find_channel(name, names) is not None for name in channels):
            return uids
    raise InputError(
        f"This subject has no saved {settings.paradigm} calibration on {', '.join(channels)}.",
        plugins.load("paradigm", settings.paradigm).calibration_advice,
    )


def load_calibration(runs: Sequence[StoredRun], uids: Sequence[str], channels: Sequence[str]) -> EarlierCalibration:
    """The latest calibration in these runs, which are given oldest first."""
    by_uid = {run.facts.uid: run for run in runs}
    parts = [by_uid[uid] for uid in uids if uid in by_uid]
    loaded = [run.load() for run in parts]
    trials: list[tuple[int, Event]] = []
    roles: list[list[Role | None]] = [[]]
    for number, (run, recording) in enumerate(zip(parts, loaded, strict=True)):
        trials += [(number, event) for event in recording.trials]
        roles[-1] += [event.role for event in recording.trials]
        if run.facts.ending == "complete":
            roles.append([])
    chosen = latest_calibration(*roles)
    recordings = []
    for number, (run, recording) in enumerate(zip(parts, loaded, strict=True)):
        events = tuple(event for part, event in (trials[i] for i in chosen) if part == number and event.status == "ok")
        if events:
            events += tuple(event for event in recording.events if event.is_bad)
            rows = pick_channels(channels, recording.channels, str(run.signal_path))
            recordings.append(replace(recording.only(rows), channels=tuple(channels), events=events))
    return EarlierCalibration(tuple(recordings), len(latest_calibration(*roles[:-1], [*roles[-1], "calibrate"])) > 1)
