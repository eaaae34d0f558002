"""A span's own weight is a load case, and the worst case governs."""

import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.report.answers import findings
from spall_fenics.report.worked_checks import worked_checks
from spall_fenics.report.working import Working
from tests.structure.helpers import mat

DRY = {"physics": "conduction", "initial.moisture_percent": 2, "time.duration_min": 90}


@pytest.mark.slow
def test_the_shipped_floor_stands_under_its_own_weight_and_says_that_it_lifts():
    result = run(load_case("two-span", DRY), allowance=False)
    assert result.verdict == "pass"
    cases = {check["load_case"] for check in result.summary["checks"]}
    assert cases == {"given load", "own weight"}
    assert "Under its own weight alone: The support at" in " ".join(result.summary["warnings"])


def test_a_load_that_leaves_out_the_slabs_weight_earns_no_pass():
    span = {"mechanics": None, "member": {"kind": "span", "spans_m": [8.5], "load_kN_m": 1}}
    longer = {"criteria.rating": "R180", "time.duration_min": 180}  # by then it holds 31 of 38 kNm
    result = run(load_case("floor", DRY | span | longer))
    assert result.summary["failure"] is None and not result.summary["criteria"]["R"]["met"]
    assert (result.verdict, result.summary["passed"]) == ("fail", False)
    assert "Under its own weight alone, at" in result.summary["statement"]
    assert result.summary["spalling_allowance_mm"] is None


def storage_floor(changes):
    """Three spans, whose top bars end a quarter of the way into each."""
    supports = [{"from_m": at - 1.25, "to_m": at + 1.25} for at in (5, 10)]
    data = {
        "physics": "conduction",
        "member": {"kind": "slab", "spans_m": [5, 5, 5]},
        "geometry": {"thickness_mm": 200},
        "concrete": {"grade": "C30/37"},
        "loads": {"dead_kPa": 1, "imposed_kPa": 7.5, "category": "storage"},
        "reinforcement": [
            mat(10, 125, cover=20),
            *(mat(12, 125, "top", 20, **s) for s in supports),
        ],
        "criteria": {"rating": "REI120"},
    }
    return load_case(data, changes)


def test_every_figure_of_a_failing_floor_is_that_of_its_worst_pattern():
    result = run(storage_floor({"time.duration_min": 120}))
    alone = run(storage_floor({"loads.imposed_on": [1, 3], "time.duration_min": 120}))
    answer, minutes = result.answer, alone.answer.rating["R"].minutes
    assert result.verdict == "fail" and minutes < answer.failure.minutes
    assert answer.worst_load_case.name == "imposed load on spans 1 and 3"
    ratings = (answer.rating, answer.rating_without_spalling, alone.answer.rating)
    assert [rating["R"].minutes for rating in ratings] == approx([minutes] * 3, rel=0.02)
    assert answer.criteria["R"].failed_at_min == approx(minutes, rel=0.02)
    assert answer.utilisation is None
    assert "under the imposed load on spans 1 and 3" in dict(findings(result))["Failure"]
    shown = (worked.check for worked in worked_checks(result, Working()) if worked.is_simulated)
    assert {check.state.value for check in shown} == {"not met"}


@pytest.mark.slow
def test_so_is_the_utilisation_of_one_that_holds():
    shorter = {"criteria.rating": "R60", "time.duration_min": 60}
    answer = run(storage_floor(shorter), allowance=False).answer
    alone = run(storage_floor(shorter | {"loads.imposed_on": [1, 3]}), allowance=False).answer
    given = next(check for check in answer.checks if check.name == "Load")
    assert given.utilisation < 0.97 * alone.utilisation
    assert answer.utilisation == approx(alone.utilisation, rel=0.02)


@pytest.mark.slow
def test_the_worst_load_case_sets_the_allowance():
    span = {"mechanics": None, "member": {"kind": "span", "spans_m": [6], "load_kN_m": 1}}
    light = run(load_case("floor", DRY | span | {"criteria.rating": "R90"}))
    weight = light.summary["under_own_weight"]["load_kN_m"]
    itself = run(load_case(light.case, {"member.load_kN_m": weight}))
    assert light.summary["spalling_allowance_mm"] == itself.summary["spalling_allowance_mm"] > 0
