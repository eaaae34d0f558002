"""DXF drawings of a section."""

from math import pi
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError
from spall_fenics.case.write import case_toml
from tests.helpers import FIRE, cli, section


def read(draw, faces, units=4, **keys):
    drawing = ezdxf.new(units=units)
    draw(drawing.modelspace())
    drawing.saveas("section.dxf")
    geometry = {"shape": "mesh", "file": "section.dxf"} | keys
    return section(geometry, {name: dict(FIRE) for name in faces}, 1).geometry


def box(space, size=1.0, layer="outer"):
    corners = [(0, 0), (300, 0), (300, 500), (0, 500)]
    space.add_lwpolyline(
        [(size * x, size * y) for x, y in corners], close=True, dxfattribs={"layer": layer}
    )


@pytest.mark.parametrize(("units", "size"), [(4, 1.0), (5, 0.1), (6, 1e-3), (1, 1 / 25.4)])
def test_the_drawings_units_are_used(units, size):
    assert read(lambda space: box(space, size), ["outer"], units).polygon().area == approx(0.15)


def test_arcs_circles_and_holes_keep_their_area_and_their_layers():
    def draw(space):
        space.add_lwpolyline(
            [(0, 300), (0, 0), (200, 0), (200, 300)], dxfattribs={"layer": "sides"}
        )
        space.add_arc((100, 300), 100, 0, 180, dxfattribs={"layer": "crown"})
        space.add_circle((100, 150), 50, dxfattribs={"layer": "duct"})
        space.add_text("Section A-A")

    geometry = read(draw, ["sides", "crown", "duct"])
    assert geometry.polygon().area == approx(0.06 + pi * (0.005 - 0.0025), rel=1e-3)
    assert geometry.lines(["crown"]).length == approx(0.1 * pi, rel=1e-3)


def test_a_polyline_may_bulge():
    def draw(space):
        space.add_lwpolyline([(0, 0, 1), (200, 0, 1)], "xyb", close=True)

    assert read(draw, ["0"]).polygon().area == approx(0.01 * pi, rel=1e-3)


def test_a_frame_round_the_drawing_is_left_out_by_naming_the_layers():
    def draw(space):
        box(space)
        space.add_circle((900, 0), 100, dxfattribs={"layer": "detail"})

    with pytest.raises(InputError, match="drawing_layers: detail, outer"):
        read(draw, ["outer"])
    assert read(draw, ["outer"], drawing_layers=["outer"]).polygon().area == approx(0.15)


def test_an_open_outline_or_a_missing_unit_is_named():
    with pytest.raises(InputError, match="not closed near"):
        read(lambda space: space.add_lwpolyline([(0, 0), (90, 0), (90, 90)]), ["0"])
    with pytest.raises(InputError, match="length_unit"):
        read(lambda space: box(space, 0.1), ["outer"], units=0)


def test_a_drawing_without_a_unit_is_in_mm_if_it_is_too_large_for_any_other():
    assert read(box, ["outer"], units=0).polygon().area == approx(0.15)


def test_a_drawing_that_a_script_wrote_by_hand():
    points = "".join(f"10\n{x}\n20\n{y}\n" for x, y in ((0, 0), (100, 0), (100, 80), (0, 80)))
    entities = (
        f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\nhot\n90\n4\n70\n1\n{points}0\nENDSEC\n0\nEOF\n"
    )
    Path("bare.dxf").write_text(entities.replace("\n", "  \n"))
    case = section({"shape": "mesh", "file": "bare.dxf", "length_unit": "mm"}, {"hot": FIRE}, 1)
    assert case.geometry.polygon().area == approx(0.008)


def duct(space, **attributes):
    corners = [(-50, -50), (50, -50), (50, 50), (-50, 50)]
    return space.add_lwpolyline(corners, close=True, dxfattribs=attributes)


@pytest.mark.parametrize(
    ("state", "own_layer", "is_hole"),
    [
        ("freeze", "0", False),
        ("freeze", "outer", False),
        ("off", "0", False),
        ("off", "outer", True),
    ],
)
def test_a_block_is_shown_by_its_inserts_layer(state, own_layer, is_hole):
    def draw(space):
        box(space.doc.blocks.new("BEAM"), layer="0")
        space.add_blockref("BEAM", (0, 0), {"layer": "outer"})
        getattr(space.doc.layers.add("Old"), state)()
        duct(space.doc.blocks.new("DUCT"), layer=own_layer)
        space.add_blockref("DUCT", (150, 250), {"layer": "OLD"})
        duct(space, layer="outer", invisible=1).translate(100, 100, 0)

    for keys in ({}, {"drawing_layers": ["OUTER"]}):
        assert read(draw, ["outer"], **keys).polygon().area == approx(0.15 - 0.01 * is_hole)


def test_blocks_nest_repeat_and_may_have_no_height():
    def draw(space):
        duct(space.doc.blocks.new("DUCT"))
        box(beam := space.doc.blocks.new("BEAM"), layer="0")
        beam.add_blockref("DUCT", (150, 120)).grid((2, 1), (250, 0))
        space.add_blockref("BEAM", (0, 0), {"layer": "outer"}).dxf.unprotected_set("zscale", 0.0)

    assert read(draw, ["outer"]).polygon().area == approx(0.13)


def test_a_rational_spline_follows_its_knots_and_weights():
    def draw(space):
        points = [200 * 1j ** (k / 2) * 2 ** (k % 2 / 2) for k in range(9)]
        weights = [2 ** -(k % 2 / 2) for k in range(9)]
        knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 50, 50, 50]
        space.add_rational_spline([(z.real, z.imag) for z in points], weights, 2, knots)

    assert read(draw, ["0"]).polygon().area == approx(pi * 0.04, rel=1e-3)


def reinforced(space, layer="outer", at=0j):
    box(space)
    link = [(35, 35), (265, 35), (265, 465), (35, 465)]
    space.add_lwpolyline(link, close=True, dxfattribs={"layer": layer})
    for x, y, diameter in ((45, 45, 20), (255, 45, 20), (43, 457, 16), (257, 457, 16)):
        space.add_circle((x, y), diameter / 2, {"layer": layer})
    for entity in space:
        entity.translate(at.real, at.imag, 0)


def with_bars(draw, **keys):
    read(draw, ["outer"])
    changes = {"reinforcement": [{"yield_MPa": 500, "from_drawing": True} | keys]}
    return section({"file": "section.dxf"}, {"outer": FIRE}, 1, changes)


@pytest.mark.parametrize(("layer", "at"), [("outer", 0j), ("steel", 4e8 + 2e8j)])
def test_bars_and_links_are_no_holes_and_the_bars_can_be_taken(layer, at):
    case = with_bars(lambda space: reinforced(space, layer, at))
    assert case.area == approx(0.15)
    groups = [(table.diameter_mm, table.at_mm) for table in case.reinforcement]
    assert groups == [(20, ((45, 45), (255, 45))), (16, ((43, 457), (257, 457)))]
    assert ("moved to the origin" in case._notes[0]) == bool(at)


def test_bars_are_picked_by_layer_and_size_and_check_draws_them():
    case = with_bars(lambda space: reinforced(space, "steel"), from_drawing="Steel", diameter_mm=16)
    assert [len(group.x) for group in case.bars] == [2]
    with pytest.raises(InputError, match="It has ∅16 on 'outer', ∅20 on 'outer'"):
        with_bars(reinforced, from_drawing="steel")
    Path("beam.toml").write_text(case_toml(case))
    Path("beam.png").write_text("mine")
    assert "Drew beam-2.png" in cli("check", "beam.toml", "--draw", "beam.png")
    assert Path("beam-2.png").read_bytes().startswith(b"\x89PNG")


def test_small_circles_are_holes_where_the_user_says_so():
    def draw(space, layer="outer"):
        box(space)
        space.add_circle((150, 250), 20, {"layer": layer})

    pierced = approx(0.15 - pi * 0.02**2, rel=1e-4)
    assert read(draw, ["outer"]).polygon().area == approx(0.15)
    assert read(draw, ["outer"], small_circles="holes").polygon().area == pierced
    assert read(lambda space: draw(space, "duct"), ["outer", "duct"]).polygon().area == pierced


def test_a_frame_round_a_reinforced_section_is_not_taken_for_it():
    def draw(space):
        reinforced(space)
        space.add_lwpolyline([(-90, -90), (390, -90), (390, 590), (-90, 590)], close=True)

    with pytest.raises(InputError, match=r"faces.0|more than one section"):
        read(draw, ["outer"])


@pytest.mark.parametrize("seed", range(40))
def test_an_outline_in_a_random_dialect_is_read_back(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(150, 300, 7) * 1j ** (4 * (np.arange(7) + rng.uniform(-0.3, 0.3, 7)) / 7)
    units, size = [(4, 1.0), (6, 1e-3), (1, 1 / 25.4)][rng.integers(3)]
    scale, turn = rng.choice([0.5, 1, -2]), rng.uniform(0, 360)
    points = [(size * z.real / scale, size * z.imag / abs(scale)) for z in corners]

    def draw(space):
        block, layer = space.doc.blocks.new("A"), {"layer": rng.choice(["0", "hot"])}
        if (kind := rng.integers(3)) == 0:
            block.add_lwpolyline(points, close=True, dxfattribs=layer)
        elif kind == 1:
            block.add_polyline2d(points[::-1], close=True, dxfattribs=layer)
        for number in rng.permutation(7) if kind == 2 else ():
            block.add_line(points[number - 1], points[number], layer)
        if rng.random() < 0.5:
            block.add_circle((0, 0), size * 8 / abs(scale), layer)
        inner = {"xscale": scale, "yscale": abs(scale), "rotation": turn}
        space.doc.blocks.new("B").add_blockref("A", (size * 70, 0), inner)
        space.add_blockref("B", size * rng.choice([0, 5e8]) * rng.random(2), {"layer": "hot"})

    polygon = read(draw, ["hot"], units).polygon()
    assert polygon.area == approx(0.5e-6 * (corners.conj() * np.roll(corners, -1)).imag.sum())
    assert polygon.length == approx(1e-3 * np.abs(corners - np.roll(corners, 1)).sum())
