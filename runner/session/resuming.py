"""Going on with an interrupted run, from its stored plan."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from runner.core.errors import InputError, RunnerError
from runner.core.labels import bids_label
from runner.protocols.plan import Plan
from runner.session.engine.agenda import calibration_before, instruction_before
from runner.session.request import Resumption, RunRequest
from runner.session.running.start_up import is_simulated
from runner.storage.bids.names import RunKey
from runner.storage.dataset import Dataset
from runner.storage.export import export_run
from runner.storage.journal.history import read_history
from runner.storage.journal.run_folder import Rig, RunFolder
from runner.storage.subjects import Subject


@dataclass(frozen=True)
class Interrupted:
    key: RunKey
    """Of its latest part."""
    subject: Subject
    task: str
    started: datetime
    trials_done: int
    trials_total: int
    has_calibration: bool
    """Its next tests would use a calibration from before the interruption."""
    steps: tuple[int, ...]
    questions_left: int = 0
    simulated: bool = False

    @property
    def has_work_left(self) -> bool:
        return self.trials_done < self.trials_total or self.questions_left > 0


def interrupted_runs(dataset: Dataset, subject_label: str = "*") -> list[Interrupted]:
    """The runs with trials or questions still to do, the latest first."""
    return [run for run in unfinished_runs(dataset, subject_label) if run.has_work_left]


def unfinished_runs(dataset: Dataset, subject_label: str = "*") -> list[Interrupted]:
    """The runs that did not reach their end and that no other continues, the latest first."""
    stored = {run.key: run.facts for run in dataset.runs(subject_label, [])}
    crashed = dataset.unexported_setups(subject_label)
    unfinished = {key: facts.uid for key, facts in stored.items() if facts.ending != "complete" and not facts.excluded}
    unfinished |= {key: setup.uid for key, setup in crashed.items()}
    continued = {(key.subject, part.continues) for parts in (stored, crashed) for key, part in parts.items()}
    found = []
    for key, uid in unfinished.items():
        # `recover` and `summary` name a damaged run; it must not hide the others here.
        with suppress(RunnerError, OSError):
            if (key.subject, uid) not in continued:
                simulated = stored[key].simulated if key in stored else is_simulated(crashed[key].rig.device)
                found.append(_survey(dataset, dataset.folder(key), simulated))
    return sorted(found, key=lambda run: run.started, reverse=True)


def how_to_resume(dataset: Dataset, key: RunKey) -> str:
    """A sentence with the command for this very run; empty if it has no trial left."""
    runs = interrupted_runs(dataset, key.subject)
    run = next((run for run in runs if run.key == key), None)
    if run is None:
        return ""
    task = () if run is runs[0] else ("--task", key.task)
    return f"To go on with it: {dataset.command('resume', '--subject', run.subject.code, *task)}"


def latest_rig(dataset: Dataset, subject: Subject) -> Rig | None:
    """That of the subject's latest run whose setup can be read."""
    setups = []
    for folder in dataset.folders(bids_label(subject.code)):
        with suppress(RunnerError, OSError):
            setups.append(folder.setup())
    return max(setups, key=lambda setup: setup.started).rig if setups else None


def _survey(dataset: Dataset, folder: RunFolder, simulated: bool) -> Interrupted:
    setup, plan = folder.setup(), folder.plan()
    settled = read_history(folder.path, with_display=False).settled
    asked = range(len(plan.steps)) if setup.steps is None else setup.steps
    steps = tuple(sorted({index for index in asked if index not in settled} | {i for i in settled if not settled[i]}))
    trials = [plan.steps[index] for index in steps if plan.steps[index].kind == "trial"]
    return Interrupted(
        folder.key,
        dataset.known_subject(folder.key.subject),
        setup.task,
        setup.started,
        len(plan.trials) - len(trials),
        len(plan.trials),
        bool(_calibration_in_use(plan, steps)) or plan.saved_calibration,
        steps,
        sum(plan.steps[index].question is not None for index in steps),
        simulated,
    )


def _calibration_in_use(plan: Plan, steps: tuple[int, ...]) -> list[int]:
    """The steps of the calibration that was finished, or half done, when the run stopped."""
    first = next((plan.steps[index] for index in steps if plan.steps[index].role), None)
    span = [step.index for step in calibration_before(plan, first.index)] if first else []
    return span if first and (first.role != "calibrate" or first.index in span) else []


def resume_request(dataset: Dataset, run: Interrupted, electrodes_moved: bool = False) -> RunRequest:
    """The rest of the run, as a further run of the same visit."""
    folder = dataset.folder(run.key)
    is_empty = not folder.is_exported and export_run(dataset, folder) is None
    setup, plan = folder.setup(), folder.plan()
    if electrodes_moved and plan.saved_calibration:
        raise InputError(
            "This run used a saved calibration, which no longer fits the electrodes.",
            "Record a new calibration, then run the protocol again.",
        )
    again = _calibration_in_use(plan, run.steps) if electrodes_moved else []
    rest = [index for index in run.steps if index not in again]
    reminder = instruction_before(plan, rest[0]) if rest and plan.steps[rest[0]].kind == "trial" else ()
    steps = dict.fromkeys([*again, *(step.index for step in reminder), *rest])
    # A part that was killed before its first sample is no run, so nothing can continue it.
    continues = setup.continues if is_empty else setup.uid
    earlier = dict.fromkeys(filter(None, (*setup.calibration_runs, continues)))
    return RunRequest(
        dataset,
        run.subject,
        plan,
        setup.rig,
        visit=run.key.visit,
        operator=setup.operator,
        room_notes=setup.room_notes,
        resumption=Resumption(continues, setup.rig.device, tuple(steps), () if electrodes_moved else tuple(earlier))
        if continues
        else None,
    )
