"""A user's tetrahedra: how they are read and layered, and a solid of two regions."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, load_case, load_result, run
from spall_fenics.geometry.grid import Grid
from spall_fenics.geometry.user_solid import read_solid, slicer_of
from spall_fenics.readers.tetrahedra import SIDES, same_rows
from spall_fenics.report.run_page import report_page
from tests.helpers import CLOSED, FIRE, section
from tests.specimens.solids import column, column_mesh, gauge_peaks, write_mesh

SKIN = {"concrete": {"base": "b60"}}
CUBE = {"cube": (0, 0, 0, 60, 60, 60)}


def solid(path, faces, changes=None):
    return section({"file": str(path), "length_unit": "mm"}, faces, 5, changes)


def hollow_cube(path, size):
    def group(*middle):
        return "void" if middle == (30, 30, 30) else "hot" if 0 in middle else "cold"

    return write_mesh(path, CUBE, size, group, holes=[(30, 30, 30, 12)])


@pytest.mark.parametrize("size", [9, 17, 40])
def test_layers_keep_the_solid_whole_and_are_thin_at_every_heated_face(size):
    case = solid(hollow_cube("cube.msh", size), {"hot": FIRE, "void": FIRE, "cold": {}})
    slicer, _ = slicer_of(case)
    meshes = read_solid(case), slicer.sliced()
    before, after = (Grid(mesh.x, mesh.cells, mesh.faces) for mesh in meshes)
    assert len(after.x) == slicer.node_count == len(np.unique(after.cells))
    assert after.sizes.min() > 0 and after.sizes.sum() == approx(before.sizes.sum())
    for name, (_, weights) in after.face_weights.items():
        assert weights.sum() == approx(before.face_weights[name][1].sum())
    triangles = np.concatenate([*after.faces.values()])
    numbers = same_rows(np.concatenate([after.cells[:, SIDES].reshape(-1, 3), triangles]))
    assert set(np.bincount(numbers)) == {2}  # each side meets one other, or lies in one face
    cells = case.geometry.cell_sizes(wet=True)
    for name, wanted in (
        ("hot", cells.across),
        ("void", cells.across),
        ("cold", cells.thickness_if_cold(0)),
    ):
        nodes, areas = after.face_weights[name]
        thickness = 2 * after.weights[np.unique(nodes)].sum() / areas.sum()
        assert thickness < 2 * wanted


@pytest.mark.parametrize(
    "options",
    [
        {"Binary": 1},
        {"MshFileVersion": 2.2},
        {"MshFileVersion": 2.2, "Binary": 1},
        {"ElementOrder": 2},
    ],
)
def test_any_kind_of_file_gives_its_faces_and_regions(options):
    mesh = read_solid(column(column_mesh("a.msh", options=options), {"regions.Skin": SKIN}))
    grid = Grid(mesh.x, mesh.cells, mesh.faces)
    assert 1e9 * np.bincount(mesh.regions, grid.sizes) == approx([900 * 100, 900 * 20])
    areas = {name: 1e6 * weights.sum() for name, (_, weights) in grid.face_weights.items()}
    assert areas == approx({"exposed": 900, "unexposed": 900, "sides": 120 * 120})


def test_two_regions_are_the_layers_of_a_wall_and_their_run_outlives_its_file():
    changes = {"time.duration_min": 100, "faces.unexposed.sealed": True}
    case = column(column_mesh("a.msh", 30), changes | {"regions.skin": SKIN})
    result = run(case, "out", report=False)
    wall = run(load_case("kalifa", changes | {"regions.skin": SKIN | {"to_mm": 20}}))
    assert gauge_peaks(result)[:3] == approx(gauge_peaks(wall)[:3], rel=0.02)
    assert result.history["mass_loss_kg_m2"][-1] == approx(
        wall.history["mass_loss_kg_m2"][-1], 0.02
    )
    assert result.summary["water_balance_error"] < 1e-3
    first = result.profiles[0]
    on_the_joint = first["m_kg_m3"][np.abs(first.x_mm[:, 1] - 20) < 1e-6]
    assert np.unique(on_the_joint) == approx(np.unique(wall.profiles[0]["m_kg_m3"]))

    Path("a.msh").unlink()
    longer = run(load_case("out", {"time.duration_min": 102}), "out", resume=True, report=False)
    assert longer.answer.end_time_min == 102 and longer.answer.steps < result.answer.steps + 5
    Path("out/solid.msh").unlink()
    assert "Cuts through the solid" in report_page(load_result("out"))


@pytest.mark.slow
def test_an_inert_plate_shields_the_concrete_as_it_does_in_a_wall():
    changes, steel = {"time.duration_min": 100}, {"inert": "steel"}
    result = run(column(column_mesh("a.msh"), changes | {"regions.skin": steel}))
    wall = run(load_case("kalifa", changes | {"regions.skin": steel | {"to_mm": 20}}))
    for name in ("T_10mm_C", "T_30mm_C", "P_30mm_MPa"):
        assert result.history[name][-1] == approx(wall.history[name][-1], rel=0.02)
    assert np.isnan(result.history["P_10mm_MPa"]).all() and result.history["P_20mm_MPa"][-1] > 0
    assert result.summary["water_balance_error"] < 1e-3


def test_a_solid_that_cannot_serve_says_why():
    path, faces = hollow_cube("cube.msh", 30), {"hot": FIRE, "void": CLOSED, "cold": {}}
    problems = {
        "closed void": {"faces.void": {}},
        "points_mm.a lies outside it": {"output.points_mm.a": [30, 30, 30]},
        "no physical volume for regions.skin. It has cube": {"regions.skin": SKIN},
        "60000 mm across": {"geometry.length_unit": "m"},
        "this is a solid": {"geometry.axisymmetric": True},
        "faces.cold.* is not described": {"faces.cold": None},
    }
    for words, changes in problems.items():
        with pytest.raises(InputError, match=words):
            solid(path, faces, changes)
    apart = CUBE | {"other": (70, 0, 0, 10, 10, 10)}
    with pytest.raises(InputError, match="2 separate pieces"):
        solid(write_mesh("two.msh", apart, 30, lambda *_: "hot"), {"hot": FIRE})
