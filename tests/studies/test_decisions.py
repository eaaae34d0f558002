"""design, risk, and the fits to a user's own tests."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, calibrate, design, load_case, risk, run
from spall_fenics.report.study_findings import design_finding
from spall_fenics.results.files import write_csv
from spall_fenics.studies.uncertain import distribution
from tests.helpers import cli, table, wall

LAYER = "faces.exposed.layers.0"
BOARDED = {
    "physics": "conduction",
    "spalling": None,
    "faces.exposed.layers": [{"material": "cement-spray", "thickness_mm": 20}],
    "criteria.surface_C": 200,
}
QUICK_FLOOR = {"physics": "conduction", "spalling": None, "time.duration_min": 90}


def passes(case, changes):
    return run(load_case(case, changes)).summary["passed"]


@pytest.mark.slow
def test_the_least_board_is_found_on_two_ranks():
    run(wall(BOARDED), "case", report=False)
    key = f"{LAYER}.thickness_mm"
    said = cli(
        "design", "case/case.toml", "--find", key, "--between", "0,40", "--out", "out", ranks=2
    )
    least = json.loads(Path("out/design.json").read_text())["value"]
    assert passes("out/designed.toml", {})
    assert not passes("out/designed.toml", {key: 0.98 * least})
    assert "The least that holds" in said
    assert "The least that holds" in Path("out/report.html").read_text()


def test_of_a_load_the_greatest_is_found():
    case, key = load_case("floor", QUICK_FLOOR), "mechanics.moment_kNm"
    found = design(case, key, (10, 70))
    assert found["sought"] == "greatest"
    assert found["value"] == approx(run(case).summary["capacity_kNm"], rel=0.025)


def test_design_says_when_nothing_passes():
    found = design(wall(BOARDED), f"{LAYER}.thickness_mm", (1, 3), "out")
    assert found["value"] is None
    assert "Never within the limit: concrete surface" in Path("out/report.html").read_text()


def test_design_says_when_more_is_not_always_better():
    """Deep bars stay cool, but lose their lever arm."""
    found = design(load_case("floor", QUICK_FLOOR), "reinforcement.0.depth_mm", (10, 130))
    assert not found["monotonic"]
    assert "not monotonic" in found["warnings"][0]


@pytest.mark.slow
def test_an_ensemble_has_the_chance_that_a_threshold_gives():
    case, key = wall(BOARDED), f"{LAYER}.thickness_mm"
    least = design(case, key, (5, 35))["value"]
    assert risk(case, {key: (5, 35)}, runs=20)["pass_probability"] == approx(
        (35 - least) / 30, abs=0.05
    )


def test_an_ensemble_on_two_ranks_is_that_on_one_and_spalls_as_often_as_one_run_says():
    changes = {"concrete.pp_fibres_kg_m3": 0.5, "time.duration_min": 15, "output.cover_mm": 15}
    single = run(wall(changes), "case", report=False).summary
    cli("risk", "case/case.toml", "--runs", "10", "--out", "out", ranks=2)
    found = json.loads(Path("out/risk.json").read_text())
    assert 0.15 < single["spalling_probability"] < 0.85
    assert found["spalling_probability"] == approx(single["spalling_probability"], abs=0.1)
    assert 0 < found["bare_steel_probability"] <= found["spalling_probability"]
    depths = [member["spalling_depth_mm"] for member in risk(wall(changes), runs=10)["members"]]
    assert [float(row["spalling_depth_mm"]) for row in table("out/risk.csv")] == approx(
        depths, rel=1e-4
    )


@pytest.mark.parametrize(
    ("said", "share", "value"),
    [
        ("3:5", 0.25, 3.5),
        ("1e-20:1e-18", 0.5, 1e-19),
        ("4+-0.5", 0.841345, 4.5),
        ("lognormal(2,3)", 0.841345, 6),
        ("30,40,50", 0.6, 40),
    ],
)
def test_an_uncertain_key_is_drawn_as_typed(said, share, value):
    assert distribution("key", said)(share) == approx(value, rel=1e-4, abs=0)


def test_an_ensemble_needs_something_uncertain():
    with pytest.raises(InputError, match="nothing in it is uncertain"):
        risk(wall(BOARDED))


def test_a_mix_fitted_to_its_test_gives_that_depth_and_says_how_far_to_trust_it():
    before = run(wall({"time.duration_min": 15}), "case", report=False).summary
    assert before["spalling_depth_mm"] < 11
    cli(
        "calibrate",
        "case/case.toml",
        "--spalled-mm",
        "7",
        "--spalled-mm",
        "22",
        "--out",
        "out",
        ranks=2,
    )
    after = run("out/calibrated.toml").summary
    assert after["spalling_depth_mm"] == approx(13, abs=0.5)
    assert "concrete.tests" in Path("out/report.html").read_text()
    assert "like the test's" in Path("out/report.html").read_text().replace("&#39;", "'")


def test_an_intact_specimen_gives_only_a_bound():
    case = wall({"time.duration_min": 15})
    found = calibrate(case, out="out", spalled_mm=0)
    assert found["bound"] == approx(1 / run(case).summary["peak_failure"], rel=0.15)
    assert run("out/calibrated.toml").summary["spalling_depth_mm"] == 0
    assert "only a bound" in found["warnings"][0]


def test_a_layers_conductivity_is_recovered_from_a_gauge():
    key = f"{LAYER}.conductivity_factor"
    truth = run(wall(BOARDED | {key: 1.6})).history
    write_csv(
        Path("m.csv"),
        ["time_s", "exposed_C"],
        np.c_[truth["time_s"], truth["exposed_C"]][::30].tolist(),
    )
    assert calibrate(wall(BOARDED), "m.csv", key)["keys"][key]["fitted"] == approx(1.6, rel=0.01)


def test_a_load_that_the_fire_allows_is_told_to_fail_the_cold_design():
    slab = load_case("new-slab", {"physics": "conduction", "criteria.rating": "R30"})
    found = design(slab, "loads.imposed_kPa", (14, 15), jobs=1)
    assert found["verdict"] == "pass" and "its cold design fails" in design_finding(found)
