import pytest
from textual.widgets import Input

from runner.storage.journal.run_folder import Rig
from runner.storage.settings import Settings
from runner.tui.screens.rig import REMEMBERED, RigPage, remembered_rig
from runner.tui.session_app import SessionApp
from runner.tui.widgets.form import Choice, FormFault
from tests.tui.driving import driven, operating

FULL = Rig(
    device="replay:a.csv",
    channels=("Oz", "POz"),
    rate_hz=257.14,
    screen_width_cm=52.5,
    distance_cm=60,
    photodiode=True,
    lsl_markers=True,
    outlets=("udp:127.0.0.1:5005", "lsl"),
)


def test_every_choice_is_remembered():
    assert remembered_rig(Settings(**FULL.model_dump(include=REMEMBERED))) == FULL


@driven
async def test_every_field_fits_the_smallest_terminal_and_a_wrong_one_is_named(dataset):
    rig = FULL.model_copy(update={"device": "sim"})
    async with operating(app := SessionApp(dataset)) as operator:
        await app.push_screen(page := RigPage(rig))
        await operator.sees("1 amplifier found")
        page.query_one("#channels").focus()
        await operator.sees("Found", "Outlets udp", "POz on the second input", "another amplifier, against a mastoid")
        assert page.result() == rig
        for name, typed, said in [
            ("width", "0.525", "between 10 and 400 cm"),
            ("distance", "", "both the width and the distance"),
            ("rate", "fast", "not a frequency"),
            ("rate", "0", "above 0"),
            ("outlets", "lsl, stdout", "write over this console"),
            ("outlets", "upd:localhost:1", "udp"),
        ]:
            box = page.query_one(f"#{name}", Input)
            before, box.value = box.value, typed
            with pytest.raises(FormFault, match=said) as caught:
                page.result()
            assert caught.value.place == name
            box.value = before


@driven
async def test_quick_second_choice_stands_and_a_files_rate_stays_with_that_file(dataset):
    async with operating(app := SessionApp(dataset)) as operator:
        await app.push_screen(page := RigPage(FULL))
        await operator.sees("1 amplifier found", "257.14 Hz")
        choice, box = page.query_one("#found", Choice), page.query_one("#device", Input)
        choice.choose("openeeg:COM3")
        await operator.sees("Device openeeg:COM3")
        choice.choose("sim")
        page.on_input_changed(Input.Changed(box, "openeeg:COM3"))  # as late as on a busy machine
        await operator.press("shift")
        assert (page.result().device, page.result().rate_hz) == ("sim", None)
