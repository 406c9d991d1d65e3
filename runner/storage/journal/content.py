"""What a run's journals say that its BIDS files should hold."""

from pathlib import Path

from runner.storage.bids.run_writer import RunContent
from runner.storage.bids.stored_run import RunFacts
from runner.storage.dataset import fingerprint
from runner.storage.journal.cross_check import CheckedEntries
from runner.storage.journal.entries import Screen
from runner.storage.journal.history import History, read_history
from runner.storage.journal.run_events import place_events
from runner.storage.journal.run_folder import SAMPLES, RunFolder
from runner.storage.journal.samples import SampleBlock, SamplesReader
from runner.storage.journal.survey import stream, survey


def _was_left_at_check(history: History) -> bool:
    return history.ending is not None and history.start_ns is None and not history.showings


def holds_run(folder: RunFolder) -> bool:
    """Whether there is something to export. It reads little more than the first samples."""
    reader = SamplesReader(folder.path / SAMPLES)
    has_samples = any(isinstance(record, SampleBlock) for record in reader.read()) or reader.is_damaged
    return has_samples and not _was_left_at_check(read_history(folder.path, with_display=False))


def journal_content(folder: RunFolder, subject_code: str) -> tuple[RunContent, RunFacts, list[Path]] | None:
    """With the journals that have lost a part. None if the run holds no sample, or was left at the signal check."""
    history, entries = History(), CheckedEntries(folder.path)
    for entry in entries:
        history.add(entry)
    found = None if _was_left_at_check(history) else survey(folder.path / SAMPLES)
    if found is None:
        return None
    damaged = [*entries.damaged, *([folder.path / SAMPLES] if found.is_damaged else [])]
    setup, plan, header, device = folder.setup(), folder.plan(), found.header, found.header.device
    reference = setup.rig.reference or device.reference
    scored = [header.channels[row] for row in header.signal_rows]
    refresh_hz = (history.screen or Screen()).refresh_hz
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
    lost = [f"{path.name} is damaged, so a part of the run may be missing." for path in damaged]
    overruled = [
        f"A report in {path.name} is damaged, and the other journal's copy of it was taken."
        for path in dict.fromkeys(entries.overruled)
    ]
    facts = RunFacts(
        uid=setup.uid,
        subject=subject_code,
        task=setup.task,
        fingerprint=fingerprint(plan.outline, scored, reference),
        simulated=device.simulated,
        started=setup.started,
        score=plan.score_settings(refresh_hz),
        measuring=plan.measure_settings(refresh_hz),
        ending=history.ending or "interrupted",
        continues=setup.continues,
        calibration_runs=setup.calibration_runs,
        seed=plan.seed,
        device=device.model,
        nominal_rate_hz=device.rate_hz,
        rate_is_measured=found.timeline.measured and device.keeps_true_time,
        lost_samples=sum(end - start for start, end in found.gaps),
        screen=history.screen,
        screen_width_cm=setup.rig.screen_width_cm,
        distance_cm=setup.rig.distance_cm,
        language=None if plan.language.is_english else plan.language.code,
        frames=history.frames,
        dropped_frames=history.dropped_frames,
        gain=setup.calibration.gain,
        delay_s=setup.calibration.delay_s,
        trigger_codes=setup.trigger_codes,
        software=setup.software,
        warnings=(*device.warnings, *not_finite, *lost, *overruled),
    )
    return content, facts, damaged
