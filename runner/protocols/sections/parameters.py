"""Parameters: declared with a default, changed by `--set`, and put in wherever `$name` stands."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from runner.core.errors import InputError, suggest
from runner.protocols.grammar import Parameter
from runner.protocols.limits import MOST_DEPTH, MOST_VALUES
from runner.protocols.reading.faults import Fault, FaultyInput, Place
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.validation import nearest, validate
from runner.protocols.reading.yaml_tree import parse_yaml

_REFERENCE = re.compile(r"\$([^\W\d][\w-]*)")
_TRUTH = dict.fromkeys(("yes", "on"), "true") | dict.fromkeys(("no", "off"), "false")


def parse_settings(words: Iterable[str] | None) -> dict[str, str]:
    """The values of `--set NAME=VALUE`, by name."""
    settings: dict[str, str] = {}
    for word in words or ():
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise InputError(f"`--set {word}` is not NAME=VALUE.", "Write it with no blanks, as in --set repeats=3.")
        if settings.setdefault(name, value) != value:
            raise InputError(f"--set gives `{name}` twice.", "Keep one of them.")
    return settings


def setting_nodes(settings: Mapping[str, str | Node]) -> dict[str, Node]:
    """A value that was written in another file keeps its place there."""
    return {
        name: value if isinstance(value, Node) else Node(str(value), Place(f"--set {name}={value}"))
        for name, value in settings.items()
    }


def reference_in(node: Node) -> str | None:
    """The name, if the node is `$name`."""
    match = _REFERENCE.fullmatch(node.value) if isinstance(node.value, str) else None
    return match[1] if match else None


def references_in(root: Node) -> list[tuple[str, Node]]:
    """Each `$name` below the node, whether it stands for a value or chooses one."""
    found = []
    for node in root.walk():
        if name := reference_in(node) or _chooser(node):
            found.append((name, node))
    return found


def _chooser(node: Node) -> str | None:
    """The name, if the node is `{$name: {value: …, other value: …}}`."""
    match = _REFERENCE.fullmatch(next(iter(node.entries))) if len(node.entries) == 1 else None
    return match[1] if match else None


def same_choice(first: str, second: str) -> bool:
    first, second = first.casefold(), second.casefold()
    return _TRUTH.get(first, first) == _TRUTH.get(second, second)


@dataclass
class ParameterScope:
    """The values that `$name` may stand for."""

    values: dict[str, Node]
    faults: list[Fault]
    declared: dict[str, Parameter] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    written_out: int = 0

    def fill(self, node: Node) -> Node:
        """The node with every known name put in. A value keeps its own place, as that is the line to change."""
        if (name := reference_in(node)) in self.values:
            return self._value(name, node)
        if (name := _chooser(node)) in self.values:
            return self._choose(name, node)
        if isinstance(node.value, dict):
            return node.holding({key: self.fill(child) for key, child in node.value.items()})
        if isinstance(node.value, list):
            return replace(node, value=[self.fill(child) for child in node.value])
        return node

    def is_complete(self, node: Node) -> bool:
        """Whether no `$name` is left; each that is left is a fault."""
        left = references_in(node)
        for name, where in left[:10]:
            fix = suggest(name, self.values) or f"Declare it at the top: `parameters: {{{name}: VALUE}}`."
            self.faults.append(where.fault(f"There is no parameter or column `{name}`.", fix))
        return not left

    def names_inside_texts(self, root: Node) -> Iterator[Fault]:
        for node in root.walk():
            names = _REFERENCE.findall(node.value) if isinstance(node.value, str) else []
            if name := next((name for name in names if name in self.values), None):
                fix = "A parameter stands only for a whole value. Make the whole text a parameter."
                yield node.fault(f"`${name}` is not replaced here.", fix)

    def allows(self, when: Mapping[str, tuple[str, ...]], node: Node) -> bool:
        """Whether a step's `when:` keeps it."""
        kept = True
        for written, wanted in when.items():
            name = written.removeprefix("$")
            if name not in self.values:
                fix = suggest(name, self.values) or "Declare it under `parameters:`."
                self.faults.append(Fault(node.at(written).head, f"There is no parameter `{name}`.", fix))
                continue
            self.used.add(name)
            for value in wanted:
                self.check_choice(name, value, node.at(written).place)
            kept &= any(same_choice(str(self.values[name].value), value) for value in wanted)
        return kept

    def _value(self, name: str, where: Node) -> Node:
        self.used.add(name)
        value = self.values[name]
        self.written_out += sum(1 for _ in value.walk())
        if self.written_out > MOST_VALUES:
            cause = f"With its parameters written out, the file passes the limit of {MOST_VALUES:,} values here."
            raise FaultyInput(where.fault(cause, "Use `repeat` or a table."))
        return replace(value, key_place=None)

    def _choose(self, name: str, node: Node) -> Node:
        self.used.add(name)
        options, value = node.at(f"${name}"), self.values[name]
        for choice, option in options.entries.items():
            self.check_choice(name, choice, option.head)
        for choice, option in options.entries.items():
            if same_choice(choice, str(value.value)):
                return replace(self.fill(option), key_place=node.key_place)
        if name in self.declared and self.declared[name].choices:
            self.faults.append(options.fault(f"Nothing is given here for `{name}: {value.value}`.", "Add that case."))
        else:
            fix = suggest(str(value.value), options.entries) or f"Write {{${name}: {{{value.value}: VALUE}}}}."
            self.faults.append(value.fault(f"Line {node.place.line} has no case for `{name}: {value.value}`.", fix))
        return replace(self.fill(next(iter(options.entries.values()), options)), key_place=node.key_place)

    def check_choice(self, name: str, value: str, place: Place) -> bool:
        choices = self.declared[name].choices if name in self.declared else ()
        if choices and not any(same_choice(value, choice) for choice in choices):
            self.faults.append(Fault(place, f"`{name}` cannot be `{value}`.", suggest(value, choices)))
            return False
        return True


def read_parameters(node: Node | None, settings: Mapping[str, Node], faults: list[Fault]) -> ParameterScope:
    scope = ParameterScope({}, faults)
    if node and node.value is not None and not isinstance(node.value, dict):
        faults.append(node.fault("`parameters` must give each a name.", "Write `parameters: {repeats: 3}`."))
    for name, written in (node.entries if node else {}).items():
        if not _REFERENCE.fullmatch(f"${name}"):
            fix = "Use letters, digits and `_`, starting with a letter, and no `$` here."
            faults.append(Fault(written.head, f"`{name}` cannot be a parameter's name.", fix))
        is_long = any(nearest(key, ["default", "choices"], cutoff=0.85) for key in written.entries)
        default = written.at("default") if is_long else written
        declared = validate(written, Parameter, faults) if is_long else None
        scope.declared[name] = declared or Parameter(default=default.plain())
        # A default may follow a parameter above it.
        scope.values[name] = default = scope.fill(default)
        if _depth(default) > MOST_DEPTH:
            raise FaultyInput(default.fault(f"This is nested deeper than the limit of {MOST_DEPTH}.", "Nest less."))
        if default.value is None:
            faults.append(default.fault(f"`{name}` has no value.", "Give it a default."))
        scope.check_choice(name, str(default.value), default.place)
        if (given := settings.get(name)) and scope.check_choice(name, str(given.value), given.place):
            scope.values[name] = _shaped_like(default, given, faults)
    for name, given in settings.items():
        if name not in scope.values:
            fix = suggest(name, scope.values) or "That protocol has no parameters."
            faults.append(Fault(given.head, f"There is no parameter `{name}`.", fix))
    return scope


def _depth(node: Node) -> int:
    children = node.value if isinstance(node.value, list) else node.entries.values()
    return max((1 + _depth(child) for child in children), default=0)


def _shaped_like(default: Node, given: Node, faults: list[Fault]) -> Node:
    """A flag's value is text, unless the default is a list or a mapping."""
    if not isinstance(given.value, str) or not isinstance(default.value, list | dict):
        return given
    text = given.value if given.value.startswith(("[", "{")) else f"[{given.value}]"
    return parse_yaml(text, given.place.file, faults)
