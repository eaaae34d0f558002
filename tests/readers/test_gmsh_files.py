"""Users' gmsh files."""

from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.runtime.libraries import gmsh_model
from tests.helpers import FIRE, section

FACES = {"hot face": FIRE, "unnamed": {}}


def write_mesh(options=None, groups=True, solid=False):
    """A 0.1 by 0.06 plate with a square hole, whose bottom edge is the group "hot face"."""
    with gmsh_model() as gmsh:
        occ = gmsh.model.occ
        occ.cut(
            [(2, occ.addRectangle(0, 0, 0, 0.1, 0.06))],
            [(2, occ.addRectangle(0.04, 0.03, 0, 0.02, 0.02))],
        )
        if solid:
            occ.extrude(occ.getEntities(2), 0, 0, 0.05)
        occ.synchronize()
        if groups:
            bottom = gmsh.model.getEntitiesInBoundingBox(-1, -1e-3, -1e-3, 1, 1e-3, 1e-3, 1)
            gmsh.model.addPhysicalGroup(1, [bottom[0][1]], name="hot face")
            gmsh.model.addPhysicalGroup(2, [gmsh.model.getEntities(2)[0][1]], name="concrete")
        for name, value in (options or {}).items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(3 if solid else 2)
        gmsh.write("plate.msh")


def plate(unit="m", faces=FACES):
    return section({"shape": "mesh", "file": "plate.msh", "length_unit": unit}, faces, 1)


@pytest.mark.parametrize(
    "options",
    [{}, {"Binary": 1}, {"MshFileVersion": 2.2}, {"ElementOrder": 2}, {"RecombineAll": 1}],
)
def test_a_mesh_gives_its_outline_and_faces(options):
    write_mesh(options)
    geometry = plate().geometry
    assert geometry.polygon().area == approx(0.1 * 0.06 - 0.02**2)
    assert geometry.lines(["hot face"]).length == approx(0.1)
    assert len(geometry.vertices_mm) == 4


def test_the_case_as_run_needs_the_mesh_file_no_more():
    write_mesh()
    result = run(plate(), "out", report=False)
    Path("plate.msh").unlink()
    assert load_case("out").geometry == result.case.geometry
    assert result.history["exposed_C"][-1] > result.history["unexposed_C"][-1] + 5


@pytest.mark.parametrize(
    ("how", "case", "words"),
    [
        ({"groups": False}, {}, "no physical groups"),
        ({"groups": False, "solid": True}, {}, "no physical groups on its surfaces"),
        ({}, {"unit": "mm"}, "0.1 mm across. Check geometry.length_unit"),
        ({}, {"unit": None}, "has no unit"),
        ({}, {"faces": {"hot face": FIRE}}, "hot face"),
    ],
)
def test_a_mesh_that_cannot_serve_says_why(how, case, words):
    write_mesh(**how)
    with pytest.raises(InputError, match=words):
        plate(**case)


def test_a_script_or_a_cut_file_is_refused():
    write_mesh()
    whole = Path("plate.msh").read_bytes()
    for content, words in ((b"Point(1) = {0, 0, 0};", "not a gmsh mesh"), (whole[:900], "damaged")):
        Path("plate.msh").write_bytes(content)
        with pytest.raises(InputError, match=words):
            plate()


SQUARE = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n3\n1 1 "hot face"\n1 2 "unnamed"\n2 3 "concrete"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 0.1 0 0\n3 0.1 0.1 0\n4 0 0.1 0\n$EndNodes
$Elements\n6\n1 1 2 1 0 1 2\n2 1 2 2 0 2 3\n3 1 2 2 0 3 4\n4 1 2 2 0 4 1
5 2 2 3 0 1 2 3\n6 2 2 3 0 1 3 4\n$EndElements
"""


@pytest.mark.parametrize("before", ["", "$Comments\nby a script\n$EndComments\n"])
def test_groups_may_be_tagged_by_element_in_one_entity(before):
    Path("plate.msh").write_text(before + SQUARE)
    assert plate().geometry.lines(["hot face"]).length == approx(0.1)


def test_curved_cells_keep_their_curve():
    with gmsh_model() as gmsh:
        gmsh.model.occ.addDisk(0, 0, 0, 0.1, 0.1)
        gmsh.model.occ.synchronize()
        gmsh.model.addPhysicalGroup(1, [1], name="hot face")
        gmsh.model.addPhysicalGroup(2, [1], name="concrete")
        gmsh.option.setNumber("Mesh.MeshSizeMin", 0.06)
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        gmsh.model.mesh.generate(2)
        gmsh.write("plate.msh")
    assert plate(faces={"hot face": FIRE}).geometry.polygon().area == approx(0.031416, rel=0.005)
