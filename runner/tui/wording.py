"""Plans, steps and signal quality in the operator's words. Every state has a sign as well as a colour."""

from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from textual.content import Content

from runner.core.quantities import format_duration

if TYPE_CHECKING:
    from runner.dsp.quality import Quality
    from runner.protocols.plan import Step
    from runner.scoring.score import Score
    from runner.session.resuming import Interrupted
    from runner.storage.subjects import Subject

STEPS = ("Subject", "Rig", "Protocols", "Signal", "Run", "Results")
STATE_COLOURS = {"done": "success", "skipped": "muted", "interrupted": "warning", "missing": "muted"}


def trail(present: str) -> Content:
    """The screens of a session, with the present one marked."""
    steps = (
        Content.styled(f"[{step}]", "bold $primary") if step == present else Content.styled(step, "not bold $muted")
        for step in STEPS
    )
    return Content.styled(" › ", "not bold $muted").join(steps)


def quality_sign(quality: "Quality | None") -> tuple[str, str]:
    """Its sign, and the name of its colour."""
    if quality is None:
        return "·", "muted"
    if quality.is_good:
        return "✓", "success"
    return ("✗", "error") if quality.verdict in ("flat", "railed") else ("!", "warning")


def by_verdict(qualities: Mapping[str, "Quality"]) -> list[tuple["Quality", list[str]]]:
    """Channels with the same verdict together, and the good ones last."""
    ordered = sorted(qualities, key=lambda name: (qualities[name].is_good, qualities[name].summary))
    groups = (list(names) for _, names in groupby(ordered, lambda name: qualities[name].summary))
    return [(qualities[names[0]], names) for names in groups]


def step_name(step: "Step") -> str:
    if step.kind == "trial":
        return step.label
    if step.question:
        return f"question {step.name}"
    length = f" {format_duration(step.duration_s)}" if step.duration_s else ""
    return {"operator": "your turn", "instruct": "instructions", "rest": f"break{length}"}[step.kind]


def step_place(step: "Step") -> str:
    """Where a trial lies in the protocol."""
    places = [f"{name} {number}" for name, number in step.groups.items()]
    places += [f"block {step.block}"] if step.block else []
    if step.role and not step.free:
        places.append({"calibrate": "calibration", "test": "live test"}.get(step.role, step.role))
    return " · ".join(places)


def verdict_sign(score: "Score") -> tuple[str, str]:
    return {"above chance": ("✓", "success"), "at chance": ("✗", "error")}.get(score.verdict, ("!", "warning"))


def subject_badge(code: str, simulated: bool) -> Content:
    return Content.assemble(("SIMULATED " if simulated else "", "bold $warning"), code)


def subject_traits(subject: "Subject") -> str:
    screening = subject.screening()
    traits = [None if subject.age is None else f"age {subject.age}", subject.sex]
    traits += [{"left": "left-handed", "right": "right-handed"}.get(subject.handedness or "", subject.handedness)]
    if screening:
        traits.append("NO CONSENT" if screening.refuses else "NO FLICKER" if screening.bars_flicker else "screened")
    return ", ".join(filter(None, traits))


def interruption(run: "Interrupted") -> str:
    done = f"after {run.trials_done} of {run.trials_total} trials" if run.trials_done < run.trials_total else ""
    return f"{run.task} of subject {run.subject.code}, {done or 'before its last question was answered'}"


def short_path(folder: Path) -> str:
    folder = folder.absolute()
    return str(Path("~", folder.relative_to(Path.home())) if folder.is_relative_to(Path.home()) else folder)
