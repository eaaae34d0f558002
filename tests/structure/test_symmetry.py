"""A symmetric beam is analysed on half of its fibres."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.fibres import Layout, halved
from spall_fenics.structure.member import Member
from tests.structure.helpers import column

TEE = [[0, 0], [250, 0], [250, 380], [600, 380], [600, 500], [-350, 500], [-350, 380], [0, 380]]
EDGES = ["bottom", "right", "bottom", "top", "top", "top", "bottom", "right"]


@pytest.mark.parametrize("outline", [None, TEE], ids=["rectangle", "tee"])
def test_the_half_carries_what_the_whole_does_when_hot_and_spalled(outline):
    lost = {"model": "prescribed", "onset_min": 3, "speed_mm_min": 10, "final_depth_mm": 6}
    geometry = {"shape": "rectangle", "width_mm": 250, "height_mm": 500}
    faces = {"bottom": {"fire": "iso834"}, "right": {"fire": "iso834"}, "top": {}}
    if outline:
        geometry = {"shape": "polygon", "vertices_mm": outline, "edges": EDGES}
    else:
        faces["left"] = faces["right"]
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "geometry": geometry | {"surface_cell_mm": 10},
        "faces": faces,
        "member": {"kind": "span", "spans_m": [6], "load_kN_m": 15},
        "reinforcement": [{"diameter_mm": 20, "at_mm": [[50, 50], [125, 50], [200, 50]]}],
        "spalling": lost,
        "time": {"duration_min": 60, "tolerance": 0.02},
    }
    with Simulation(case := load_case(data), alone()) as simulation:
        *_, last = simulation.states(simulation.start)
    T, bars = last.fields["T"], Bars(case)
    steel = bars.warmed(bars.at_first(last.domain), last.domain, T, (0.0, last.time))
    half, whole = Member(case, last.domain.grid.mirrors), Member(case)
    assert len(half.as_cast.concrete.areas) < 0.55 * len(whole.as_cast.concrete.areas)
    found = []
    for member in (half, whole):
        equilibrium = member.equilibrium(member.heated(member.as_cast, last.domain, T, T, steel))
        found.append([np.abs(equilibrium.x).max(), member.load_factor(equilibrium)])
    assert found[0] == approx(found[1], rel=1e-4)


def test_fibres_that_are_not_mirror_images_are_all_kept():
    x = np.array([[-1.0, 0.0], [1.0, 0.5]])
    askew = Layout(x, np.ones(2), 1.0, np.zeros(2), 0.0, 1.0)
    assert halved(askew, 0.0) is askew


def test_a_column_keeps_all_of_its_fibres_since_it_may_bow_either_way():
    case, mirrors = column(), ((0, 0.15), (1, 0.15))
    levers = (Member(case, own).as_cast.concrete.levers for own in (mirrors, ()))
    assert np.array_equal(*levers)
