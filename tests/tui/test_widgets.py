import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from runner.core.chart import Chart, Curve
from runner.tui.widgets.braille import BrailleCanvas, envelope
from runner.tui.widgets.chart_view import ChartView
from runner.tui.widgets.head_map import HeadMap
from runner.tui.widgets.plot import Axes, LinePlot, PlotLine
from runner.tui.widgets.traces import Traces

EPOC = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
WAVE = 20 * np.sin(np.arange(2048) / 40)[np.newaxis]


def rows_of(canvas):
    return ["".join(text for text, _ in line) for line in canvas.lines()]


def drawn(widget, columns=60, rows=10):
    widget.draw(canvas := BrailleCanvas(columns, rows))
    return rows_of(canvas)


def traced(data, markers=(), **size):
    traces = Traces()
    traces.show(data, 256.0, EPOC[: len(data)], markers)
    return drawn(traces, **size)


def test_each_dot_has_its_place_in_unicode():
    canvas = BrailleCanvas(8, 1)
    canvas.points(np.array([0.0, 2, 4, 6, 9, 11, 13, 15]), np.array([0.0, 1, 2, 3, 0, 1, 2, 3]), "primary")
    assert rows_of(canvas) == ["⠁⠂⠄⡀⠈⠐⠠⢀"]


@given(st.lists(st.tuples(st.integers(-3, 12), st.text(st.sampled_from("a漢\t\x1b\\ń"), max_size=6)), max_size=4))
def test_any_text_leaves_a_row_as_wide_as_the_canvas(writings):
    canvas = BrailleCanvas(10, 1)
    for column, text in writings:
        canvas.text(column, 0, text)
    assert cell_len(rows_of(canvas)[0]) == 10 and rows_of(canvas)[0].isprintable()


def test_a_spike_of_one_sample_survives_the_narrowing():
    signal = np.zeros(2048)
    signal[1001] = 99
    assert np.flatnonzero(envelope(signal, 64)[1]).tolist() == [31]


def test_an_offset_does_not_change_the_picture_nor_the_picture_the_data():
    offset = WAVE + 4096
    assert traced(offset) == traced(WAVE) != traced(0 * WAVE)
    assert np.array_equal(offset, WAVE + 4096)


def test_a_marker_stands_where_its_age_puts_it():
    assert traced(WAVE, [(4.0, "13Hz"), (9.0, "gone")], columns=44)[0].rstrip() == " " * 24 + "▾13Hz"


@pytest.mark.parametrize("size", [(1, 1), (5, 2), (12, 4), (80, 3), (200, 50)])
@pytest.mark.parametrize("value", [np.nan, 0.0, 1e9])
def test_any_signal_can_be_drawn_at_any_size(size, value):
    columns, rows = size
    plot = LinePlot()
    plot.show([PlotLine(np.arange(9.0), np.full(9, value), name) for name in "ab"], Axes("Hz", marks=[(3, "3")]))
    for picture in traced(np.full((14, 3), value), columns=columns, rows=rows), drawn(plot, columns, rows):
        assert [cell_len(row) for row in picture] == [columns] * rows


def test_lines_and_bars_are_told_apart_without_colour():
    x, view = np.arange(1.0, 4), ChartView()
    curves = tuple(Curve(name, x, np.full(3, y)) for name, y in (("correct", 4.0), ("wrong", 2.0), ("missed", 1.0)))
    view.show_chart(Chart("series", "", "", "", "", curves, style="bars"))
    assert "".join(row[0] for row in drawn(view)[2:9]) == "░╳╳████"
    view.show_chart(Chart("lines", "", "", "", "", curves))
    legend, *plot = drawn(view)
    assert legend.split() == ["●", "correct", "▲", "wrong", "■", "missed"]
    assert [sign for row in plot for sign in "●▲■" if sign in row] == ["●", "▲", "■"]


def test_the_smallest_head_map_has_room_for_a_whole_headset_with_left_on_the_left():
    head = HeadMap()
    head.show(dict.fromkeys((*EPOC, "no place"), ("", "success")))
    picture = drawn(head, 28, 15)
    places = {name: (row, line.index(name)) for row, line in enumerate(picture) for name in EPOC if name in line}
    assert set(places) == set(EPOC)
    assert places["F7"][1] < places["F3"][1] < 14 < places["F4"][1] and places["AF3"][0] < places["O1"][0]
