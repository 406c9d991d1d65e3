import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_what_the_fuzzer_checks_holds_for_its_seeds_cut_anywhere(tmp_path, name):
    check, seeds = TARGETS[name]
    for seed in seeds(tmp_path):
        for end in range(len(seed), 0, -max(1, len(seed) // 10)):
            check(seed[:end], tmp_path)


PIECES = st.binary(max_size=4) | st.sampled_from([b"\n", b",", b'"', b"nan", b"1e30", b"-", b"\xff" * 4, b"9" * 12])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["layouts", "arrays", "xdf", "fif", "gdf", "eeglab"])
@settings(max_examples=30)
@given(data=st.data())
def test_a_damaged_file_gives_a_sound_recording_or_a_message(tmp_path, name, data):
    check, seeds = TARGETS[name]
    content = bytearray(data.draw(st.sampled_from(seeds(tmp_path))))
    for start, piece in data.draw(st.lists(st.tuples(st.integers(0, len(content)), PIECES), min_size=1, max_size=4)):
        content[start : start + len(piece)] = piece
    check(bytes(content), tmp_path)
