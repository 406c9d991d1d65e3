"""A protocol's file to its checked form."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from runner.core.channels import channel_key
from runner.protocols.grammar import Channels, Document, UseStep, Wording
from runner.protocols.limits import MOST_STEPS
from runner.protocols.locations import find_protocol, shipped_folder, shipped_paths
from runner.protocols.plan import ChannelNeed
from runner.protocols.protocol import Item, Protocol, SharedParts, count_steps
from runner.protocols.reading.faults import Fault, FaultyInput, Place
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.text_file import is_file, read_text
from runner.protocols.reading.validation import keys_of, respell_keys, validate
from runner.protocols.reading.yaml_tree import parse_yaml
from runner.protocols.sections.conditions import Conditions
from runner.protocols.sections.measures import read_measures
from runner.protocols.sections.parameters import (
    ParameterScope,
    parse_settings,
    read_parameters,
    references_in,
    setting_nodes,
)
from runner.protocols.sections.questions import read_questions
from runner.protocols.sections.score import read_score
from runner.protocols.sections.steps import StepReader
from runner.protocols.spelling.reading import read_spelling
from runner.protocols.translation_file import read_language

__all__ = ["Protocol", "load_protocol", "parse_settings", "read_protocol"]

_PARTS = (
    "parameters",
    "channels",
    "conditions",
    "chains",
    "questions",
    "steps",
    "score",
    "measures",
    "epochs",
    "texts",
)


def load_protocol(name_or_path: str | Path, settings: Mapping[str, str] | None = None) -> Protocol:
    """A shipped protocol or a file, with `settings` for its parameters. An `InputError` holds all of its faults."""
    protocol = read_protocol(name_or_path, settings)
    if protocol.parts.faults:
        raise FaultyInput(*protocol.parts.faults)
    return protocol


def read_protocol(name_or_path: str | Path, settings: Mapping[str, str | Node] | None = None) -> Protocol:
    """As much of the protocol as is sound, with the faults of the rest in `parts.faults`. Not fit to run."""
    parts = SharedParts()
    path = find_protocol(name_or_path)
    if is_file(namesake := Path(f"{name_or_path}.yaml")) and namesake.resolve() != path.resolve():
        cause = f"This is {path}, not the file {namesake} in this folder."
        parts.warnings.append(Fault(None, cause, f"For that one, write {namesake} in full."))
    try:
        protocol = _read(path, setting_nodes(settings or {}), parts, (), ())
    except FaultyInput as refusal:
        raise FaultyInput(*parts.faults, *refusal.faults) from None
    read_spelling(parts)
    root, count = protocol.root, count_steps(protocol.steps)
    if count > MOST_STEPS:
        cause = f"The steps add up to {count:,}, and the limit is {MOST_STEPS:,}."
        raise FaultyInput(*parts.faults, root.at("steps").fault(cause, "Use fewer repeats."))
    if not count and not parts.faults:
        parts.report(root.at("steps"), "No step is left to run.", "Add one, or check `repeat` and `when`.")
    language = read_language(protocol.head.language, path.parent, root.at("language"), parts.faults)
    protocol = replace(protocol, language=language)
    for outside in files_outside(protocol):
        cause = f"It reads {outside}, which lies outside its own folder."
        fix = "What it reads is stored with each run. Make sure that this is meant, or copy the file beside it."
        parts.warnings.append(Fault(Place(str(path)), cause, fix))
    protocol = replace(protocol, measuring=read_measures(root, protocol.steps, parts))
    if not protocol.has_score or references_in(root.at("score")):
        return protocol
    return replace(protocol, score=read_score(root.at("score"), protocol.steps, parts))


def files_outside(protocol: Protocol) -> list[Path]:
    """The tables, media and other protocols that it reads from beyond its folder, through a link too."""
    inside = (protocol.path.resolve().parent, shipped_folder().resolve())
    read = dict.fromkeys([*protocol.parts.paths, *map(Path, protocol.parts.files.values())])
    return [path for path in read if not any(map(path.is_relative_to, inside))]


def _read(
    path: Path, settings: Mapping[str, Node], parts: SharedParts, users: tuple[Path, ...], around: tuple[str, ...]
) -> Protocol:
    """`users` are the protocols whose `use:` led here."""
    text = read_text(path, parts.warnings)
    parts.sources.setdefault(path.name if parts.sources.get(path.name, text) == text else str(path), text)
    root = respell_keys(_parse(text, path, parts), keys_of(Document), parts.faults)
    scope = read_parameters(root.child("parameters"), settings, parts.faults)
    root = root.holding({key: node if key == "parameters" else scope.fill(node) for key, node in root.entries.items()})
    parts.count(sum(1 for _ in root.walk()), root, text=text)
    parts.warnings += scope.names_inside_texts(root)
    head = _read_head(root, path, scope, parts)

    def use(step: UseStep, node: Node, around: tuple[str, ...]) -> tuple[Item, ...]:
        return _use(step, node, parts, (*users, path), around)

    conditions = Conditions(root, path.parent, scope, parts)
    questions = read_questions(root.child("questions"), parts.faults)
    steps = StepReader(conditions, questions, use).read(root.at("steps"), around) if "steps" in root.entries else ()
    parts.trials_in_doubt |= "steps" not in root.entries
    conditions.report_unused()
    for name in scope.values.keys() - scope.used if not parts.faults else ():
        fix = f"Write `${name}` where it should count, or delete it."
        parts.warnings.append(Fault(root.at("parameters", name).head, f"Nothing uses the parameter `{name}`.", fix))
    values = {name: node.plain() for name, node in scope.values.items()}
    for analysis in filter(None, map(root.child, ("score", "measures", "epochs"))):
        scope.is_complete(analysis)
    return Protocol(head.name or path.stem, path, head, root, scope.declared, values, steps, None, parts)


def _parse(text: str, path: Path, parts: SharedParts) -> Node:
    root = parse_yaml(text, str(path), parts.faults)
    if not root.entries:
        cause = "The file is empty." if root.value is None else "This is not a protocol: it has no keys at the top."
        raise FaultyInput(Fault(root.place, cause, "A protocol needs `steps:`. `eegrun new NAME` writes one to edit."))
    version = root.child("version")
    if version and str(version.value).isdecimal() and str(version.value).lstrip("0") not in ("", "1"):
        cause = f"This eeg-runner reads version 1 of the protocol language, not {version.value}."
        raise FaultyInput(version.fault(cause, "Update eeg-runner, or write `version: 1`."))
    return root


def _read_head(root: Node, path: Path, scope: ParameterScope, parts: SharedParts) -> Document:
    own = {
        key: replace(node, value=None) if key in _PARTS else node
        for key, node in root.entries.items()
        if key in _PARTS or scope.is_complete(node)
    }
    unnamed = Node(path.stem, root.place)
    head = validate(root.holding({"name": unnamed} | own), Document, parts.faults) or Document(steps=None)
    parts.background = parts.background or head.background
    parts.saved_calibration |= head.calibration == "saved"
    if (node := root.child("texts")) and scope.is_complete(node) and (texts := validate(node, Wording, parts.faults)):
        parts.texts = texts.model_dump(exclude_none=True) | parts.texts
    if (node := root.child("channels")) and scope.is_complete(node):
        _read_channels(node, parts)
    return head


def _read_channels(node: Node, parts: SharedParts) -> None:
    channels = validate(node if node.entries else node.holding({"all": node}), Channels, parts.faults)
    if channels is None:
        return
    if channels.all and channels.any:
        parts.report(node, "`channels` takes either `all` or `any`.", "Keep one of them.")
    names = tuple({channel_key(name): name for name in channels.all or channels.any}.values())
    if names and parts.channels_node is None:
        parts.channels, parts.channels_node = ChannelNeed(names=names, any_one=not channels.all), node.at("any", "all")


def _use(
    step: UseStep, node: Node, parts: SharedParts, users: tuple[Path, ...], around: tuple[str, ...]
) -> tuple[Item, ...]:
    name = node.at("use")
    parts.count(0, name, uses=1)
    try:
        path = find_protocol(step.use, users[-1].parent, name.place)
        if path.resolve() in (user.resolve() for user in users):
            raise FaultyInput(name.fault(f"{path.name} would use itself without end.", "Delete this step."))
        parts.paths += [] if step.use in shipped_paths() else [path.resolve()]
        settings = node.at("set").entries if step.set else {}
        return _read(path, settings, parts, users, around).steps
    except FaultyInput as refusal:
        parts.go_on_after(refusal)
        return ()
