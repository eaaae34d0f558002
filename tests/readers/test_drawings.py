"""DXF drawings of a section."""

from math import pi
from pathlib import Path

import ezdxf
import pytest
from pytest import approx

from spall_fenics import InputError
from tests.helpers import FIRE, section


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
