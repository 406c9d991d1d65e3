"""What a protocol writes in frames, in degrees and on a background, and what the screen then shows."""

import pytest

from runner.checks.rig import RigFacts, inspect
from runner.core.angles import Viewing
from runner.core.colours import luminance, rgb
from runner.display.commands import Clear, DisplaySetup
from runner.display.drawing.palette import palette_on
from runner.display.flashes.forecast import first_flashing_step, needs_screening
from runner.protocols.loader import load_protocol
from runner.protocols.plan import Plan
from runner.protocols.planning.planner import make_plan
from tests.display.bench import Bench
from tests.protocols.writing import faults_of, plan_of, write


def protocol(stimulus="show: rectangle", step="duration: 1s", top=""):
    return f"{top}\nconditions:\n  a: {{{stimulus}}}\nsteps:\n  - {{trials: [a], {step}}}\n"


def stored(folder, text):
    """As the display's process reads it."""
    return Plan.model_validate_json(plan_of(folder, text).model_dump_json())


def findings(folder, text, **rig):
    loaded = load_protocol(write(folder, text))
    return [(found.weight.value, found.fault.cause) for found in inspect(make_plan(loaded, 0), RigFacts(**rig), loaded)]


@pytest.mark.parametrize("refresh_hz", [59.94, 75, 144])
def test_a_duration_in_frames_is_that_many_frames_on_every_screen(tmp_path, refresh_hz):
    step = "repeat: 2, fixation: 2 frames, duration: 1 frame, gap: 3frames"
    bench = Bench(stored(tmp_path, protocol("show: rectangle, brightness: 50%", step)), refresh_hz=refresh_hz)
    assert [round(light, 1) for light in bench.play_all().run(13)] == [1, 1, 0.5, 0, 0, 0] * 2 + [0]


def test_a_late_frame_before_a_phase_in_frames_does_not_shorten_it(tmp_path):
    bench = Bench(stored(tmp_path, protocol(step="fixation: 50ms, duration: 3 frames")), refresh_hz=144).play_all()
    bench.window.stalls_s = [0] * 7 + [1.2 / 144]
    bench.run(20)
    assert [report.frames for report in bench.find("ended", phase="main")] == [3]


def test_a_range_of_frames_draws_whole_ones_and_is_not_the_same_experiment_as_seconds(tmp_path):
    plan = plan_of(tmp_path, protocol(step="repeat: 40, duration: 2..4 frames"))
    assert {step.frames["main"] for step in plan.steps} == {2, 3, 4}
    written = ("60 frames", "60frames", "1s")
    first, same, other = (plan_of(tmp_path, protocol(step=f"duration: {each}")).outline for each in written)
    assert first == same != other


@pytest.mark.parametrize(
    ("typed", "said"),
    [("1.5 frames", "whole"), ("0 frames", "no time"), ("5..2 frames", "backwards"), ("-1 frames", "whole")],
)
def test_a_wrong_number_of_frames_is_refused(tmp_path, typed, said):
    (fault,) = faults_of(tmp_path, protocol(step=f"duration: {typed}"))
    assert said in f"{fault.cause} {fault.fix}"


def test_frames_that_are_safe_on_one_screen_flash_on_a_faster_one(tmp_path):
    plan = plan_of(tmp_path, protocol("show: rectangle, size: 0.5", "repeat: 9, duration: 15 frames, gap: 15 frames"))
    assert first_flashing_step(plan, 60) is None
    assert first_flashing_step(plan, 144) is not None


@pytest.mark.parametrize(
    ("distance_cm", "windowed", "pixels"), [(57.3, False, 40), (114.6, False, 80), (57.3, True, 57)]
)
def test_degrees_are_drawn_for_the_rigs_width_and_distance(tmp_path, distance_cm, windowed, pixels):
    """The screen has 10 pixels to the centimetre, or the same pixels in a smaller window."""
    plan = stored(tmp_path, protocol("show: rectangle, size: [4deg, 0.1], position: [4°, 0]"))
    bench = Bench(plan, DisplaySetup(screen_width_cm=32, distance_cm=distance_cm, windowed=windowed)).play_all()
    bench.run(1)
    (columns,) = bench.pixels()[100, :, 0].nonzero()
    assert (len(columns), columns.mean()) == pytest.approx((pixels, 159.5 + pixels), abs=0.7)
    assert bench.pixels()[:, 160 + pixels, 0].astype(bool).sum() == 20
    assert plan.outline["conditions"]["a"] == [{"show": "rectangle", "position": ["4deg", 0], "size": ["4deg", 0.1]}]


def test_an_angle_that_this_rig_cannot_show_stops_the_run(tmp_path):
    text = protocol("show: circle, size: 2deg, position: [15deg, 0]")
    assert findings(tmp_path, text, viewing=Viewing(53, 60)) == []
    assert findings(tmp_path, text, viewing=Viewing(33, 60)) == [
        ("error", "This does not fit on a screen 33 cm wide, seen from 60 cm.")
    ]


@pytest.mark.parametrize(
    ("stimulus", "lit"),
    [
        ("circle", [1, 1, 0]),
        ("circle, line: 0.1", [0, 1, 0]),
        ("rectangle", [1, 1, 1]),
        ("rectangle, line: 0.1", [0, 1, 1]),
        ("rectangle, line: 2", [1, 1, 1]),
    ],
)
def test_a_shape_is_filled_or_a_line(tmp_path, stimulus, lit):
    bench = Bench(stored(tmp_path, protocol(f"size: 0.8, show: {stimulus}"))).play_all()
    bench.run(1)
    assert [bench.light(*at) for at in ((0, 0), (0.35, 0), (0.35, 0.35), (0.45, 0))] == [*lit, 0]


def test_the_fixation_comes_before_the_onset_and_changes_no_other_draw(tmp_path):
    step = "repeat: 3, duration: 1s..2s"
    plain, fixed = (plan_of(tmp_path, protocol(step=step + more)) for more in ("", ", fixation: 0.5s, cue: 1s"))
    assert [step.duration_s for step in plain.steps] == [step.duration_s for step in fixed.steps]
    assert list(fixed.steps[0].phases) == ["fixation", "cue", "main"]


def test_the_background_stays_through_gaps_and_pauses_and_the_photodiode_stays_dark(tmp_path):
    text = protocol("show: circle, colour: red", "fixation: 0.05, duration: 0.05, gap: 0.05", "background: white")
    bench, seen = Bench(stored(tmp_path, text), DisplaySetup(photodiode=True)).play_all(), []
    for _ in range(3):
        bench.run(3)
        seen.append((bench.colour(), bench.light(0.5, -0.3), bench.light(-0.75, 0.45)))
    bench.display.handle(Clear(paused=True))
    bench.run(3)
    assert seen == [((0, 0, 0), 1, 0), ((255, 0, 0), 1, 1), ((255, 255, 255), 1, 0)]
    assert bench.window.glass.get_at((559, 279))[:3] == (255, 255, 255)


@pytest.mark.parametrize(
    ("background", "colour", "repeat", "flashes"),
    [
        ("black", "black", 9, False),
        ("white", "black", 9, True),
        ("white", "white", 9, False),
        ("white", "black", 3, False),
        ("grey", "white", 3, False),
        ("grey", "white", 4, True),
    ],
)
def test_the_flash_rule_sees_the_background(tmp_path, background, colour, repeat, flashes):
    stimulus, step = f"show: rectangle, size: 0.5, colour: {colour}", f"repeat: {repeat}, duration: 0.05, gap: 0.05"
    text = protocol(stimulus, step, f"background: {background}").replace("steps:\n", "steps:\n  - rest: 1.1s\n")
    plan = plan_of(tmp_path, text)
    assert needs_screening(plan) is flashes
    bench = Bench(plan, DisplaySetup(cleared=False)).play_all()
    bench.run(130)
    assert bool(bench.find("display_stopped")) is flashes
    assert len(bench.find("began", phase="main")) == 1 + (3 if flashes else repeat)


def test_only_a_background_other_than_black_changes_the_fingerprint(tmp_path):
    none, black, grey = (
        plan_of(tmp_path, protocol(top=top)).outline for top in ("", "background: '#000'", "background: grey")
    )
    assert none == black != grey


def test_a_stimulus_that_is_left_white_on_white_is_a_fault(tmp_path):
    assert [weight for weight, _ in findings(tmp_path, protocol(top="background: white"))] == ["fault"]
    assert findings(tmp_path, protocol("show: circle, colour: black", top="background: white")) == []
    assert findings(tmp_path, protocol(top="background: grey")) == []


@pytest.mark.parametrize("background", ["black", "grey", "white", "blue", "red", "yellow", "#404040", "#999999"])
def test_the_screens_own_words_can_be_read_on_any_background(background):
    palette = palette_on(rgb(background))
    for ink in (palette.text, palette.quiet, palette.cue, palette.operator, rgb(palette.cross)):
        dark, light = sorted(luminance(colour) + 0.05 for colour in (ink, palette.background))
        assert light / dark >= 3


def test_a_tables_row_gives_frames_degrees_and_a_fixation(tmp_path):
    write(tmp_path, "label,duration,wait,place\na,3 frames,500ms,-5 deg 0\na,1s,2 frames,left\n", "rows.csv")
    text = "conditions: {a: {show: circle, position: $place}}\nsteps: [{table: rows.csv, fixation: $wait}]"
    first, second = stored(tmp_path, text).steps
    assert (first.frames, first.fixation_s, second.frames) == ({"main": 3}, 0.5, {"fixation": 2})
    assert repr(first.stimuli[0].position) == "(-5deg, 0.0)"
