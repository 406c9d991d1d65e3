"""What the documentation shows is true."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from textwrap import dedent

import pytest
import yaml

from runner.dsp.chain import ChainSpec
from runner.protocols.loader import load_protocol
from runner.protocols.reading.yaml_file import load_yaml_model
from runner.protocols.reference import refreshed
from tests.protocols.writing import write

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
FENCE = re.compile(r"^( *)```(\w+) ?(\S*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def blocks_of(page):
    """Each fenced block's language, file name and text."""
    return [(kind, name, dedent(text)) for _, kind, name, text in FENCE.findall(page.read_text(encoding="utf-8"))]


EXAMPLES = [
    pytest.param(page, text, id=f"{page.name}-{number}")
    for page in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
    if page.name not in ("tutorial.md", "plugins.md")  # each is followed from start to end below
    for number, (kind, _, text) in enumerate(blocks_of(page))
    if kind in ("yaml", "yml")
]


@pytest.mark.parametrize(("page", "text"), EXAMPLES)
def test_every_yaml_example_is_sound(eegrun, tmp_path, page, text):
    """An example is a whole protocol or study, some of a protocol's top-level keys, or a chain."""
    for _, name, content in blocks_of(page):
        if name:
            write(tmp_path, content, name)
    keys = yaml.safe_load(text)
    if "blocks" in keys:
        assert load_yaml_model(write(tmp_path, text), ChainSpec).faults(256) == []
    elif "steps" in keys or "session" in keys:
        result = eegrun("check", write(tmp_path, text))
        assert (result.status, result.err) == (0, "")
    else:
        assert load_protocol(write(tmp_path, f"{text}steps: [{{rest: 1s}}]")).steps


@pytest.mark.parametrize("name", ["protocol-reference.md", "studies.md"])
def test_the_reference_is_current(name):
    page = (DOCS / name).read_text(encoding="utf-8")
    assert refreshed(page) == page, f"Run: python -m runner.protocols.reference docs/{name}"


def test_the_tutorial_leads_from_an_empty_folder_to_a_tested_difference(eegrun, tmp_path):
    printed = {}
    for kind, name, text in blocks_of(DOCS / "tutorial.md"):
        if kind == "yaml":
            write(tmp_path, text, name)
        for command, shown in re.findall(r"^\$ eegrun (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
            words = shlex.split(command)
            result = eegrun(*words, *(["--seed", words[3]] if words[0] == "run" else []))
            assert result.out + result.err == shown if shown else result.status == 0, result.err
            printed[words[0]] = result.out
    assert "The study is complete" in printed["status"] and "study.html" in printed["report"]
    assert printed["compare"].count("dB higher in bright than in dim") == 2


def test_another_package_adds_a_stimulus_and_a_block_through_entry_points(tmp_path):
    for _, name, text in blocks_of(DOCS / "plugins.md"):
        write(tmp_path, text, name)
    project = tomllib.loads((tmp_path / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    points = "".join(
        f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in entries.items())
        for group, entries in project["entry-points"].items()
    )
    write(tmp_path, points, "eegrun_extras-1.0.dist-info/entry_points.txt")
    write(tmp_path, f"Name: {project['name']}\nVersion: 1.0\n", "eegrun_extras-1.0.dist-info/METADATA")
    commands = [
        "check ring.yaml",
        "protocols --schema",
        "preview ring.yaml --pictures pictures",
        "run ring.yaml --subject 01 --device sim --speed max --headless",
    ]
    script = f"from runner.cli.main import main; assert [main(line.split()) for line in {commands}] == [0] * 4"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 0, result.stderr
    assert '"diameter"' in result.stdout
    assert '"rectify"' in result.stdout

    import pygame

    (path,) = (tmp_path / "pictures").glob("*target*.png")
    picture = pygame.image.load(path)
    on_the_ring = (picture.get_width() // 2 + round(0.36 * picture.get_height()), picture.get_height() // 2)
    assert picture.get_at(on_the_ring)[:3] == (0, 255, 0)
