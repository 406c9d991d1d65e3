"""A file's conditions and chains, which join the protocol when a step first presents them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from runner.core import plugins
from runner.core.errors import InputError, suggest
from runner.dsp.chain import ChainSpec
from runner.protocols.planning.picture_folders import list_pictures
from runner.protocols.protocol import SharedParts
from runner.protocols.reading.faults import MOST_FAULTS_SHOWN, Fault
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.text_file import is_file, missing_file, path_from
from runner.protocols.reading.validation import advise, nearest, respell_keys, validate
from runner.protocols.sections.parameters import ParameterScope, references_in
from runner.protocols.stimulus import Stimulus
from runner.protocols.values import check_label


class Conditions:
    def __init__(self, root: Node, folder: Path, scope: ParameterScope, parts: SharedParts) -> None:
        self.folder, self.scope, self.parts = folder, scope, parts
        self.nodes = self._named(root, "conditions", "rest: {show: fixation}")
        self.chain_nodes = self._named(root, "chains", "alpha: {blocks: [...]}")
        self._pictures: dict[str, dict[str, Path]] = {}
        self.mentioned: set[str] = set()
        self.switched_off: set[str] = set()
        self.ready: dict[str, tuple[Stimulus, ...]] = {}
        """Those that need no table's row to fill them in."""
        for label, node in self.nodes.items():
            try:
                check_label(label)
            except ValueError as error:
                cause, _, fix = str(error).partition(". ")
                parts.faults.append(Fault(node.head, f"{cause}.", fix))
            if not references_in(node):
                self.ready[label] = self._read(label, node)
        self.chains = {
            name: validate(node, ChainSpec, parts.faults) if scope.is_complete(node) else None
            for name, node in self.chain_nodes.items()
        }

    def find(self, node: Node, label: str) -> str | None:
        """The label; for a misspelt one, after its fault, the label that was probably meant."""
        if label not in self.nodes:
            if len(self.parts.faults) > MOST_FAULTS_SHOWN:
                return None
            fix = suggest(label[:100], list(self.nodes)[:200]) or f"Add it: `conditions: {{{label}: {{show: …}}}}`."
            if label.casefold().endswith((".csv", ".tsv")):
                fix = f"To take trials from a file, write `table: {label}`."
            self.parts.faults.append(Fault(node.place, f"There is no condition `{label}`.", fix))
            self.parts.trials_in_doubt = True
            label = nearest(label, list(self.nodes)[:200], cutoff=0.6) or label
        self.mentioned.add(label)
        return label if label in self.nodes else None

    def in_any_case(self, label: str) -> str:
        """Spreadsheets capitalise a cell's first letter by themselves."""
        alike = [] if label in self.nodes else [known for known in self.nodes if known.casefold() == label.casefold()]
        return alike[0] if len(alike) == 1 else label

    def present(self, label: str, row: ParameterScope | None = None) -> tuple[Stimulus, ...] | None:
        """Add the condition to the protocol. If it takes values from the table's `row`, give its stimuli."""
        node, stimuli = self.nodes[label], self.ready.get(label)
        if stimuli is None:
            scope = row or self.scope
            filled = scope.fill(node)
            stimuli = self._read(label, filled) if scope.is_complete(filled) else self._spoil(label)
        first = self.parts.condition_nodes.setdefault(label, node)
        earlier = self.parts.conditions.setdefault(label, stimuli)
        if first is not node and earlier != stimuli and label not in self.parts.faulty_labels:
            cause = f"`{label}` presents something else at {first.head}, and one label can mean only one thing."
            self.parts.faults.append(Fault(node.head, cause, "Rename one of them, or make them equal."))
        for stimulus in stimuli:
            self._add_files(stimulus, self.parts.stimulus_nodes[label, repr(stimulus)])
        return None if label in self.ready else stimuli

    def chains_shown_by(self, label: str, stimuli: tuple[Stimulus, ...]) -> list[str]:
        """Add the chains that stimuli such as a bar follow, and give their names."""
        return [
            name
            for stimulus in stimuli
            if isinstance(name := getattr(stimulus, "chain", None), str)
            and self.add_chain(name, self.parts.stimulus_nodes[label, repr(stimulus)].at("chain"))
        ]

    def add_chain(self, name: str, named_at: Node) -> bool:
        if name not in self.chains:
            fix = suggest(name, self.chains) or "Add it under `chains:` at the top."
            self.parts.report(named_at, f"There is no chain `{name}`.", fix)
        if (chain := self.chains.get(name)) is None:
            return False
        first = self.parts.chain_nodes.setdefault(name, self.chain_nodes[name])
        if self.parts.chains.setdefault(name, chain) != chain:
            cause = f"Another chain is called `{name}` at {first.head}."
            self.parts.report(self.chain_nodes[name], cause, "Rename one of them.")
        return True

    def report_unused(self) -> None:
        for label, node in self.nodes.items():
            if label not in self.switched_off:
                self.parts.offered += [(label, stimulus) for stimulus in self.ready.get(label, ())]
            if label not in self.mentioned and label not in self.switched_off and not self.parts.trials_in_doubt:
                self.scope.is_complete(node)
                self.parts.warnings.append(
                    Fault(node.head, f"No step presents `{label}`.", "Add it to a step's `trials`, or delete it.")
                )

    def _named(self, root: Node, key: str, example: str) -> dict[str, Node]:
        node = root.child(key)
        if node and node.value and not isinstance(node.value, dict):
            self.parts.report(node, f"`{key}` must give each a name.", f"Write each with no dash, as in `{example}`.")
            return {name: child for item in node.items for name, child in item.entries.items()}
        return node.entries if node else {}

    def _spoil(self, label: str) -> tuple[()]:
        self.parts.faulty_labels.add(label)
        return ()

    def _read(self, label: str, node: Node) -> tuple[Stimulus, ...]:
        if not node.items:
            self.parts.report(node, f"`{label}` presents nothing.", "Write `{show: blank}` if that is meant.")
            return self._spoil(label)
        stimuli = []
        for item in node.items:
            if (stimulus := self._read_stimulus(item)) is None:
                self._spoil(label)
            else:
                stimuli.append(stimulus)
                self.parts.stimulus_nodes.setdefault((label, repr(stimulus)), item)
        return tuple(stimuli)

    def _read_stimulus(self, node: Node) -> Stimulus | None:
        faults = self.parts.faults
        if len(faults) > MOST_FAULTS_SHOWN:
            return None
        node = respell_keys(node, ["show"], faults) if "show" not in node.entries else node
        kind = node.child("show")
        if kind is None or not isinstance(kind.value, str):
            faults.append(_no_kind(node))
            return None
        try:
            name = kind.value.lower() if kind.value.lower() in plugins.TABLE["stimulus"] else kind.value[:100]
            model: type[Stimulus] = plugins.load("stimulus", name)
        except InputError as error:
            kinds = plugins.names("stimulus")
            faults.append(kind.fault(error.cause, error.fix if name in kinds else advise(name, kinds)))
            meant = nearest(name, kinds)
            if meant in (None, name):
                return None
            return self._read_stimulus(node.holding(node.entries | {"show": replace(kind, value=meant)}))
        stimulus = validate(node, model, faults)
        return self._with_first_picture(stimulus, node) if stimulus else None

    def _with_first_picture(self, stimulus: Stimulus, node: Node) -> Stimulus | None:
        """That picture stands for its folder wherever no one trial is meant."""
        if not (folder := stimulus.picture_folder):
            return stimulus
        try:
            if any(stimulus.files().values()):
                raise InputError("This has both a `file` and a `folder`.", "Delete one of them.")
            self._pictures[folder] = self._pictures.get(folder) or list_pictures(self.folder, folder)
        except InputError as error:
            self.parts.report(node.at("folder"), error.cause, error.fix)
            return None
        return stimulus.with_picture(next(iter(self._pictures[folder])))

    def _add_files(self, stimulus: Stimulus, node: Node) -> None:
        named = [(stimulus, key, name, path_from(self.folder, name)) for key, name in stimulus.files().items()]
        if folder := stimulus.picture_folder:
            pictures = self._pictures[folder]
            self.parts.folders[folder] = tuple(pictures)
            named = [(stimulus.with_picture(name), "folder", name, path) for name, path in pictures.items()]
        for stimulus, key, name, path in named:
            if len(self.parts.faults) > MOST_FAULTS_SHOWN:
                return
            if not is_file(path):
                self.parts.faults.append(missing_file(path, node.at(key).place))
            elif name not in self.parts.files and (fault := stimulus.file_fault(path)):
                self.parts.report(node.at(key), *fault)
            elif self.parts.files.setdefault(name, str(path.resolve())) != str(path.resolve()):
                cause = f"Another protocol in this one has a different file called {name}."
                self.parts.report(node.at(key), cause, "Rename one of the files.")


def _no_kind(node: Node) -> Fault:
    entries: Mapping[str, Node] = node.entries
    if joined := next((key for key in entries if key.startswith("show:")), None):
        return Fault(entries[joined].head, "A space is missing after the colon.", f"Write `show: {joined[5:]}`.")
    if (several := entries.get("show")) and isinstance(several.value, list):
        return several.fault("`show` names one stimulus.", "Write several as `[{show: fixation}, {show: tone}]`.")
    kinds = plugins.names("stimulus")
    guess = next((word for word in (node.value, *entries) if word in kinds), None)
    fix = f"Add `show: {guess}`." if entries else f"Write `{{show: {guess}}}`."
    fix = fix if guess else f"Add `show:` with one of: {', '.join(kinds)}."
    return node.fault("This does not say which stimulus to `show`.", fix)
