"""The part of `eegrun import` that merges another of our datasets, and asks who is who."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from runner.core.errors import InputError, RunnerError, suggest
from runner.core.files import as_runner_error
from runner.core.labels import bids_label
from runner.core.system import command_line
from runner.results.run_filter import strangers
from runner.storage.bids.names import RunKey, subject_code
from runner.storage.bids.stored_run import FACTS_KEY
from runner.storage.bids.top_files import DESCRIPTION
from runner.storage.changes.merging import RESTORE, Imported, Merger
from runner.storage.dataset import Dataset
from runner.storage.documents import read_json
from runner.storage.integrity.audit import find_faults, find_notes
from runner.storage.integrity.inventory import Inventory
from runner.storage.subjects import Subject

_OWN_PLACES = re.compile(r"sub-|^(sourcedata|derivatives|code)/")


@dataclass
class OtherDataset:
    """Another dataset, and what was asked for of it."""

    dataset: Dataset
    paths: list[Path] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        return self.dataset.root.resolve() in self.paths

    def holds(self, path: Path) -> bool:
        return any(path.resolve().is_relative_to(given) for given in self.paths)


def find_sources(paths: Sequence[Path], files: Sequence[Path], sessions: Path) -> tuple[list[OtherDataset], list[Path]]:
    """The other datasets among these paths and recordings, and the recordings that are no runs of theirs."""
    sources: dict[Path, OtherDataset] = {}
    given = [path.resolve() for path in paths]
    above = (file.parent.joinpath(*[".."] * 3) for file in files if RunKey.find_in(file.name))
    for root in dict.fromkeys([*paths, *(Path(os.path.normpath(root)) for root in above)]):
        if _is_ours(root) and (found := root.resolve()) != Dataset(sessions).root.resolve():
            sources.setdefault(
                found, OtherDataset(Dataset(root), [found if found.is_relative_to(p) else p for p in given])
            )
    foreign = {path.resolve() for source in sources.values() for path in strangers(source.dataset)}

    def is_merged(file: Path) -> bool:
        """A copy or a damaged run must not come in as another program's recording."""
        inside = [file.relative_to(root) for root in sources if file.is_relative_to(root)]
        return file not in foreign and any(_OWN_PLACES.search(place.as_posix()) for place in inside)

    return list(sources.values()), [file for file in files if not is_merged(file.resolve())]


def _is_ours(root: Path) -> bool:
    with suppress(RunnerError, OSError):
        return FACTS_KEY in read_json(root / DESCRIPTION)
    return False


def parse_subject_codes(words: Sequence[str]) -> dict[str, str]:
    """The values of `--as THEIRS=OURS`, by their label."""
    codes = {}
    for word in (part for words_ in words for part in words_.split(",")):
        theirs, equals, ours = word.partition("=")
        if not equals:
            raise InputError(f"`--as {word}` is not THEIRS=OURS.", "Write it as in --as 01=07.")
        codes[bids_label(subject_code(theirs))] = subject_code(ours)
    return codes


def merge(
    dataset: Dataset,
    source: OtherDataset,
    codes: Mapping[str, str],
    subject: str | None,
    visit: int | None,
    restores: bool,
) -> Iterator[tuple[Path, Imported | RunnerError]]:
    """Each run's outcome, and each fault of the other dataset. Call it inside `dataset.writing()`."""
    merger, inventory = Merger(dataset, source.dataset), Inventory(source.dataset)
    runs = [run for run in inventory.runs if source.holds(run.signal_path)]
    labels = sorted(merger.people if source.is_whole and not subject else {run.key.subject for run in runs})
    for label in codes.keys() - merger.people.keys():
        raise InputError(f"There is no subject {label}.", suggest(label, merger.people), source.dataset.root)
    faults = find_faults(source.dataset, inventory, () if source.is_whole else labels)
    for folder in source.dataset.unexported() if source.is_whole else ():
        fix = f"Run this, and then import again: {source.dataset.command('recover')}"
        faults.append(RunnerError("This run is under way, or was left by a crash.", fix, folder.path))
    for label in set(labels) - {run.key.subject for run in inventory.runs}:
        if damage := merger.people[label].damage:
            faults.append(RunnerError(damage, "It may hold a yes in the screening. Restore it, and import again."))
    withdrawn = [label for label in labels if not restores and merger.has_withdrawn(label)]
    for code in (merger.people[label].code for label in withdrawn):
        fix = f"Erase them there too: {source.dataset.command('withdraw', code)}\n{RESTORE}"
        faults.append(
            RunnerError(f"Subject {code} was withdrawn from {dataset.root}, and stays out.", fix, source.dataset.root)
        )
    labels = [label for label in labels if not merger.people[label].damage and label not in withdrawn]
    unanswered: list[tuple[Subject, Subject]] = []
    for label in labels:
        with suppress(EOFError):
            merger.match(label, codes.get(label, subject), _asker(source.dataset.root, unanswered))
    if unanswered:
        raise _question(source.dataset.root, unanswered)
    for label in labels:
        if restores:
            merger.restore(label)
        merger.add_subject(label)
        for run in (run for run in runs if run.key.subject == label):
            try:
                yield run.signal_path, merger.add_run(run, visit)
            except (RunnerError, OSError) as error:
                yield run.signal_path, as_runner_error(error)
        try:
            merger.add_place_in_study(label)
            merger.add_typed_cells(label)
        except RunnerError as error:
            faults += [] if any(fault.place == error.place for fault in faults) else [error]
    yield from ((Path(fault.place or ""), fault) for fault in faults)
    for note in (*find_notes(source.dataset), *merger.notes):
        print(note, file=sys.stderr)


def _asker(root: Path, unanswered: list[tuple[Subject, Subject]]) -> Callable[[Subject, Subject], str]:
    def ask(theirs: Subject, ours: Subject) -> str:
        if sys.stdin.isatty():
            print(
                f"{root} has a subject {_described(theirs)}, and this dataset has {_described(ours)}.", file=sys.stderr
            )
            print(f"Type {ours.code} if they are one person, or else a new code: ", end="", file=sys.stderr, flush=True)
            if answer := sys.stdin.readline().strip():
                return answer
        unanswered.append((theirs, ours))
        raise EOFError

    return ask


def _described(subject: Subject) -> str:
    traits = [str(value) for value in (subject.age, subject.sex, subject.handedness) if value is not None]
    return f"{subject.code} ({', '.join(traits)})" if traits else subject.code


def _question(root: Path, pairs: Sequence[tuple[Subject, Subject]]) -> InputError:
    lines = [
        f"  {command_line('--as', f'{theirs.code}={ours.code}')} if their {_described(theirs)} is your "
        f"{_described(ours)}, or else {command_line('--as', f'{theirs.code}=NEW')}"
        for theirs, ours in pairs
    ]
    cause = "Nothing was imported from it, as both datasets use the same or a similar code."
    return InputError(cause, "\n".join(["Say who is who, with a new code in place of NEW:", *lines]), root)
