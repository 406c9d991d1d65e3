import errno
import os
import stat
from contextlib import ExitStack

import pytest

from runner.core import files
from runner.core.files import (
    HeldFileError,
    discard,
    explain_os_error,
    move,
    remove_tree,
    require_free,
    write_atomically,
)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "visit" / "eeg" / "events.tsv"
    path.parent.mkdir(parents=True)
    for name in ("a.edf", path.name, "z.json"):
        path.with_name(name).write_bytes(b"old")
    return path


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


ACTS = {
    "write": lambda table: write_atomically(table, "new"),
    "move it": lambda table: move(table, table.with_name("other.tsv")),
    "move onto it": lambda table: move(table.with_name("a.edf"), table),
    "move its folder": lambda table: move(table.parents[1], table.parents[2] / "elsewhere"),
    "delete it": remove_tree,
    "delete its folder": lambda table: remove_tree(table.parents[1]),
}


@pytest.mark.parametrize("act", [*ACTS.values(), lambda table: require_free(table.parents[1])], ids=[*ACTS, "ask"])
def test_a_file_that_stays_open_is_named_and_nothing_changes(tmp_path, table, held_open, act):
    before = contents(tmp_path)
    with held_open(table), pytest.raises(HeldFileError) as caught:
        act(table)
    error = explain_os_error(caught.value, tmp_path)
    assert (error.place, error.fix.split(" in ")[0]) == (str(table), "Close events.tsv")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("act", ACTS.values(), ids=ACTS)
def test_a_file_that_is_held_for_a_second_is_waited_for(tmp_path, table, held_open, monkeypatch, act):
    before, waits_s = contents(tmp_path), []
    with ExitStack() as scanner:
        scanner.enter_context(held_open(table))

        def sleep(seconds):
            waits_s.append(seconds)
            if sum(waits_s) > 1:
                scanner.close()

        monkeypatch.setattr(files, "sleep", sleep)
        act(table)
    assert 1 < sum(waits_s) < 3
    assert contents(tmp_path) != before


def test_a_folder_that_may_not_be_written_is_not_blamed_on_excel(table, held_open, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    with held_open(table), pytest.raises(PermissionError) as caught:
        remove_tree(table)
    assert not isinstance(caught.value, HeldFileError)


def test_other_faults_come_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "sleep", pytest.fail)
    with pytest.raises(FileNotFoundError) as caught:
        move(tmp_path / "absent", tmp_path / "other")
    assert caught.value.errno == errno.ENOENT


def test_a_draft_that_is_held_is_left_in_silence(table, held_open):
    with held_open(table):
        discard(table.parent)
    assert table.exists()


def test_what_is_marked_read_only_is_deleted(table):
    table.chmod(stat.S_IREAD)
    remove_tree(table.parent)
    assert not table.parent.exists()
