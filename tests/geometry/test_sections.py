"""Cross-sections that spall, and conduction against the SFPE's published cases."""

import gc

import numpy as np
import pytest
import shapely
from pytest import approx

from benchmarks.leaks import free_communicators, remesh
from spall_fenics import load_case, run
from spall_fenics.geometry.section import initial_section
from spall_fenics.geometry.transfer import carry
from spall_fenics.runtime.ranks import alone
from tests.helpers import CLOSED, FIRE, all_heated, section, shipped, square

SFPE = {
    6: {"centre": (986.4, 903.8, 690.2, 514.7, 382.7, 284.5)},
    7: {
        "centre": (9, 127, 315, 492, 640, 757),
        "side": (721, 873, 952, 1005, 1045, 1077),
        "corner": (809, 921, 984, 1028, 1062, 1089),
    },
    8: {
        "centre": (18, 99, 190, 300, 411, 512),
        "side": (743, 884, 958, 1008, 1046, 1077),
        "corner": (815, 923, 985, 1028, 1062, 1089),
    },
    13: {
        "centre": (31, 85, 147, 272, 393, 500),
        "side": (764, 904, 978, 1028, 1066, 1097),
        "corner": (835, 943, 1005, 1048, 1082, 1109),
    },
}


def polygon(vertices, edges=None, **more):
    edges = edges or ["hot"] * len(vertices)
    return {"shape": "polygon", "vertices_mm": np.array(vertices).tolist(), "edges": edges} | more


@pytest.mark.parametrize("number", SFPE)
def test_sfpe_cases_within_2_K(number):
    history = shipped(f"sfpe{number}").history
    times = (0.1, 0.2, 0.4, 0.6, 0.8, 1.0) if number == 6 else 1800.0 * np.arange(1, 7)
    for probe, published in SFPE[number].items():
        computed = np.interp(times, history["time_s"], history[f"T_{probe}_C"])
        print(number, probe, np.abs(computed - published).max().round(2))
        assert computed == approx(published, abs=2.0)


@pytest.mark.parametrize("model", ["benes-stefan", "poro-mechanical"])
def test_a_closed_strip_is_a_wall(model):
    geometry = {"shape": "rectangle", "width_mm": 150, "height_mm": 10, "surface_cell_mm": 1}
    faces, chosen = (
        {"left": FIRE, "right": {}, "top": CLOSED, "bottom": CLOSED},
        f"spalling.model={model}",
    )
    strip, wall = run(section(geometry, faces, 60, [chosen])), shipped("iso834", chosen).summary
    assert strip.summary["spalling_depth_mm"] == approx(wall["spalling_depth_mm"], rel=0.03)
    assert strip.summary["spalled_area_mm2"] == approx(10 * wall["spalling_depth_mm"], rel=0.03)
    assert strip.summary["spalling_onset_min"] == approx(wall["spalling_onset_min"], abs=0.5)
    assert strip.summary["water_balance_error"] < 1e-3


@pytest.mark.slow
def test_a_square_spalls_alike_on_all_sides_and_at_any_angle():
    probes = {"output.points_mm": {"corner": [3, 3], "side": [60, 3]}, "output.cover_mm": 10}
    upright = run(section(square(120, 2), all_heated(), 22, probes))
    x = upright.profiles[-1].x_mm
    sides = np.concatenate([x.min(axis=0), 120 - x.max(axis=0)])
    assert np.ptp(sides) < 0.03 * sides.mean()

    history, summary = upright.history, upright.summary
    corner, side = (np.isnan(history[f"T_{name}_C"]).argmax() for name in ("corner", "side"))
    assert 0 < corner < side
    assert summary["spalling_onset_min"] < summary["cover_exposed_min"] < 22
    assert summary["spalled_area_mm2"] + summary["area_below_500C_mm2"] == approx(120**2, rel=0.01)
    assert summary["water_balance_error"] < 1e-3

    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)
    corners = 120 * np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) @ [[c, s], [-s, c]]
    turned = run(section(polygon(corners), {"hot": FIRE}, 22)).summary
    print(sides, summary["spalled_area_mm2"], turned["spalled_area_mm2"])
    assert turned["spalled_area_mm2"] == approx(summary["spalled_area_mm2"], rel=0.03)


def test_a_circle_stays_round_until_it_is_gone():
    result = run(section({"shape": "circle", "diameter_mm": 60}, {"around": FIRE}, 40))
    assert result.summary["status"] == "consumed"
    assert result.summary["water_balance_error"] < 1e-3
    for profile in result.profiles[:-1]:
        outline = shapely.union_all(shapely.polygons(profile.x_mm[profile.cells])).exterior
        assert np.ptp(np.hypot(*shapely.get_coordinates(outline).T)) < 1.0  # mm: half a cell


def test_a_section_that_splits_is_consumed():
    lower = [[0, 0], [30, 0], [30, 11], [50, 11], [50, 0], [80, 0]]
    dumbbell = polygon(lower + [[x, 30 - y] for x, y in lower[::-1]])
    summary = run(section(dumbbell, {"hot": FIRE}, 30)).summary
    assert summary["status"] == "consumed"
    assert 0 < summary["spalled_area_mm2"] < 0.8 * 1960  # both ends are still there


@pytest.mark.slow
def test_the_schemes_approach_each_other_at_a_corner_as_cells_shrink():
    """A quarter of a 50 mm square: ℓ is half, so γ is too."""
    gamma = {"spalling.characteristic_time_s": 5}
    faces, gaps = {"left": FIRE, "bottom": FIRE, "right": CLOSED, "top": CLOSED}, []
    for cell, step in ((2.5, 4), (1.25, 2)):
        fixed, adaptive = (
            run(section(square(25, cell), faces, 11, gamma | {"time.step_s": chosen})).summary
            for chosen in (step, None)
        )
        assert fixed["water_balance_error"] < 1e-3
        gaps.append(abs(fixed["spalled_area_mm2"] / adaptive["spalled_area_mm2"] - 1))
    print(gaps)
    assert gaps[1] < min(0.15, 0.7 * gaps[0])


@pytest.mark.parametrize("distance", [3e-4, 2e-2], ids=["moved", "rebuilt"])
def test_receding_keeps_faces_and_conserves_water(distance):
    hole = {"vertices_mm": [[60, 20], [80, 20], [80, 40], [60, 40]], "edges": ["duct"] * 4}
    corners, edges = [[0, 0], [100, 0], [100, 60], [0, 60]], ["shut", "cold", "shut", "hot"]
    faces = {"hot": FIRE, "cold": {}, "shut": CLOSED, "duct": {}}
    old = initial_section(section(polygon(corners, edges, holes=[hole]), faces, 1), alone())
    new = old.recede(np.full(len(old.last_move), distance))
    assert (new.grid.cells is old.grid.cells) == (distance < 1e-3)
    lengths = {name: weights.sum() for name, (_, weights) in new.grid.face_weights.items()}
    assert lengths == approx({"hot": 0.06, "cold": 0.06, "shut": 0.2 - 2 * distance, "duct": 0.08})
    water = 10 + 500 * old.grid.x[:, :1].T
    carried, spalled = carry(old, new, water, [0], quadratic=True)
    assert spalled[0] == approx(0.06 * (10 * distance + 250 * distance**2))
    assert carried[0] == approx(10 + 500 * new.grid.x[:, 0])


def test_points_are_found_in_a_moved_mesh_whatever_was_sought_before():
    corners = [[0, 0], [100, 0], [100, 80], [55, 80], [55, 20], [45, 20], [45, 80], [0, 80]]
    built = initial_section(section(polygon(corners, ["hot"] * 8), {"hot": FIRE}, 1), alone())
    moved = built.recede(np.full(len(built.last_move), 4e-4))
    assert moved.grid.cells is built.grid.cells
    random = np.random.default_rng(0)
    points = random.uniform(0, 0.1, (4000, 2))
    points = points[moved.clearance(points) > 1.2e-3][:1000]
    # As many points each time: a little way on, and then on the other side of the notch.
    for sought in (points, points + 8e-4, random.permutation(points)):
        assert approx(sought, abs=1e-9) == moved.locate(sought)(moved.grid.x.T).T


def test_rebuilding_the_mesh_leaks_no_communicator():
    remesh(2)
    gc.collect()
    before = free_communicators()
    remesh(30)
    assert free_communicators() >= before


def test_a_section_can_be_checked_for_convergence():
    summary = run(section(square(40, 4), all_heated(), 10), check_convergence=True).summary
    check = summary["convergence"]["spalled_area_mm2"]
    assert 0 < check["error"] < summary["spalled_area_mm2"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["column", "beam"])
def test_halving_the_cells_barely_changes_the_area_lost(name):
    coarse, fine = (run(load_case(name, {"geometry.surface_cell_mm": h})).summary for h in (2, 1))
    print(coarse, fine, sep="\n")
    assert coarse["spalled_area_mm2"] == approx(fine["spalled_area_mm2"], rel=0.05)
    assert coarse["water_balance_error"] < 0.01
