from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from runner.protocols.bundle import bundle_protocol
from runner.protocols.loader import load_protocol
from runner.protocols.plan import Plan
from runner.protocols.planning.planner import make_plan
from tests.protocols.writing import PICTURE, faults_of, plan_of, write

PROTOCOL = (
    "version: 1\nconditions: {cat: {show: image, folder: cats}}\nsteps: [{trials: cat, repeat: 30, duration: 1s}]"
)
NAMES = {"1.png", "10.JPG", "kočka 2.jpeg"}


@pytest.fixture
def folder(tmp_path):
    for name in NAMES:
        write(tmp_path, PICTURE, f"cats/{name}")
    for name in ("Thumbs.db", "._1.png", "notes.txt", "old/3.png"):
        write(tmp_path, b"other", f"cats/{name}")
    return tmp_path


def pictures(plan):
    return [step.cells["picture"] for step in plan.trials]


def test_every_picture_comes_before_any_comes_again_and_never_twice_in_a_row(folder):
    plan = plan_of(folder, PROTOCOL)
    shown = pictures(plan)
    assert all(set(shown[start : start + 3]) == NAMES for start in range(0, 30, 3))
    assert all(first != second for first, second in pairwise(shown))
    assert [Path(plan.files[step.stimuli[0].file]).name for step in plan.trials] == shown
    assert shown == pictures(plan_of(folder, PROTOCOL)) != pictures(plan_of(folder, PROTOCOL, seed=1))
    assert Plan.model_validate_json(plan.model_dump_json()) == plan


def test_another_picture_makes_another_experiment_and_another_seed_does_not(folder):
    before = plan_of(folder, PROTOCOL).outline
    assert plan_of(folder, PROTOCOL, seed=1).outline == before
    write(folder, PICTURE, "cats/z.png")
    assert plan_of(folder, PROTOCOL).outline != before


@pytest.mark.parametrize(
    ("keys", "added", "cause"),
    [
        ("folder: dogs", None, "There is no folder"),
        ("folder: cats/1.png", None, "There is no folder"),
        ("folder: .", None, "There is no picture in"),
        ("folder: cats, file: cats/1.png", None, "both a `file` and a `folder`"),
        ("size: 0.5", None, "needs a `file`"),
        ("folder: cats", "IMG_1.HEIC", "IMG_1.HEIC in cats cannot be shown"),
        ("folder: cats", "z.png", "cats/z.png is not a picture"),
    ],
)
def test_a_folder_that_cannot_be_shown_is_refused_at_its_line(folder, keys, added, cause):
    if added:
        write(folder, b"broken", f"cats/{added}")
    (fault,) = faults_of(folder, PROTOCOL.replace("folder: cats", keys))
    assert cause in fault.cause
    assert fault.place.line == 2


def test_a_folder_cannot_be_shown_together_with_other_conditions(folder):
    text = PROTOCOL.replace("}}", "}, b: {show: blank}}").replace("trials: cat", "trials: [cat, b], together: true")
    assert "folder" in faults_of(folder, text)[0].cause


def test_n170_takes_a_folder_from_where_it_is_started_and_keeps_it_private(folder, monkeypatch):
    monkeypatch.chdir(folder)
    protocol = load_protocol("n170", {"faces": "cats\\"})
    assert {step.cells["picture"] for step in make_plan(protocol, 0).trials if step.label == "face"} == NAMES
    assert all(bundle_protocol(protocol).files[f"cats/{name}"].is_outside for name in NAMES)


def test_the_shipped_faces_and_houses_are_equal_in_mean_grey_and_contrast():
    greys = np.array([Image.open(path) for path in make_plan(load_protocol("n170"), 0).files.values()])
    assert len(np.unique(greys, axis=0)) == 40
    assert greys.mean(axis=(1, 2)) == pytest.approx(128, abs=0.5)
    assert np.ptp(greys.std(axis=(1, 2))) < 1
