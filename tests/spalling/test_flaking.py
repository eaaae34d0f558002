"""What `flaking` must do whatever its scores, and how sure it says that it is."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from spall_fenics import run
from spall_fenics.report.headline import verdict
from spall_fenics.verdict.odds import ModelRun, odds_of
from tests.helpers import CLOSED, FIRE, refusal, shipped, wall

FLAKING = ("spalling.model=flaking", "mechanics.restraint=free")
LOADED = {"mechanics.load_MPa": 8}


def depth(changes):
    return run(wall(changes)).summary["spalling_depth_mm"]


def test_the_depth_follows_the_fire_and_not_the_thickness():
    thin, thick = (depth(LOADED | {"geometry.thickness_mm": mm}) for mm in (400, 1200))
    fiercer = [
        depth(LOADED | {"geometry.thickness_mm": 400, "faces.exposed.fire": fire})
        for fire in ("hydrocarbon", "rws")
    ]
    print(thin, thick, fiercer)
    assert thick == approx(thin, rel=0.2)
    assert 10 < thin < fiercer[0] < fiercer[1]


def test_restraint_and_each_load_deepen_it_and_a_free_slab_stops():
    """The slabs of Mróz's series in the RILEM database."""
    slab = {"concrete": {"compressive_strength_MPa": 54.4, "water_binder_ratio": 0.375}}
    slab |= {"geometry.thickness_mm": 150, "initial.moisture_percent": 3.9, "time.duration_min": 40}
    free, *held = (
        run(wall(slab | {"mechanics": mechanics})).summary
        for mechanics in (
            {"restraint": "free"},
            {"restraint": "no-bending"},
            {"restraint": "free", "load_MPa": 13.7},
            {"restraint": "free", "load_MPa": 13.7, "transverse_load_MPa": 13.7},
        )
    )
    depths = [found["spalling_depth_mm"] for found in (free, *held)]
    print(depths)
    assert all(deeper > 1.3 * last > 0 for last, deeper in pairwise(depths))
    assert free["spalling_end_min"] < 20


def test_nothing_spalls_once_the_heat_flux_has_turned():
    fire = {"time_s": [0, 120, 360, 420, 3600], "temperature_C": [20, 1100, 1100, 100, 100]}
    history = run(wall(LOADED | {"faces.exposed.fire": fire})).history
    cooling = history["time_s"] >= 420
    assert np.ptp(history["spalling_depth_mm"][(history["time_s"] >= 330) & ~cooling]) > 0.1
    assert np.ptp(history["spalling_depth_mm"][cooling]) == 0 < history["spalling_depth_mm"][-1]


@pytest.mark.parametrize(
    "doses", [(0, 0.2, 0.4, 1, 2), pytest.param(np.arange(11) / 5, marks=pytest.mark.slow)]
)
def test_a_linings_depth_falls_steadily_with_fibres(doses):
    changes = ((f"concrete.pp_fibres_kg_m3={dose}", "time.duration_min=40") for dose in doses)
    depths = np.array([shipped("tunnel", *c).summary["spalling_depth_mm"] for c in changes])
    print(depths.round(1))
    assert (np.diff(depths) <= 0).all()
    assert (-np.diff(depths) / np.diff(doses) * 0.2).max() < 0.5 * depths[0]
    assert depths[-1] <= 5


def test_thinner_fibres_help_more():
    fibres = LOADED | {"concrete.pp_fibres_kg_m3": 0.3, "time.duration_min": 30}
    assert depth(fibres | {"concrete.pp_fibre_diameter_um": 15}) < 0.9 * depth(
        fibres | {"concrete.pp_fibre_diameter_um": 40}
    )


@pytest.mark.parametrize("moisture", [2, 2.5])
def test_an_ordinary_slab_is_unlikely_to_spall(moisture):
    concrete = {"compressive_strength_MPa": None, "grade": "C25/30"}
    found = run(wall({"concrete": concrete, "initial.moisture_percent": moisture})).summary
    print(found["spalling_probability"])
    assert found["spalling_depth_mm"] <= 2
    assert found["spalling_probability"] < 0.35


def test_the_papers_three_specimens():
    for name in ("kalifa", "mindeguia"):
        assert shipped(name, *FLAKING).summary["spalling_depth_mm"] == 0
    print(shipped("iso834", *FLAKING).summary["deepest_pit_mm"])
    assert 12 <= shipped("iso834", *FLAKING).summary["deepest_pit_mm"] <= 68


@pytest.mark.slow
def test_halving_cells_and_steps_barely_moves_the_depth():
    found = run(wall(LOADED | {"time.duration_min": 40}), check_convergence=True).summary
    finer = found["convergence"]["spalling_depth_mm"]["finer"]
    print(found["spalling_depth_mm"], finer)
    assert finer == approx(found["spalling_depth_mm"], rel=0.05)


def test_the_headline_has_the_odds_and_the_pit_bares_the_steel():
    result = run(wall(LOADED | {"output.cover_mm": 45}))
    found, depths = result.summary, result.summary["depth_if_spalled_mm"]
    assert depths["10"] < found["spalling_depth_mm"] < depths["90"] < depths["95"]
    assert f"about {depths['50']:.0f} mm, and 9 in 10 lose under {depths['90']:.0f}" in verdict(
        result
    )
    then = np.interp(
        60 * found["cover_exposed_min"],
        result.history["time_s"],
        result.history["spalling_depth_mm"],
    )
    assert 1.6 * then + 23 == approx(45, abs=2)


def test_outside_the_tests_the_range_is_wider():
    same = ModelRun(peak_failure=1.2, mean_depth_mm=20.0)
    inside, outside = (
        odds_of(wall({"concrete.compressive_strength_MPa": f}), same) for f in (60, 150)
    )
    assert 0.5 < outside.probability < inside.probability
    assert outside.depth(0.9) > inside.depth(0.9)


def test_lightweight_aggregate_is_refused():
    assert "lightweight" in refusal(wall(), {"concrete.aggregate": "lightweight"}).lower()


@pytest.mark.parametrize("physics", ["hygrothermal", "conduction"])
def test_prescribed_spalling_keeps_its_schedule(physics):
    spalling = {"model": "prescribed", "onset_min": 10, "speed_mm_min": 2, "final_depth_mm": 30}
    history = run(wall({"physics": physics, "spalling": spalling, "time.duration_min": 30})).history
    assert history["spalling_depth_mm"] == approx(
        np.clip(2 * (history["time_s"] / 60 - 10), 0, 30), abs=0.05
    )


@pytest.mark.parametrize(
    "changes", [LOADED, {"concrete.pp_fibres_kg_m3": 0.25}], ids=["deep", "near 1"]
)
def test_a_strip_on_the_default_mesh_is_its_wall(changes):
    changes = changes | {"time.duration_min": 30}
    geometry = {"shape": "rectangle", "thickness_mm": None, "width_mm": 200, "height_mm": 20}
    faces = {
        "left": FIRE,
        "right": {},
        "top": CLOSED,
        "bottom": CLOSED,
        "exposed": None,
        "unexposed": None,
    }
    one, two = (
        run(wall(changes | more)).summary for more in ({}, {"geometry": geometry, "faces": faces})
    )
    print([(s["spalling_depth_mm"], s["peak_failure"]) for s in (one, two)])
    assert two["spalling_depth_mm"] == approx(one["spalling_depth_mm"], rel=0.1, abs=2)
    assert two["peak_failure"] == approx(one["peak_failure"], rel=0.03)


@pytest.mark.parametrize("cells", [(6,), pytest.param((2, 1), marks=pytest.mark.slow)])
def test_a_whole_square_keeps_four_like_sides_and_rounds_its_corners(cells):
    """Turned by 30°, so that it has no mirror to be solved across."""
    turn = np.exp(1j * np.pi / 6)
    corners = 150 * turn * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    areas = []
    for cell in cells:
        geometry = {"shape": "polygon", "vertices_mm": np.c_[corners.real, corners.imag].tolist()}
        geometry |= {"edges": ["hot"] * 4, "thickness_mm": None, "surface_cell_mm": cell}
        faces = {"hot": FIRE, "exposed": None, "unexposed": None}
        result = run(wall(LOADED | {"geometry": geometry, "faces": faces, "time.duration_min": 20}))
        left = result.profiles[-1].x_mm @ [1, 1j] / turn
        sides, cut = (
            np.array([reach - (left / (way * 1j**k)).real.max() for k in range(4)])
            for reach, way in ((150, 1), (150 * 2**0.5, 1j**0.5))
        )
        print(sides, cut, result.summary["spalled_area_mm2"])
        assert np.ptp(sides) < 0.03 * sides.mean()
        assert cut.min() > 2**0.5 * sides.max()  # further than a square corner would have gone
        areas.append(result.summary["spalled_area_mm2"])
    assert areas[-1] == approx(areas[0], rel=0.1)
