from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from runner.core.stream import DeviceInfo
from runner.display.hardware.probe import Hardware
from runner.doctor import amplifier, computer, electrodes
from runner.doctor.pictures import PictureTiming
from runner.session.view import Alarm
from runner.storage.journal.entries import Screen
from runner.storage.journal.run_folder import Rig
from runner.storage.journal.samples import StreamHeader

DEVICE = DeviceInfo(model="amplifier", rate_hz=256, inputs=2, counter_wrap=256)
NOISE = np.random.default_rng(0).normal(0, 5, (2, 2560))
HUM = np.sin(2 * np.pi * 60 * np.arange(2560) / 256)


def heard(data=NOISE, rate_hz=256.0, lost=0, named=True, alarms=(), device=DEVICE):
    names, kinds = (("O1", "O2"), ("EEG",) * 2) if named else (("input1", "input2"), ("MISC",) * 2)
    return amplifier.Listening(StreamHeader(device=device, channels=names, kinds=kinds), data, rate_hz, lost, alarms)


@pytest.mark.parametrize(("rate_hz", "verdict"), [(257.14, "ok"), (250, "warning"), (128, "unfit")])
def test_the_rate_is_judged_against_the_stated_one(rate_hz, verdict):
    assert amplifier.check_rate(heard(rate_hz=rate_hz)).verdict == verdict


@pytest.mark.parametrize(("lost", "verdict"), [(0, "ok"), (1, "warning"), (30, "warning"), (130, "unfit")])
def test_losses_are_judged(lost, verdict):
    check = amplifier.check_loss(heard(lost=lost))
    assert (check.verdict, bool(check.fix)) == (verdict, lost > 0)


def test_an_amplifier_that_stops_is_unfit_with_the_recorders_advice():
    check = amplifier.check_connection(heard(alarms=(Alarm("amplifier", "It fell silent.", "Switch it on."),)))
    assert (check.verdict, check.fix) == ("unfit", "Switch it on.")


@pytest.mark.parametrize(
    ("data", "named", "verdicts"),
    [
        (NOISE, True, ["ok", "ok"]),
        (NOISE + 20 * HUM, True, ["warning", "ok"]),
        (NOISE + 80 * HUM, True, ["unfit", "ok"]),
        (NOISE * [[1], [0]], True, ["ok", "unfit"]),
        ((NOISE + 80 * HUM) * [[1], [0]], False, ["warning", "warning"]),
    ],
)
def test_hum_and_dead_inputs_make_a_rig_unfit_only_on_named_electrodes(data, named, verdicts):
    assert [check.verdict for check in electrodes.check_inputs(heard(data, named=named), Rig(device=""))] == verdicts


def test_a_wrongly_stated_mains_is_pointed_out():
    hum, _ = electrodes.check_inputs(heard(NOISE + 10 * HUM), Rig(device="", mains_hz=50))
    assert hum.verdict == "warning" and "--mains 60" in hum.fix


@pytest.mark.parametrize(
    ("screen", "dropped", "poor"),
    [
        ({}, 0, {}),
        ({"width": 960, "height": 540}, 0, {}),
        ({"width": 1080, "height": 1920}, 0, {}),
        ({"width": 1536, "height": 864}, 0, {"scaling": "warning"}),
        ({"refresh_hz": 30}, 0, {"refresh": "unfit"}),
        ({"refresh_hz": 50}, 0, {"refresh": "warning"}),
        ({"timing_verified": False}, 0, {"vsync": "warning"}),
        ({}, 2, {"frames": "warning"}),
        ({}, 60, {"frames": "unfit"}),
    ],
)
def test_each_fault_of_a_screen_is_told_apart(screen, dropped, poor):
    good = {"width": 1920, "height": 1080, "refresh_hz": 59.95, "timing_verified": True}
    showing = PictureTiming(Screen(**good | screen), 240 - dropped, dropped)
    checks = computer.check_screen(showing, Hardware(largest_modes=[(1920, 1080)]), windowed=False)
    assert {check.name: check.verdict for check in checks if check.fix} == poor


@pytest.mark.parametrize(("driver", "verdict"), [("wasapi", "ok"), ("dummy", "warning"), (None, "warning")])
def test_only_a_real_audio_driver_counts_as_sound(driver, verdict):
    assert computer.check_sound(Hardware(audio_driver=driver)).verdict == verdict


@pytest.mark.parametrize(("free", "verdict"), [(50e9, "ok"), (400e6, "warning"), (50e6, "unfit")])
def test_disk_space_is_judged_in_hours_and_no_folder_is_made(tmp_path, monkeypatch, free, verdict):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=free))
    assert computer.check_disk(tmp_path / "new" / "sessions", DEVICE).verdict == verdict
    assert not list(tmp_path.iterdir())


def test_a_file_in_place_of_the_dataset_is_unfit(tmp_path):
    (tmp_path / "sessions").touch()
    assert computer.check_disk(tmp_path / "sessions", None).verdict == "unfit"


COMES_AND_GOES = HUM * (np.arange(2560) // 77 % 2)


@pytest.mark.parametrize(
    ("added", "range_uv", "verdict"),
    [
        (400 * HUM, (-187_500, 187_500), "warning"),
        (400 * HUM + 30_000, None, "warning"),
        (80 * HUM, (-256, 255.5), "unfit"),
        (400 * COMES_AND_GOES, (-187_500, 187_500), "unfit"),
    ],
)
def test_strong_hum_is_only_a_warning_where_there_is_room_for_it_and_it_can_be_subtracted(added, range_uv, verdict):
    listening = heard(NOISE + added, device=DEVICE.model_copy(update={"range_uv": range_uv}))
    assert electrodes.check_inputs(listening, Rig(device=""))[0].verdict == verdict


@pytest.mark.parametrize(
    ("waits_s", "bytes_per_s", "verdict", "blames_timer"),
    [
        ([0.016] * 600, 4371, "ok", False),
        ([0.907, 0.001] * 10, 4371, "warning", True),
        ([0.48] * 20, 8250, "warning", True),
        ([0.016] * 600 + [0.9], 4371, "warning", False),
        ([0.48] * 20, None, "warning", False),
    ],
)
def test_the_latency_timer_is_named_only_where_it_makes_the_waits(waits_s, bytes_per_s, verdict, blames_timer):
    listening = heard(device=DEVICE.model_copy(update={"serial_bytes_per_s": bytes_per_s}))
    check = amplifier.check_delivery(replace(listening, arrivals_ns=tuple(np.cumsum([0, *waits_s]) * 1e9)))
    assert (check.verdict, "Latency Timer" in check.fix) == (verdict, blames_timer)
    assert check.figures == {"longest_wait_s": pytest.approx(max(waits_s))}
