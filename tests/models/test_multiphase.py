"""The paper's appendix: dry air as a third unknown, and the four ways that water moves."""

import numpy as np
import pytest
import ufl
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.models.multiphase import Multiphase
from spall_fenics.physics import concrete, water
from spall_fenics.physics.transport import Mechanisms
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from spall_fenics.studies.transport import CELSIUS, HUMIDITIES, TransportMap
from tests import manufactured
from tests.helpers import CLOSED, FIRE, cli, order, section, shipped, summary, table

AIR = "physics=multiphase"
SIMPLE = ("transport.diffusion_factor=0", "transport.air=held", "transport.liquid=paper")


def exact(x, t, maths, wet):
    """P, T and P_a. Wet pores have capillary water, and dry ones adsorbed water alone."""
    P, T = manufactured.exact(x, t, maths)
    if wet:
        P = water.saturation_pressure(T) * (0.988 + 1e-8 * (P - 1e6))
    return P, T, 4e5 * (1.0 + 0.4 * maths.sin(90.0 * x[0] - t / 200.0))


class Manufactured(Multiphase):
    """Its sources are the appendix's strong form, written here on its own."""

    given = (*Multiphase.given, "release")
    wet = False

    def initial(self, grid):
        state = dict(zip(self.unknowns, exact(grid.x.T, 0.0, np, self.wet), strict=True))
        return self._stored(super().initial(grid) | state)

    def prepare(self, guess, grid, time):
        T = manufactured.exact(grid.x.T, time, np)[1]
        release = concrete.dehydration_rate(
            T, manufactured.released(manufactured.exact, grid.x.T, time)
        )
        return super().prepare(guess, grid, time) | {"release": release}

    def _flows(self, step):
        t = ufl.variable(step.time)
        P, T, P_a = exact(step.x, t, ufl, self.wet)
        hot = concrete.HotConcrete(self.concrete, P, T, 0.0, P_a)
        P_g, air_density, S = P + P_a, water.air_density(T, P_a), hot.saturation
        gas = -hot.gas_mobility * ufl.grad(P_g)
        molar = (P * water.MOLAR_MASS_WATER + P_a * water.MOLAR_MASS_AIR) / P_g
        D = hot.porosity * (1 - S) ** 2 * 2.58e-5 * (T / 273.15) ** 1.667 * 101325 / P_g
        masses = water.MOLAR_MASS_AIR * water.MOLAR_MASS_WATER / molar**2
        diffusion = -(hot.vapour_density + air_density) * masses * D * ufl.grad(P / P_g)
        if self.wet:
            drive = ufl.grad(P_g - water.capillary_pressure(P, T))
            liquid = -(1 - 0.55 / S) * hot.liquid_density * hot.liquid_mobility * drive
        else:
            D_B = 1.57e-11 * ufl.exp(-2.08 * S / 0.55 * T / 295)
            liquid = -hot.liquid_density * D_B * ufl.grad(S)
        vapour = hot.vapour_density * gas + diffusion
        heat = water.evaporation_enthalpy(T) * vapour - hot.conductivity * ufl.grad(T)
        carried = water.liquid_heat_capacity(T) * liquid + hot.gas_heat_capacity * gas
        fluxes = vapour + liquid, heat, air_density * gas - diffusion
        return t, hot, fluxes, carried, vapour

    def cell_terms(self, step):
        t, hot, (moisture, heat, air), carried, vapour = self._flows(step)
        h_e, release = water.evaporation_enthalpy(hot.T), step.given.release
        of_water = ufl.diff(hot.moisture, t) - release + ufl.div(moisture)
        of_heat = (
            hot.heat_capacity * ufl.diff(hot.T, t)
            + h_e * (ufl.diff(hot.vapour, t) + ufl.div(vapour))
            + concrete.DEHYDRATION_ENTHALPY * release
            + ufl.div(heat - h_e * vapour)
            + ufl.dot(carried, ufl.grad(hot.T))
        )
        of_air = ufl.diff(Mechanisms(hot, self.transport).air, t) + ufl.div(air)
        source = of_water * step.test.P + of_heat * step.test.T + of_air * step.test.P_a
        return super().cell_terms(step) | {"source": -source * step.dx}

    def face_terms(self, step, face):
        """The exact fluxes, and a pull towards the exact values that keeps the faces stable."""
        _, hot, fluxes, *_ = self._flows(step)
        normal, total = ufl.FacetNormal(step.ds.ufl_domain()), 0.0
        rows = zip(self.unknowns, fluxes, (hot.P, hot.T, hot.P_air), (1e-7, 50, 1e-7), strict=True)
        for name, flux, value, pull in rows:
            gap = getattr(step.now, name) - value
            total += (ufl.dot(flux, normal) + pull * gap) * getattr(step.test, name)
        return {"fluxes": total * step.ds}


class Wet(Manufactured):
    wet = True


@pytest.mark.parametrize("model", [Manufactured, pytest.param(Wet, marks=pytest.mark.slow)])
def test_a_manufactured_solution_has_order_2(model):
    cells, errors = np.array([16, 32, 64]), []
    for n in cells:
        changes = {"geometry.thickness_mm": 20, "geometry.cells": int(n), "time.tolerance": 1e-6}
        case = load_case("iso834", changes | {"physics": "multiphase", "spalling.model": "none"})
        with Simulation(case, alone(), 1, model(case)) as simulation:
            state = simulation.start
            for time in np.linspace(0.0, manufactured.DURATION, 4 * n + 1)[1:]:
                state = simulation.stepper.attempt(state, time).state
        grid = state.domain.grid
        gaps = state.levels[0].values[:3] - exact(grid.x.T, manufactured.DURATION, np, model.wet)
        errors.append(np.sqrt(gaps**2 @ grid.weights))
    orders = [order(1 / cells, column) for column in np.transpose(errors)]
    print(np.round(orders, 2))
    assert orders == approx([2, 2, 2], abs=0.2)


@pytest.mark.parametrize(
    "case",
    [
        ("kalifa",),
        ("iso834", "time.duration_min=25"),
        ("tunnel", "time.duration_min=8", "initial.moisture_percent=", "initial.saturation=1"),
    ],
    ids=["still", "spalling", "saturated"],
)
def test_air_and_water_are_conserved(case):
    found = shipped(*case, AIR).summary
    print(found["air_balance_error"], found["water_balance_error"])
    assert found["status"] == "completed"
    assert max(found["air_balance_error"], found["water_balance_error"]) < 1e-3
    assert found["peak_gas_pressure_MPa"] > found["peak_pressure_MPa"]


@pytest.mark.parametrize("name", ["kalifa", "iso834"])
def test_with_the_papers_simplifications_it_is_the_simple_model(name):
    simple, reduced = shipped(name), shipped(name, AIR, *SIMPLE)
    for key in ("peak_pressure_MPa", "peak_failure", "spalling_depth_mm"):
        print(key, simple.summary[key], reduced.summary[key])
        assert reduced.summary[key] == approx(simple.summary[key], rel=0.01)
    assert reduced.history["mass_loss_kg_m2"][-1] == approx(
        simple.history["mass_loss_kg_m2"][-1], rel=0.01
    )


def test_a_gauge_is_compared_with_all_the_gas_less_an_atmosphere():
    history = shipped("kalifa", AIR).history
    rows = np.column_stack([history["time_s"], history["Pg_20mm_MPa"] - 0.101325])[::60]
    np.savetxt("gauges.csv", rows, "%.6f", ",", header="time_s,P_20mm_MPa", comments="")
    result = run(load_case("kalifa", [AIR]), measured="gauges.csv")
    assert result.summary["measured"]["P_20mm_MPa"]["rms"] < 1e-4
    assert np.abs(history["P_20mm_MPa"][::60] - rows[:, 1]).max() > 0.1


@pytest.mark.slow
def test_a_strip_on_two_ranks_is_its_wall():
    changes = {"physics": "multiphase", "spalling.model": "flaking", "time.duration_min": 12}
    geometry = {"shape": "rectangle", "width_mm": 150, "height_mm": 10}
    faces = {"left": FIRE, "right": {}, "top": CLOSED, "bottom": CLOSED}
    run(section(geometry, faces, 1, changes | {"time.duration_min": 1}), "out", report=False)
    more = ("--resume", "--set", "time.duration_min=12")
    cli("case", "out", *more, ranks=2, env={"SPALL_FENICS_NODES_PER_RANK": "10"})
    wall = run(load_case("iso834", changes)).summary
    assert summary("out")["spalling_depth_mm"] == approx(wall["spalling_depth_mm"], rel=0.1)
    assert summary("out")["air_balance_error"] < 1e-3


def test_the_map_of_mechanisms_is_written_and_matches_a_hand_calculation():
    assert "vapour flow is the largest" in cli("transport", "kalifa", "--out", "out")
    assert len(table("out/transport.csv")) == len(CELSIUS) * len(HUMIDITIES)
    case = load_case("kalifa")
    found, T = TransportMap.plan(case).run(None), 273.15 + CELSIUS[20]
    P = HUMIDITIES[5] * water.saturation_pressure(T)
    hot = concrete.HotConcrete(case.material, P, T)
    D = (
        hot.porosity
        * (1 - hot.saturation) ** 2
        * 2.58e-5
        * (T / 273.15) ** 1.667
        * 101325
        / (P + 101325)
    )
    molar = (0.018015 * P + 0.028965 * 101325) / (P + 101325)
    by_hand = 0.028965 * 0.018015 / (8.3145 * T * molar) * D * 101325 / (P + 101325)
    assert found["vapour_diffusion"][20, 5] == approx(by_hand, rel=1e-3)
