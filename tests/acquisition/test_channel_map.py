import pytest

from runner.acquisition.channel_map import name_inputs
from runner.core.errors import InputError
from runner.core.stream import DeviceInfo


def device(*channels):
    return DeviceInfo(model="amp", rate_hz=256, inputs=3, channels=channels or None)


def test_unnamed_inputs_are_kept_and_never_scored():
    assert name_inputs(device(), ["Oz", "photodiode"]) == (("Oz", "photodiode", "input3"), ("EEG", "MISC", "MISC"))


def test_named_inputs_are_chosen_in_any_spelling_and_the_rest_are_kept():
    assert name_inputs(device("P7", "O1", "AUX"), ["t5", "aux=POz"]) == (("P7", "O1", "POz"), ("EEG", "MISC", "EEG"))


@pytest.mark.parametrize(("info", "wanted"), [(device("P7", "O1", "O2"), ["Oz"]), (device(), ["O1", "O2", "Oz", "Pz"])])
def test_a_channel_that_the_device_lacks_is_refused(info, wanted):
    with pytest.raises(InputError, match="--channels"):
        name_inputs(info, wanted)


def test_a_new_name_cannot_be_that_of_another_input():
    with pytest.raises(InputError, match="Two inputs would be called Oz"):
        name_inputs(device("Oz", "O1", "O2"), ["O1=Oz"])
    assert name_inputs(device("Oz", "O1", "O2"), ["O1=O2", "O2=O1"])[0] == ("Oz", "O2", "O1")


def test_a_timestamp_is_no_eeg_whether_its_name_or_the_device_says_so():
    assert name_inputs(device("Timestamp", "O1", "Right AUX"), [])[1] == ("MISC", "EEG", "EEG")
    typed = device("t", "O1", "O2").model_copy(update={"other_inputs": (0,)})
    assert name_inputs(typed, [])[1] == ("MISC", "EEG", "EEG")


def test_names_go_to_the_first_inputs_that_can_be_electrodes():
    assert name_inputs(device("TimeStamp", "ch1", "ch2"), ["Oz"]) == (
        ("TimeStamp", "Oz", "ch2"),
        ("MISC", "EEG", "MISC"),
    )


def test_inputs_with_other_names_can_still_be_given_electrodes():
    assert name_inputs(device("Analog1", "Analog2", "Analog3"), ["O1", "O2"])[1] == ("EEG", "EEG", "MISC")


def test_a_muses_aux_has_one_name_through_either_driver():
    assert name_inputs(device("TP9", "TP10", "Right AUX"), ["AUX=POz"])[0] == ("TP9", "TP10", "POz")
