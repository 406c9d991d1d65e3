"""A study's file to its checked form."""

from dataclasses import replace
from pathlib import Path

from runner.core.errors import suggest
from runner.core.labels import task_label
from runner.protocols.loader import read_protocol
from runner.protocols.locations import SUFFIXES, find_protocol, shipped_paths
from runner.protocols.planning.outline import outline_of
from runner.protocols.protocol import Protocol
from runner.protocols.reading.faults import Fault, FaultyInput
from runner.protocols.reading.nodes import Node
from runner.protocols.reading.text_file import is_file, path_from, read_text
from runner.protocols.reading.validation import keys_of, respell_keys, validate
from runner.protocols.reading.yaml_tree import parse_yaml
from runner.protocols.sections.questions import find_questions, read_questions
from runner.protocols.studies.comparisons import read_comparisons
from runner.protocols.studies.grammar import MOST_PARTS, StudyDocument, WrittenPart, WrittenParts
from runner.protocols.studies.locations import find_study, is_study
from runner.protocols.studies.plan import PartSequence, StudyPart, StudyPlan
from runner.protocols.studies.study import Study
from runner.protocols.translation_file import load_language, read_language

_READ_APART = ("questions", "session", "compare")


def load_study(name_or_path: str | Path, language: str | None = None) -> Study:
    """A shipped study or a file. An `InputError` holds all of its faults, and those of its protocols."""
    study = read_study(name_or_path, language)
    if study.faults:
        raise FaultyInput(*study.faults)
    return study


def read_study(name_or_path: str | Path, language: str | None = None) -> Study:
    """As much of the study as is sound, with the faults of the rest in `faults`. Not fit to run."""
    study = _StudyReader(find_study(name_or_path)).read()
    return study if language is None else study.in_language(load_language(language, study.path.parent))


class _StudyReader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._faults: list[Fault] = []
        self._warnings: list[Fault] = []
        self._protocols: list[Protocol] = []
        self._nodes: list[Node] = []
        self._lacks_parts = False
        """A fault hides a part, so checks of what the parts give would mislead."""
        self._text = read_text(path, self._warnings)
        self._root = self._parse()
        own = {key: replace(node, value=None) if key in _READ_APART else node for key, node in self._entries()}
        self._head = validate(self._root.holding(own), StudyDocument, self._faults) or StudyDocument(session=None)
        self._questions = read_questions(self._root.child("questions"), self._faults)

    def _parse(self) -> Node:
        root = parse_yaml(self._text, str(self._path), self._faults)
        if not root.entries or "steps" in root.entries:
            fix = "A study needs `session:`. `eegrun new NAME --study` writes one to edit."
            raise FaultyInput(Fault(root.place, "This is not a study.", fix))
        if screening := root.child("screening"):
            fix = "Delete this key. Your own words go in `consent`, and the screening questions follow them."
            self._faults.append(Fault(screening.head, "A study cannot change the screening.", fix))
        return respell_keys(root, keys_of(StudyDocument), self._faults)

    def _entries(self) -> list[tuple[str, Node]]:
        return [(key, node) for key, node in self._root.entries.items() if key != "screening"]

    def read(self) -> Study:
        head, root = self._head, self._root
        self._check_groups()
        self._lacks_parts = "session" not in root.entries
        plan = StudyPlan(
            name=" ".join(head.study.split()) or self._path.stem,
            description=" ".join(head.description.split()),
            session=PartSequence(items=() if self._lacks_parts else self._items(root.at("session"))),
            **head.model_dump(include={"subjects", "visits", "groups", "language"}),
            consent=head.consent.strip(),
        )
        self._check_names(plan)
        if not self._faults:
            self._check_use(plan)
        study = Study(self._path, plan, tuple(self._protocols), tuple(self._nodes), root, self._text)
        comparisons = read_comparisons(study, self._faults, in_doubt=self._lacks_parts)
        plan = plan.model_copy(update={"comparisons": comparisons})
        if head.language is not None:
            study = study.in_language(
                read_language(head.language, self._path.parent, root.at("language"), self._faults)
            )
        return replace(study, plan=plan, faults=tuple(self._faults), warnings=tuple(self._warnings))

    def _report(self, node: Node, cause: str, fix: str) -> None:
        self._faults.append(node.fault(cause, fix))

    def _check_groups(self) -> None:
        groups, node = self._head.groups, self._root.at("groups")
        if len(groups) == 1:
            self._report(node, "One group cannot be compared with another.", "Name two or more, or delete `groups`.")
        for place, group in enumerate(groups):
            if not group.strip() or not group.isprintable() or group == "n/a":
                self._report(node.at(place), "This cannot name a group.", "Use a word, such as `rested`.")
            elif group.casefold() in (other.casefold() for other in groups[:place]):
                self._report(node.at(place), f"The group `{group}` is named twice.", "Delete one of the two.")

    def _items(self, node: Node) -> tuple[StudyPart | PartSequence, ...]:
        if not node.items:
            self._report(node, "There is no part here.", "List the protocols to run, each after `- `.")
        items = [self._item(child) for child in node.items]
        self._lacks_parts |= not items or None in items
        return tuple(filter(None, items))

    def _item(self, node: Node) -> StudyPart | PartSequence | None:
        if isinstance(node.value, list):
            return PartSequence(items=self._items(node))
        if isinstance(node.value, str):
            return self._part(node.holding({"protocol": node}))
        node = respell_keys(node, [*keys_of(WrittenPart), *keys_of(WrittenParts)], self._faults)
        if "protocol" in node.entries or node.entries.keys().isdisjoint(keys_of(WrittenParts)):
            return self._part(node)
        own = {key: replace(child, value=None) if key == "parts" else child for key, child in node.entries.items()}
        written = validate(node.holding(own), WrittenParts, self._faults)
        return PartSequence(order=written.order, items=self._items(node.at("parts"))) if written else None

    def _part(self, node: Node) -> StudyPart | None:
        if len(self._protocols) >= MOST_PARTS:
            raise FaultyInput(node.fault(f"The study passes the limit of {MOST_PARTS} parts here.", "Use `visits`."))
        if (written := validate(node, WrittenPart, self._faults)) is None:
            return None
        asked = find_questions(written.ask, node.at("ask"), self._questions, self._faults) if written.ask else {}
        self._check_choice(written, node)
        try:
            protocol = read_protocol(self._find(written.protocol, node.at("protocol")), self._settings(written, node))
        except FaultyInput as refusal:
            self._faults += refusal.faults
            return None
        self._faults += protocol.parts.faults
        self._lacks_parts |= bool(protocol.parts.faults) or len(asked) < len(written.ask)
        for name in asked.keys() & protocol.parts.questions.keys():
            self._report(node.at("ask"), f"This protocol asks a `{name}` of its own.", "Rename the study's question.")
        self._protocols.append(replace(protocol, name=written.name or protocol.name))
        self._nodes.append(node)
        return StudyPart(
            number=len(self._protocols) - 1,
            name=self._protocols[-1].name,
            source=written.protocol,
            settings=written.set,
            questions=asked,
            outline=outline_of(protocol),
            **written.model_dump(include={"visits", "groups", "channels", "reference"}),
        )

    @staticmethod
    def _settings(written: WrittenPart, node: Node) -> dict[str, Node]:
        return node.at("set").entries if written.set else {}

    def _find(self, name: str, node: Node) -> Path:
        folder = self._path.parent
        path = find_protocol(name, folder, node.place)
        if is_study(path):
            raise FaultyInput(node.fault(f"{path.name} is a study, and a part is a protocol.", "Name a protocol."))
        for namesake in (path_from(folder, name + suffix) for suffix in SUFFIXES if name in shipped_paths()):
            if is_file(namesake) and namesake.resolve() != path.resolve():
                cause = f"This is the shipped `{name}`, not the file {namesake.name} beside the study."
                self._warnings.append(node.fault(cause, f"For that one, write {namesake.name} in full."))
        return path

    def _check_choice(self, written: WrittenPart, node: Node) -> None:
        for place, visit in enumerate(written.visits):
            if visit > self._head.visits:
                fix = f"Write `visits: {visit}` at the top, or name an earlier one."
                self._report(node.at("visits", place), f"The study has no visit {visit}.", fix)
        for place, group in enumerate(written.groups):
            if group not in self._head.groups:
                fix = suggest(group, self._head.groups) or "Name the groups at the top, as `groups: [a, b]`."
                self._report(node.at("groups", place), f"The study has no group `{group}`.", fix)

    def _check_names(self, plan: StudyPlan) -> None:
        """A run is matched with its part by its task, so no subject may meet one task twice in a visit."""
        parts = plan.parts
        for part in parts:
            for other in parts[: part.number]:
                if _filed_as(other.name) == _filed_as(part.name) and (other.name != part.name or _meet(other, part)):
                    line = self._nodes[other.number].place.line
                    cause = f"The part in line {line} is also filed as `{other.name}`, so their runs would be mixed."
                    fix = f"Give this one a name of its own, as in `{{protocol: {part.source}, name: {part.name}2}}`."
                    self._report(self._nodes[part.number].at("name"), cause, fix)
                    break

    def _check_use(self, plan: StudyPlan) -> None:
        for group in plan.groups or (None,):
            if empty := [visit for visit in plan.visit_numbers if not plan.parts_of(visit, group)]:
                whose = f" of the group `{group}`" if group else ""
                cause = f"Visit {empty[0]}{whose} has no part."
                self._report(self._root.at("visits"), cause, "Check each part's `visits` and `groups`.")
        for name in self._questions.keys() - {name for part in plan.parts for name in part.questions}:
            place = self._root.at("questions", name).head
            self._warnings.append(Fault(place, f"No part asks `{name}`.", f"Add `ask: [{name}]` to one, or delete it."))


def _filed_as(name: str) -> str:
    return task_label(name).casefold()


def _meet(one: StudyPart, other: StudyPart) -> bool:
    shares_visit = not (one.visits and other.visits and set(one.visits).isdisjoint(other.visits))
    return shares_visit and not (one.groups and other.groups and set(one.groups).isdisjoint(other.groups))
