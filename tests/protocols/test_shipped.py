from collections import Counter

import pytest

from runner.checks.rig import RigFacts, check_rig
from runner.dsp.codes import CLASSIC_PATTERN, shift
from runner.protocols.catalog import shipped_protocols
from runner.protocols.loader import load_protocol
from runner.protocols.locations import shipped_paths
from runner.protocols.planning.planner import make_plan
from tests.protocols.writing import labels

EMOTIV = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")


def shipped(name, **settings):
    return make_plan(load_protocol(name, settings), seed=0)


@pytest.mark.parametrize("name", shipped_paths())
def test_a_shipped_protocol_suits_every_usual_screen_one_channel_and_an_emotiv(name):
    protocol = load_protocol(name)
    plan = make_plan(protocol, seed=0)
    assert plan.name == name
    for refresh_hz in (59.94, 60, 75, 120, 144):
        assert check_rig(plan, RigFacts(refresh_hz, 128, EMOTIV, has_led=False), protocol) == []
    assert check_rig(plan, RigFacts(60, 256, plan.channels.names[:1]), protocol) == []


@pytest.mark.parametrize("name", shipped_paths())
def test_every_choice_of_a_shipped_parameter_is_sound_and_changes_the_plan(name):
    usual = load_protocol(name)
    for parameter, declared in usual.declared.items():
        for choice in set(declared.choices) - {declared.default}:
            protocol = load_protocol(name, {parameter: choice})
            plan = make_plan(protocol, seed=0)
            assert check_rig(plan, RigFacts(60, 256), protocol) == []
            assert plan.outline != make_plan(usual, seed=0).outline


def test_the_catalog_says_which_protocols_flicker_and_the_demo_is_short():
    listings = {listing.name: listing for listing in shipped_protocols()}
    flickering = {"cvep", "cvep-classic", "demo", "ssvep", "ssvep-classic", "ssvep-targets"}
    flickering |= {"cvep-speller", "ssvep-speller", "p300-speller"} & listings.keys()
    flickering |= {"ssvep-own", "ssvep-scan", "ssvep-cursor"}
    assert {name for name, listing in listings.items() if listing.flickers} == flickering
    assert all(listing.title and listing.description for listing in listings.values())
    assert listings["demo"].length_s < 60


@pytest.mark.parametrize(
    ("name", "trials"),
    [
        ("eyes", {("eyes_open", 10): 15, ("eyes_closed", 10): 15}),
        ("ssvep", {("13Hz", 5): 15, ("20Hz", 5): 15, ("rest", 5): 15}),
        ("ssvep-classic", {("13Hz", 20): 3, ("20Hz", 20): 3, ("rest", 20): 3}),
        ("cvep-classic", {(f"T{target}", 120): 3 for target in (1, 2, 3, 4)}),
        ("eog", {(side, duration_s): 50 for side in ("left", "right") for duration_s in (1, 2)}),
    ],
)
def test_the_published_studies_keep_their_trials(name, trials):
    assert Counter((step.label, step.duration_s) for step in shipped(name).trials) == trials


def test_the_classic_cvep_interleaves_four_shifts_and_dims_for_open_eyes():
    closed, opened = shipped("cvep-classic"), shipped("cvep-classic", eyes="open")
    settings = closed.score_settings(60)
    assert settings.codes == {f"T{number + 1}": shift(CLASSIC_PATTERN, 4 * number) for number in range(4)}
    assert settings.bit_rate_hz == 10
    assert len(set(labels(closed)[:4])) == 4
    assert [{stimulus.brightness for stimulus in plan.all_stimuli()} for plan in (closed, opened)] == [{0.5}, {0.2}]
    assert "close your eyes" in closed.steps[1].text
    assert "close" not in opened.steps[1].text


@pytest.mark.parametrize("name", ["eog", "eog-cursor", "cvep"])
def test_a_saved_calibration_replaces_the_protocols_own(name):
    plan = shipped(name, calibration="saved")
    assert plan.saved_calibration
    assert plan.trials
    assert not any(step.role == "calibrate" for step in plan.trials)
