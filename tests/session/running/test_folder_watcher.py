import os
import shutil
import sys
from types import SimpleNamespace

import pytest

from runner.storage.export import recover
from tests.session.driving import fates, finish, in_trial, request_for, run_until, stepped, write_protocol

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows moves no folder that has open files")


def in_second_trial(folder, unattended=False):
    request = request_for(folder, write_protocol(folder, "[{trials: [a], repeat: 3, duration: 1s, gap: 1s}]"))
    run = stepped(request, unattended)
    run_until(run, in_trial(2))
    return run, request.dataset


def test_a_renamed_folder_pauses_the_run_until_it_is_back_and_costs_no_sample(tmp_path):
    run, dataset = in_second_trial(tmp_path)
    dataset.root.rename(tmp_path / "elsewhere")
    view = run_until(run, lambda view: view.stage == "paused")
    assert [(alarm.source, alarm.blocks) for alarm in view.alarms] == [("folder", True)]
    run.act("confirm")
    assert run_until(run, lambda view: view.elapsed_s > 10).stage == "paused"
    (tmp_path / "elsewhere").rename(dataset.root)
    run_until(run, lambda view: not view.alarms)
    run.act("confirm")
    end = finish(run)
    assert (end.ending, end.run.facts.lost_samples) == ("complete", 0)
    assert [status for _, status in fates(end.run)] == ["ok", "cut", "ok", "ok"]


def test_headless_ends_without_its_folder_and_recover_saves_the_run(tmp_path):
    run, dataset = in_second_trial(tmp_path, unattended=True)
    dataset.root.rename(tmp_path / "elsewhere")
    end = finish(run)
    assert end.run is None
    assert "eegrun recover" in end.error.fix
    assert not dataset.root.exists()
    (tmp_path / "elsewhere").rename(dataset.root)
    assert [fates(each.run) for each in recover(dataset)] == [[("a", "ok"), ("a", "cut")]]


@pytest.mark.parametrize("is_copied_back", [False, True])
def test_a_folder_that_was_moved_to_another_disk_or_deleted_loses_nothing_of_the_run(tmp_path, is_copied_back):
    run, dataset = in_second_trial(tmp_path)
    shutil.copytree(dataset.root, tmp_path / "copy")
    shutil.rmtree(dataset.root)
    if is_copied_back:
        shutil.copytree(tmp_path / "copy", dataset.root)
    assert run_until(run, lambda view: view.elapsed_s > 20).stage == "paused"
    run.act("abort")
    stored = finish(run).run
    assert fates(stored) == [("a", "ok"), ("a", "cut")]
    recording = stored.load()
    assert recording.data.shape[1] / recording.rate_hz > 20


def test_a_drive_that_counts_no_links_keeps_its_run(tmp_path, monkeypatch):
    run, _ = in_second_trial(tmp_path, unattended=True)

    def fstat(file):
        return os.stat_result([*os.fstat(file)[:3], 0, *os.fstat(file)[4:]])

    monkeypatch.setattr("runner.session.running.folder_watcher.os", SimpleNamespace(fstat=fstat, path=os.path))
    assert fates(finish(run).run) == [("a", "ok")] * 3
