import shutil
from dataclasses import replace
from pathlib import Path

import pygame
import pytest

from runner.protocols.loader import load_protocol
from runner.protocols.studies.loader import load_study
from runner.storage.dataset import Dataset
from tests.session.driving import record, request_for
from tests.storage.handling import contents, copy, rewrite

FACES = """\
version: 1
parameters: {times: 1}
conditions:
  face: {show: image, file: $picture}
steps:
  - {table: lists/faces.csv, label: face, duration: 0.5s, repeat: $times}
  - use: parts/ending.yaml
"""
ENDING = "version: 1\nconditions: {bye: {show: image, file: bye.png}}\nsteps: [{trials: [bye], duration: 0.5s}]\n"


def write(path, text=None, width=4):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="") if text else pygame.image.save(pygame.Surface((width, 4)), path)
    return path


@pytest.fixture
def faces(tmp_path, monkeypatch):
    """A protocol with a table, pictures and a part in folders of their own. Its runs pass for measured ones."""
    monkeypatch.setattr("runner.sharing.public_copy._publishable", lambda dataset, runs, published: runs)
    home = tmp_path / "anna/experiment"
    write(home / "pictures/cat.png")
    write(home / "parts/bye.png", width=5)
    write(home / "parts/ending.yaml", ENDING)
    write(home / "lists/faces.csv", "picture\npictures\\cat.png\n")
    return write(home / "faces.yaml", FACES)


def run(tmp_path, protocol, study=None, **more):
    return record(replace(request_for(tmp_path, protocol, channels=("Oz",), **more), study=study))


def names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in contents(folder))


def test_an_export_runs_on_another_computer_and_pools_with_the_first_runs(faces, tmp_path, eegrun):
    first = run(tmp_path, faces, settings={"times": "2"})
    files = ["faces.yaml", "lists/faces.csv", "parts/bye.png", "parts/ending.yaml", "pictures/cat.png"]
    assert names(tmp_path / "sessions/code/faces") == files
    shutil.rmtree(tmp_path / "anna")
    write(tmp_path / "sessions/code/passwords.txt", "private")
    done = eegrun("export", "public")
    assert names(tmp_path / "public/code") == ["contents.json", *(f"faces/{name}" for name in files)]
    assert all(f"  code/faces/{name}\n" in done.err for name in files) and "code/passwords.txt" in done.err
    assert "eegrun run code/faces/faces.yaml --set times=2" in (tmp_path / "public/README.md").read_text("utf-8")
    again = run(tmp_path / "colleague", tmp_path / "public/code/faces/faces.yaml", settings={"times": "2"})
    assert again.facts.fingerprint == first.facts.fingerprint


def test_each_version_is_kept_once_and_an_edit_of_the_copy_is_not_published(faces, tmp_path, eegrun):
    run(tmp_path, faces)
    run(tmp_path, faces)
    write(faces.parent / "pictures/cat.png", width=9)
    run(tmp_path, faces)
    code = tmp_path / "sessions/code"
    assert sorted(path.name for path in code.iterdir()) == ["faces", "faces-2"]
    as_run = list(contents(code).values())
    rewrite(code / "faces/faces.yaml", lambda text: text + "# edited\n")
    shutil.rmtree(code / "faces-2")
    assert eegrun("export", "public").status == 0
    (tmp_path / "public/code/contents.json").unlink()
    assert sorted(contents(tmp_path / "public/code").values()) == sorted(as_run)
    assert eegrun("recover").status == 0
    assert set(as_run) < set(contents(code).values())


@pytest.mark.parametrize("named", ["../private/me.png", "{anna}/private/me.png", r"{anna}\private/me.png"])
def test_a_file_from_outside_is_published_only_when_asked(faces, tmp_path, eegrun, named):
    anna = tmp_path / "anna"
    private = write(anna / "private/me.png", width=7).read_bytes()
    write(faces.parent / "lists/faces.csv", f"picture\n{named.format(anna=anna)}\n{faces.parent}/pictures/cat.png\n")
    run(tmp_path, faces)
    shutil.rmtree(anna)
    done = eegrun("export", "public")
    assert private not in contents(tmp_path / "public").values()
    assert "--outside-files" in done.err and "does not run as it is" in done.err
    assert "does not run" not in eegrun("export", "whole", "--outside-files").err
    for top in ("whole", "sessions"):
        (main,) = (tmp_path / top / "code").rglob("faces.yaml")
        assert private in [Path(file).read_bytes() for file in load_protocol(main).parts.files.values()]
    assert [path for path, data in contents(tmp_path / "whole").items() if b"anna" in data] == []


def test_a_study_is_kept_as_it_was_read_and_comes_along_in_a_merge(faces, tmp_path, eegrun):
    path = write(tmp_path / "anna/mine.yaml", "version: 1\nstudy: Mine\nsession: [experiment/faces.yaml, eyes]\n")
    study = load_study(path)
    path.write_text("changed since", encoding="utf-8")
    run(tmp_path, study.protocols[0], study)
    shutil.rmtree(tmp_path / "anna")
    assert eegrun("import", "sessions", "--sessions", "merged").status == 0
    assert eegrun("export", "public", "--sessions", "merged").status == 0
    for top in ("merged", "public"):
        assert load_study(tmp_path / top / "code/mine/mine.yaml").plan == study.plan


def test_a_run_of_the_first_release_is_exported_with_its_protocol_and_files(faces, tmp_path, eegrun):
    fixtures = Path(__file__).parents[1] / "fixtures/0.1.0"
    dataset = Dataset(copy(fixtures / "sessions", tmp_path / "sessions"))
    rewrite(faces, lambda text: text.replace("  - use: parts/ending.yaml\n", ""))
    (dataset.folder(run(tmp_path, faces, subject="03").key).path / "code.json").unlink()
    shutil.rmtree(dataset.root / "code")
    done = eegrun("export", "public")
    assert (done.status, "does not run" in done.err) == (0, False)
    assert names(tmp_path / "public/code/faces") == ["faces.yaml", "lists/faces.csv", "pictures/cat.png"]
    assert (tmp_path / "public/code/tiny/tiny.yaml").read_text("utf-8") == (fixtures / "tiny.yaml").read_text("utf-8")
