import pytest

from runner.core.channels import (
    asked_inputs,
    channel_key,
    channel_kind,
    electrode_place,
    given_names,
    pick_channels,
    split_channels,
)
from runner.core.errors import InputError


@pytest.mark.parametrize("spelling", ["P7", "p7", "T5", "EEG T5-Ref", "P7.."])
def test_an_electrode_matches_under_any_of_its_names(spelling):
    assert channel_key(spelling) == "p7"


def test_unknown_channel_is_named_beside_the_choices():
    with pytest.raises(InputError, match=r"no channel Xq\.\nChoose from: O1, O2"):
        pick_channels(["o2", "Xq"], ["O1", "O2"])


def test_one_electrode_cannot_name_two_inputs():
    with pytest.raises(InputError, match="twice"):
        split_channels("T3, t7")


def test_odd_electrodes_lie_on_the_left():
    assert electrode_place("C3") == pytest.approx((-0.5, 0))
    assert electrode_place("Oz") == pytest.approx((0, -1))
    assert electrode_place("photodiode") is None


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("EEG", "Oz,EEG O1-Ref,Right AUX,input3,Temporal left,EXG Channel 0,Occipital"),
        ("EOG", "EOG,hEOG,EOG left,saccade EOG"),
        ("MISC", "EKG,ECG,chinEMG,Resp,GSR,photodiode,AccX,Timestamp,unix_time,COUNTER,Sample Index,CQ_O1,Temp"),
        ("TRIG", "Status,Trigger,STI 014,Marker0"),
    ],
)
def test_a_name_says_whether_an_input_is_eeg(kind, names):
    assert {name: channel_kind(name) for name in names.split(",")} == dict.fromkeys(names.split(","), kind)


def test_a_renaming_gives_the_old_name_and_the_new_one():
    typed = ["AUX = POz", "TP9", "AF7="]
    assert (asked_inputs(typed), given_names(typed)) == (["AUX", "TP9", "AF7"], ("POz", "TP9", "AF7"))
