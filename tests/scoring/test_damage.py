from dataclasses import replace

import pytest

from runner.core.recording import LOST_SAMPLES, Event
from tests.scoring.signals import FLICKER, RATE_HZ, make_run, score

RUN = make_run(FLICKER, size_uv=8, trial_s=4)


def scored(*gaps, label=LOST_SAMPLES, **settings):
    """With gaps of (seconds into the second trial, samples)."""
    marks = (Event(RUN.events[1].onset_s + at_s, samples / RATE_HZ, label) for at_s, samples in gaps)
    return score([replace(RUN, events=(*RUN.events, *marks))], method="wcca", **settings)


@pytest.mark.parametrize(
    ("gaps", "excluded"),
    [
        ([(1, 32)], 0),
        ([(1, 33)], 1),
        ([(1, 20), (1 + 20 / RATE_HZ, 20)], 1),
        ([(-1 / 8, 40)], 1),
        ([(n / 3, 10) for n in range(10)], 0),
        ([(n / 3, 11) for n in range(10)], 1),
        ([(1, 0)], 1),
    ],
)
def test_a_trial_bears_gaps_up_to_a_length_and_a_share(gaps, excluded):
    assert scored(*gaps).excluded == excluded


def test_a_joint_is_never_borne():
    assert scored((1, 2), label="BAD_joint").excluded == 1


def test_the_padding_of_a_file_is_no_gap():
    end = round(RUN.events[-1].end_s * RATE_HZ)
    padding = Event((end - 9) / RATE_HZ, 9 / RATE_HZ, LOST_SAMPLES)
    assert score([replace(RUN, data=RUN.data[:, :end], events=(*RUN.events, padding))], method="wcca").excluded == 1


def test_the_result_says_how_much_was_filled_in():
    result = scored((2, 12), (3, 12), window_s=(0, 4))
    assert result.filled_share == pytest.approx(24 / (3 * 1024))
    assert "Lost samples were filled in: 0.78% of the scored signal, in 1 of the trials." in result.warnings
    assert (scored().filled_share, scored().warnings) == (0, ())
