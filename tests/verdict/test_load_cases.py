"""A span's own weight is a load case, and the worst case governs."""

import pytest

from spall_fenics import load_case, run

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
    assert result.summary["criteria"]["R"]["met"]
    assert (result.verdict, result.summary["passed"]) == ("fail", False)
    assert "Under its own weight alone, at" in result.summary["statement"]
    assert result.summary["spalling_allowance_mm"] is None


@pytest.mark.slow
def test_the_worst_load_case_sets_the_allowance():
    span = {"mechanics": None, "member": {"kind": "span", "spans_m": [6], "load_kN_m": 1}}
    light = run(load_case("floor", DRY | span | {"criteria.rating": "R90"}))
    weight = light.summary["under_own_weight"]["load_kN_m"]
    itself = run(load_case(light.case, {"member.load_kN_m": weight}))
    assert light.summary["spalling_allowance_mm"] == itself.summary["spalling_allowance_mm"] > 0
