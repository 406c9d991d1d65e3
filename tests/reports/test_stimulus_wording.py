import pytest

from runner.reports.html.stimulus_wording import presentation
from runner.stimuli.flicker import Flicker
from runner.stimuli.image import Image
from runner.stimuli.text import Text


@pytest.mark.parametrize(
    ("stimuli", "words"),
    [
        (
            [Flicker(frequency=13, size="2deg", position="left")],
            "13 Hz flicker, sine wave, white, size 2° × 2°, at [-0.4, 0]",
        ),
        (
            [Flicker(frequency=13, pattern="fullscreen", colour="red")],
            "13 Hz flicker, sine wave, red, on the whole screen",
        ),
        ([Flicker(frequency=13, output="led", colour="red")], "13 Hz flicker on the LED, sine wave"),
        (
            [Text(text=f"w{n}", colour=("red", "blue")[n % 2]) for n in range(9)],
            "one of 9, such as text “w0”, blue or red, letters of size 0.08",
        ),
        (
            [Image(folder="cats", file=f"{n}.png") for n in range(3)],
            "a picture from cats, one of 3, fitted into 0.6 × 0.6",
        ),
    ],
)
def test_the_words_hold_for_every_trial_of_a_condition(stimuli, words):
    assert presentation([stimulus] for stimulus in stimuli) == words
