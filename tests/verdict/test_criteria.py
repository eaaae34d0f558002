"""No verdict that was not earned."""

import pytest

from spall_fenics import InputError, design, load_case, run
from spall_fenics.report.answers import criteria_rows
from spall_fenics.report.headline import verdict
from spall_fenics.report.study_findings import design_finding

DRY = {"physics": "conduction", "spalling": None}
BOARD = {"faces.exposed.layers": [{"material": "cement-spray", "thickness_mm": 60}]}


def judged(name, changes):
    result = run(load_case(name, changes))
    return result.summary, verdict(result)


def test_without_a_fire_nothing_is_assessed():
    summary, said = judged("floor", {"faces.exposed.fire": None})
    assert summary["passed"] is summary["pass_probability"] is None
    assert said.startswith("Not assessed: R, E, I, as nothing is heated.")


@pytest.mark.parametrize("fire", ["external", {"curve": "iso834", "start_C": -40}])
def test_only_the_standard_fire_earns_a_class(fire):
    summary, said = judged("floor", DRY | {"faces.exposed.fire": fire})
    assert summary["passed"] is None
    assert {entry["class"] for entry in summary["rating"].values()} == {None}
    assert said.startswith("Lasts at least 150 min of the")
    assert "Passes" not in said
    assert judged("floor", DRY | {"faces.exposed.fire": "astm-e119"})[0]["passed"]


def test_a_member_without_a_load_passes_no_r():
    summary, said = judged("floor", DRY | {"mechanics.moment_kNm": 0})
    assert summary["passed"] is None
    assert "R, as it carries no load" in said


def test_spalling_that_was_not_computed_is_not_passed():
    summary, said = judged("tunnel", DRY | BOARD)
    assert summary["passed"] is None
    assert [row[-1][:12] for row in criteria_rows(summary)[3:]] == ["not assessed"]
    assert said.startswith("Undecided on NFPA 502. Not assessed: the spalling depth")


def test_a_standard_is_named_only_with_its_own_fire_and_limits():
    assert judged("tunnel", BOARD)[1].startswith("Passes NFPA 502")
    summary, said = judged("tunnel", BOARD | {"criteria.steel_C": 600})
    assert summary["passed"]
    assert "NFPA" not in said
    for changes in ({"faces.exposed.fire": "iso834"}, {"time.duration_min": 60}):
        summary, said = judged("tunnel", BOARD | changes)
        assert summary["passed"] is None
        assert "Passes" not in said


def test_design_works_with_what_can_be_judged_and_names_the_rest():
    case, key = load_case("tunnel", DRY | BOARD), "faces.exposed.layers.0.thickness_mm"
    found = design(case, key, (5, 60))
    assert 5 < found["value"] < 60
    assert "Left out: the spalling depth" in design_finding(found)
    alone = load_case(case, {"criteria.standard": None, "criteria.spalling_depth_mm": 0})
    with pytest.raises(InputError, match="no criterion can be judged"):
        design(alone, key, (5, 60))
