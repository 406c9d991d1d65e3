"""Going on with an interrupted run, from its stored plan."""

from dataclasses import dataclass
from datetime import datetime

from runner.core.errors import InputError, RunnerError
from runner.protocols.plan import Plan
from runner.session.agenda import calibration_before, instruction_before, is_decoded
from runner.session.request import Resumption, RunRequest
from runner.storage.dataset import Dataset
from runner.storage.export import export_run
from runner.storage.history import read_history
from runner.storage.names import RunKey
from runner.storage.run_folder import RunFolder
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


def interrupted_runs(dataset: Dataset, subject_label: str = "*") -> list[Interrupted]:
    """The runs with trials still to do, the latest first."""
    stored = {run.key: run.facts for run in dataset.runs(subject_label, [])}
    crashed = [folder for folder in dataset.unexported() if subject_label in ("*", folder.key.subject)]
    continued = {facts.continues for facts in stored.values()} | {folder.setup().continues for folder in crashed}
    unfinished = [
        dataset.folder(key)
        for key, facts in stored.items()
        if facts.ending != "complete" and not facts.excluded and facts.uid not in continued
    ]
    found = []
    for folder in {folder.key: folder for folder in unfinished + crashed if folder.is_recorded}.values():
        try:
            if folder.setup().uid not in continued:
                found.append(_survey(dataset, folder))
        except RunnerError:
            continue  # `recover` and `summary` name a damaged run; it must not hide the others here
    return sorted((run for run in found if run.trials_done < run.trials_total), key=lambda r: r.started, reverse=True)


def _survey(dataset: Dataset, folder: RunFolder) -> Interrupted:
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
    )


def _calibration_in_use(plan: Plan, steps: tuple[int, ...]) -> list[int]:
    """The steps of the calibration that was finished, or half done, when the run stopped."""
    first = next((plan.steps[index] for index in steps if plan.steps[index].role or plan.steps[index].free), None)
    span = [step.index for step in calibration_before(plan, first.index)] if first else []
    return span if first and (is_decoded(first) or first.index in span) else []


def resume_request(dataset: Dataset, run: Interrupted, electrodes_moved: bool = False) -> RunRequest:
    """The rest of the run, as a further run of the same visit."""
    folder = dataset.folder(run.key)
    if not folder.is_exported:
        export_run(dataset, folder)
    setup, plan = folder.setup(), folder.plan()
    if electrodes_moved and plan.saved_calibration:
        raise InputError(
            "This run used a saved calibration, which no longer fits the electrodes.",
            "Record a new calibration, then run the protocol again.",
        )
    again = _calibration_in_use(plan, run.steps) if electrodes_moved else []
    steps = [*again, *(index for index in run.steps if index not in again)]
    if plan.steps[steps[0]].kind == "trial":
        steps[:0] = [step.index for step in instruction_before(plan, steps[0])]
    calibration_runs = () if electrodes_moved else (*setup.calibration_runs, setup.uid)
    return RunRequest(
        dataset,
        run.subject,
        plan,
        setup.rig,
        visit=run.key.visit,
        operator=setup.operator,
        room_notes=setup.room_notes,
        resumption=Resumption(setup.uid, tuple(steps), calibration_runs),
    )
