"""What must hold for any bytes, and sound inputs to start from. Each target takes the bytes and a scratch folder."""

import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from runner.core.errors import InputError, RunnerError
from runner.core.stream import DeviceInfo
from runner.formats import ReadOptions, read_recording
from runner.formats.packets import P2Parser, P3Parser, PacketParser
from runner.storage.journal import entries
from runner.storage.journal.history import read_history
from runner.storage.journal.run_folder import EVENTS
from runner.storage.journal.samples import SampleBlock, SamplesReader, StreamHeader, WallTime, encode
from tests.formats.encoders import brainbay_edf, edf_bytes, gdf_bytes, p2_packet, p3_packet, write_brainvision

_CASES = Path(__file__).parents[1] / "tests" / "formats" / "cases"


class Target(NamedTuple):
    check: Callable[[bytes, Path], None]
    seeds: Callable[[Path], list[bytes]]


def check_packets(make: Callable[[], PacketParser], pack: Callable[..., bytes], data: bytes, _: Path) -> None:
    """Each sample is that of a packet which is really there, however the stream is cut."""

    def parse(piece: int) -> list[tuple[int, int, list[int]]]:
        parser = make()
        found = [parser.feed(data[start : start + piece]) for start in range(0, len(data), piece)] + [parser.flush()]
        return [
            row for p in found for row in zip(p.ends.tolist(), p.counters.tolist(), p.counts.T.tolist(), strict=True)
        ]

    packets, size = parse(len(data) + 1), make().packet_bytes
    assert packets == parse(7 + len(data) % 56)
    assert all(later[0] - earlier[0] >= size for earlier, later in pairwise(packets))
    without_switches = slice(0, -1) if size == 17 else slice(2, None)
    for end, counter, counts in packets:
        assert all(0 <= count < 1024 for count in counts)
        assert data[end - size : end][without_switches] == pack(counter, counts)[without_switches]


def check_file(name: str, data: bytes, folder: Path) -> None:
    """A file gives a sound recording or a message with its place and a fix, and never anything else."""
    (folder / name).write_bytes(data)
    try:
        recording = read_recording(folder / name, ReadOptions(rate_hz=256 if len(data) % 2 else None))
    except InputError as error:
        assert error.place and error.fix
        return
    assert recording.data.shape == (len(set(recording.channels)), recording.samples) and recording.data.size
    assert np.isfinite(recording.data).all() and 0 < recording.rate_hz < np.inf
    assert all(np.isfinite(event.end_s) and event.duration_s >= 0 for event in recording.events)


def check_samples_journal(data: bytes, folder: Path) -> None:
    """Blocks come in order and fit the header, the same whether the journal is read whole or as it grows."""
    if len(data) % 2:  # Checksums would stop nearly all changes, so give these bytes true ones.
        data = _journal(1) + b"".join(_framed(body[:1], body[1:]) for body in data.split(b"\xff\xff\xff") if body)
    path = folder / "samples.journal"

    def positions(reader: SamplesReader, content: bytes) -> Iterator[tuple[int, int]]:
        path.write_bytes(content)
        for record in reader.read():
            if isinstance(record, SampleBlock):
                assert reader.header and len(record.values) == len(reader.header.channels)
                yield record.position, record.end

    try:
        whole, growing = list(positions(SamplesReader(path), data)), SamplesReader(path)
        assert whole == [*positions(growing, data[: len(data) // 2]), *positions(growing, data)]
    except RunnerError as error:
        assert "newer" in error.cause
        return
    assert all(0 <= earlier[1] <= later[0] for earlier, later in pairwise(whole))


def check_events_journal(data: bytes, folder: Path) -> None:
    """Damaged lines never hide a sound one that follows them."""
    (folder / EVENTS).write_bytes(data + b'\n{"kind":"noted","t":1,"what":"last"}\n')
    try:
        assert read_history(folder).notes[-1].what == "last"
    except RunnerError as error:
        assert "newer" in error.cause


def _framed(kind: bytes, body: bytes) -> bytes:
    head = struct.pack("<2scII", b"\xee\x67", kind, len(body), zlib.crc32(body))
    return head + struct.pack("<I", zlib.crc32(head)) + body


def _journal(blocks: int) -> bytes:
    header = StreamHeader(
        device=DeviceInfo(model="a", rate_hz=256, inputs=2), channels=("O1", "O2"), kinds=("EEG",) * 2
    )
    records = [SampleBlock(3 * number, np.ones((2, 3)), number, counters=np.arange(3)) for number in range(blocks)]
    return b"eegrun samples 1\n" + b"".join(encode(record) for record in (header, WallTime(1, 2), *records))


def _journal_seeds(_: Path) -> list[bytes]:
    body = b"S" + encode(SampleBlock(9, np.ones((2, 3)), 5, counters=np.arange(3)))[15:]
    return [content + tail for content in (_journal(4), body) for tail in (b"", b"\xff\xff\xff")]


def _event_seeds(_: Path) -> list[bytes]:
    written = (
        entries.ScreenFound(t=0, screen=entries.Screen()),
        entries.PhaseBegan(t=1, attempt=1, step=0, phase="main"),
        entries.Frames(t=2, attempt=1, flips_ns=(1, 2), light=(0.0, 1.0)),
        entries.Decided(t=3, attempt=1, label="left"),
        entries.Judged(t=4, attempt=1, status="ok"),
    )
    return [b'{"version":1}\n' + "\n".join(entry.model_dump_json() for entry in written).encode()]


def _table_seeds(_: Path) -> list[bytes]:
    rows = [f"{number / 250},{number},{number * 7 % 5}.5,-1{number},{number // 11}\n" for number in range(12)]
    headers = (
        "timestamps,TP9,AF7 (mV),Right AUX,Marker0\n",
        "%OpenBCI Raw EEG Data\n%Sample Rate = 250 Hz\n",
        "title:a, sampling:128, labels:TIME COUNTER AF3 INTERPOLATED MARKER, chan:5\n",
        "Time,EEG.Counter,EEG.O1,CQ.O1,label\ns,-,uV,-,-\n",
        "",
    )
    tables = [header + "".join(rows) for header in headers]
    tables += [tables[0].replace(",", ";").replace(".", ","), "CH1\n" + "1,5\n" * 12, ('"1.234,5";' * 14 + "\n") * 3]
    return [table.encode() for table in tables]


def _edf_seeds(_: Path) -> list[bytes]:
    texts = [b"+0\x14\x14\0+0.5\x151\x14rest\x14\0", b"+7\x14\x14\0"]
    annotated = edf_bytes(np.arange(16), ["Oz", "Status"], per_record=4, annotations=texts)
    return [annotated, b"\xffBIOSEMI" + annotated[8:], brainbay_edf([[512] * 256])]


def _brainvision_seeds(folder: Path) -> list[bytes]:
    write_brainvision(folder / "a.vhdr", np.ones((2, 50)), ["O1", "O2"], 100, [("Response", "R  1", 5)])
    header = (folder / "a.vhdr").read_bytes()
    # A header that names itself as its marker file has the markers fuzzed too.
    markers = (folder / "a.vmrk").read_bytes().partition(b"[Marker Infos]")
    return [header, header.replace(b"a.vmrk", b"a.vhdr") + markers[1] + markers[2]]


def _case_seeds(*patterns: str, size: int | None = None) -> Callable[[Path], list[bytes]]:
    """The starts of the made-up files in other programs' layouts."""
    return lambda _: [path.read_bytes()[:size] for pattern in patterns for path in sorted(_CASES.glob(pattern))]


def _gdf_seeds(_: Path) -> list[bytes]:
    return [gdf_bytes(np.arange(60).reshape(2, 30) ** 2 % 97, ["C3", "C4"], 250, [(10, 769)])]


def _packet_seeds(pack: Callable[..., bytes], _: Path) -> list[bytes]:
    return [b"".join(pack(250 + number, [0x2A5, 0x25A, number, 1023]) for number in range(12))]


TARGETS = {
    "p2": Target(partial(check_packets, P2Parser, p2_packet), partial(_packet_seeds, p2_packet)),
    "p3": Target(partial(check_packets, partial(P3Parser, 4), p3_packet), partial(_packet_seeds, p3_packet)),
    "text": Target(partial(check_file, "a.csv"), _table_seeds),
    "layouts": Target(partial(check_file, "a.csv"), _case_seeds("*.csv", "*.txt", size=2500)),
    "arrays": Target(partial(check_file, "a"), _case_seeds("*.npy", "*.mat", "*.wav")),
    "xdf": Target(partial(check_file, "a.xdf"), _case_seeds("*.xdf", size=4000)),
    "fif": Target(partial(check_file, "a_raw.fif"), _case_seeds("*.fif")),
    "gdf": Target(partial(check_file, "a.gdf"), _gdf_seeds),
    "eeglab": Target(partial(check_file, "a.set"), _case_seeds("*.set")),
    "edf": Target(partial(check_file, "rest 1.edf"), _edf_seeds),
    "brainvision": Target(partial(check_file, "a.vhdr"), _brainvision_seeds),
    "samples": Target(check_samples_journal, _journal_seeds),
    "events": Target(check_events_journal, _event_seeds),
}
