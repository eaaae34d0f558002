"""The bars that a person sees in a drawing, and the questions where that is not plain."""

from math import pi

import ezdxf
import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError
from tests.helpers import FIRE, section

CORNERS = [(0, 0), (250, 0), (250, 600), (0, 600)]
PLACES = [(45, 55), (205, 55), (45, 545), (205, 545)]
BARS = [(20, x, y) for x, y in PLACES]
STEEL = {"layer": "steel"}


def read(*draws, units=4, geometry=None, **keys):
    drawing = ezdxf.new(units=units)
    for draw in draws:
        draw(drawing.modelspace())
    drawing.saveas("beam.dxf")
    changes = {"reinforcement": [{"yield_MPa": 500, "from_drawing": True} | keys]}
    return section({"file": "beam.dxf"} | (geometry or {}), {"edge": dict(FIRE)}, 1, changes)


def bars_of(case):
    return [(table.diameter_mm, *at) for table in case.reinforcement for at in table.at_mm]


def outline(space):
    space.add_lwpolyline(CORNERS, close=True, dxfattribs={"layer": "edge"})


def circles(diameter=20, layer="steel", places=PLACES):
    return lambda space: [space.add_circle(at, diameter / 2, {"layer": layer}) for at in places]


def arcs(x, y, radius):
    return [(x - radius, y, 1), (x + radius, y, 1)]


def circle(space, x, y):
    space.add_circle((x, y), 10, STEEL)


def donut(space, x, y):
    space.add_lwpolyline(arcs(x, y, 5), "xyb", close=True, dxfattribs=STEEL | {"const_width": 10})


def old_donut(space, x, y):
    widths = {"default_start_width": 8, "default_end_width": 8}
    space.add_polyline2d(arcs(x, y, 6), "xyb", close=True, dxfattribs=STEEL | widths)


def scaled_donut(space, x, y):
    block = space.doc.blocks.new(f"DOT{x}-{y}")
    block.add_lwpolyline([(side, 0, 0.5, 0.5, 1) for side in (-0.25, 0.25)], close=True)
    space.add_blockref(block.name, (x, y), STEEL | {"xscale": -20, "yscale": 20})


def bold_circle(space, x, y):
    space.add_lwpolyline(arcs(x, y, 10), "xyb", close=True, dxfattribs=STEEL | {"const_width": 1})


def hatch(space, x, y):
    space.add_hatch(dxfattribs=STEEL).paths.add_edge_path().add_arc((x, y), 10)


def filled_circle(space, x, y):
    space.add_hatch(dxfattribs={"layer": "fill"}).paths.add_polyline_path(arcs(x, y, 10))
    circle(space, x, y)


def hatched_outline(space):
    paths = space.add_hatch(dxfattribs={"layer": "edge"}).paths
    paths.add_polyline_path(CORNERS)
    for x, y in PLACES:
        paths.add_polyline_path(arcs(x, y, 10), flags=0)


def link(space):
    space.add_lwpolyline([(33, 43), (217, 43), (217, 557), (33, 557)], close=True)


@pytest.mark.parametrize("seed", range(12))
def test_bars_are_the_same_however_they_are_drawn(seed):
    rng = np.random.default_rng(seed)
    ways = [circle, donut, old_donut, scaled_donut, bold_circle, hatch, filled_circle]
    edge = [[outline], [hatched_outline], [outline, hatched_outline]][seed % 3]
    rings = circles(34, "S-ANNO", PLACES[:2]), circles(70, "Tags", [(125, 300)])
    extras = [draw for draw in (link, *rings) if rng.random() < 0.5]
    case = read(*edge, *extras, lambda space: [rng.choice(ways)(space, *at) for at in PLACES])
    assert bars_of(case) == BARS
    assert case.area == approx(0.15)
    assert any("4 ∅20 on 'steel' at (45, 55), (205, 55)" in note for note in case._notes)


def test_the_hatch_of_the_ground_round_a_section_is_not_its_outline():
    def ground(space):
        paths = space.add_hatch().paths
        paths.add_polyline_path([(-99, -99), (400, -99), (400, 700), (-99, 700)])
        paths.add_polyline_path(CORNERS, flags=0)

    assert read(outline, circles(), ground).area == approx(0.15)


@pytest.mark.parametrize(
    ("layer", "answer"), [("A7", {"from_drawing": "steel"}), ("steel", {"diameter_mm": 20})]
)
def test_a_ring_round_a_bar_is_asked_about(layer, answer):
    draws = outline, circles(), circles(32, layer, PLACES[:2])
    with pytest.raises(InputError, match=r"∅32 .* round the ∅20 .* Which is the bar\?"):
        read(*draws)
    assert bars_of(read(*draws, **answer)) == BARS


def test_a_ring_round_a_text_is_asked_about():
    draws = outline, circles(), circles(25, "0", [(125, 300)])
    with pytest.raises(InputError, match="a bar or a label"):
        read(*draws, lambda space: space.add_text("7").set_placement((122, 296)))


@pytest.mark.parametrize("layer", ["edge", "PT-Ducts"])
def test_a_duct_is_a_void(layer):
    case = read(outline, circles(), circles(48, layer, [(125, 90)]))
    assert case.faces["void"].fire is None
    assert bars_of(case) == BARS
    assert case.area == approx(0.15 - pi * 0.024**2, rel=1e-4)


def test_a_circle_that_may_be_a_bar_or_a_duct_is_asked_about():
    draws = outline, circles(), circles(25, "edge", [(125, 55)])
    with pytest.raises(InputError, match=r"∅25 on 'edge' at \(125, 55\).*small_circles"):
        read(*draws)
    assert len(bars_of(read(*draws, geometry={"small_circles": "bars"}))) == 5
    pierced = read(*draws, geometry={"small_circles": "holes"})
    assert bars_of(pierced) == BARS
    assert pierced.area == approx(0.15 - pi * 0.0125**2, rel=1e-4)
    with pytest.raises(InputError, match="a bar or a duct"):
        read(outline, circles(), circles(50, "steel", [(125, 90)]))


def test_a_pier_in_centimetres_is_doubted_and_keeps_its_void():
    places = [(53 * np.cos(turn), 53 * np.sin(turn)) for turn in np.arange(6) * pi / 3]
    draws = circles(120, "edge", [(0, 0)]), circles(44, "edge", [(0, 0)])
    draws += (circles(2.5, places=places),)
    with pytest.raises(InputError, match=r"read in mm, it is 120 mm across.*length_unit"):
        read(*draws)
    case = read(*draws, geometry={"length_unit": "cm"})
    assert case.area == approx(pi * (0.6**2 - 0.22**2), rel=1e-3)
    assert [bar[0] for bar in bars_of(case)] == [25] * 6


@pytest.mark.parametrize(("units", "size"), [(6, "600 m"), (5, "6 m"), (1, "15.24 m")])
def test_millimetres_under_a_larger_unit_are_doubted(units, size):
    with pytest.raises(InputError, match=f"it is {size} across.*length_unit"):
        read(outline, circles(), link, units=units)


@pytest.mark.parametrize("count", [1001, 5000])
def test_too_many_bars_are_refused(count):
    places = [(10 + 4.5 * (n % 50), 10 + 4.5 * (n // 50)) for n in range(count)]
    with pytest.raises(InputError, match=f"has {count:,} small circles, and the limit is 1,000"):
        read(outline, circles(4, places=places))
