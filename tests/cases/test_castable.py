"""The shipped whole form, and [constants], through which a case reaches its numbers."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import calibrate, load_case, load_result, run, sweep
from spall_fenics.report.inputs import entries
from tests.helpers import refusal, shipped

PERMEABILITY = "constants.permeability_m_s"
SHORT = {"geometry.thickness_mm": 50, "geometry.cells": 40, "time.duration_min": 6}
MOREIRA = {
    10: (0.496, 13, [336.8, 180.0, 107.3, 31.8], 17.05),
    30: (1.056, 39, [689.9, 515.0, 371.9, 133.7], 15.16),
    60: (1.277, 67, [862.1, 718.6, 589.8, 296.0], 13.26),
}
"""By minutes: the greatest MPa, its depth in mm, °C at 0, 10, 20 and 50 mm, and the kg/m² of free
water. From M. H. Moreira's code, at steps of 1 and 0.25 s, extrapolated to none."""


@pytest.mark.parametrize("changes", [(), pytest.param(("time.step_s=1",), marks=pytest.mark.slow)])
def test_it_meets_moreiras_code_and_keeps_its_water(changes):
    result = shipped("castable", "output.profile_times_min=[10, 30, 60]", *changes)
    profiles = {profile.time_s / 60: profile for profile in result.profiles}
    for minutes, (pressure, depth, temperatures, water) in MOREIRA.items():
        at = profiles[minutes]
        assert at["P_MPa"].max() == approx(pressure, rel=0.01)
        assert at.x_mm[at["P_MPa"].argmax()] == approx(depth, abs=1.0)
        assert np.interp([0, 10, 20, 50], at.x_mm, at["T_C"]) == approx(temperatures, abs=2.0)
        assert np.trapezoid(at["m_kg_m3"], at.x_mm / 1e3) == approx(water, rel=0.005)
    first, last = (
        np.trapezoid(at["m_kg_m3"] - at["m_d_kg_m3"], at.x_mm / 1e3)
        for at in (profiles[0], profiles[60])
    )
    assert result.history["mass_loss_kg_m2"][-1] == approx(first - last, rel=1e-3)
    assert result.summary["water_balance_error"] < 1e-4


def test_sealed_faces_lose_nothing():
    sealed = {f"faces.{face}.sealed": True for face in ("exposed", "unexposed")}
    result = run(load_case("castable", SHORT | sealed | {"time.duration_min": 2}))
    assert result.summary["status"] == "completed"
    assert not result.history["mass_loss_kg_m2"].any()


def test_a_run_keeps_its_constants_and_shows_them():
    run(load_case("castable", SHORT | {PERMEABILITY: 3e-12}), "out", report=False)
    for case in (load_case("out"), load_result("out").case):
        assert (PERMEABILITY, "3e-12", "") in entries(case)


def test_a_sweep_reaches_a_constant():
    tight, open_ = sweep(load_case("castable", SHORT), {PERMEABILITY: [1e-12, 1e-11]}, jobs=1)
    assert tight["peak_pressure_MPa"] > 1.5 * open_["peak_pressure_MPa"]


@pytest.mark.slow
def test_calibrate_recovers_a_constant():
    history = run(load_case("castable", SHORT | {PERMEABILITY: 3e-12})).history
    rows = np.column_stack([history["time_s"], history["P_10mm_MPa"]])
    np.savetxt("gauges.csv", rows, delimiter=",", header="time_s,P_10mm_MPa", comments="")
    found = calibrate(load_case("castable", SHORT), "gauges.csv", PERMEABILITY, jobs=1)
    assert found["keys"][PERMEABILITY]["fitted"] / 3e-12 == approx(1.0, rel=0.03)


def test_a_misspelt_constant_is_refused():
    assert "Did you mean permeability_m_s?" in refusal("castable", {"constants.permeabilty_m_s": 1})


@pytest.mark.parametrize("value", ["fast", True, float("nan"), [1.0]])
def test_a_constant_is_a_number(value):
    assert f"{PERMEABILITY}: must be a" in refusal("castable", {PERMEABILITY: value})


def test_built_in_physics_takes_no_constants():
    assert "constants: serves a physics file" in refusal("kalifa", {PERMEABILITY: 1e-12})


def test_the_browser_does_not_offer_it():
    pytest.importorskip("starlette")
    from spall_fenics.web.project_page import cases_without_python

    assert {"kalifa", "sfpe6", "castable"} & cases_without_python().keys() == {"kalifa", "sfpe6"}
