"""The material laws against an independent implementation, the steam tables, and each other."""

# ruff: noqa: E501

import numpy as np
import pytest
import ufl
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from ufl.algorithms.ad import expand_derivatives

from spall_fenics import load_case
from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.physics import eurocode, failure, fires, mix, water
from spall_fenics.physics.concrete import HotConcrete, dehydration_rate
from tests.manufactured import C_TP, K_mT, K_wP

B60 = load_case("iso834").material
# fmt: off
STATES = [  # °C, P, m, σ_tm (MPa), F, D_θ, K_mP, K_mθ, M_θθ, K_θP, λ_c, C_θP
    (20, 1792, 80.43, -0.005124, 3.975e-5, 0, 8.570e-10, -9.624e-8, 2.509e6, 9.472e-13, 2.287, 3.509e-6),
    (150, 4.6e5, 25.07, -20.79, 0.1193, 0.2421, 1.276e-11, -1.593e-7, 2.454e6, 5.967e-8, 1.831, 5.641e-8),
    (250, 2e6, 1.401, -34.72, 0.4147, 0.3467, 5.206e-12, -1.174e-8, 2.440e6, 8.118e-6, 1.560, 4.326e-8),
    (450, 5e5, 0.2223, -43.73, 0.9403, 0.6300, 1.582e-11, 0, 2.601e6, 0, 1.161, 7.305e-7),
]
# fmt: on


@pytest.mark.parametrize("state", STATES, ids=lambda state: str(state[0]))
def test_the_forms_coefficients_match_an_independent_implementation(state):
    celsius, P, *expected = state
    c = Coefficients(B60, ufl.as_ufl(float(P)), ufl.as_ufl(celsius + 273.15))
    hot, h_e = c.hot, water.evaporation_enthalpy(c.T)
    found = [
        *(
            hot.moisture,
            hot.plane_stress / 1e6,
            hot.failure,
            hot.thermal_damage,
            K_wP(c) + c.K_vP,
            K_mT(c),
        ),
        hot.heat_capacity + h_e * c.vapour_rate(0.0, 1.0),
        *(h_e * c.K_vP, hot.conductivity, C_TP(c)),
    ]
    found = [float(expand_derivatives(value)(())) for value in found]
    assert found == approx(expected, rel=2e-3, abs=1e-15)
    assert HotConcrete(B60, P, celsius + 273.15).failure == approx(found[2], rel=1e-9)


@pytest.mark.parametrize(("name", "pressure"), [("kalifa", 1777.7), ("iso834", 1792.0)])
def test_the_initial_pressure_follows_from_the_saturation(name, pressure):
    assert approx(pressure, abs=0.1) == load_case(name).initial_state.P


def test_water_boils_as_in_the_steam_tables():
    assert water.saturation_pressure(373.15) == approx(101_325, rel=0.01)
    assert water.liquid_density(373.15) == approx(958.4, rel=0.01)
    assert water.evaporation_enthalpy(373.15) == approx(2.257e6, rel=0.01)
    assert water.evaporation_enthalpy(650.0) == 0.0


@pytest.mark.parametrize("humidity", [0.96, 1.0])
def test_the_isotherm_has_no_kink_at_either_end_of_its_transition(humidity):
    P = (humidity + np.array([-1e-7, 0.0, 1e-7])) * water.saturation_pressure(400.0)
    below, above = np.diff(HotConcrete(B60, P, 400.0).saturation) / 1e-7
    assert below == approx(above, abs=1e-3)


@settings(derandomize=True, database=None)
@given(st.floats(1e-3, 3e6), st.floats(-6e7, 0), st.floats(2e7, 1e8), st.floats(1e6, 6e6))
def test_the_general_failure_function_reduces_to_the_papers(pore, plane, f_c, f_t):
    general = failure.menetrey_willam((pore, plane, plane), f_c, f_t)
    assert general == approx(failure.benes_stefan(pore, plane, f_c, f_t), abs=1e-5)


@pytest.mark.parametrize("stresses", [(4e6, 0.0, 0.0), (0.0, 0.0, -60e6)])
def test_the_general_failure_function_is_1_at_each_uniaxial_strength(stresses):
    assert failure.menetrey_willam(stresses, 60e6, 4e6) == approx(1.0, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "aggregate", "retained"),
    [
        ("NSC", "siliceous", 0.675),
        ("NSC", "calcareous", 0.795),
        ("HSC1", "siliceous", 0.675),
        ("HSC2", "calcareous", 0.675),
        ("HSC3", "siliceous", 0.375),
    ],
)
def test_strength_at_450_degrees_lies_between_the_standards_rows(kind, aggregate, retained):
    column = eurocode.strength_retention(kind, aggregate)
    assert eurocode.compressive_retention(723.15, column) == approx(retained)
    assert eurocode.compressive_retention(1623.15, column) == eurocode.STRENGTH_FLOOR


def test_cooling_binds_no_water_again():
    assert dehydration_rate(700.0, 5.0) > 0.0 == dehydration_rate(300.0, 5.0)


@pytest.mark.parametrize(
    ("curve", "celsius"),
    [
        ("iso834", (576.4, 841.8, 945.3)),
        ("hydrocarbon", (947.7, 1097.7, 1100)),
        ("hcm", (1119.5, 1297.2, 1300)),
        ("external", (588.5, 680, 680)),
        ("rws", (1140, 1300, 1350)),
        ("rabt-train", (1200, 1200, 1200)),
        ("rabt-car", (1200, 1200, 1200 - 1185 * 30 / 110)),
        ("astm-e119", (538, 843, 927)),
    ],
)
def test_fire_curves_at_5_30_and_60_minutes(curve, celsius):
    assert [fires.STANDARD[curve].celsius(60.0 * t) for t in (5, 30, 60)] == approx(
        celsius, abs=0.1
    )


def test_a_parametric_fire_with_gamma_1_follows_iso834_and_cools_at_500_K_an_hour():
    fire = fires.parametric(0.04, 1160.0, 200.0, "medium")
    assert fire(3600.0) == approx(fires.STANDARD["iso834"](3600.0), abs=3.0)
    assert fire(3600.0) - fire(7200.0) == approx(500.0)
    assert fire.kinks[0] == approx(3600.0)
    assert fire.celsius(1e6) == 20.0


def test_a_fuel_controlled_parametric_fire_peaks_at_its_growth_limit():
    fire = fires.parametric(0.1, 1160.0, 100.0, "fast")
    t = (0.1e-3 * 100 / 0.25 / 0.04) ** 2 * 0.25
    decay = 0.324 * np.exp(-0.2 * t) + 0.204 * np.exp(-1.7 * t) + 0.472 * np.exp(-19 * t)
    assert fire.celsius(900.0) == approx(20 + 1325 * (1 - decay))
    assert fire(900.0) - fire(1260.0) == approx(250 * (3 - 1.25) * 6.25 * 0.1)


def test_the_estimated_permeability_passes_through_the_papers_concretes():
    assert [mix.permeability(f) * 1e20 for f in (61e6, 91.8e6)] == approx([4.0, 1.3], rel=0.01)
    assert mix.permeability(50e6, 0.6) > mix.permeability(50e6, 0.35)
