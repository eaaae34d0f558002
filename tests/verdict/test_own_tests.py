"""What the user's own furnace tests do to the odds, and to the verdict."""

from math import log
from pathlib import Path
from random import Random

import pytest
from pytest import approx

from spall_fenics import load_case, load_result, run
from spall_fenics.case.write import case_toml
from spall_fenics.verdict import own_tests
from spall_fenics.verdict.odds import ModelRun, odds_of
from tests.helpers import cli, refusal, wall

BRIEF = {"time.duration_min": 20, "geometry.cells": 60}
A_RUN = ModelRun(peak_failure=1.1, mean_depth_mm=20.0)
WIDTH = "geometry.specimen_width_mm"


@pytest.mark.parametrize(("changes", "common"), [({}, 0.82), ({"geometry.thickness_mm": 400}, 0.3)])
def test_own_tests_shift_the_odds_as_the_closed_form_says(changes, common):
    member, tested = wall(), wall(changes)
    before, depths = odds_of(member, A_RUN), (40, 60)
    after = own_tests.updated(before, member, [own_tests.Specimen(tested, 3.0, d) for d in depths])
    gain, surprise = common / (0.82 + 0.18 / 2), (log(45) + log(65)) / 2 - 3.0
    assert after.spread.mean == approx(before.spread.mean + gain * surprise)
    assert 0.75 < after.spread.stdev / before.spread.stdev < 1
    chance = before.probability if changes else (0.5 * before.probability + 2) / 2.5
    assert after.probability == approx(chance)


def test_an_intact_specimen_counts_only_in_the_same_set_up():
    member = wall()
    before = odds_of(member, A_RUN)

    def chance(changes):
        specimens = [own_tests.Specimen(wall(changes), 3.0, 0.0)]
        return own_tests.updated(before, member, specimens).probability / before.probability

    assert chance({}) == approx(1 / 3)
    for other in (
        {"mechanics.restraint": "free"},
        {"initial.moisture_percent": 2},
        {"concrete.pp_fibres_kg_m3": 2},
        {"faces.exposed.fire": "external"},
        {"time.duration_min": 5},
        {WIDTH: 600},
    ):
        assert chance(other) == approx(1), other


def test_own_tests_are_read_from_their_files_and_kept_with_the_run():
    Path("job").mkdir()
    Path("job/specimen.toml").write_text(
        case_toml(wall(BRIEF | {"geometry.specimen_width_mm": 600}))
    )
    text = case_toml(wall(BRIEF | {"criteria.spalling_depth_mm": 25}))
    tests = 'tests = [{ case = "specimen.toml", spalled_mm = [4, 6] }]'
    Path("job/member.toml").write_text(text.replace("[concrete]", f"[concrete]\n{tests}"))
    said = cli("case", "job/member.toml", "--out", "out")
    Path("job/specimen.toml").unlink()
    s = load_result("out").summary
    before, more = s["own_tests"]["before"], s["own_tests"]["with_one_more"]
    assert s["pass_probability"] > before["pass_probability"]
    assert 6 < s["depth_if_spalled_mm"]["50"] < before["depth_if_spalled_mm"]["50"]  # it is wider
    assert more["depth_if_spalled_mm"]["90"] < s["depth_if_spalled_mm"]["90"]
    assert "One more specimen" in said
    assert "Before your tests" in Path("out/report.html").read_text()
    assert run("out/case.toml").summary["pass_probability"] == s["pass_probability"]
    assert "concrete.tests.0.case" in refusal("job/member.toml")


@pytest.mark.parametrize(("changes", "error"), [({}, 0.46), ({"geometry.thickness_mm": 400}, 0.54)])
def test_after_one_test_the_odds_are_as_wide_as_the_measured_error(changes, error):
    after = own_tests.updated(
        odds_of(wall(), A_RUN), wall(), [own_tests.Specimen(wall(changes), 3.0, 20)]
    )
    assert after.spread.stdev == approx(error, abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_small_specimens_never_improve_the_odds(seed):
    rng, member = Random(seed), wall()
    before = odds_of(member, ModelRun(rng.uniform(0.6, 1.4), rng.uniform(0, 40)))
    small = wall({WIDTH: rng.uniform(100, 550)})
    expected = odds_of(small, A_RUN).spread.mean
    depths = [rng.choice((0, rng.uniform(0.1, 40))) for _ in range(rng.randint(1, 5))]
    after = own_tests.updated(
        before, member, [own_tests.Specimen(small, expected, d) for d in depths]
    )
    for allowance in (0, 5, 20, 60):
        assert after.within(allowance) <= before.within(allowance) + 1e-12


@pytest.mark.parametrize("milder", [{WIDTH: 400}, {"mechanics.load_MPa": 0}])
def test_a_milder_specimen_that_spalls_all_the_same_is_strong_evidence(milder):
    loaded = {"mechanics.load_MPa": 5}
    member, specimen = wall(loaded), wall(loaded | milder)
    before = odds_of(member, ModelRun(peak_failure=0.7, mean_depth_mm=0.0))
    after = own_tests.updated(before, member, [own_tests.Specimen(specimen, 2.5, 40)])
    assert before.probability < 0.2 and after.probability > 0.65
    assert after.depth_if_spalled(0.5) >= 40


@pytest.mark.parametrize("moisture", [3.5, 2.5])
def test_a_slab_whose_specimens_lost_three_times_its_allowance_fails(moisture):
    tests = {"concrete.tests": [{"spalled_mm": [45, 50, 55]}], "initial.moisture_percent": moisture}
    result = run(load_case("floor", tests | {"time.duration_min": 90}))
    assert (result.verdict, result.summary["passed"]) == ("fail", False)


def test_intact_cubes_do_not_make_a_high_strength_slab_pass():
    strong = {"concrete.grade": "C60/75", "criteria.confidence": 0.9, "time.duration_min": 90}
    cube = case_toml(load_case("floor", strong | {WIDTH: 100}))
    Path("cube.toml").write_text(cube)
    tests = {"concrete.tests": [{"case": "cube.toml", "spalled_mm": [0, 0, 0]}]}
    result = run(load_case("floor", strong | tests))
    assert result.verdict == "fail"
    assert result.answer.pass_probability == result.answer.own_tests.before.pass_probability
    assert "only 100 mm wide" in " ".join(result.summary["warnings"])
