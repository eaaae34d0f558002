"""The isotherm method, and the summary's `second_opinions`."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import run
from spall_fenics.methods import isotherm
from spall_fenics.methods.isotherm import HotSection
from spall_fenics.structure.reduced import Reduced
from spall_fenics.verdict.check import State
from tests.helpers import shipped
from tests.methods.members import column, slab
from tests.methods.test_without_a_run import values

DRY = "physics=conduction"


def cool(thickness_mm):
    """A whole slab, whose bars keep 400 MPa."""
    levels = 1e-3 * (np.arange(thickness_mm) + 0.5)
    return HotSection(Reduced(levels, np.ones(thickness_mm)), (490.0,), (400.0,))


def parametric(opening, fire_load):
    fire = {"curve": "parametric", "opening_factor_m05": opening, "fire_load_MJ_m2": fire_load}
    return {"faces.exposed.fire": fire | {"thermal_inertia_J_m2s05K": 1200}}


def test_the_isotherm_method_of_a_slab_by_hand():
    result = shipped("new-slab", DRY, "time.duration_min=90", "mechanics.moment_kNm=30")
    table, method = result.summary["second_opinions"]
    last = result.profiles[-1]
    share = np.interp(np.interp(36, last.x_mm, last["T_C"]), [400, 500, 600], [1, 0.78, 0.47])
    force = 754.0 * 500 * share
    assert method["capacity"] == approx(force * (164 - force / 30e3 / 2) / 1e6, rel=0.002)
    assert result.summary["rated_capacity_kNm"] == approx(method["capacity"], rel=0.02)
    assert (table["answer"], table["minutes"], table["ours_is_higher"]) == ("R 90", 90, False)
    assert method.keys() == {"method", "steps", "answer", "capacity", "ours_is_higher"}
    assert all(list(map(type, pair)) == [str, str] for pair in table["steps"] + method["steps"])


def test_the_isotherm_method_of_a_hogging_slab_loses_the_hot_concrete():
    changes = ("mechanics.moment_kNm=-30", "reinforcement.0.depth_mm=164", "time.duration_min=90")
    summary = shipped("new-slab", DRY, *changes).summary
    table, method = summary["second_opinions"]
    d, force = 164 - summary["isotherm_500C_depth_mm"], 754.0 * 500
    assert method["capacity"] == approx(force * (d - force / 30e3 / 2) / 1e6, rel=0.005)
    assert table == {"method": "The tables (5.4 to 5.7)", "out_of_scope": "it hogs"}


def test_compressed_bars_take_the_proof_curve():
    hour = {"criteria.rating": "R60", "time.duration_min": 60}
    case = column(hour | {"reinforcement.0.diameter_mm": 25})
    _, method = run(case, allowance=False).summary["second_opinions"]
    assert method["capacity"] == approx(3428, rel=0.01)
    square = Reduced(np.array([0.1, 0.2]), np.array([0.2, 0.2]))
    found = isotherm.method_result(case, HotSection(square, (400.0,) * 8, (500.0,) * 8))
    assert values(found)["N_Rd,fi"] == approx(30 * 40 + 8 * 490.87 * 0.7 * 0.5, rel=1e-4)
    assert found.check.state is State.NOT_SHOWN  # an upper bound proves nothing


@pytest.mark.parametrize(("thickness", "k_m"), [(140, 0.95), (99, 0.92)])
def test_high_strength_takes_k_m(thickness, k_m):
    changes = {"concrete.grade": "C70/85", "geometry.thickness_mm": thickness}
    found = isotherm.method_result(slab(changes | {"criteria.rating": "R60"}), cool(thickness))
    force = 769.37 * 400
    moment = force * (thickness - 30 - force / (0.9 * 70e3) / 2) / 1e6
    assert found.capacity == approx(k_m * moment, rel=1e-4)
    assert [values(found)[symbol] for symbol in ("k", "θ_c")] == [1.3, 400]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"faces.exposed.fire": "rws", "concrete.grade": "C90/105"}, ["the fire", "C90"]),
        ({"geometry.thickness_mm": 110}, ["thinner"]),
        (parametric(0.1, 200), ["opening factor"]),
        (parametric(0.15, 400), ["thinner"]),
        (parametric(0.15, 900), ["ends at 800"]),
    ],
)
def test_annex_b_1_keeps_to_its_scope(changes, words):
    found = isotherm.method_result(slab(changes), cool(140))
    assert (found.capacity, found.check.state) == (None, State.OUT_OF_SCOPE)
    assert all(word in found.check.reason for word in words)


def test_a_well_vented_parametric_fire_is_in_scope_and_a_short_run_shows_nothing():
    assert isotherm.method_result(slab(parametric(0.15, 300)), cool(140)).check.state is State.MET
    assert isotherm.method_result(slab(), None).check.state is State.NOT_SHOWN


def test_bars_without_strength_give_no_capacity_and_no_error():
    spent = HotSection(cool(140).reduced, (1200.0,), (5e-4,))
    found = isotherm.method_result(slab(), spent)
    assert (found.capacity, found.check.state) == (approx(0, abs=1e-3), State.NOT_MET)


def test_a_pass_that_the_tables_deny_is_said_first():
    changes = ("reinforcement.0.depth_mm=28", "mechanics.moment_kNm=15", "time.duration_min=90")
    summary = shipped("new-slab", DRY, *changes).summary
    assert summary["passed"]
    assert "much more favourable than the tables" in summary["warnings"][0]


def test_astm_e119_is_set_beside_aci_216():
    changes = ("faces.exposed.fire=astm-e119", "time.duration_min=1")
    assert "ACI 216" in " ".join(shipped("new-slab", DRY, *changes).summary["warnings"])
