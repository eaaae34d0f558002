"""Where the paper's scheme can go no further, the default one takes over and says so."""

import pytest
from pytest import approx

from benchmarks.stress import faults, random_case
from spall_fenics import load_case, run
from spall_fenics.solver.control import FixedSteps
from spall_fenics.solver.newton import Unconverged


def test_a_run_that_is_handed_over_goes_on_and_resumes_in_the_default_scheme(monkeypatch):
    case = load_case("iso834", {"time.duration_min": 25, "geometry.cells": 80})
    expected, advance = run(case).summary["spalling_depth_mm"], FixedSteps.advance

    def unstable_from_five_minutes(self, state):
        if state.time >= 300:
            raise Unconverged("the step is unstable")
        return advance(self, state)

    with monkeypatch.context() as patch:
        patch.setattr(FixedSteps, "advance", unstable_from_five_minutes)
        run(load_case(case, {"time.step_s": 5, "time.duration_min": 10}), "out", report=False)
    monkeypatch.setattr(FixedSteps, "advance", None)
    found = run(load_case(case, {"time.step_s": 5}), "out", report=False, resume=True).summary
    assert found["spalling_depth_mm"] == approx(expected, rel=0.02)
    assert any("unstable at 5.0 min" in warning for warning in found["warnings"])


@pytest.mark.slow
def test_a_saturated_wall_that_stress_strips_is_followed_to_its_collapse():
    papers, default = run(random_case(46, step_s=5)), run(random_case(46))
    assert faults(papers) == []
    assert papers.summary["status"] == default.summary["status"]
