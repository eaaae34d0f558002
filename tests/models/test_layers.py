"""Boards, sprays and liners, and the criteria that they are there to meet."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from spall_fenics import load_case, run
from spall_fenics.report.headline import tone, verdict
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from tests.helpers import CLOSED, cli, order, refusal, summary, wall

BOARD = {"material": "calcium-silicate", "thickness_mm": 20}
LAYERS = "faces.exposed.layers"
STACK = [(0.06, 1.6, 2.3e6), (0.02, 0.2, 0.8e6), (0.01, 0.7, 1.5e6)]
"""From the back of the concrete outwards: m, W/(m K) and J/(m³ K)."""
GAS, TRANSFER = 800.0, 60.0


def three_materials(minutes=60):
    (_, k, capacity), *layers = STACK
    keys = ("thickness_mm", "conductivity_W_mK", "specific_heat_J_kgK")
    face = {
        "fire": {"time_s": [0, 36000], "temperature_C": [GAS, GAS]},
        "convection_W_m2K": TRANSFER,
        "emissivity": 0,
        "layers": [
            dict(zip(keys, (1e3 * h, k, c / 1e3), strict=True), density_kg_m3=1000)
            for h, k, c in layers
        ],
    }
    return load_case(
        {
            "physics": "conduction",
            "thermal": {
                "conductivity_W_mK": k,
                "density_kg_m3": 1000,
                "specific_heat_J_kgK": capacity / 1e3,
            },
            "geometry": {"thickness_mm": 60},
            "faces": {"exposed": face, "unexposed": {"insulated": True}},
            "time": {"duration_min": minutes},
        }
    )


def exact(x, time):
    """°C at x from the insulated back, by separating the variables."""

    def mode(root, x):
        """Its value and λ times its slope, carried through the layers."""
        value, flux, start = 1.0 + 0.0 * x, 0.0 * x, 0.0
        for thickness, k, capacity in STACK:
            wave = root * np.sqrt(capacity / k)
            angle = wave * np.clip(x - start, 0.0, thickness)
            value, flux = (
                value * np.cos(angle) + flux * np.sin(angle) / (k * wave),
                flux * np.cos(angle) - value * k * wave * np.sin(angle),
            )
            start += thickness
        return value, flux

    def at_the_face(root):
        value, flux = mode(root, np.array(0.09))
        return flux + TRANSFER * value

    tried, points = np.linspace(1e-4, 0.2, 2000), (np.arange(9000) + 0.5) * 1e-5
    capacity = np.repeat([c for *_, c in STACK], [6000, 2000, 1000])
    total = 0.0
    for i in np.flatnonzero(np.diff(np.sign(at_the_face(tried)))):
        root = brentq(at_the_face, tried[i], tried[i + 1], xtol=1e-14)
        shape = mode(root, points)[0]
        total += (
            capacity @ shape / (capacity @ shape**2) * mode(root, x)[0] * np.exp(-time * root**2)
        )
    return GAS + (20.0 - GAS) * total


def across(state):
    """Positions from the back, and °C, through the concrete and its layers."""
    x = 0.06 - np.concatenate([state.domain.grid.x, state.layer_x])[:, 0]
    celsius = np.concatenate([state.fields["T"], state.levels[0].layers]) - 273.15
    return np.sort(x), celsius[np.argsort(x)]


def test_three_materials_match_the_exact_solution_and_keep_their_energy():
    with Simulation(three_materials(), alone()) as simulation:
        states = list(simulation.states(simulation.start))
    x, celsius = across(states[-1])
    error = np.abs(celsius - exact(x, 3600.0)).max()
    capacity = np.array([c for *_, c in STACK])[np.searchsorted([0.06, 0.08], x[:-1] + 1e-6)]
    stored = capacity * np.diff(x) @ (0.5 * (celsius[1:] + celsius[:-1]) - 20.0)
    inflows = [TRANSFER * (GAS - T) for T in (20.0, *(across(state)[1][-1] for state in states))]
    entered = np.trapezoid(inflows, [0.0, *(state.time for state in states)])
    print(error, stored / entered - 1)
    assert error < 1.0
    assert stored == approx(entered, rel=0.005)


def test_the_order_is_2_across_the_interfaces():
    refinements, errors = np.array([1, 2, 4]), []
    for n in refinements:
        with Simulation(
            load_case(three_materials(), {"time.tolerance": 1e-6}), alone(), n
        ) as simulation:
            state = simulation.start
            for time in 1200.0 * np.linspace(0.0, 1.0, 100 * n + 1)[1:] ** 2:
                state = simulation.stepper.attempt(state, time).state
        x, celsius = across(state)
        errors.append(np.abs(celsius - exact(x, 1200.0)).max())
    print(order(1 / refinements, errors), errors)
    assert order(1 / refinements, errors) == approx(2, abs=0.2)


def test_water_in_a_layer_takes_its_latent_heat():
    """Both end at the gas's temperature, so the heat that came in differs by that alone."""
    entered = []
    for water in (0, 100):
        case = load_case(
            three_materials(600), {f"{LAYERS}.1.water_kg_m3": water, "geometry.thickness_mm": 5}
        )
        with Simulation(load_case(case, {"time.tolerance": 1e-5}), alone()) as simulation:
            states = list(simulation.states(simulation.start))
        inflows = [
            TRANSFER * (GAS - T) for T in (20.0, *(across(state)[1][-1] for state in states))
        ]
        entered.append(np.trapezoid(inflows, [0.0, *(state.time for state in states)]))
    assert entered[1] - entered[0] == approx(1.0 * (2.257e6 + 80 * 4180), rel=0.03)


def lined(*layers, **changes):
    return run(load_case("tunnel", {LAYERS: [*layers] or None} | changes), allowance=False)


def test_a_thicker_board_never_warms_the_concrete():
    results = [lined(BOARD | {"thickness_mm": mm}) for mm in (14, 16, 25, 50)]
    assert (np.diff([result.history["exposed_C"] for result in results], axis=0) < 0.05).all()
    assert [result.summary["passed"] for result in results[::3]] == [False, True]
    assert "maker's tested values" in " ".join(results[-1].summary["warnings"])
    assert "hotter than its properties are known for" in verdict(results[-1])
    assert tone(results[-1]) == "doubt"


def test_a_board_that_falls_off_at_once_gives_the_bare_answer():
    bare, fallen = (
        run(wall({LAYERS: layers})) for layers in (None, [BOARD | {"falls_off_min": 0}])
    )
    for column in ("exposed_C", "spalling_depth_mm"):
        assert fallen.history[column] == approx(bare.history[column], rel=1e-3, abs=0.01)


def test_concrete_meets_the_fire_of_the_moment_when_its_board_falls():
    result = run(wall({LAYERS: [BOARD | {"falls_off_min": 40}]}))
    before, after = np.interp([2390, 2520], result.history["time_s"], result.history["exposed_C"])
    assert before < 150 < 350 < after
    assert 40 < result.summary["spalling_onset_min"] < 43


def test_a_thin_layer_comes_off_with_the_concrete_behind_it():
    result = run(wall({LAYERS: [BOARD | {"thickness_mm": 1}], "faces.exposed.fire": "rws"}))
    assert result.summary["spalling_depth_mm"] > 10
    assert result.history["exposed_C"][-1] > 1250


def test_vapour_passes_an_open_layer_and_not_a_sealed_one():
    opened, sealed = (
        lined(BOARD | {"sealed": shut}, spalling={"model": "none"}) for shut in (False, True)
    )
    assert opened.history["mass_loss_kg_m2"][-1] > 0.5
    assert sealed.history["mass_loss_kg_m2"][-1] == approx(0.0, abs=1e-9)
    assert sealed.summary["peak_pressure_MPa"] > 1.2 * opened.summary["peak_pressure_MPa"]


def strip(layers):
    geometry = {"shape": "rectangle", "thickness_mm": None, "width_mm": 200, "height_mm": 10}
    faces = {
        "left": {"fire": "rws", "layers": layers},
        "right": {},
        "top": CLOSED,
        "bottom": CLOSED,
    }
    return wall({"geometry": geometry, "faces": faces | {"exposed": None, "unexposed": None}})


def test_a_protected_strip_is_its_wall():
    one, two = run(wall({"faces.exposed": {"fire": "rws", "layers": [BOARD]}})), run(strip([BOARD]))
    print(np.abs(one.history["exposed_C"] - two.history["exposed_C"]).max())
    assert two.history["exposed_C"] == approx(one.history["exposed_C"], abs=3.0)
    assert two.summary["peak_failure"] == approx(one.summary["peak_failure"], rel=0.03)


@pytest.mark.slow
def test_layers_resume_on_two_ranks():
    flags = (
        "--set",
        f'{LAYERS}=[{{material="calcium-silicate",thickness_mm=20,falls_off_min=25}}]',
    )
    flags += ("--out", "out", "--no-report", "--set")
    cli("case", "tunnel", *flags, "time.duration_min=20")
    cli(
        "case",
        "tunnel",
        *flags,
        "time.duration_min=28",
        "--resume",
        ranks=2,
        env={"SPALL_FENICS_NODES_PER_RANK": "10"},
    )
    whole = run(load_case("out")).summary
    assert summary("out")["spalling_depth_mm"] == approx(whole["spalling_depth_mm"], rel=0.02)
    assert whole["spalling_depth_mm"] > 5


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        (BOARD | {"thickness_mm": 0}, "layers.0.thickness_mm.*For no layer, remove it"),
        (
            BOARD | {"material": "calcium silicat"},
            "layers.0.material.*Did you mean 'calcium-silicate'",
        ),
        (
            BOARD | {"conductivity_W_mK": [[400, 0.2], [20, 0.1]]},
            "layers.0.conductivity_W_mK.*rise",
        ),
        ({"thickness_mm": 10}, "layers.0.conductivity_W_mK: is missing"),
    ],
)
def test_a_bad_layer_gets_one_message(layer, words):
    message = refusal("tunnel", {LAYERS: [layer]})
    assert re.search(words, message)
    assert "\n" not in message


def test_each_criterion_has_its_margin_or_its_time_of_failure():
    result = lined(BOARD | {"thickness_mm": 12}, **{"concrete.pp_fibres_kg_m3": 2})
    surface, steel = (result.summary["criteria"][name] for name in ("surface_C", "steel_C"))
    crossing = np.interp(380, result.history["exposed_C"], result.history["time_s"]) / 60
    assert (surface["passed"], surface["failed_at_min"]) == (False, approx(crossing, abs=0.3))
    assert steel["margin"] == approx(250 - result.history["steel_C"].max(), abs=0.1)
    assert verdict(result).startswith(
        "Fail. It does not hold NFPA 502, even without spalling. "
        f"At {surface['failed_at_min']:.0f} min the concrete's surface passes 380 °C."
    )
    assert "still warming" in " ".join(result.summary["warnings"])


def test_spalling_that_is_only_possible_lowers_the_chance_of_a_pass():
    found = run(wall({"concrete.pp_fibres_kg_m3": 0.6, "criteria.spalling_depth_mm": 0})).summary
    assert found["criteria"]["spalling_depth_mm"]["met"]
    assert 0.05 < found["spalling_probability"] == approx(1 - found["pass_probability"])
