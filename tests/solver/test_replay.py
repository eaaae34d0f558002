"""A run that takes its heat from earlier ones must be the run that it would have been alone."""

from random import Random

import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.replay import Replays
from tests.structure.helpers import column

SHORT = {"time.duration_min": 8, "time.tolerance": 8e-3, "criteria": None}


def losing(case, depth, changes):
    lost = {"model": "prescribed", "onset_min": 3, "speed_mm_min": 10, "final_depth_mm": depth}
    return load_case(case, SHORT | {"spalling": lost} | changes)


def states(case, replays):
    with Simulation(case, alone()) as simulation:
        return list(replays.states(simulation))


def assert_same(some, others):
    assert [state.time for state in some] == approx([state.time for state in others], rel=1e-9)
    for name in some[-1].fields.keys() & {"T", "P"}:
        assert some[-1].fields[name] == approx(others[-1].fields[name], rel=1e-7)


def a_slab(chance):
    cover = {"reinforcement.0.depth_mm": chance.randint(25, 45)}
    return losing("floor", chance.randint(4, 14), cover)


def a_column(chance):
    changes = {"mechanics.load_kN": chance.randint(100, 500), "geometry.surface_cell_mm": 10}
    return losing(column(), chance.randint(8, 14), changes)


@pytest.mark.parametrize("draw", [a_slab, a_column])
def test_other_loads_bars_and_depths_share_their_heat_and_change_nothing(draw):
    chance, replays = Random(1), Replays()
    first = states(draw(chance), replays)
    for case in (draw(chance) for _ in range(3)):
        shared = states(case, replays)
        assert_same(shared, states(case, Replays()))
        assert shared[10] is first[10]


@pytest.mark.parametrize(
    "other",
    [
        {"geometry.thickness_mm": 240},
        {"initial.moisture_percent": 2},
        {"faces.exposed.fire": "hydrocarbon"},
        {"spalling.speed_mm_min": 8},
    ],
)
def test_nothing_is_shared_with_a_run_that_is_heated_otherwise(other):
    replays = Replays()
    first = states(losing("floor", 5, {}), replays)
    assert states(losing("floor", 5, other), replays)[0] is not first[0]
