"""Drawings are summarised truthfully, and laid out with nothing on anything else."""

import itertools
import random
import re
from xml.etree import ElementTree

import attrs
import pytest

from ramopt import Drawing, Line, Node
from ramopt._sketches.lettering import LINE, width_of, wrapped
from ramopt._sketches.picture import WIDTH
from ramopt._sketches.summary import summarised
from ramopt._sketches.svg import laid_out, sketch
from tests.support import seeds

TEXTS = [
    *("Pump", "Pump", "P-101A", "Main air compressor", "2 of 3", "AND", "OR", "0.001 /h", ""),
    *("WWWWWWWWWWWWWWWWWWWWWWWWWWWWWW", "主空気圧縮機の予備ユニット", "unit_12/train_3/seal_gas_booster"),
    "A very long name of a machine that somebody copied from the asset register",
]


def random_node(rng, name="", depth=0):
    node = Node(
        label=rng.choice(TEXTS),
        note=rng.choice(["", rng.choice(TEXTS)]),
        name=name,
        shape=rng.choice(["box", "box", "round", "tank"]),
        style=rng.choice(["plain", "spare", "down"]),
    )
    if depth and rng.random() < 0.6:
        parts = [random_node(rng, depth=depth - 1) for _ in range(rng.choice([1, 2, 2, 3, 5]))]
        return attrs.evolve(node, **{rng.choice(["series", "parallel"]): parts * rng.choice([1, 1, 1, 3])})
    return node


def random_drawing(rng, kind):
    count = rng.choice([1, 2, 3, 5, 8, 12, 40])
    if kind == "series":
        depth = rng.randrange(7 if count < 4 else 3)
        return Drawing(title="Plant", nodes=[random_node(rng, depth=depth) for _ in range(count)])
    pairs = [(rng.randrange(at), at) for at in range(1, count) if rng.random() < 0.95]
    pairs += [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.choice([0, 2, count, 24]))]
    lines = [
        Line(source=f"n{a}", target=f"n{b}", label=rng.choice(["", rng.choice(TEXTS)])) for a, b in pairs
    ]
    return Drawing(
        title="Plant", kind=kind, nodes=[random_node(rng, f"n{at}") for at in range(count)], lines=lines
    )


def extent(words):
    width = width_of(words.text)
    left = words.x - {"start": 0, "middle": width / 2, "end": width}[words.anchor]
    return left, words.y, left + width, words.y + LINE


def overlap(a, b):
    return min(a[2], b[2]) - max(a[0], b[0]) > 0.01 and min(a[3], b[3]) - max(a[1], b[1]) > 0.01


def within(a, b):
    return a[0] > b[0] - 0.01 and a[1] > b[1] - 0.01 and a[2] < b[2] + 0.01 and a[3] < b[3] + 0.01


def meets(a, b, area):
    """Whether the rectangle that holds a wire from a to b, curved or not, reaches into the area."""
    (left, right), (top, bottom) = sorted((a[0], b[0])), sorted((a[1], b[1]))
    return right > area[0] + 0.01 and left < area[2] - 0.01 and bottom > area[1] + 1.1 and top < area[3] - 1.1


def assert_clean(picture):
    page = (0, 0, WIDTH, picture.height)
    areas = [(shape.x, shape.y, shape.x + shape.width, shape.y + shape.height) for shape in picture.shapes]
    solid = [area for area, shape in zip(areas, picture.shapes, strict=True) if shape.kind != "frame"]
    texts = [extent(words) for words in picture.words]
    assert all(within(area, page) for area in areas + texts)
    assert not any(overlap(a, b) for group in (solid, texts) for a, b in itertools.combinations(group, 2))
    assert all(within(text, area) for text in texts for area in areas if overlap(text, area))
    for wire in picture.wires:
        assert all(within(point * 2, page) for point in wire.points)
        assert not any(
            meets(a, b, area) for a, b in itertools.pairwise(wire.points) for area in solid + texts
        )


@pytest.mark.parametrize("kind", ["series", "tree", "graph"])
def test_nothing_overlaps_or_leaves_the_picture(kind):
    for seed in seeds(30):
        rng = random.Random(seed)
        drawing = random_drawing(rng, kind)
        other = rng.choice([None, random_drawing(rng, kind)])
        assert_clean(laid_out(drawing, other))


@pytest.mark.parametrize("kind", ["series", "tree", "graph"])
def test_a_summary_is_its_own_summary(kind):
    for seed in seeds(30):
        rng = random.Random(seed)
        drawing, other = random_drawing(rng, kind), random_drawing(rng, kind)
        alone, beside = summarised(drawing), summarised(drawing, other)
        assert summarised(alone) == alone
        assert summarised(beside) == summarised(beside, other) == beside
        assert summarised(beside, summarised(other, drawing)) == beside
        assert (alone == drawing) == (not alone.note)


def stage(number, units=2):
    return Node(label=f"Stage {number}", parallel=[Node(label=f"U{at}", note="5 MW") for at in range(units)])


def plant(*nodes):
    return Drawing(title="Plant", nodes=nodes)


def marked(drawing, other):
    picture = laid_out(drawing, other)
    areas = [
        (shape.x, shape.y, shape.x + shape.width, shape.y + shape.height)
        for shape in picture.shapes
        if shape.differs
    ]
    return [words.text for words in picture.words if any(within(extent(words), area) for area in areas)]


def test_a_small_plant_is_compact_and_whole():
    tanks = [Node(label=label, note="100 t", shape="tank") for label in ("Oxygen", "Nitrogen")]
    drawing = plant(*(stage(number, 3) for number in range(4)), Node(parallel=tanks))
    assert summarised(drawing) is drawing
    picture = laid_out(drawing)
    assert picture.height < 450
    assert sum(shape.kind != "frame" for shape in picture.shapes) == 14


def test_only_what_differs_is_marked():
    today, chosen = plant(stage(1), stage(2)), plant(stage(1), stage(2, 3), Node(label="Tank"))
    assert marked(chosen, today) == ["U2", "5 MW", "Tank"]
    assert marked(today, chosen) == marked(chosen, chosen) == marked(chosen, None) == []
    one, two = plant(Node(label="Pump")), plant(Node(parallel=[Node(label="Pump")] * 2))
    assert (marked(one, two), marked(two, one)) == ([], ["Pump"])


def test_like_neighbours_are_folded():
    short = summarised(plant(Node(label="Bank", parallel=[Node(label="Cell")] * 120)))
    assert [node.label for node in short.nodes[0].parallel] == ["Cell × 120"]
    assert "left out" not in short.note


def test_a_long_series_keeps_what_differs_and_counts_the_rest():
    today = plant(*map(stage, range(56)))
    chosen = plant(*(stage(number, 3 if number in (30, 41) else 2) for number in range(56)))
    left, right = summarised(today, chosen), summarised(chosen, today)
    labels = [node.label for node in right.nodes]
    assert labels == [node.label for node in left.nodes]
    assert {"Stage 0", "Stage 30", "Stage 41", "Stage 55"} <= set(labels)
    cut = [int(label.split()[0]) for label in labels if label.endswith("more")]
    assert sum(cut) + len(labels) - len(cut) == 56
    assert right.note == f"Summarised: {2 * sum(cut)} of 114 boxes are left out."


def test_the_note_counts_what_is_left_out():
    def units(node, is_summary):
        folded = re.search(r"× ([\d,]+)$", node.label) if is_summary else None
        if is_summary and (node.label.endswith(" more") or re.match(r"\d+ in ", node.note)):
            return 0
        parts = node.series or node.parallel
        count = sum(units(part, is_summary) for part in parts) if parts else 1
        return count * (int(folded[1]) if folded else 1)

    for seed in seeds(30):
        drawing = random_drawing(random.Random(seed), "series")
        short = summarised(drawing)
        told = re.search(r"([\d,]+) of", short.note)
        shown = sum(units(node, True) for node in short.nodes)
        hidden = int(told[1].replace(",", "")) if told else 0
        assert shown + hidden == sum(units(node, False) for node in drawing.nodes)


def linked(kind, pairs, changed=None):
    names = dict.fromkeys(itertools.chain(*pairs))
    nodes = [Node(label=f"n{name}", note="new" if name == changed else "") for name in names]
    return Drawing(
        title="T", kind=kind, nodes=nodes, lines=[Line(source=f"n{a}", target=f"n{b}") for a, b in pairs]
    )


@pytest.mark.parametrize("kind", ["tree", "graph"])
def test_a_difference_far_from_the_start_is_kept(kind):
    pairs = [((at - 1) // 4, at) for at in range(1, 300)]
    today, chosen = linked(kind, pairs), linked(kind, pairs, changed=280)
    left, right = summarised(today, chosen), summarised(chosen, today)
    assert [node.label for node in left.nodes] == [node.label for node in right.nodes]
    assert marked(right, left) == ["n280", "new"]
    shown = sum(node.label.startswith("n") for node in right.nodes)
    assert f"{300 - shown} of 300 boxes" in right.note


def test_any_depth_can_be_drawn():
    node = Node(label="Core")
    for level in range(3000):
        node = Node(label="Shell", **{"series" if level % 2 else "parallel": [node, Node(label="Unit")]})
    chain = [(at, at + 1) for at in range(3000)]
    for drawing in (plant(node), linked("tree", chain), linked("graph", chain)):
        assert "left out" in summarised(drawing, drawing).note
        assert_clean(laid_out(drawing, drawing))


def test_arrows_point_from_source_to_target():
    picture = laid_out(linked("graph", [(0, 1), (1, 2), (2, 0), (2, 2)]))
    areas = [(node.x, node.y, node.x + node.width, node.y + node.height) for node in picture.shapes]

    def node_at(point):
        (area,) = (area for area in areas if within(point * 2, area))
        return next(words.text for words in picture.words if within(extent(words), area))

    ends = {(node_at(wire.points[0]), node_at(wire.points[-1])) for wire in picture.wires if wire.arrow}
    assert ends == {("n0", "n1"), ("n1", "n2"), ("n2", "n0"), ("n2", "n2")}


def test_an_event_under_two_gates_is_drawn_under_both():
    picture = laid_out(linked("tree", [(0, 1), (0, 2), (1, 3), (2, 3)]))
    assert sorted(words.text for words in picture.words) == ["n0", "n1", "n2", "n3", "n3", "repeated"]


@pytest.mark.parametrize("text", TEXTS)
def test_wrapping_loses_nothing(text):
    lines = wrapped(text, 60)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(width_of(line) <= 60 for line in lines)


@pytest.mark.parametrize("kind", ["series", "tree", "graph"])
def test_text_stays_text(kind):
    text = '<b>&"\x00\ud800'
    root = ElementTree.fromstring(sketch(Drawing(title=text, kind=kind, nodes=[Node(label=text)])))
    assert root.get("role") == "img"
    assert [node.text for node in root if node.text] == ['<b>&"\ufffd\ufffd'] * 2
    assert not any(node.get("id") for node in root.iter())
    assert ElementTree.fromstring(sketch(Drawing(title="Empty", kind=kind, nodes=[]))).tag == "svg"


def test_the_most_crowded_graph_fits():
    nodes = [Node(label=TEXTS[-1], name=f"n{at}", shape="round") for at in range(12)]
    pairs = [(0, 1), (1, 1), *((0, at) for at in range(2, 12)), *((at, 0) for at in range(2, 12))]
    lines = [Line(source=f"n{a}", target=f"n{b}", label=TEXTS[-1]) for a, b in pairs]
    assert_clean(laid_out(Drawing(title="Star", kind="graph", nodes=nodes, lines=lines)))
