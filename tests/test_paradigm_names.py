"""Only a paradigm knows its name."""

import ast
from pathlib import Path

import pytest

from runner.core import plugins

PACKAGE = Path(plugins.__file__).parents[1]
NAMES = set(plugins.TABLE["paradigm"])
TABLES = ("core/plugins.py", "core/moved_modules.py")
OTHER_MEANINGS = {
    "tui/monitor": {"bands"},
    "protocols/locations.py": {"eyes"},
    "api.py": {"eog"},
    "formats/through_mne.py": {"eog"},
}
"""A view of the monitor, the protocol that is offered first, and MNE's kind of channel."""


def names_in(source):
    """The paradigms that it imports or holds as a string. `"eog" in name` asks for a kind of channel."""
    nodes = list(ast.walk(ast.parse(source)))
    in_text = [
        node.left
        for node in nodes
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In) and ast.unparse(node.left) == "'eog'"
    ]
    found = {node.value for node in nodes if isinstance(node, ast.Constant) and node not in in_text}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            paths = (f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names)
            found |= {path.split(".")[2] for path in paths if path.startswith("runner.paradigms.")}
    return found & NAMES


@pytest.mark.parametrize(
    "source",
    ["p == 'eog'", "p in ('x', 'eog')", "from runner.paradigms import eog", "import runner.paradigms.eog.labels"],
)
def test_a_name_is_found_however_it_is_used(source):
    assert names_in(source) == {"eog"}


def test_no_paradigm_s_name_occurs_in_the_logic_outside_its_package():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).as_posix()
        if not place.startswith(("paradigms/", *TABLES)):
            others = [names for start, names in OTHER_MEANINGS.items() if place.startswith(start)]
            found[place] = names_in(path.read_text(encoding="utf-8")).difference(*others)
    assert {place: names for place, names in found.items() if names} == {}
