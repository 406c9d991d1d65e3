"""What can be said of EOG runs that only calibrate, and so have no score."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from runner.core.errors import RunnerError
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings


def calibration_details(settings: ScoreSettings | None, recordings: Sequence[Recording]) -> dict[str, Any]:
    """The paradigm's `details`, or nothing."""
    if settings and settings.paradigm == "eog":
        from runner.scoring.scorer import score_recordings

        with suppress(RunnerError):
            runs = [replace(run, events=tuple(e for e in run.events if e.role or e.is_bad)) for run in recordings]
            return score_recordings(runs, settings).details
    return {}


def poor_calibration(settings: ScoreSettings | None, recording: Recording) -> str:
    """What is wrong with the run's last calibration, if anything."""
    calibrations = calibration_details(settings, [recording]).get("calibrations")
    return calibrations[-1]["message"] if calibrations and not calibrations[-1]["good"] else ""
