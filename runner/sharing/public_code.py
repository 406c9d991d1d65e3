"""The `code/` of a published copy: the studies and protocols of its runs, written afresh from what was run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error, discard
from runner.core.system import command_line
from runner.protocols.bundle import Bundle
from runner.protocols.loader import load_protocol
from runner.protocols.studies.loader import load_study
from runner.protocols.studies.locations import is_study
from runner.storage.bids.stored_run import StoredRun
from runner.storage.code_archive import CODE, CONTENTS, bundles_of, keep_bundle, list_bundle, published_bundles
from runner.storage.dataset import Dataset


@dataclass
class PublicCode:
    files: list[str] = field(default_factory=list)
    """From the top of the copy."""
    commands: list[str] = field(default_factory=list)
    """Each runs one study or protocol as it was run."""
    outside: list[str] = field(default_factory=list)
    """The files that were left out."""
    unused: list[str] = field(default_factory=list)
    """What else the dataset's `code/` holds."""
    remarks: list[str] = field(default_factory=list)


def write_code(dataset: Dataset, runs: Sequence[StoredRun], target: Path, with_outside: bool) -> PublicCode:
    code, scratch_dir, places = PublicCode(), target / ".draft", set[str]()
    for bundle, fingerprints in _bundles(dataset, runs, code):
        public = {place: file for place, file in bundle.files.items() if with_outside or not file.is_outside}
        version, _ = keep_bundle(target, replace(bundle, files=public), scratch_dir)
        list_bundle(target, replace(bundle, files=public), fingerprints)
        top, places = f"{CODE}/{version.name}", places | bundle.files.keys()
        settings = [word for name, value in bundle.settings.items() for word in ("--set", f"{name}={value}")]
        if (command := command_line("eegrun", "run", f"{top}/{bundle.main}", *settings)) not in code.commands:
            code.commands.append(command)
            code.files += [name for place in public if (name := f"{top}/{place}") not in code.files]
            code.outside += [f"{top}/{place}" for place in bundle.files if place not in public]
            if fault := _fault(version / bundle.main, bundle):
                code.remarks.append(f"{top}/{bundle.main} does not run as it is: {fault}")
    discard(scratch_dir)
    held = (path.relative_to(dataset.root) for path in sorted((dataset.root / CODE).rglob("[!.]*")) if path.is_file())
    code.unused = [path.as_posix() for path in held if "/".join(path.parts[2:]) not in places]
    code.unused = [name for name in code.unused if name != CONTENTS]
    return code


def _bundles(dataset: Dataset, runs: Sequence[StoredRun], code: PublicCode) -> list[tuple[Bundle, set[str]]]:
    """Each with the fingerprints of its runs. Oldest first, so that the latest version has the highest number."""
    bundles: list[Bundle] = []
    fingerprints = defaultdict[int, set[str]](set)
    for run in sorted(runs, key=lambda run: run.started_s):
        try:
            for bundle in chain(bundles_of(dataset, dataset.folder(run.key)), published_bundles(dataset, run)):
                bundles += [] if bundle in bundles else [bundle]
                fingerprints[bundles.index(bundle)].add(run.facts.fingerprint)
        except (RunnerError, OSError) as error:
            fault = as_runner_error(error)
            if (remark := f"A protocol or study was left out. {fault.place}: {fault.cause}") not in code.remarks:
                code.remarks.append(remark)
    return [(bundle, fingerprints[place]) for place, bundle in enumerate(bundles)]


def _fault(main: Path, bundle: Bundle) -> str:
    try:
        load_study(main) if is_study(main) else load_protocol(main, bundle.settings)
    except RunnerError as error:
        return error.cause
    return ""
