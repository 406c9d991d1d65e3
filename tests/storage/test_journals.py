import errno
import tempfile
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.core.errors import RunnerError
from runner.core.stream import DeviceInfo
from runner.storage.journal.append_file import AppendFile, adopt_rescue, rescue_files
from runner.storage.journal.entries import Noted
from runner.storage.journal.events import EventsReader, EventsWriter
from runner.storage.journal.samples import GapFiller, SampleBlock, SamplesReader, StreamHeader, encode

HEADER = StreamHeader(device=DeviceInfo(model="amp", rate_hz=256, inputs=1), channels=("Oz",), kinds=("EEG",))
BLOCKS = [SampleBlock(4 * n, np.arange(4.0 * n, 4 * n + 4)[np.newaxis], n, counters=np.arange(4)) for n in range(6)]
START = b"eegrun samples 1\n" + encode(HEADER)
JOURNAL = START + b"".join(map(encode, BLOCKS))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("journal") / "journal"


def values_in(path, content):
    path.write_bytes(content)
    blocks = list(SamplesReader(path).read())
    assert all(block.values[0].tolist() == list(range(block.position, block.end)) for block in blocks)
    return sum(block.values.size for block in blocks)


def test_a_samples_journal_cut_at_any_byte_gives_every_whole_record(path):
    for cut in range(len(JOURNAL) + 1):
        assert values_in(path, JOURNAL[:cut]) == 4 * max((cut - len(START)) // len(encode(BLOCKS[0])), 0)


@given(st.integers(len(START), len(JOURNAL) - 1), st.binary(min_size=1, max_size=8), st.integers(0, 8))
def test_damage_costs_only_the_records_that_it_touches(path, at, junk, overwritten):
    assert values_in(path, JOURNAL[:at] + junk + JOURNAL[at + overwritten :]) >= 16


@given(st.lists(st.integers(0, len(JOURNAL))))
def test_a_growing_journal_gives_each_record_once(path, cuts):
    reader, positions = SamplesReader(path), []
    for cut in [*sorted(cuts), len(JOURNAL)]:
        path.write_bytes(JOURNAL[:cut])
        positions += [block.position for block in reader.read()]
    assert positions == [block.position for block in BLOCKS]


def test_lost_samples_are_filled_so_that_time_stays_true():
    filler = GapFiller()
    filled = np.hstack([piece for block in (BLOCKS[0], BLOCKS[3]) for piece in filler.fill(block)])
    assert (filled[0].tolist(), filler.gaps) == (list(range(16)), [(4, 12)])


@given(st.lists(st.text(), max_size=4), st.integers(0, 400))
def test_an_events_journal_cut_at_any_byte_gives_every_whole_line(path, texts, cut):
    path.unlink(missing_ok=True)
    writer = EventsWriter(path, keep_synced=False)
    for text in texts:
        writer.write(Noted(t=0, what="note", text=text))
    writer.close()
    path.write_bytes(kept := path.read_bytes()[:cut])
    assert [entry.text for entry in EventsReader(path).read()] == texts[: max(kept.count(b"\n") - 1, 0)]


@pytest.mark.parametrize(
    ("reader", "start"), [(SamplesReader, b"eegrun samples 2\n"), (EventsReader, b'{"version":2}\n')]
)
def test_a_journal_from_a_newer_release_is_refused(path, reader, start):
    path.write_bytes(start)
    with pytest.raises(RunnerError, match="newer eeg-runner"):
        list(reader(path).read())


class SmallDisk:
    def __init__(self, file, room):
        self.file, self.room = file, room

    def write(self, data):
        if not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        self.room -= (written := self.file.write(data[: self.room]))
        return written

    def __getattr__(self, name):
        return getattr(self.file, name)


@pytest.mark.parametrize("room_returns", [True, False])
def test_a_full_disk_loses_no_byte(tmp_path, monkeypatch, room_returns):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    file = AppendFile(tmp_path / "journal", keep_synced=False)
    file._file = disk = SmallDisk(file._file, room=4)
    for piece in (b"abc", b"def", b"ghi"):
        file.append(piece)
        disk.room = 1
    assert (file.error.errno, file.is_safe) == (errno.ENOSPC, True)
    disk.room = 100 * room_returns
    file.close()
    adopt_rescue(file.path)
    assert (file.path.read_bytes(), rescue_files(file.path)) == (b"abcdefghi", [])


def test_a_journal_is_forced_onto_the_disk_while_it_is_open(tmp_path, monkeypatch):
    synced = threading.Event()
    monkeypatch.setattr("os.fsync", lambda descriptor: synced.set())
    file = AppendFile(tmp_path / "journal")
    file.append(b"sample")
    was_synced = synced.wait(30)
    file.close()
    assert was_synced
