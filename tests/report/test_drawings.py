"""The sketch, from the case alone."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from spall_fenics import load_case
from spall_fenics.report.member_drawing import member_drawing
from spall_fenics.report.section_drawing import section_drawing
from tests.report.test_calculation import (
    BOARD,
    CANTILEVER,
    FOUR_EDGES,
    ROW,
    THREE_SPANS,
    top_and_bottom,
)

NO_RECTANGLE = {"geometry.width_mm": None, "geometry.height_mm": None}
ROUND = NO_RECTANGLE | {"geometry.diameter_mm": 400}
HALF_A_TEE = [[150, 0], [150, 400], [450, 400], [450, 550]]
TEE = NO_RECTANGLE | {
    "geometry.shape": "polygon",
    "geometry.vertices_mm": HALF_A_TEE + [[-x, y] for x, y in reversed(HALF_A_TEE)],
    "geometry.edges": ["right"] * 2 + ["top"] * 3 + ["left"] * 2 + ["bottom"],
    "reinforcement": [{"diameter_mm": 25, "at_mm": [[-90, 55], [0, 55], [90, 55]]}],
}
MEMBERS = {
    "slab": ("new-slab", {}, ["200", "cover 30", "Ø12 at 150", "5.5 m", "7.25 kN/m² in the fire"]),
    "beam": (
        "new-beam",
        THREE_SPANS | top_and_bottom(ROW),
        ["300", "550", "cover 35", "links Ø8 at 200", "8.6 kN at 2 m", "4 Ø20, 3.2 to 6.8 m"],
    ),
    "column": ("new-column", ROUND, ["Ø400", "8 Ø20", "3.5 m", "fixed", "pinned"]),
    "wall": ("new-wall", BOARD, ["20 calcium-silicate"]),
    "ring": ("ring", {}, []),
    "four edges": (
        "new-slab",
        FOUR_EDGES | {"member.ends": ["fixed", "pinned"]},
        ["7 m", "5.5 m, main bars"],
    ),
    "cantilever": ("new-slab", CANTILEVER, ["2 m", "cover 25"]),
    "section": ("floor", {}, ["180"]),
    "polygon": ("new-beam", TEE, ["900", "550", "3 Ø25", "cover 34.5"]),
}


@pytest.mark.parametrize("kind", MEMBERS)
def test_a_sketch_has_its_dimensions_and_stays_in_its_frame(kind):
    name, changes, dimensions = MEMBERS[kind]
    case, texts = load_case(name, changes), set()
    for svg in map(ElementTree.fromstring, (section_drawing(case), member_drawing(case))):
        texts |= set(svg.itertext())
        _, _, width, height = map(float, svg.get("viewBox").split())
        corners = [pair.split(",") for part in svg for pair in part.get("points", "").split()]
        assert all(0 <= float(x) <= width and 0 <= float(y) <= height for x, y in corners)
    assert texts >= set(dimensions)


def test_a_calculation_loads_neither_matplotlib_nor_dolfinx():
    program = """
import sys
from spall_fenics import load_case
from spall_fenics.report.run_page import calculation
from spall_fenics.report.calculation import member_drawing, section_drawing
case = load_case("new-beam")
assert section_drawing(case) and member_drawing(case)
assert not {"matplotlib", "dolfinx"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", program], check=True)
