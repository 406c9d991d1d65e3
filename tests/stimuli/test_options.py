import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from runner.core import plugins
from runner.protocols.plan import Plan
from runner.stimuli.fixation import Fixation
from runner.stimuli.flicker import Flicker
from runner.stimuli.values import rgb

TYPED = {
    "text": {"text": "Žluťoučký\nkůň", "position": "top left", "size": "5 %"},
    "fixation": {"stay": "yes", "colour": "Grey"},
    "blank": {},
    "circle": {"size": "2 deg", "line": "0.01", "position": ["-5°", "0"]},
    "rectangle": {"size": "2deg x 0.1"},
    "arrow": {"direction": "left", "colour": "#F80"},
    "image": {"file": "a.png", "size": ["0.3", "0,2"]},
    "tone": {"frequency": "1 kHz", "duration": "50ms", "volume": "20%"},
    "sound": {"file": "a.wav", "ear": "left"},
    "flicker": {"frequency": "8,57 Hz", "brightness": "20%", "phase": "90"},
    "code": {"family": "gold", "length": "31", "member": "3", "bit_rate": "10", "modulate": "true", "shift": "4"},
    "bar": {"chain": "alpha", "high": "2,5"},
    "cursor": {"reach": "4"},
    "key": {"label": "A", "rank": "3", "among": "32"},
}


@pytest.mark.parametrize("kind", plugins.TABLE["stimulus"])
def test_each_kind_takes_typed_text_survives_json_and_is_documented(kind):
    plan = Plan(name="a", seed=0, steps=(), conditions={"a": [{"show": kind, **TYPED[kind]}]})
    (stimulus,) = plan.conditions["a"]
    assert Plan.model_validate_json(plan.model_dump_json()).conditions["a"] == (stimulus,)
    assert stimulus.describe()
    assert "\n" not in stimulus.describe()
    keys = type(stimulus).model_json_schema()["properties"]
    assert [name for name, key in keys.items() if not key.get("description") and name != "show"] == []


def test_the_kinds_and_the_null_display_load_no_pygame():
    script = (
        "import sys, runner.display.null; from runner.core import plugins;"
        "[plugins.load('stimulus', name) for name in plugins.TABLE['stimulus']]; sys.exit('pygame' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    "typed", ["Bottom_Right", "bottom right", [0.4, -0.25], ["40%", "-25 %"], "0.4 -0.25", "(0.4, -0.25)", "0,4;-0,25"]
)
def test_a_position_means_the_same_however_it_is_typed(typed):
    assert Fixation(position=typed).position == (0.4, -0.25)


@pytest.mark.parametrize("typed", ["#ff8800", "#F80", "FF8800", " #Ff8800 "])
def test_a_colour_means_the_same_however_it_is_typed(typed):
    assert rgb(Fixation(colour=typed).colour) == (255, 136, 0)


@pytest.mark.parametrize(
    ("key", "typed", "advice"),
    [
        ("position", [300, 200], "not pixels"),
        ("position", "lefft", "Did you mean `left`"),
        ("position", ["0", "5", "0", "2"], "a point for decimals"),
        ("size", 200, "not pixels"),
        ("size", [0.2, 0], "above 0"),
        ("colour", None, "in quotes"),
        ("colour", "gren", "Did you mean `green`"),
        ("brightness", 50, "50%"),
    ],
)
def test_a_wrong_value_gets_its_fix(key, typed, advice):
    with pytest.raises(ValidationError, match=advice):
        Flicker(frequency=13, **{key: typed})


@given(
    st.sampled_from(["position", "size", "colour", "brightness"]),
    st.recursive(st.none() | st.floats() | st.text() | st.text("0123456789.,;%x#[] -e"), st.lists, max_leaves=3),
)
def test_any_value_is_refused_or_can_be_stored(key, typed):
    try:
        flicker = Flicker(frequency=13, **{key: typed})
    except ValidationError as refusal:
        assert refusal.errors()[0]["loc"][0] == key
    else:
        assert Flicker.model_validate_json(flicker.model_dump_json()) == flicker
