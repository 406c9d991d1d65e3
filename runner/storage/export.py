"""From a run's journals to its BIDS files, at the end of the run or after a crash."""

from collections.abc import Callable
from dataclasses import dataclass

from filelock import FileLock, Timeout

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error
from runner.storage.bids.names import RunKey
from runner.storage.bids.run_writer import RunContent, write_run
from runner.storage.bids.stored_run import RunFacts, StoredRun
from runner.storage.dataset import Dataset, fingerprint
from runner.storage.journal.append_file import adopt_rescue
from runner.storage.journal.history import History, read_history
from runner.storage.journal.run_events import place_events
from runner.storage.journal.run_folder import RECORDER_LOCK, SAMPLES, RunFolder
from runner.storage.journal.survey import Survey, stream, survey

# The recorder of a killed session takes a moment to flush and end.
_RECORDER_GRACE_S = 10


@dataclass(frozen=True)
class Recovered:
    key: RunKey
    run: StoredRun | None = None
    """None if the journal held no sample, or on an error."""
    error: RunnerError | None = None


def export_run(dataset: Dataset, folder: RunFolder) -> StoredRun | None:
    """Export the run, unless it holds no sample or was left at the signal check. The journals always stay."""
    try:
        with dataset.writing(), FileLock(folder.path / RECORDER_LOCK, timeout=_RECORDER_GRACE_S):
            for journal in folder.journals:
                adopt_rescue(journal)
            history = read_history(folder.path)
            left_at_check = history.ending is not None and history.start_ns is None
            found = None if left_at_check else survey(folder.path / SAMPLES)
            run = _write(dataset, folder, history, found) if found else None
            folder.mark_exported()
            return run
    except Timeout as error:
        raise RunnerError("This run is still being recorded.", "Try again when it has ended.", folder.path) from error
    except (OSError, RunnerError) as error:
        reason = as_runner_error(error)
        raise RunnerError(
            f"{folder.key} was not exported: {reason.cause}",
            f"Its journal is kept. {reason.fix}\nTo export it, run: {dataset.command('recover')}",
            reason.place,
        ) from error


def recover(dataset: Dataset, advance: Callable[[int, int], None] = lambda done, total: None) -> list[Recovered]:
    """Export every run that a crash left. One that fails does not stop the others."""
    results = []
    with dataset.writing():
        folders = dataset.unexported()
        for done, folder in enumerate(folders):
            advance(done, len(folders))
            try:
                results.append(Recovered(folder.key, export_run(dataset, folder)))
            except RunnerError as error:
                results.append(Recovered(folder.key, error=error))
    return results


def _write(dataset: Dataset, folder: RunFolder, history: History, found: Survey) -> StoredRun:
    setup, plan, header, device = folder.setup(), folder.plan(), found.header, found.header.device
    reference = setup.rig.reference or device.reference
    scored = [header.channels[row] for row in header.signal_rows]
    content = RunContent(
        lambda: stream(folder.path / SAMPLES),
        found.samples,
        found.timeline.rate_hz,
        header.channels,
        header.kinds,
        found.low_uv,
        found.high_uv,
        place_events(history, plan, found, setup.calibration.delay_s or 0.0),
        step_uv=device.step_uv and device.step_uv * header.gain,
        mains_hz=setup.rig.mains_hz,
        reference=reference,
        manufacturer=device.manufacturer,
        description=plan.title,
    )
    not_finite = [f"{name} sent values that are no voltages; each repeats the one before." for name in found.not_finite]
    facts = RunFacts(
        uid=setup.uid,
        subject=dataset.known_subject(folder.key.subject).code,
        task=setup.task,
        fingerprint=fingerprint(plan.outline, scored, reference),
        simulated=device.simulated,
        started=setup.started,
        score=plan.score_settings(history.screen.refresh_hz if history.screen else 60.0),
        ending=history.ending or "interrupted",
        continues=setup.continues,
        calibration_runs=setup.calibration_runs,
        seed=plan.seed,
        device=device.model,
        nominal_rate_hz=device.rate_hz,
        rate_is_measured=found.timeline.measured and device.keeps_true_time,
        lost_samples=sum(end - start for start, end in found.gaps),
        screen=history.screen,
        frames=history.frames,
        dropped_frames=history.dropped_frames,
        gain=setup.calibration.gain,
        delay_s=setup.calibration.delay_s,
        trigger_codes=setup.trigger_codes,
        software=setup.software,
        warnings=(*device.warnings, *not_finite),
    )
    return write_run(dataset, folder.key, content, facts)
