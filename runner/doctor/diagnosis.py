"""What the doctor finds. These fields are the JSON of `doctor --json`."""

from typing import Literal

from pydantic import computed_field

from runner.core.models import Stored
from runner.storage.settings import RigCalibration

Grade = Literal["ok", "warning", "unfit", "skipped"]


class Check(Stored):
    name: str
    verdict: Grade
    summary: str
    fix: str = ""
    figures: dict[str, int | float] = {}


def graded(
    name: str, summary: str, fix: str, figures: dict[str, float], *, warning: bool = False, unfit: bool = False
) -> Check:
    """The fix is kept only where something is wrong."""
    verdict: Grade = "unfit" if unfit else "warning" if warning else "ok"
    rounded = {key: value if isinstance(value, int) else round(float(value), 6) for key, value in figures.items()}
    return Check(name=name, verdict=verdict, summary=summary, fix=fix if unfit or warning else "", figures=rounded)


def ok(name: str, summary: str) -> Check:
    return Check(name=name, verdict="ok", summary=summary)


def warn(name: str, summary: str, fix: str) -> Check:
    return Check(name=name, verdict="warning", summary=summary, fix=fix)


def fail(name: str, summary: str, fix: str) -> Check:
    return Check(name=name, verdict="unfit", summary=summary, fix=fix)


def skip(name: str, summary: str, fix: str = "") -> Check:
    return Check(name=name, verdict="skipped", summary=summary, fix=fix)


class Diagnosis(Stored):
    version: int = 1
    device: str | None = None
    simulated: bool = False
    checks: tuple[Check, ...]
    calibration: RigCalibration | None = None
    """What the dataset now holds for the device."""
    saved: bool = False
    """This examination changed it."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def fit(self) -> bool:
        return all(check.verdict != "unfit" for check in self.checks)
