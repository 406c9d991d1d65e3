"""Kinds that a plug-in could define: the display treats them as it does its own."""

import math
from typing import Literal

import numpy as np
import pytest

from runner.core import plugins
from runner.display.commands import DisplaySetup
from runner.display.drawing.sprites import Sprites
from runner.display.hardware.backend import missing_letters
from runner.plugin import Moment, Target, Visual, shade
from runner.results.dataset import result_of_run
from runner.stimuli.flicker import Flicker
from tests.display.bench import Bench, plan_of, trial
from tests.session.driving import record, request_for, write_protocol


class Disc(Visual):
    """A flicker with only what the manual of 0.1.0 names."""

    show: Literal["disc"] = "disc"
    frequency: float = 13.0

    @property
    def flickers(self):
        return True

    def target(self, refresh_hz):
        return Target(frequency_hz=self.frequency)

    def draw(self, canvas, moment):
        level = (1 + math.sin(math.tau * self.frequency * moment.elapsed_s)) / 2
        canvas.ellipse(self.position, (0.5, 0.5), shade(self.ink, level))
        return 0.5, 0.5


class Keyboard(Visual):
    """It lights a row for three frames in every six, and does not say that it flickers."""

    show: Literal["keyboard"] = "keyboard"
    rows: list[str] = ["AB", "C\U0003134a"]

    def marks_at(self, moment):
        return tuple(self.rows[moment.frame // 6 % 2]) if moment.frame % 6 < 3 else ()

    def draw(self, canvas, moment):
        canvas.rectangle(self.position, (1, 1), self.ink if self.marks_at(moment) else (0, 0, 0))
        return canvas.text("".join(self.rows), (0.0, 0.4), 0.05, (0, 0, 255))


@pytest.fixture(autouse=True)
def own_kinds(monkeypatch):
    for kind in (Disc, Keyboard):
        monkeypatch.setitem(plugins.TABLE["stimulus"], kind.__name__.lower(), f"{__name__}:{kind.__name__}")


@pytest.mark.parametrize("options", [{}, {"colour": "blue", "brightness": 0.3}])
def test_a_kinds_light_is_what_it_draws(options):
    moments = [Moment(frame / 60, frame) for frame in range(30)]
    for ask in ("light_at", "level_at"):
        own, built_in = (
            [getattr(kind(frequency=13, **options), ask)(moment) for moment in moments] for kind in (Disc, Flicker)
        )
        assert np.allclose(own, built_in, atol=0.015)


def test_such_a_flicker_scores_on_the_simulator_as_the_built_in_does(tmp_path):
    conditions = "{13Hz: {show: disc, frequency: 13}, 17Hz: {show: disc, frequency: 17}}"
    steps = "[{trials: [13Hz, 17Hz], repeat: 5, duration: 4s, gap: 0.5s}]"
    request = request_for(tmp_path, write_protocol(tmp_path, steps, conditions, "score: {paradigm: ssvep}"))
    assert result_of_run(request.dataset, record(request)).score.accuracy == 1


@pytest.mark.parametrize(("stalls", "spoiled"), [(1, False), (12, True)])
def test_dropped_frames_spoil_it_as_they_do_the_built_in(stalls, spoiled):
    bench = Bench(plan_of({"a": Disc()}, trial())).play_all()
    bench.run(5)
    bench.window.stalls_s += [0.02] * stalls
    bench.run(60)
    assert bench.find("ended")[0].spoiled is spoiled


def test_each_mark_is_journaled_once_at_the_flip_that_showed_it():
    bench = Bench(plan_of({"a": Keyboard(rows=["AB", "CD"])}, trial(duration_s=0.3, cue_s=0.1))).play_all()
    lights = bench.run(6 + 6)
    bench.window.stalls_s.append(0.02)  # the second flash comes one refresh late
    lights += bench.run(20)
    lit_ns = [t for t, before, now in zip(bench.window.flips_ns[7:], [0, *lights[6:]], lights[6:]) if now > before]  # noqa: B905
    marks = bench.find("marked")
    assert [mark.items for mark in marks] == [("A", "B"), ("C", "D"), ("A", "B")]
    assert [mark.t for mark in marks] == lit_ns


def test_a_kind_that_flashes_without_saying_so_is_stopped():
    bench = Bench(plan_of({"a": Keyboard()}, trial()), DisplaySetup()).play_all()
    bench.run(60)
    assert len(bench.find("marked")) == 3
    assert bench.find("display_stopped", reason="flashes")


def test_its_words_are_checked_against_the_fonts():
    assert "\U0003134a" in missing_letters(plan_of({"a": Keyboard()}, trial()), Sprites({}))[0]
