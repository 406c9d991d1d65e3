"""YAML text to nodes. The parser only reports events, so no tag can build an object and no alias can explode."""

import re
from dataclasses import replace
from typing import Any

import yaml

from runner.protocols.limits import MOST_DEPTH, MOST_VALUES
from runner.protocols.reading.faults import Fault, FaultyInput, Place
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.repairs import HASH, has_tab_indent, repair
from runner.protocols.reading.syntax import QUOTE_IT, explain_syntax

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TAB_WIDTHS = (2, 4, 8)


def parse_yaml(text: str, file: str, faults: list[Fault]) -> Node:
    """The file's one document. Faults that leave the rest readable go to `faults`; others are raised."""
    lines = text.split("\n")
    if control := _CONTROL.search(text):
        before = text[: control.start()].split("\n")
        place = Place(file, len(before), len(before[-1]) + 1, lines[len(before) - 1])
        raise FaultyInput(Fault(place, f"There is an invisible sign here (U+{ord(control[0]):04X}).", "Delete it."))
    tabbed = next((number for number, line in enumerate(lines) if has_tab_indent(line)), None)
    readings, refusals = [], []
    for tab_width in _TAB_WIDTHS if tabbed is not None else _TAB_WIDTHS[:1]:
        reader = _Reader(file, lines, repair(lines, tab_width))
        try:
            readings.append((reader.document(), reader.faults))
        except yaml.MarkedYAMLError as error:
            refusals.append(explain_syntax(error, reader.repaired, reader.place))
    if not readings:
        raise FaultyInput(max(refusals, key=lambda fault: fault.place.line if fault.place else 0))
    root, found = readings[0]
    if tabbed is not None and any(_shape(other) != _shape(root) for other, _ in readings[1:]):
        cause = "Tabs and spaces are mixed, so what belongs to what depends on the width of a tab."
        raise FaultyInput(Fault(Place(file, tabbed + 1, 1, lines[tabbed]), cause, "Indent with spaces only."))
    faults += found
    return root


def _shape(root: Node) -> list[tuple[list[str], int]]:
    return [(list(node.entries), len(node.items)) for node in root.walk()]


class _Reader:
    def __init__(self, file: str, lines: list[str], repaired: list[str]) -> None:
        self.file, self.lines, self.repaired = file, lines, repaired
        self.events = yaml.parse("\n".join(repaired), Loader=_LOADER)
        self.faults: list[Fault] = []
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        """Each with its number of values and its depth."""
        self.values = 0
        self.deepest = 0

    def place(self, line: int, column: int) -> Place:
        line = min(line, len(self.lines) - 1)
        widened = len(self.repaired[line]) - len(self.lines[line])
        return Place(self.file, line + 1, max(column - widened, 0) + 1, self.lines[line])

    def document(self) -> Node:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        root = Node(None, Place(self.file))
        for _ in starts:
            node = self._node(next(self.events), 0)
            if root.value is not None and node.value is not None:
                raise FaultyInput(Fault(node.place, "A second document starts here.", "Delete the `---` above."))
            root = root if node.value is None else node
        return root

    def _node(self, event: Any, depth: int) -> Node:
        place = self.place(event.start_mark.line, event.start_mark.column)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                cause = f"`*{event.anchor}` refers to no finished `&{event.anchor}` above it."
                raise FaultyInput(Fault(place, cause, f"If the star is part of a text: {QUOTE_IT}"))
            node, values, height = self.anchors[event.anchor]
            self._count(values, depth + height, place)
            return node
        values_before, deepest_before, self.deepest = self.values, self.deepest, depth
        self._count(1, depth, place)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            self.faults.append(Fault(place, "A value cannot start with `!`: a protocol holds data only.", QUOTE_IT))
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value.replace(HASH, "#") if event.value or event.style else None, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self._children(depth), place)
        else:
            node = Node(self._entries(self._children(depth), bool(event.flow_style)), place)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - values_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return node

    def _count(self, values: int, depth: int, place: Place) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MOST_DEPTH:
            raise FaultyInput(Fault(place, f"This is nested deeper than the limit of {MOST_DEPTH}.", "Nest less."))
        if self.values > MOST_VALUES:
            subject = "With its aliases written out, the file" if self.anchors else "The file"
            cause = f"{subject} passes the limit of {MOST_VALUES:,} values here."
            raise FaultyInput(Fault(place, cause, "Use `repeat` or a table."))

    def _children(self, depth: int) -> list[Node]:
        children = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            children.append(self._node(event, depth + 1))
        return children

    def _entries(self, children: list[Node], in_braces: bool) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        last = ""
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                self.faults.append(Fault(key.place, "A key must be a plain name.", "Write `name: value`."))
            elif key.value == "<<" and all(isinstance(item.value, dict) for item in value.items):
                for item in value.items:
                    merged = item.entries | merged
            elif in_braces and value.value is None and last and _continues_number(entries[last], key):
                entries[last] = replace(entries[last], value=f"{entries[last].value},{key.value}")
            elif key.value in entries:
                cause = f"`{key.value}` is given twice; the first is on line {entries[key.value].head.line}."
                self.faults.append(Fault(key.place, cause, "Delete or rename one. A new step starts with `- `."))
            else:
                last = key.value
                entries[last] = Node(None if _is_null(value) else value.value, value.place, key.place)
        return merged | entries


def _is_null(node: Node) -> bool:
    return node.value in ("null", "~") and node.place.text.startswith(str(node.value), node.place.column - 1)


def _continues_number(number: Node, key: Node) -> bool:
    """Whether the parser cut `{gap: 0,5}` at its decimal comma."""
    return (
        isinstance(number.value, str)
        and number.value[-1:].isdigit()
        and str(key.value)[:1].isdigit()
        and (key.place.line, key.place.column) == (number.place.line, number.place.column + len(number.value) + 1)
    )
