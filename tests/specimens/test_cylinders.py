"""Bodies of revolution."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import j0, j1, jn_zeros

from spall_fenics import InputError, load_case, run
from spall_fenics.exports.files import export
from spall_fenics.geometry.section import initial_section
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from tests.helpers import CLOSED, FIRE, cli, order, refusal, summary

WET = {
    "concrete": {"grade": "C60/75"},
    "initial": {"moisture_percent": 4},
    "spalling": {"model": "flaking"},
    "time": {"duration_min": 20},
}
TUBE = [[20, 0], [60, 0], [60, 50], [20, 50]]


def cylinder(diameter, height, faces, **tables):
    geometry = {"shape": "cylinder", "diameter_mm": diameter, "height_mm": height}
    return WET | {"geometry": geometry | tables.pop("geometry", {}), "faces": faces} | tables


def all_round(face):
    return dict.fromkeys(("bottom", "around", "top"), face)


def series(r, z, fourier_r, fourier_z):
    """(T − T_s)/(T₀ − T_s) in a cylinder whose surface is held, at r/R and z/L from its centre."""
    mu, n = jn_zeros(0, 60)[:, None], np.arange(60)[:, None]
    rod = (2 * j0(mu * r) / (mu * j1(mu)) * np.exp(-(mu**2) * fourier_r)).sum(axis=0)
    nu = (n + 0.5) * np.pi
    return rod * (2 * (-1.0) ** n / nu * np.cos(nu * z) * np.exp(-(nu**2) * fourier_z)).sum(axis=0)


def test_conduction_meets_its_series_at_second_order():
    held = {"surface_temperature": {"time_s": [0, 600], "temperature_C": [120, 120]}}
    thermal = {"conductivity_W_mK": 2, "density_kg_m3": 2000, "specific_heat_J_kgK": 1000}
    cells = {"surface_cell_mm": 4, "core_cell_mm": 4}
    tables = {"physics": "conduction", "thermal": thermal, "geometry": cells, "spalling": None}
    case = load_case(cylinder(80, 100, all_round(held), time={"duration_min": 5}, **tables))
    refinements, errors = np.array([1, 2, 4]), []
    for refinement in refinements:
        with Simulation(case, alone(), refinement) as simulation:
            state = simulation.start
            for time in 300 * np.linspace(0, 1, 201)[1:] ** 2:
                state = simulation.stepper.attempt(state, time).state
        grid = state.domain.grid
        r, z = grid.x.T
        exact = 393.15 - 100 * series(r / 0.04, z / 0.05 - 1, 3e-4 / 0.04**2, 3e-4 / 0.05**2)
        errors.append(np.sqrt((state.fields["T"] - exact) ** 2 @ grid.weights / grid.weights.sum()))
    print(errors, order(1 / refinements, errors))
    assert order(1 / refinements, errors) == approx(2, abs=0.25)
    assert errors[-1] < 0.05


def test_the_weights_are_those_of_the_body():
    geometry = {"shape": "polygon", "axisymmetric": True, "edges": ["base", "side", "axis"]}
    cone = geometry | {"vertices_mm": [[0, 0], [30, 0], [0, 40]]}
    case = load_case(WET | {"geometry": cone, "faces": {"base": FIRE, "side": {}}})
    grid = initial_section(case, alone()).grid
    assert grid.weights.sum() == approx(np.pi * 0.03**2 * 0.04 / 3)
    areas = {name: weights.sum() for name, (_, weights) in grid.face_weights.items()}
    assert areas == approx({"base": np.pi * 0.03**2, "side": np.pi * 0.03 * 0.05})
    assert load_case(case, {"faces.axis.insulated": True}).faces == case.faces


@pytest.mark.parametrize(
    ("physics", "cell"),
    [("hygrothermal", 2), pytest.param("multiphase", 1, marks=pytest.mark.slow)],
)
def test_a_flat_one_with_a_closed_rim_is_the_wall(physics, cell):
    """The drying front of multiphase is a jump, whose pressure is of first order in the cells."""
    alike = {"physics": physics, "mechanics": {"restraint": "free", "load_MPa": 3}}
    alike["spalling"] = {"model": "none"}
    faces = {"bottom": FIRE, "top": {}, "around": CLOSED}
    flat = run(cylinder(80, 120, faces, geometry={"surface_cell_mm": cell}, **alike)).summary
    as_a_wall = {"geometry": {"thickness_mm": 120}, "faces": {"exposed": FIRE, "unexposed": {}}}
    wall = run(WET | alike | as_a_wall).summary
    for key in ("peak_pressure_MPa", "peak_failure", "surface_peak_C"):
        assert flat[key] == approx(wall[key], rel=0.02)
    area = np.pi * 0.04**2
    for term, mass in wall["water_kg_m2"].items():
        assert flat["water_kg"][term] / area == approx(mass, rel=0.02, abs=0.01)
    assert flat["water_balance_error"] < 1e-3


def test_a_flat_one_recedes_as_a_plane_strip_with_the_same_cells_does():
    """A wall's cells are others, and flaking's depth moves by some per cent with the cells."""
    loaded = {"mechanics": {"restraint": "free", "load_MPa": 3}}
    flat = run(cylinder(80, 120, {"bottom": FIRE, "top": {}, "around": CLOSED}, **loaded)).summary
    geometry = {"shape": "rectangle", "width_mm": 80, "height_mm": 120}
    faces = {"bottom": FIRE, "top": {}, "left": CLOSED, "right": CLOSED}
    strip = run(WET | loaded | {"geometry": geometry, "faces": faces}).summary
    assert strip["mean_depth_mm"] > 10
    for key in ("mean_depth_mm", "spalling_onset_min", "peak_pressure_MPa"):
        assert flat[key] == approx(strip[key], rel=0.02)


def test_its_water_closes_as_it_spalls_all_round_and_its_report_is_written():
    case = cylinder(100, 120, all_round(FIRE), geometry={"surface_cell_mm": 3})
    result = run(case | {"time": {"duration_min": 12}}, "out")
    water = result.summary["water_kg"]
    assert result.summary["mean_depth_mm"] > 2
    assert result.summary["water_balance_error"] < 1e-3
    assert water["initial"] == approx(result.case.initial_state.moisture * np.pi * 0.05**2 * 0.12)
    assert result.summary["spalling_probability"] is None
    with pytest.raises(InputError, match="specimen"):
        export(result, "safir", None, False)


@pytest.mark.slow
def test_the_shipped_cylinder_is_the_same_on_two_ranks():
    cli("case", "cylinder", "--out", "one")
    cli("case", "cylinder", "--out", "two", ranks=2, env={"SPALL_FENICS_NODES_PER_RANK": "10"})
    assert summary("two")["peak_pressure_MPa"] == approx(summary("one")["peak_pressure_MPa"], 1e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"criteria.rating": "R 60"}, "criteria: is for a member"),
        ({"mechanics.load_kN": 100}, "as load_MPa"),
        ({"mechanics.buckling_length_m": 3}, "is not for a body of revolution"),
        ({"output.points_mm": {"a": [60, 10]}}, "x 0 to 50"),
        ({"geometry.axisymmetric": True}, "is not for a cylinder"),
    ],
)
def test_what_cannot_be_meant_is_refused(changes, words):
    assert words in refusal(cylinder(100, 120, all_round(FIRE)), changes)


def test_a_section_across_the_axis_and_a_closed_ring_are_refused():
    def body(corners, **more):
        geometry = {"shape": "polygon", "axisymmetric": True, "edges": ["skin"] * 4}
        return WET | {"geometry": geometry | {"vertices_mm": corners} | more}

    across = body([[x - 30, z] for x, z in TUBE]) | {"faces": {"skin": FIRE}}
    assert "across the axis" in refusal(across)
    duct = {"vertices_mm": [[30, 20], [40, 20], [40, 30]], "edges": ["duct"] * 3}
    hollow = body(TUBE, holes=[duct]) | {"faces": {"skin": FIRE, "duct": {}}}
    assert "faces.duct: needs open = true" in refusal(hollow)
