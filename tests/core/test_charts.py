"""A figure's labels are whole, and its large numbers plain."""

from xml.etree import ElementTree

import attrs
import pytest

from ramopt import Axis, Figure, Series
from ramopt._reports.charts import svg

LONG = "Main air compressor of the second train: mean time to repair"


def texts(figure):
    root = ElementTree.fromstring(svg(figure, str))
    return [node.text for node in root.iter("{http://www.w3.org/2000/svg}text")]


def bars(value, name="Pump"):
    return Figure(
        title="T", kind="bars", x=Axis(label="Cost", unit="k€"), series=[Series(x=[value], y=[name])]
    )


def test_long_labels_are_wrapped_and_not_cut():
    line = Figure(
        title="T", x=Axis(label=LONG), y=Axis(label=LONG), series=[Series(name=LONG, x=[0, 1], y=[0, 1])]
    )
    assert " ".join(texts(line)).count(LONG) == 3
    assert LONG in " ".join(texts(bars(1, name=LONG)))
    assert LONG not in texts(bars(1, name=LONG))


@pytest.mark.parametrize(
    ("value", "tick", "label"),
    [
        (38e3, "20,000", "Cost (k€)"),
        (38e6, "20", "Cost (k€, in millions)"),
        (38e9, "20", "Cost (k€, in billions)"),
    ],
)
def test_large_ticks_have_no_letter_to_clash_with_the_unit(value, tick, label):
    assert {tick, label} <= set(texts(bars(value)))


def test_bars_keep_their_names_beside_a_vertical_axis():
    assert {"Pump", "Unit"} <= set(texts(attrs.evolve(bars(1), y=Axis(label="Unit"))))


def test_ticks_that_would_touch_are_thinned():
    series = [Series(x=[12_345, 690_000], y=[LONG, "Pump"])]
    figure = Figure(title="T", kind="bars", x=Axis(label="Cost", log=True), series=series)
    assert [text for text in texts(figure) if text.endswith(",000")] == ["20,000", "100,000", "500,000"]
