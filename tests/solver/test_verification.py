"""Orders of convergence, exact solutions and the Jacobian. `pytest -s` prints the figures."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.geometry.transfer import carry
from spall_fenics.geometry.wall import initial_wall
from spall_fenics.models import Conduction, Hygrothermal
from spall_fenics.physics import water
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from spall_fenics.spalling.base import SpallingModel
from tests import manufactured
from tests.helpers import all_heated, order, section, shipped, square

STEADY = {"time_s": [0, 3600], "temperature_C": [400, 400]}
STILL = {"spalling.model": "none", "time.tolerance": 1e-6}


def thin_wall(cells, step=None):
    changes = {"geometry.thickness_mm": 20, "geometry.cells": cells, "time.step_s": step}
    return load_case("iso834", STILL | changes | {"faces.exposed.fire": STEADY})


def orders(sizes, errors):
    found = [order(sizes, column) for column in np.transpose(errors)]
    print("orders", np.round(found, 2), "errors", errors[-1])
    return found


def test_manufactured_solution_has_order_2_in_space():
    cells = np.array([8, 16, 32, 64])
    errors = [manufactured.errors(thin_wall(n), 600) for n in cells]
    assert orders(1 / cells, errors) == approx([2, 2], abs=0.15)


@pytest.mark.parametrize(("step", "expected"), [(1.0, 1), (None, 2)], ids=["paper", "bdf2"])
def test_manufactured_solution_has_its_schemes_order_in_time(step, expected):
    steps = np.array([40, 80, 160, 320])
    errors = [manufactured.errors(thin_wall(2000, step), n) for n in steps]
    assert orders(1 / steps, errors) == approx([expected] * 2, abs=0.15)


@pytest.mark.slow
def test_manufactured_solution_has_order_2_in_2d():
    faces = {name: {"fire": STEADY} for name in all_heated()}
    case = section(square(20, 2.5) | {"core_cell_mm": 2.5}, faces, 60, STILL)
    refinements = np.array([1, 2, 4])
    errors = [manufactured.errors(case, 40 * n, n) for n in refinements]
    assert orders(1 / refinements, errors) == approx([2, 2], abs=0.2)


SPEED, DIFFUSIVITY, RISE = 1e-4, 1e-6, 400.0


class Ablating(Conduction):
    stored = ("enthalpy", "F")

    def _with_enthalpy(self, fields):
        return super()._with_enthalpy(fields) | {"F": np.full(len(fields["T"]), 2.0)}

    def initial(self, grid):
        return self._with_enthalpy({"T": 300 + RISE * np.exp(-SPEED * grid.x[:, 0] / DIFFUSIVITY)})


class SteadyRecession(SpallingModel):
    def moves(self, front):
        return np.array([SPEED * front.dt])


@pytest.mark.parametrize(("step", "expected"), [(1.0, 1), (None, 2)], ids=["paper", "bdf2"])
def test_steady_ablation_converges_to_its_exact_solution(step, expected):
    """θ = θ₀ + Δθ exp(−v (x − v t)/a), under the gas that gives the flux ρ c v Δθ."""
    gas = 300 + RISE + 2e6 * SPEED * RISE / 100 - 273.15
    changes = {
        "physics": "conduction",
        "thermal": {"conductivity_W_mK": 2, "density_kg_m3": 2000, "specific_heat_J_kgK": 1000},
        "geometry": {"thickness_mm": 200, "cells": 100},
        "faces.exposed.fire": {"time_s": [0, 3600], "temperature_C": [gas, gas]},
        "faces.exposed": {"convection_W_m2K": 100, "emissivity": 0},
        "faces.unexposed.insulated": True,
        "time": {"step_s": step, "tolerance": 1e-6},
    }
    case, errors, refinements = load_case("iso834", changes), [], np.array([1, 2, 4, 8])
    for n in refinements:
        with Simulation(case, alone(), n, Ablating(case)) as simulation:
            simulation.stepper.law = SteadyRecession(None)
            state = replace(simulation.start, onset=0.0)
            for time in np.linspace(0, 400, 60 * n + 1)[1:]:
                state = simulation.stepper.attempt(state, time).state
        depth = state.domain.grid.x[:, 0] - 400 * SPEED
        assert depth[0] == approx(0.0, abs=1e-12)
        exact = 300 + RISE * np.exp(-SPEED * depth / DIFFUSIVITY)
        errors.append([np.abs(state.fields["T"] - exact).max()])
    assert orders(1 / refinements, errors) == approx([expected], abs=0.2)


@pytest.mark.parametrize("step", [1.0, None], ids=["paper", "bdf2"])
@pytest.mark.parametrize(
    ("celsius", "humidity"),
    [(220, 0.3), (160, 0.98), (160, 1.1), (372, 0.1), (430, 0.02)],
    ids=["dry", "transition", "saturated", "critical", "supercritical"],
)
def test_the_jacobian_matches_finite_differences(step, celsius, humidity):
    with Simulation(thin_wall(8, step), alone()) as simulation:
        wave = np.sin(np.arange(9.0))
        T = celsius + 273.15 + wave
        P = humidity * (1 + 0.01 * wave[::-1]) * water.saturation_pressure(T)
        guess = simulation.start.fields | {"P": P, "T": T}
        past = guess | {"P": 0.999 * P, "T": T - 0.1}
        exposure = simulation.stepper.surroundings.exposure(simulation.start.domain, 0.0)
        problem = simulation.stepper.problem(simulation.start, exposure, 1.0)
        problem = replace(problem, guess=guess, past=past)
        assembler = simulation.stepper.newton.load(problem, np.zeros(9))
        u = np.array([P, T]).T[assembler.owned].ravel()
        assembler.jacobian(u)
        jacobian = assembler.matrix[:, :] * u
        differences = np.transpose(
            [
                (assembler.residual(u + move).copy() - assembler.residual(u - move)) / 2e-8
                for move in 1e-8 * np.diag(u)
            ]
        )
    error = np.abs(jacobian - differences).max(axis=1) / np.abs(jacobian).max(axis=1)
    print(f"{error.max():.1e}")
    assert error.max() < 1e-5


@pytest.mark.slow
def test_the_two_schemes_agree_as_both_are_refined():
    def depths_on(cells, *settings):
        changes = ("time.duration_min=25", f"geometry.cells={cells}")
        return [shipped("iso834", *changes, s).summary["spalling_depth_mm"] for s in settings]

    levels = [(80, 4, 1e-3), (160, 1, 1e-4), (320, 0.25, 1e-5)]
    depths = np.array(
        [depths_on(n, f"time.step_s={s}", f"time.tolerance={t}") for n, s, t in levels]
    )
    print(depths.round(3))
    gaps = np.abs(depths[:, 0] / depths[:, 1] - 1)
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 0.01


@pytest.mark.parametrize("quadratic", [False, True])
def test_remeshing_conserves_water_and_integrates_the_slice(quadratic):
    wall = initial_wall(load_case("iso834"))
    x = wall.grid.x[:, 0]
    fields = np.array([10 + 500 * x, 40 + 39 * np.tanh((x - 0.011) / 5e-4)])
    left = wall.recede(np.array([0.0073]))
    carried, spalled = carry(wall, left, fields, [0, 1], quadratic)
    assert spalled[0] == approx(10 * 0.0073 + 250 * 0.0073**2, rel=1e-12)
    assert carried[0] == approx(10 + 500 * left.grid.x[:, 0], rel=1e-12)
    assert carried @ left.grid.weights + spalled == approx(fields @ wall.grid.weights, rel=1e-12)
    assert 0.999 < carried[1].min() < carried[1].max() < 79.001


def test_the_fade_at_the_critical_point_barely_matters(monkeypatch):
    class Sharper(Hygrothermal):  # a class of its own, so that its forms are built anew
        pass

    usual = shipped("iso834").summary
    monkeypatch.setattr(water, "CRITICAL_FADE", 0.5)
    monkeypatch.setattr("spall_fenics.solver.loop.model_for", Sharper)
    sharper = run(load_case("iso834")).summary
    for key in ("spalling_depth_mm", "spalling_onset_min", "peak_pressure_MPa"):
        print(key, usual[key], sharper[key])
        assert sharper[key] == approx(usual[key], rel=2e-3)


def test_steps_land_on_a_fires_kinks_and_ignore_output_times():
    case = load_case("kalifa", {"time.duration_min": 20})
    with Simulation(case, alone()) as simulation:
        times = [state.time for state in simulation.states(simulation.start)]
    assert 300.0 in times
    assert shipped("kalifa", "time.duration_min=20", "output.interval_s=0.5").summary[
        "steps"
    ] == len(times)


@pytest.mark.parametrize("thickness", [50, 1000])
def test_the_chosen_mesh_resolves_the_hot_layer(thickness):
    changes = (f"geometry.thickness_mm={thickness}", "time.duration_min=30")
    chosen = shipped("iso834", *changes, "geometry.cells=").summary
    fine = shipped("iso834", *changes, f"geometry.cells={200 + 2 * thickness}").summary
    for key in ("spalling_depth_mm", "spalling_onset_min", "peak_pressure_MPa"):
        assert chosen[key] == approx(fine[key], rel=0.02)
