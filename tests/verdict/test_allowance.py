"""How much a member can lose, how likely it is to lose more, and what own tests change."""

from math import exp

import pytest
from pytest import approx

from spall_fenics import InputError, design, load_case, risk, run
from spall_fenics.report.headline import tone, verdict
from spall_fenics.report.study_findings import design_finding
from spall_fenics.verdict.odds import ModelRun, odds_of, stored_odds
from tests.helpers import cli, refusal, summary, wall
from tests.structure.helpers import bars, column

DRY = {"physics": "conduction", "spalling": None}
BRIEF = {"time.duration_min": 20, "geometry.cells": 60}
STOCKY = {"mechanics.buckling_length_m": 0}
R60 = {"criteria.rating": "R60", "time.duration_min": 60, "geometry.surface_cell_mm": 10}
EI120 = {"criteria.rating": "EI120"}
A_RUN = ModelRun(peak_failure=1.1, mean_depth_mm=20.0)


def holds(case, depth, pits=True):
    lost = {"onset_min": 3, "speed_mm_min": 10, "final_depth_mm": depth, "pits": pits}
    changed = load_case(case, {"spalling": lost | {"model": "prescribed"}})
    return run(changed, allowance=False).verdict == "pass"


@pytest.mark.parametrize(
    "case",
    [
        load_case("floor", DRY),
        load_case("floor", DRY | {"criteria.rating": "EI120"}),
        load_case("floor", DRY | {"criteria.rating": None, "criteria.steel_C": 750}),
        column(STOCKY | {"criteria.rating": "R90", "time.duration_min": 100}),
    ],
    ids=["R", "I", "steel", "column"],
)
def test_the_allowance_holds_and_a_millimetre_more_does_not(case):
    result = run(case)
    allowance = result.summary["spalling_allowance_mm"]
    assert allowance > 1
    assert holds(case, allowance - 0.1)
    assert not holds(case, allowance + 1.1)
    assert f"with up to {allowance:g} mm" in verdict(result)
    assert result.summary["pass_probability"] is None


def test_the_floors_answer():
    result = run("floor")
    s = result.summary
    assert s["spalling_allowance_mm"] == approx(17, abs=1)
    assert s["pass_probability"] == approx(
        stored_odds(result.case, result.answer.odds).within(16), abs=0.03
    )
    assert verdict(result).startswith("At risk. It holds REI 90 without spalling, and with up to 1")
    assert "in 100 such slabs stay within that, and a pass needs 90." in verdict(result)
    assert tone(result) == "doubt"
    assert "How much it can lose" in result.figures()


def test_more_load_never_raises_the_allowance_and_a_hopeless_member_has_none():
    found = [
        run(load_case("floor", DRY | {"mechanics.moment_kNm": m})).summary for m in (15, 35, 52)
    ]
    assert found[0]["spalling_allowance_mm"] > found[1]["spalling_allowance_mm"] > 0
    assert (found[2]["spalling_allowance_mm"], found[2]["passed"]) == (None, False)


def test_a_limit_on_the_steel_answers_to_the_pit():
    changes = {"criteria.steel_C": 500, "output.cover_mm": 50, "time.duration_min": 40}
    case = wall(changes | DRY)
    rough = run(case).summary["spalling_allowance_mm"]
    pits = (1.6 * mean + 23 * (1 - exp(-mean / 5)) for mean in (rough - 1, rough + 2))
    assert [holds(case, pit, pits=False) for pit in pits] == [True, False]


@pytest.mark.parametrize("case", [column(STOCKY | R60), load_case("floor", DRY | EI120)])
@pytest.mark.slow
def test_the_allowance_does_not_depend_on_tables_that_are_not_used(case):
    tables = (None, {"model": "flaking"}, {"model": "none"}, {"model": "benes-stefan"})
    found = {run(load_case(case, {"spalling": t})).answer.allowance.depth_mm for t in tables}
    assert len(found) == 1 and found.pop() > 0


def test_spalling_takes_the_board_with_it():
    board = [{"material": "calcium-silicate", "thickness_mm": 16}]
    result = run(wall({"faces.exposed.layers": board, "criteria.surface_C": 380}))
    s = result.summary
    assert (s["passed"], s["spalling_allowance_mm"]) == (True, 0)
    assert s["pass_probability"] == approx(1 - s["spalling_probability"])
    assert "only if it does not spall, which would take its protection" in verdict(result)


def test_without_the_allowance_there_is_no_bare_pass():
    said = cli("case", "floor", "--no-allowance", "--no-report", "--out", "out")
    assert "At risk. It holds REI 90 without spalling. Spalling must be assessed at 3.5 %" in said
    assert summary("out")["pass_probability"] is None


def test_a_confidence_is_kept_to_and_needs_a_probability():
    case = wall(BRIEF | {"criteria.spalling_depth_mm": 25})
    chance = run(case).summary["pass_probability"]
    for confidence, passed in ((chance - 0.01, True), (chance + 0.01, False)):
        result = run(load_case(case, {"criteria.confidence": confidence}), allowance=False)
        assert result.summary["passed"] is passed
    assert verdict(result).startswith("Fail.") and f"needs {100 * confidence:.3g}" in verdict(
        result
    )
    assert "needs a probability" in refusal("floor", DRY | {"criteria.confidence": 0.9})
    with pytest.raises(InputError, match="needs a probability"):
        design(load_case("floor", DRY), "mechanics.moment_kNm", (10, 30), confidence=0.99)


def test_a_small_specimen_loses_less_and_a_member_has_no_such_relief():
    def median(changes):
        return odds_of(wall(changes), A_RUN).depth_if_spalled(0.5)

    width = "geometry.specimen_width_mm"
    assert median({width: 400}) < median({width: 1200}) == median({width: 5000}) == median({})
    assert median({}) < median({"mechanics.load_MPa": 5})


def test_a_collapse_shortens_no_depth():
    changes = {"geometry.thickness_mm": 150, "mechanics.load_MPa": 10, "time.duration_min": 30}
    slender = changes | {"mechanics.buckling_length_m": 4}
    stands, falls = (run(wall(keys)).summary for keys in (changes, slender))
    assert falls["spalling_depth_mm"] < 0.6 * stands["spalling_depth_mm"]
    assert falls["depth_if_spalled_mm"] == approx(stands["depth_if_spalled_mm"], rel=0.02)
    ensemble = risk(wall(slender), runs=5)
    assert ensemble["collapse_probability"] > 0.7
    assert ensemble["median_depth_mm"] == approx(stands["depth_if_spalled_mm"]["50"], rel=0.05)


def test_design_says_what_the_code_asks_beside_a_smaller_dose():
    changes = {"criteria.standard": None, "criteria.spalling_depth_mm": 0, "time.duration_min": 4}
    found = design(load_case("tunnel", changes), "concrete.pp_fibres_kg_m3", (0, 2), confidence=0.9)
    assert found["value"] < 2
    assert found["pass_probability"] >= 0.9
    assert "EN 1992-1-2 asks for 2 kg/m³" in design_finding(found)


WET = {"physics": "hygrothermal", "spalling.model": "flaking", "initial.moisture_percent": 3.5}
COARSE = {"geometry.surface_cell_mm": 10, "mechanics.load_kN": 1300}
LINING = {"geometry.thickness_mm": 400, "faces.exposed.fire": "rws", "mechanics.load_MPa": 3}
BEARING = {
    "reinforcement": [bars(12, depth_mm=d, spacing_mm=200) for d in (40, 160)],
    "criteria.rating": "R60",
}
UNLIKE = {
    "floor": load_case("floor", {"time.duration_min": 90}),
    "lining": wall(LINING | {"criteria.steel_C": 600, "output.cover_mm": 70}),
    "partition": wall({"geometry.thickness_mm": 150, "criteria.rating": "EI60"}),
    "wall": wall(BEARING | {"mechanics": {"load_kN": 2400, "buckling_length_m": 0}}),
    "column": column(WET | COARSE | STOCKY | {"criteria.rating": "R45", "time.duration_min": 45}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", UNLIKE)
def test_one_runs_chance_of_passing_is_that_of_an_ensemble(name):
    one, many = run(UNLIKE[name]).summary, risk(UNLIKE[name], runs=256)
    print(name, one["spalling_allowance_mm"], one["pass_probability"], many["pass_probability"])
    assert one["pass_probability"] == approx(many["pass_probability"], abs=0.07)


def test_a_section_loses_the_depth_that_it_is_given():
    lost = {"model": "prescribed", "onset_min": 1, "speed_mm_min": 10, "final_depth_mm": 14}
    result = run(column({"spalling": lost, "time.duration_min": 5}))
    assert result.answer.lost_mm == approx(14, abs=0.1)
    assert "to a depth of 14 mm at 2.4 min" in verdict(result)


@pytest.mark.parametrize("likely", [5.0, 40.0])
def test_the_allowance_of_a_slender_wall_ends_at_its_first_failure(likely, monkeypatch):
    """Its buried bars bow it as they expand, so it fails with 30 mm lost, and stands with 38."""
    monkeypatch.setattr("spall_fenics.further_runs.likely_allowance", lambda *_: likely)
    case = wall(BEARING | {"mechanics": {"load_kN": 900, "buckling_length_m": 3}})
    assert holds(case, 38) and not holds(case, 30)
    assert 20 < run(case).answer.allowance.depth_mm < 30
