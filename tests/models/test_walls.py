"""Faces of every kind, and the engineer's questions."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import erfc, erfcx

from benchmarks.stress import faults, random_case
from spall_fenics import load_case, run
from tests.helpers import CLOSED, FIRE, shipped

SHORT = {"time.duration_min": 22, "geometry.cells": None}


def test_a_wall_heated_on_both_faces_is_two_closed_halves():
    face = FIRE | {"convection_W_m2K": 25, "mass_transfer_m_s": 0.019}
    whole = run(
        load_case("iso834", SHORT | {"geometry.thickness_mm": 120, "faces.unexposed": face})
    )
    halved = {"geometry.thickness_mm": 60, "faces.unexposed": CLOSED}
    half = run(load_case("iso834", SHORT | halved | {"spalling.characteristic_time_s": 5}))
    depth = half.summary["spalling_depth_mm"]
    assert whole.profiles[-1].x_mm[[0, -1]] == approx([depth, 120 - depth], abs=0.02 * depth)
    assert whole.summary["water_balance_error"] < 1e-3


def test_either_face_may_be_the_heated_one():
    usual = {"convection_W_m2K": None, "mass_transfer_m_s": None}
    swapped = {"faces.exposed": usual | {"fire": None}, "faces.unexposed": usual | FIRE}
    back, front = (run(load_case("iso834", SHORT | c)) for c in (swapped, {}))
    assert 150 - back.profiles[-1].x_mm[-1] == approx(front.summary["spalling_depth_mm"], rel=5e-3)


def test_a_sealed_wall_loses_no_water():
    sealed = {"faces.exposed.sealed": True, "faces.unexposed.sealed": True, "time.duration_min": 30}
    water = run(load_case("kalifa", sealed)).summary["water_kg_m2"]
    assert water["through_faces"] == 0.0
    assert water["left"] == approx(water["initial"] + water["dehydrated"], rel=1e-4)


def test_nothing_happens_without_a_fire():
    result = shipped("iso834", "faces.exposed.fire=")
    assert result.profiles[-1]["T_C"] == approx(20.0, abs=1e-6)
    assert result.history["mass_loss_kg_m2"] == approx(0.0, abs=1e-9)


def test_steel_and_isotherm_against_the_exact_solution_for_a_half_space():
    def celsius(x, t):
        root = np.sqrt(1e-6 * t)
        z = x / (2 * root)
        return 20 + 980 * (erfc(z) - np.exp(-z * z) * erfcx(z + 200 / 2 * root))

    changes = {
        "physics": "conduction",
        "thermal": {"conductivity_W_mK": 2, "density_kg_m3": 2000, "specific_heat_J_kgK": 1000},
        "geometry": {"thickness_mm": 600, "cells": None},
        "faces.exposed.fire": {"time_s": [0, 3600], "temperature_C": [1000, 1000]},
        "faces.exposed": {"convection_W_m2K": 200, "emissivity": 0},
        "output": {"cover_mm": 25, "critical_temperature_C": 450},
        "time.tolerance": 1e-4,
    }
    summary = run(load_case("iso834", changes)).summary
    hot = brentq(lambda t: celsius(0.025, t) - 450, 1, 3600) / 60
    deep = brentq(lambda x: celsius(x, 3600) - 500, 0, 0.3) * 1e3
    assert summary["steel_critical_min"] == approx(hot, rel=3e-3)
    assert summary["isotherm_500C_depth_mm"] == approx(deep, rel=3e-3)
    assert summary["cover_exposed_min"] is summary["insulation_failure_min"] is None


def test_events_agree_with_the_history():
    spalling, heating = shipped("iso834", "output.cover_mm=30"), shipped("kalifa")
    bare = 60 * spalling.summary["cover_exposed_min"]
    assert np.interp(bare, *map(spalling.history.get, ("time_s", "spalling_depth_mm"))) == approx(
        30, abs=0.05
    )
    assert spalling.summary["steel_critical_min"] == spalling.summary["cover_exposed_min"]
    warm = 60 * heating.summary["insulation_failure_min"]
    assert np.interp(warm, heating.history["time_s"], heating.history["unexposed_C"]) == approx(
        160, abs=0.2
    )


def test_laws_used_outside_their_range_are_reported():
    changes = ("faces.exposed.fire=rws", "spalling.model=none", "time.duration_min=200")
    warnings = " ".join(shipped("iso834", *changes, "geometry.cells=60").summary["warnings"])
    assert "end at 1200 °C" in warnings
    assert "rws is defined for 180 min" in warnings
    assert shipped("iso834").summary["warnings"] == []


def test_the_convergence_check_bounds_the_error():
    coarse = load_case("iso834", {"geometry.cells": 40, "time.step_s": 5})
    summary = run(coarse, check_convergence=True).summary
    estimate = summary["convergence"]["spalling_depth_mm"]["error"]
    assert 0.5 < estimate / abs(summary["spalling_depth_mm"] - 94.2) < 3
    assert summary["convergence"]["finer_steps"] >= 1440


@pytest.mark.parametrize("seed", range(1000, 1018))
def test_any_valid_wall_ends_cleanly(seed):
    case = random_case(seed)
    assert (
        faults(run(load_case(case, {"time.duration_min": min(case.time.duration_min, 65)}))) == []
    )


@pytest.mark.parametrize("seed", range(2000, 2004))
def test_any_valid_wall_ends_cleanly_in_the_papers_scheme(seed):
    assert faults(run(load_case(random_case(seed, 5.0), {"time.duration_min": 30}))) == []


@pytest.mark.parametrize(("seed", "step"), [(34, 20.0), (38, 60.0), (82, 20.0)])
def test_an_unstable_step_of_the_papers_scheme_is_not_accepted(seed, step):
    """Unchecked, these walls reach 1600 °C inside within five minutes."""
    fixed, adaptive = (
        run(load_case(random_case(seed, s), {"time.duration_min": 6})) for s in (step, None)
    )
    assert faults(fixed) == []
    hottest = [result.profiles[-1]["T_C"].max() for result in (fixed, adaptive)]
    assert hottest[0] == approx(hottest[1], rel=0.1)
