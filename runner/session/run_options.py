"""From names, as a script or a command gives them, to the request for a run."""

import secrets
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from runner.core.errors import InputError
from runner.protocols.loader import Protocol, load_protocol
from runner.protocols.planning.planner import make_plan
from runner.protocols.translation_file import in_language
from runner.session.request import RunRequest
from runner.session.running.start_up import is_simulated
from runner.session.viewing import with_remembered_lengths
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig
from runner.storage.subjects import Screening, Subject


def new_seed() -> int:
    return secrets.randbelow(1_000_000)


def prepare_request(
    dataset: Dataset,
    protocol: Protocol | str | Path,
    subject_code: str,
    rig: Rig,
    *,
    settings: Mapping[str, str] | None = None,
    seed: int | None = None,
    screened: bool = False,
    language: str | None = None,
) -> RunRequest:
    loaded = protocol if isinstance(protocol, Protocol) else load_protocol(protocol, settings)
    loaded, rig = in_language(loaded, language), with_remembered_lengths(rig, dataset)
    subject = dataset.subject(subject_code)
    if seed is not None and seed < 0:
        raise InputError(f"{seed} is not a seed.", "Give a whole number from 0.")
    plan = make_plan(loaded, new_seed() if seed is None else seed, subject.code)
    return RunRequest(dataset, vouched_for(subject, rig) if screened else subject, plan, rig, loaded)


def vouched_for(subject: Subject, rig: Rig) -> Subject:
    """With consent and screening where none is on record; it never overrules an answer."""
    simulated = is_simulated(rig.device)
    if subject.screening(simulated):
        return subject
    return subject.with_screening(Screening(at=datetime.now().astimezone(), consent=True, simulated=simulated))
