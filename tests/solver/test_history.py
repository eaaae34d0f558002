"""A specimen's history before the fire, its prescribed surface, and what a paper reads off it."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import erf

from spall_fenics import load_case, run
from tests.helpers import CLOSED, refusal, section
from tests.physics.test_own_laws import own

BRIEF = {"time.duration_min": 10, "geometry.cells": 60}
SKIN = {"initial.saturation": [[0, 0.4], [20, 0.77]]}


def test_a_profile_is_there_at_the_start_and_stays_where_it_is_cold():
    result = run(load_case("kalifa", BRIEF | SKIN), "out", report=False)
    first, last = result.profiles[0], result.profiles[-1]
    depth = np.minimum(first.x_mm, 120 - first.x_mm)
    assert first["S_w"] == approx(np.interp(depth, [0, 20], [0.4, 0.77]), abs=1e-6)
    assert last["S_w"][-1] == approx(0.4, abs=0.03)
    assert abs(result.summary["water_balance_error"]) < 1e-3
    assert load_case("out").initial.profile == ((0, 0.4), (20, 0.77))
    assert not load_case("out", {"initial.saturation": 0.5}).initial.profile


def test_a_sections_profile_lies_under_its_open_faces():
    faces = {"bottom": {"fire": "iso834"}, "left": CLOSED, "right": CLOSED, "top": CLOSED}
    case = section({"shape": "rectangle", "width_mm": 30, "height_mm": 40}, faces, 0.01, SKIN)
    first = run(case).profiles[0]
    depth = first.x_mm[:, 1] - first.x_mm[:, 1].min()
    assert first["S_w"] == approx(np.interp(depth, [0, 20], [0.4, 0.77]), abs=1e-4)


DRY_SKIN_IN_INITIAL = """
import numpy as np
from spall_fenics.models import Hygrothermal

class Physics(Hygrothermal):
    def initial(self, grid):
        fields = super().initial(grid)
        return fields | {"P": fields["P"] * np.where(grid.x[:, 0] > 0.1, 0.5, 1.0)}
"""


def test_a_profile_from_a_physics_file_outlasts_the_first_step():
    Path("mine.py").write_text(DRY_SKIN_IN_INITIAL)
    result = run(load_case("kalifa", BRIEF | {"physics": "mine.py", "time.duration_min": 1}))
    first, last = (
        np.interp(112, p.x_mm, p["S_w"]) for p in result.profiles[:: len(result.profiles) - 1]
    )
    assert first < 0.55 and last == approx(first, abs=0.01)


def test_conditioning_with_a_constant_diffusivity_follows_the_error_function():
    laws = {"isotherm": own("linear"), "relative_permeability": own("diffusing", D=2e-11)}
    laws["permeability"] = {
        "table": [[0, 1e-14], [100, 1e-14]]
    }  # so that the gas's share is below 1
    changes = {"laws": laws, "time.duration_min": 0.01, "faces.unexposed.sealed": True}
    changes |= {"faces.exposed.mass_transfer_m_s": 1, "initial.saturation": 0.9}
    changes |= {"conditioning": {"days": 90, "relative_humidity": 0.5}}
    first = run(load_case("kalifa", changes)).profiles[0]
    exact = 0.5 + 0.4 * erf(1e-3 * first.x_mm / (2 * np.sqrt(2e-11 * 90 * 86400)))
    assert first["S_w"] == approx(exact, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("physics", ["hygrothermal", "multiphase"])
def test_longer_conditioning_dries_more_and_ends_in_the_airs_humidity(physics):
    def saturation(**changes):
        changes |= {"physics": physics, "time.duration_min": 0.01}
        return run(load_case("kalifa", changes)).profiles[0]["S_w"].mean()

    means = [saturation(conditioning={"days": d, "relative_humidity": 0.5}) for d in (1, 10, 3650)]
    assert 0.77 > means[0] > means[1] > means[2]
    assert means[2] == approx(saturation(**{"initial.relative_humidity": 0.5}), abs=2e-3)


@pytest.mark.parametrize(
    "history",
    [
        {"initial.moisture_percent": [[0, 1.0], [15, 3.5]]},
        {"conditioning": {"days": 90, "relative_humidity": 0.4}},
    ],
)
def test_a_dry_skin_does_not_improve_a_verdict(history):
    case = load_case("floor", {"criteria.rating": "REI30", "time.duration_min": 30})
    plain, dried = (run(load_case(case, c), allowance=False).summary for c in ({}, history))
    assert dried["verdict"] == plain["verdict"]
    for name in ("spalling_probability", "spalling_depth_mm"):
        assert dried[name] == approx(plain[name], rel=1e-3)
    assert "no credit for a dry skin" in " ".join(dried["warnings"])
    assert not load_case(case, history | {"criteria": None}).has_odds


def test_humid_air_lessens_the_loss_of_water():
    def lost(humidity):
        changes = BRIEF | {"faces.unexposed.air_humidity": humidity}
        return run(load_case("kalifa", changes)).history["mass_loss_kg_m2"][-1]

    assert lost(0.2) > lost(0.95)


def test_a_prescribed_surface_follows_the_error_function():
    constant = {"conductivity_W_mK": 1.5, "density_kg_m3": 2400, "specific_heat_J_kgK": 1000}
    changes = {"physics": "conduction", "spalling": None, "thermal": constant}
    changes |= {"time.duration_min": 20, "output.profile_times_min": [7.3], "time.tolerance": 1e-4}
    held = {"time_s": [0, 1200], "temperature_C": [300, 300]}
    result = run(load_case("iso834", changes | {"faces.exposed.surface_temperature": held}), "out")
    (profile,) = (p for p in result.profiles if p.time_s == approx(438, abs=1e-9))
    exact = 300 - 280 * erf(1e-3 * profile.x_mm / (2 * np.sqrt(1.5 / 2.4e6 * 438)))
    assert profile["T_C"] == approx(exact, abs=0.3)
    assert load_case("out").faces["exposed"].surface_temperature.temperature_C == (300, 300)


def test_a_prescribed_surface_spalls_as_the_fire_that_gave_it():
    flaking = {"spalling.model": "flaking", "time.duration_min": 20, "output.interval_s": 5}
    fire = run(load_case("iso834", flaking))
    surface = {"time_s": fire.history["time_s"], "temperature_C": fire.history["exposed_C"]}
    held = run(load_case(fire.case, {"faces.exposed.surface_temperature": surface}))
    assert fire.summary["spalling_depth_mm"] > 5
    assert held.summary["spalling_depth_mm"] == approx(fire.summary["spalling_depth_mm"], rel=0.1)


def test_moisture_probes_and_the_stress_agree_with_the_fields():
    Path("nmr.csv").write_text("time_s,m_15mm_kg_m3\n0,70\n600,70\n")
    result = run(load_case("kalifa", BRIEF), measured="nmr.csv")
    last = result.profiles[-1]
    assert result.history["m_15mm_kg_m3"][-1] == approx(np.interp(15, last.x_mm, last["m_kg_m3"]))
    assert result.summary["measured"]["m_15mm_kg_m3"]["points"] == 2
    free = run(load_case(result.case, {"mechanics.restraint": "free"})).profiles[-1]
    assert not last["strain"].any() and last["stress_MPa"][0] < -20
    assert free["strain"][0] > 0 and free["stress_MPa"][0] > last["stress_MPa"][0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"initial.saturation": [[0, 40], [20, 77]]}, "If that is per cent, write 0.4"),
        ({"initial.saturation": [[20, 0.4], [0, 0.7]]}, "depths must rise"),
        ({"initial.saturation": [0.4, 0.7]}, "pairs of mm and a value"),
        ({"initial.saturation": [[0, 0.4], [0.02, 0.7]]}, "If that is in metres"),
        ({"conditioning.days": 7}, "conditioning.relative_humidity: is missing"),
        ({"faces.exposed.surface_temperature": "iso834"}, "cannot earn a rating"),
    ],
)
def test_a_bad_history_is_refused(changes, words):
    assert words in refusal("floor", changes)
