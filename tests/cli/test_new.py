import json

import pytest

from runner.protocols.loader import load_protocol
from runner.protocols.planning.planner import make_plan
from tests.protocols.writing import PICTURE, write


@pytest.mark.parametrize("name", ["my-study", "01", "no", "Úloha #1: a"])
def test_a_new_protocol_is_sound_and_has_its_name(eegrun, tmp_path, name):
    assert eegrun("new", name).status == 0
    checked = eegrun("check", f"{name}.yaml")
    assert (checked.status, checked.err) == (0, "")
    assert load_protocol(tmp_path / f"{name}.yaml").name == name


def test_its_first_line_points_editors_to_a_schema_beside_it(eegrun, tmp_path):
    eegrun("new", "studies/first.yaml")
    first_line = (tmp_path / "studies/first.yaml").read_text(encoding="utf-8").splitlines()[0]
    schema = (tmp_path / "studies" / first_line.partition("$schema=")[2]).read_text(encoding="utf-8")
    assert json.loads(schema) == json.loads(eegrun("protocols", "--schema").out)


def test_a_copy_is_the_same_experiment_under_another_name(eegrun):
    assert eegrun("new", "mine", "--from", "cvep-classic").status == 0
    copy, original = (make_plan(load_protocol(name), 0) for name in ("mine.yaml", "cvep-classic"))
    assert (copy.name, copy.outline) == ("mine", original.outline)


def test_a_copy_in_another_folder_brings_its_files(eegrun, tmp_path):
    write(tmp_path, "label,file\nface,pictures/a.png\n", "old/list.csv")
    write(tmp_path, PICTURE, "old/pictures/a.png")
    text = "{name: old, conditions: {face: {show: image, file: $file}}, steps: [{table: list.csv, duration: 1}]}"
    write(tmp_path, text, "old/p.yaml")
    assert eegrun("new", "fresh/copy", "--from", "old/p.yaml").status == 0
    copy = load_protocol("fresh/copy.yaml")
    assert (copy.name, copy.parts.files) == ("copy", {"pictures/a.png": str(tmp_path / "fresh/pictures/a.png")})


def test_nothing_is_overwritten(eegrun, tmp_path):
    path = write(tmp_path, "my work", "mine.yaml")
    result = eegrun("new", "mine")
    assert (result.status, "already exists" in result.err, path.read_bytes()) == (2, True, b"my work")


@pytest.mark.parametrize("words", [["mine", "--from", "sssvep"], [""], ["___"]])
def test_a_refusal_writes_nothing(eegrun, tmp_path, words):
    assert eegrun("new", *words).status == 2
    assert list(tmp_path.iterdir()) == []
