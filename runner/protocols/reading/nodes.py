"""A file's values, each knowing where it was written."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from runner.protocols.reading.faults import Fault, Place


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """Every scalar is text, so that `no`, `13` and `01` stay as typed until a model says what they are."""

    value: "str | list[Node] | dict[str, Node] | None"
    place: Place
    key_place: Place | None = None
    """Where its key stands, if it has one."""

    @property
    def entries(self) -> "dict[str, Node]":
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> "list[Node]":
        """A list's items. Anything else stands for a list of one."""
        if self.value is None:
            return []
        return self.value if isinstance(self.value, list) else [self]

    @property
    def head(self) -> Place:
        """Where to point at the node as a whole."""
        return self.key_place or self.place

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: child.plain() for key, child in self.value.items()}
        return [child.plain() for child in self.value] if isinstance(self.value, list) else self.value

    def walk(self) -> "Iterator[Node]":
        yield self
        for child in self.value if isinstance(self.value, list) else self.entries.values():
            yield from child.walk()

    def child(self, key: str | int) -> "Node | None":
        if isinstance(self.value, list) and isinstance(key, int):
            return self.value[key] if key < len(self.value) else None
        return self.entries.get(str(key))

    def at(self, *path: str | int) -> "Node":
        """The deepest node along the path that was written."""
        node = self
        for key in path:
            node = node.child(key) or node
        return node

    def holding(self, entries: "Mapping[str, Node]") -> "Node":
        return replace(self, value=dict(entries))

    def fault(self, cause: str, fix: str = "") -> Fault:
        return Fault(self.place if isinstance(self.value, str) else self.head, cause, fix)
