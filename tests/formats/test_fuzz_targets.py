import pytest

from fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_what_the_fuzzer_checks_holds_for_its_seeds_cut_anywhere(tmp_path, name):
    check, seeds = TARGETS[name]
    for seed in seeds(tmp_path):
        for end in range(len(seed), 0, -max(1, len(seed) // 10)):
            check(seed[:end], tmp_path)
