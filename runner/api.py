"""The functions behind the public names of `runner`. Each raises `RunnerError` where a command would fail."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runner import formats
from runner.core.channels import pick_channels, split_channels
from runner.core.errors import InputError, RunnerError
from runner.core.recording import COMMAND, Event, Recording
from runner.outlets.outlet import DecisionMessage
from runner.protocols import loader
from runner.protocols.protocol import Protocol
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig

if TYPE_CHECKING:
    from mne.io import RawArray

__all__ = ["Event", "Recording", "load_protocol", "read_raw", "read_recording", "run", "score"]

AnyPath = str | PathLike[str]
Names = str | Sequence[str] | None
NameOrNumber = str | int | None

_MNE_KINDS = {"EEG": "eeg", "EOG": "eog", "MISC": "misc", "TRIG": "stim"}


def load_protocol(protocol: AnyPath, parameters: Mapping[str, object] | None = None) -> Protocol:
    """Load and check a shipped protocol or a file. Its `name`, `title` and `description` are public."""
    return loader.load_protocol(str(protocol), {name: str(value) for name, value in (parameters or {}).items()})


def run(
    protocol: Protocol | AnyPath,
    *,
    subject: str,
    device: str,
    sessions: AnyPath = "sessions",
    channels: Names = None,
    reference: str | None = None,
    mains_hz: float | None = None,
    visit: int | None = None,
    seed: int | None = None,
    screened: bool = False,
    speed: float | None = None,
    display: int | None = None,
    windowed: bool = False,
    language: str | None = None,
    send: Names = None,
    on_decision: Callable[[DecisionMessage], object] | None = None,
) -> Path:
    """Run a protocol as `eegrun run --headless` does, and return its saved EDF or BDF file.

    `speed` is a factor, or `math.inf`. A run that is interrupted is saved before the error is raised.
    `on_decision` is called in a thread of its own. An outlet that missed decisions is logged as a warning.
    """
    from runner.session.resuming import how_to_resume
    from runner.session.run_options import prepare_request
    from runner.session.running.run import Run

    names = _names(channels) or ()
    if on_decision is not None and not callable(on_decision):
        raise InputError("on_decision is not a function.", "Give its name with no brackets, as in on_decision=print.")
    rig = Rig(device=device, channels=names, reference=reference, mains_hz=mains_hz, display=display, windowed=windowed)
    rig = rig.model_copy(update={"outlets": (send,) if isinstance(send, str) else tuple(send or ())})
    loaded = protocol if isinstance(protocol, Protocol) else load_protocol(protocol)
    request = prepare_request(
        Dataset(Path(sessions)), loaded, str(subject), rig, seed=seed, screened=screened, language=language
    )
    session = Run(replace(request, visit=visit, speed=speed, unattended=True, on_decision=on_decision))
    session.open()
    try:
        # In short waits, as a long one cannot be interrupted on Windows.
        while session.view().stage != "done":
            session.wait(0.2)
    finally:
        outcome = session.close()
    for remark in outcome.remarks:
        logging.getLogger("runner").warning(remark)
    if outcome.error or outcome.run is None or outcome.ending != "complete":
        raise outcome.error or RunnerError(
            f"The run was {outcome.ending}.", how_to_resume(request.dataset, session.key)
        )
    return outcome.run.signal_path


def read_recording(
    path: AnyPath, *, rate_hz: float | None = None, channels: Names = None, markers: NameOrNumber = None
) -> Recording:
    """Any file that `eegrun info` reads. A run of a dataset comes with all of its `events.tsv`."""
    names = _names(channels)
    stored = StoredRun.beside(Path(path))
    if stored is None or rate_hz or markers is not None:
        return formats.read_recording(Path(path), formats.ReadOptions(rate_hz, names, markers=_column(markers)))
    recording = stored.load()
    return recording.only(pick_channels(names, recording.channels, str(path))) if names else recording


def read_raw(
    path: AnyPath, *, rate_hz: float | None = None, channels: Names = None, markers: NameOrNumber = None
) -> "RawArray":
    """The same as an MNE `Raw`, in volts, with the events as annotations."""
    import mne

    recording = read_recording(path, rate_hz=rate_hz, channels=channels, markers=markers)
    kinds = [_MNE_KINDS[recording.kind(row)] for row in range(len(recording.channels))]
    info = mne.create_info(list(recording.channels), recording.rate_hz, kinds)
    info["line_freq"] = recording.mains_hz
    raw = mne.io.RawArray(recording.data * [[1 if kind == "stim" else 1e-6] for kind in kinds], info, verbose="error")
    events = [event for event in recording.events if event.label not in (COMMAND, "")]
    columns = ([getattr(event, name) for event in events] for name in ("onset_s", "duration_s", "label"))
    raw.set_annotations(mne.Annotations(*columns), emit_warning=False, verbose="error")
    return raw


def score(
    paths: AnyPath | Sequence[AnyPath],
    *,
    paradigm: str | None = None,
    method: str | None = None,
    channels: Names = None,
    window_s: tuple[float, float] | None = None,
    split_s: float | None = None,
    codes: AnyPath | None = None,
    bit_rate_hz: float | None = None,
    rate_hz: float | None = None,
    labels: Mapping[str, str] | None = None,
    markers: NameOrNumber = None,
) -> list[dict[str, Any]]:
    """Score files, folders or a dataset in place, and return the `results` of `eegrun score --json`."""
    from runner.protocols.code_file import read_codes
    from runner.reports.summary.records import format_json
    from runner.results.analysis import Analysis
    from runner.results.dataset import Request
    from runner.results.files import score_paths

    if (window_s and window_s[0] >= window_s[1]) or any(x is not None and x <= 0 for x in (split_s, bit_rate_hz)):
        raise InputError("A window, a piece or a bit has no length.", "Check window_s, split_s and bit_rate_hz.")
    given = {
        "window_s": window_s and tuple(window_s),
        "split_s": split_s,
        "codes": None if codes is None else read_codes(Path(codes)),
        "bit_rate_hz": bit_rate_hz,
    }
    analysis = Analysis(paradigm, method, {name: value for name, value in given.items() if value is not None})
    reading = formats.ReadOptions(rate_hz, _names(channels), tuple((labels or {}).items()), window_s, _column(markers))
    listed = [paths] if isinstance(paths, str | PathLike) else paths
    faults: list[RunnerError] = []
    results = score_paths([Path(path) for path in listed], Request(analysis), reading, faults)
    for fault in (*faults, *(fault for result in results for fault in result.faults)):
        raise fault
    entries: list[dict[str, Any]] = json.loads(format_json(results))["results"]
    return entries


def _names(channels: Names) -> tuple[str, ...] | None:
    return split_channels(channels if isinstance(channels, str) else ",".join(channels)) if channels else None


def _column(markers: NameOrNumber) -> str | None:
    return None if markers is None else str(markers)
