"""No verdict that was not earned."""

from pathlib import Path

import pytest

from spall_fenics import InputError, design, load_case, run, schedule
from spall_fenics.report.answers import criteria_rows
from spall_fenics.report.headline import verdict
from spall_fenics.report.study_findings import design_finding
from spall_fenics.results.summary import answer_of
from tests.structure.helpers import column

DRY = {"physics": "conduction", "spalling": None}
BOARD = {"faces.exposed.layers": [{"material": "cement-spray", "thickness_mm": 60}]}


def loaded_wall(changes):
    pressed = {"mechanics": {"load_kN": 500}, "initial.moisture_percent": 2}
    return load_case("floor", DRY | pressed | changes)


def judged(name, changes):
    result = run(load_case(name, changes))
    return result.summary, verdict(result)


def test_without_a_fire_nothing_is_assessed():
    summary, said = judged("floor", {"faces.exposed.fire": None})
    assert summary["passed"] is summary["pass_probability"] is None
    assert said.startswith("Undecided. Not assessed: R, E, I, as nothing is heated.")


@pytest.mark.parametrize("fire", ["external", {"curve": "iso834", "start_C": -40}])
def test_only_the_standard_fire_earns_a_class(fire):
    summary, said = judged("floor", DRY | {"faces.exposed.fire": fire})
    assert summary["passed"] is None
    assert {entry["class"] for entry in summary["rating"].values()} == {None}
    assert said.startswith("Undecided. A class needs ISO 834 or ASTM E119")
    assert "It holds REI for 90 min of the" in said
    assert judged("floor", DRY | {"faces.exposed.fire": "astm-e119"})[0]["passed"]


def test_a_member_without_a_load_passes_no_r():
    summary, said = judged("floor", DRY | {"mechanics.moment_kNm": 0})
    assert summary["passed"] is None
    assert "R, as it carries no load" in said


def test_spalling_that_was_not_computed_is_not_passed():
    summary, said = judged("tunnel", DRY | BOARD)
    assert summary["passed"] is None
    assert [row[-1][:12] for row in criteria_rows(answer_of(summary))[3:]] == ["not assessed"]
    assert said.startswith("Undecided. Not assessed: the spalling depth")


def test_a_standard_is_named_only_with_its_own_fire_and_limits():
    assert judged("tunnel", BOARD)[1].startswith("Pass. It holds NFPA 502")
    summary, said = judged("tunnel", BOARD | {"criteria.steel_C": 600})
    assert summary["passed"]
    assert "NFPA" not in said
    for changes in ({"faces.exposed.fire": "iso834"}, {"time.duration_min": 60}):
        summary, said = judged("tunnel", BOARD | changes)
        assert summary["passed"] is None
        assert said.startswith("Undecided. NFPA 502 asks for 120 min of rws.")


@pytest.mark.slow
def test_design_works_with_what_can_be_judged_and_names_the_rest():
    case, key = load_case("tunnel", DRY | BOARD), "faces.exposed.layers.0.thickness_mm"
    found = design(case, key, (5, 60))
    assert 5 < found["value"] < 60
    assert "Left out: the spalling depth" in design_finding(found)
    alone = load_case(case, {"criteria.standard": None, "criteria.spalling_depth_mm": 0})
    with pytest.raises(InputError, match="no criterion can be judged"):
        design(alone, key, (5, 60))


@pytest.mark.parametrize("member", [column, loaded_wall])
def test_a_compressed_member_has_no_pass_without_a_buckling_length(member):
    case = member({"criteria.rating": "R30", "time.duration_min": 30})
    result = run(case, "out", report=False, allowance=False)
    assert (result.verdict, result.summary["passed"]) == ("undecided", None)
    assert "mechanics.buckling_length_m, be it 0" in verdict(result)
    assert run("out/case.toml", allowance=False).verdict == "undecided"
    stocky = load_case(case, {"mechanics.buckling_length_m": 0})
    assert run(load_case(stocky, {"title": "a copy"}), allowance=False).verdict == "pass"


def test_a_member_without_criteria_is_undecided_in_a_schedule_too():
    changes = DRY | {"criteria": None, "mechanics.moment_kNm": 44}
    result = run(load_case("floor", changes), "alone", report=False)
    assert result.summary["status"] == "collapsed"
    assert verdict(result).startswith("Undecided. It reaches REI 90 in this run")
    Path("one.csv").write_text("name,base\nS1,alone/case.toml\n")
    assert [row["verdict"] for row in schedule("one.csv", jobs=1)] == ["undecided"]


def test_a_collapse_before_a_limit_is_shown_is_a_failure():
    changes = {"criteria.rating": None, "criteria.steel_C": 900, "mechanics.moment_kNm": 44}
    summary, said = judged("floor", DRY | changes)
    assert (summary["verdict"], summary["passed"]) == ("fail", False)
    assert "it collapses" in said
