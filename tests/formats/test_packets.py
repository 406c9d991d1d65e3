from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runner.formats.packets import P2Parser, P3Parser, detect_parser
from tests.formats.encoders import p2_packet, p3_packet

FORMATS = [("P2", 6), ("P3", 2), ("P3", 4), ("P3", 6)]
every_format = pytest.mark.parametrize(("name", "inputs"), FORMATS)
PACKETS = 40


def stream_of(name, inputs, seed=0, first=0):
    """Counts in which bytes of the sync word are common, and their bytes."""
    random = np.random.default_rng(seed)
    counts = random.integers(0, 1024, (PACKETS, inputs))
    counts = np.where(random.random(counts.shape) < 0.4, random.choice([0x2A5, 0x25A, 0x202], counts.shape), counts)
    encode = p2_packet if name == "P2" else p3_packet
    return counts, b"".join(encode(first + number, row.tolist()) for number, row in enumerate(counts))


def parse(name, inputs, data, cuts=()):
    parser = P2Parser() if name == "P2" else P3Parser(inputs)
    edges = [0, *sorted(cuts), len(data)]
    found = [parser.feed(data[start:stop]) for start, stop in pairwise(edges)] + [parser.flush()]
    return [
        (counter, counts, end)
        for packets in found
        for counter, counts, end in zip(
            packets.counters.tolist(), packets.counts.T.tolist(), packets.ends.tolist(), strict=True
        )
    ]


def assert_right_and_nearly_all(found, counts, most_lost):
    numbers = [number for number, _, _ in found]
    assert numbers == sorted(set(numbers))
    assert [row for _, row, _ in found] == counts[numbers].tolist()
    assert len(found) >= PACKETS - most_lost


@every_format
@given(first=st.integers(0, 255), cuts=st.lists(st.integers(0, 200), max_size=20))
def test_a_clean_stream_gives_every_packet_however_it_is_cut(name, inputs, first, cuts):
    counts, data = stream_of(name, inputs, first, first)
    size, wrap = len(data) // PACKETS, 256 if name == "P2" else 64
    expected = [((first + number) % wrap, row, (number + 1) * size) for number, row in enumerate(counts.tolist())]
    assert parse(name, inputs, data, cuts) == expected


@every_format
def test_no_loss_of_bytes_gives_a_wrong_sample(name, inputs):
    counts, data = stream_of(name, inputs)
    size = len(data) // PACKETS
    for start in [*range(size), *range(5 * size, 6 * size)]:
        for lost in range(1, 2 * size + 2):
            found = parse(name, inputs, data[:start] + data[start + lost :])
            assert_right_and_nearly_all(found, counts, most_lost=lost // size + 3)


@every_format
@given(seed=st.integers(0, 999), start=st.integers(0, 150), extra=st.binary(min_size=1, max_size=40))
def test_extra_bytes_give_no_wrong_sample(name, inputs, seed, start, extra):
    if name == "P3":  # Its framing is one bit and six of counter, which a longer burst of noise can forge.
        extra = extra[:1]
    counts, data = stream_of(name, inputs, seed)
    assert_right_and_nearly_all(parse(name, inputs, data[:start] + extra + data[start:]), counts, most_lost=2)


@every_format
@given(start=st.integers(0, 150), flip=st.integers(1, 255))
def test_a_corrupt_byte_harms_at_most_its_own_packet_and_its_neighbour(name, inputs, start, flip):
    counts, data = stream_of(name, inputs)
    found = parse(name, inputs, data[:start] + bytes([data[start] ^ flip]) + data[start + 1 :])
    hit = start // (len(data) // PACKETS)
    assert_right_and_nearly_all([packet for packet in found if packet[0] != hit], counts, most_lost=2)


@every_format
@given(noise=st.binary(max_size=60), start=st.integers(0, 150), cuts=st.lists(st.integers(0, 200), max_size=20))
def test_cutting_changes_nothing_in_a_damaged_stream(name, inputs, noise, start, cuts):
    _, data = stream_of(name, inputs)
    data = data[:start] + noise + data[start + 7 :]
    assert parse(name, inputs, data, cuts) == parse(name, inputs, data)


@every_format
def test_a_pause_at_any_byte_loses_and_doubles_nothing(name, inputs):
    _, data = stream_of(name, inputs)
    for pause in range(60, 100):
        parser = detect_parser(data)
        found = [parser.feed(data[:pause]), parser.flush(), parser.flush(), parser.feed(data[pause:]), parser.flush()]
        assert np.concatenate([packets.counters for packets in found]).tolist() == list(range(PACKETS))


def test_a_last_packet_is_refused_if_its_counter_jumps_or_stray_bytes_follow():
    start = p2_packet(0, [1]) + p2_packet(1, [2]) + p2_packet(2, [3])
    assert [number for number, _, _ in parse("P2", 6, start + p2_packet(9, [4]))] == [0, 1]
    assert [number for number, _, _ in parse("P2", 6, start + b"\x0f")] == [0, 1]


@every_format
@given(seed=st.integers(0, 999), start=st.integers(0, 30))
def test_the_format_is_told_from_the_bytes(name, inputs, seed, start):
    parser = detect_parser(stream_of(name, inputs, seed)[1][start:])
    assert (parser.name, parser.inputs) == (name, inputs)


def test_noise_is_no_format():
    assert detect_parser(np.random.default_rng(0).bytes(200_000)) is None


def test_real_bytes_give_their_known_values(test_data):
    found = parse("P2", 6, (test_data / "samples/openeeg/modulareeg_p2.bin").read_bytes())
    assert (len(found), found[0][0]) == (15_430, 150)
    assert [counts[:2] for _, counts, _ in found[:3]] == [[583, 412], [535, 480], [546, 529]]
