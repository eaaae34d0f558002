"""The odds of a section, and of a slab however it is given."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.case.corners import heated_corners
from spall_fenics.report.answers import findings
from spall_fenics.verdict.odds import OFFSET, ModelRun, odds_of
from tests.helpers import FIRE, section, shipped
from tests.ordinary.generator import ordinary
from tests.structure.helpers import column, polygon

WET = {"physics": "hygrothermal", "spalling.model": "flaking", "initial.moisture_percent": 2.5}


def test_corners_are_convex_and_heated_on_both_sides():
    ell = [0, 400, 400 + 200j, 200 + 200j, 200 + 400j, 400j]
    for corners in (ell, ell[::-1]):
        assert len(heated_corners(polygon(corners, [100 + 100j]))) == 5
    assert heated_corners(load_case("new-beam"))[:, 1].tolist() == [0, 0]
    circle = section({"shape": "circle", "diameter_mm": 300}, {"around": FIRE}, 1)
    assert not len(heated_corners(circle))


def test_a_sections_odds_are_those_of_its_draws():
    odds = odds_of(column(WET), ModelRun(peak_failure=1.3, mean_depth_mm=0.5, face_failure=0.85))
    rng = np.random.default_rng(0)
    depths = np.exp(rng.normal(odds.spread.mean, odds.spread.stdev, 400_000)) - OFFSET
    depths = depths[depths > 0]
    lots = rng.random(len(depths))
    four_triangles = 4 * depths**2 / 1200
    lost = np.select(
        [lots < odds.probability, lots < odds.corners.probability], [depths, four_triangles]
    )
    for allowance in (0, 0.2, 2, 10):
        assert odds.within(allowance) == approx((lost <= allowance).mean(), abs=0.005)
    assert odds.depth(0.9) == approx(np.quantile(lost, 0.9), rel=0.03)
    assert odds.probability < 0.5 < odds.corners.probability


def test_a_section_is_not_expected_to_lose_less_than_its_own_run():
    odds = odds_of(column(WET), ModelRun(peak_failure=2, mean_depth_mm=15, face_failure=1.5))
    assert odds.depth_if_spalled(0.5) >= 15


@pytest.mark.slow
def test_a_slab_has_the_same_odds_by_its_span_and_by_its_moment():
    span = {"mechanics": None, "member": {"kind": "span", "spans_m": [5], "load_kN_m": 26 / 3.125}}
    by_span, by_moment = (
        run(load_case("floor", {"time.duration_min": 90} | changes)).answer
        for changes in (span, {})
    )
    assert by_span.odds.spalling_probability == approx(
        by_moment.odds.spalling_probability, abs=0.01
    )
    assert by_span.pass_probability == approx(by_moment.pass_probability, abs=0.015)


def test_a_sections_depth_is_its_mean_with_the_corners_beside_it():
    result = shipped("new-column", "time.duration_min=12", "criteria.spalling_depth_mm=1")
    assert result.answer.lost_mm < 1 < result.answer.spalling_depth_mm
    assert result.answer.criteria["spalling_depth_mm"].met
    said = dict(findings(result))["The model's run"]
    assert said.startswith("under 1 mm on average (") and "mm at the corners)" in said


@pytest.mark.slow
def test_ordinary_columns_that_outlast_their_class_by_a_fifth_have_good_odds():
    chances = []
    for member in map(ordinary, range(4, 150, 5)):
        answer = run(load_case(member.case(), WET)).answer
        outlasts = answer.rating_without_spalling["R"].minutes / member.minutes
        print(member.seed, member.grade, f"{outlasts:.2f} {answer.pass_probability:.2f}")
        if outlasts >= 1.2:
            chances.append(answer.pass_probability)
    assert len(chances) > 15
    assert min(chances) >= 0.8


@pytest.mark.slow
def test_a_high_strength_column_without_fibres_does_not_pass():
    assert run("c80-column").verdict == "fail"
