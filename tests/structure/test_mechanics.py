"""Plane sections, and the poro-mechanical model that rests on them."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.errors import Collapse
from spall_fenics.geometry.grid import Grid
from spall_fenics.geometry.wall import initial_wall
from spall_fenics.physics.concrete_fibres import FittedConcreteFibres
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from spall_fenics.structure.mechanics import Mechanics
from tests.helpers import FIRE, section, shipped, square

SECOND = "spalling.model=poro-mechanical"
FREE = "mechanics.restraint=free"


def wall_stress(restraint, load, celsius):
    case = load_case("iso834", {"mechanics": {"restraint": restraint, "load_MPa": load}})
    grid = initial_wall(case, refinement=4).grid
    depth = grid.x[:, 0] / 0.15
    T = 273.15 + celsius(depth)
    strain = Mechanics(case, grid).strain(T, grid, 0 * depth)
    return depth, FittedConcreteFibres(case.material, T).stress(strain)[0]


@pytest.mark.parametrize(
    ("restraint", "shape"),
    [("free", lambda s: s * s - s + 1 / 6), ("no-bending", lambda s: s * s - 1 / 3)],
)
def test_a_parabolic_warming_gives_the_elastic_closed_form(restraint, shape):
    depth, sigma = wall_stress(restraint, 0, lambda s: 20 + 0.1 * s * s)
    peak = 1.5 * 61e6 / 0.0025 * (6e-6 + 3 * 1.4e-11 * 20**2) * 0.1
    assert sigma == approx(-peak * shape(depth), abs=1e-3 * peak)


def test_a_uniformly_hot_wall_collapses_at_its_hot_strength():
    assert wall_stress("free", 0.99 * 0.6 * 61, lambda s: 500 + 0 * s)[1] == approx(-0.594 * 61e6)
    with pytest.raises(Collapse):
        wall_stress("free", 1.01 * 0.6 * 61, lambda s: 500 + 0 * s)


@pytest.mark.parametrize("shape", ["wall", "section"])
def test_force_and_moment_close_as_it_spalls(shape):
    changes = [SECOND, FREE, "mechanics.load_MPa=8", "time.duration_min=12"]
    faces = {"left": FIRE, "bottom": FIRE, "right": {}, "top": {}}
    case = (
        load_case("iso834", changes)
        if shape == "wall"
        else section(square(90, 3), faces, 12, changes)
    )
    with Simulation(case, alone()) as simulation:
        *_, state = simulation.states(simulation.start)
    first: Grid = simulation.start.domain.grid
    grid, fields, area = state.domain.grid, state.fields, first.weights.sum()
    sigma = FittedConcreteFibres(case.material, fields["T"]).stress(fields["strain"])[0]
    arms = grid.x - first.weights @ first.x / area
    assert state.domain.spalling_depth > 1e-3
    assert sigma @ grid.weights / area == approx(-8e6, rel=1e-6)
    assert (sigma * grid.weights) @ arms / area == approx(0.0, abs=1.0)
    assert sigma.max() <= 3.76e6


@pytest.mark.parametrize("restraint", ["free", "no-bending", "full"])
def test_a_loaded_wall_collapses_before_its_net_section_is_squashed(restraint):
    changes = (f"mechanics.restraint={restraint}", "mechanics.load_MPa=35", "geometry.cells=60")
    summary = shipped("iso834", *changes).summary
    assert summary["status"] == "collapsed"
    assert 0 < summary["collapse_time_min"] < 60
    assert summary["thickness_left_mm"] > 150 * 35 / 61


def depth(*changes):
    return shipped("iso834", SECOND, *changes).summary["spalling_depth_mm"]


def test_the_papers_specimen_loses_about_what_was_measured():
    assert 12 <= depth(FREE) <= 68


@pytest.mark.parametrize("name", ["kalifa", "mindeguia"])
def test_neither_ptm_test_spalls(name):
    assert shipped(name, SECOND, FREE).summary["spalling_onset_min"] is None


@pytest.mark.parametrize("restraint", ["free", "full"])
@pytest.mark.parametrize("cure", ["concrete.pp_fibres_kg_m3=2", "initial.saturation=0.1"])
def test_fibres_or_drying_prevent_spalling(restraint, cure):
    assert depth(f"mechanics.restraint={restraint}", cure) == 0.0


@pytest.mark.parametrize(
    ("key", "worsening"),
    [
        ("concrete.pp_fibres_kg_m3", (1, 0.1, 0)),
        ("concrete.permeability_m2", (1e-18, 5e-20, 4e-20, 1e-20)),
        ("initial.saturation", (0.3, 0.6, 0.78, 0.95)),
        ("mechanics.load_MPa", (0, 5, 10)),
        ("mechanics.restraint", ("free", "no-bending", "full")),
    ],
)
def test_each_cause_of_spalling_deepens_it(key, worsening):
    depths = [depth(FREE, f"{key}={value}") for value in worsening]
    assert all(less <= more for less, more in pairwise(depths)), depths
    assert depths[0] < depths[-1]


@pytest.mark.parametrize(("dose", "warned"), [(0, False), (0.4, True), (2, False)])
def test_a_near_miss_is_not_called_safe(dose, warned):
    summary = shipped("iso834", SECOND, FREE, f"concrete.pp_fibres_kg_m3={dose}").summary
    assert any("close to 1" in warning for warning in summary["warnings"]) == warned


def test_a_face_recedes_no_faster_than_the_flaking_time_allows():
    case = load_case("iso834", [SECOND, "faces.exposed.fire=hcm", "time.duration_min=20"])
    summary = run(case).summary
    seconds = 60 * (20 - summary["spalling_onset_min"])
    left = 150 * np.exp(-seconds / case.spalling.flaking_time_s)
    assert summary["spalling_depth_mm"] == approx(150 - left, rel=0.01)
