"""`runner.plugin` holds all that the built-ins stand on, and the examples of docs/plugins.md do all that they do."""

import ast
import inspect
import json
import subprocess
import sys
import tomllib
from pathlib import Path
from textwrap import dedent

import pytest

from runner import plugin
from runner.core import plugins
from tests.protocols.test_docs import DOCS, blocks_of
from tests.protocols.writing import write

BASES = [
    *(plugin.Stimulus, plugin.Visual, plugin.Flashing, plugin.Audible, plugin.Canvas, plugin.Block),
    *(plugin.Device, plugin.PacedDevice, plugin.Paradigm, plugin.Decoder, plugin.LiveDecoder, plugin.SelectionDecoder),
    plugin.Outlet,
]
CLASSES = {
    node.name
    for path in Path(plugin.__file__).parent.rglob("*.py")
    for node in ast.parse(path.read_text(encoding="utf-8")).body
    if isinstance(node, ast.ClassDef)
}
RUN = ("run", "ramps.yaml", "--subject", "01", "--speed", "max", "--headless", "--screened", "--seed", 1)


def methods_of(base):
    for owner in base.__mro__:
        for name, member in list(vars(owner).items()) if owner.__module__.startswith("runner.") else ():
            function = getattr(member, "fget", getattr(member, "__func__", member))
            if inspect.isfunction(function) and not name.startswith(("_", "model_")):
                yield owner, name, function


def test_built_ins_stand_on_no_base_that_it_lacks():
    loaded = [plugins.load(kind, name) for kind, names in plugins.TABLE.items() for name in names]
    built_ins = {each if isinstance(each, type) else type(each) for each in loaded}
    public = [getattr(plugin, name) for name in plugin.__all__]
    for kind in built_ins:
        base = next(one for one in kind.__mro__ if one not in built_ins and one.__module__ != kind.__module__)
        assert base in public, kind


def test_it_holds_every_type_in_the_signatures_of_its_bases():
    used = set()
    for base in BASES:
        for _, _, function in methods_of(base):
            (node,) = ast.parse(dedent(inspect.getsource(function))).body
            for hint in filter(None, [node.returns, *(argument.annotation for argument in node.args.args)]):
                names = ast.walk(ast.parse(ast.unparse(hint).replace("'", "")))
                used |= {name.id for name in names if isinstance(name, ast.Name)}
    # `Fault` is a plain tuple there.
    assert {"TrialSet", "Moment", "Chunk"} <= used
    assert (used & CLASSES) - {"Fault"} <= set(plugin.__all__)


def test_every_method_of_its_bases_is_documented():
    bare = {f"{o.__name__}.{name}" for base in BASES for o, name, _ in methods_of(base) if not documented(o, name)}
    assert not bare


def documented(owner, name):
    return any(function.__doc__ for _, other, function in methods_of(owner) if other == name)


def test_it_and_every_paradigm_import_no_slow_library():
    script = (
        "import sys, runner.plugin; from runner.core import plugins\n"
        "[plugins.load('paradigm', name) for name in plugins.TABLE['paradigm']]\n"
        "print(*{'scipy', 'sklearn', 'pygame', 'matplotlib', 'mne', 'textual'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []


@pytest.fixture
def page(tmp_path, monkeypatch):
    """The files of docs/plugins.md, by name, with its package installed."""
    files = {name: text for _, name, text in blocks_of(DOCS / "plugins.md")}
    for name, text in files.items():
        write(tmp_path, text, name)
    groups = tomllib.loads(files["pyproject.toml"])["project"]["entry-points"]
    points = [line for group, each in groups.items() for line in (f"[{group}]", *map(" = ".join, each.items()))]
    write(tmp_path, "\n".join(points), "eegrun_extras-1.0.dist-info/entry_points.txt")
    write(tmp_path, "Name: eegrun-extras\nVersion: 1.0\n", "eegrun_extras-1.0.dist-info/METADATA")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("runner.results.workers.usable_cores", lambda: 1)
    plugins._installed.cache_clear()
    yield files
    plugins._installed.cache_clear()


@pytest.mark.usefixtures("page")
def test_a_plug_in_flicker_and_paradigm_are_run_decoded_live_scored_again_and_reported(eegrun, tmp_path):
    run = eegrun(*RUN, "--device", "sim", "--send", "file:labels.txt")
    assert run.status == 0, run.err
    assert len((tmp_path / "labels.txt").read_text(encoding="utf-8").split()) == 30
    live, offline = json.loads(eegrun("summary", "--offline", "--json").out)["results"]
    assert (live["paradigm"], live["validation"], live["trials"]) == ("lines", "live", 30)
    assert live["correct"] == offline["correct"] >= 27
    assert "The strongest line had a median of" in eegrun("summary").out
    assert eegrun("report").status == 0
    (report,) = tmp_path.rglob("*.html")
    html = report.read_text(encoding="utf-8")
    for words in (
        "slow (ramp at 12 Hz, white",
        "the target whose frequency had the largest amplitude",
        "The strongest line had a median of",
        "Range of the line",
        "It falls with fatigue.",
        "Dotted lines mark the targets",
    ):
        assert words in html
    assert not [words for words in ("Averaged response", "pyriemann", "scikit-learn") if words in html]


@pytest.mark.usefixtures("page")
def test_a_plug_in_paradigm_gives_its_own_advice_at_chance(eegrun):
    assert eegrun(*RUN, "--device", "sim:noise").status == 0
    assert "Check that the subject looked at the ramp." in eegrun("summary").out


@pytest.mark.parametrize(
    ("fast", "cause"),
    [
        ("{show: ramp, frequency: 20 Hz}", "A ramp needs four frames."),
        ("{show: fixation}", "`fast` does not flicker."),
        ("[{show: ramp, frequency: 15}, {show: ramp, frequency: 9}]", "more than one frequency"),
    ],
)
def test_check_asks_the_plug_ins(eegrun, tmp_path, page, fast, cause):
    write(tmp_path, page["ramps.yaml"].replace("{show: ramp, frequency: 15 Hz}", fast), "ramps.yaml")
    checked = eegrun("check", "ramps.yaml")
    assert checked.status
    assert cause in checked.out + checked.err
